"""Nothing is called optimal, complete or proved unless it is."""

import copy
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import capplan
from capplan.model import optimise
from capplan.model.proof import certified
from tests.support import builds_of, every_schedule, random_tables, village

FAULTS = Path(__file__).parents[1] / "faults" / "proofs"
SOLVERS = ["highs", "scip", "cp-sat"]
PER_TONNE, SUMS = {"cost", "revenue"}, {"capital", "fixed_cost", "budget"}
MASSES = {"generation", "capacity", "minimum", "total_capacity", "size", "total", "max_emissions"}


def in_other_units(tables, money, mass):
    factors = dict.fromkeys(PER_TONNE, money / mass) | dict.fromkeys(SUMS, money)
    factors |= dict.fromkeys(MASSES, mass)
    tables = copy.deepcopy(tables)
    for row in (row for rows in tables.values() if isinstance(rows, list) for row in rows):
        for column in row.keys() & factors:
            row[column] = (np.array(row[column]) * factors[column]).tolist()
    return tables


def best_of(tables, **settings):
    try:
        return capplan.solve(capplan.load(tables), gap=0, **settings)
    except capplan.InfeasibleError:
        return None


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", range(6))
def test_no_plan_depends_on_the_unit_of_money_or_mass(solver, seed):
    tables = random_tables(seed, tight=seed % 3 == 0)
    usual = best_of(tables)
    for money, mass in ((25_000, 1), (1e-9, 1), (1, 1e6), (1, 1e-6), (1e6, 1e-3), (1e-6, 1e3)):
        plan = best_of(in_other_units(tables, money, mass), solver=solver)
        assert (plan is None) == (usual is None)
        if plan:
            assert (plan.status, builds_of(plan)) == ("optimal", builds_of(usual))
            assert plan.cost / money == pytest.approx(usual.cost, rel=1e-7)


@pytest.mark.parametrize("solver", [*SOLVERS, "large"])
@pytest.mark.parametrize("seed", range(4))
def test_no_plan_depends_on_how_far_a_size_passes_all_the_waste(solver, seed, monkeypatch):
    def sized(factor):
        tables = random_tables(seed)
        tables["options"][2]["size"] = 1e3 * factor
        tables["options"][3]["total"] = 1e7 * factor
        tables["facilities"][3]["total_capacity"] = 0
        return tables

    usual = best_of(sized(1))
    if solver == "large":
        solver = "highs"
        monkeypatch.setattr("capplan.model.search.FEW_DECISIONS", 0)
    plan = best_of(sized(1e7), solver=solver)
    assert (plan.status, builds_of(plan)) == ("optimal", builds_of(usual))
    assert plan.cost == pytest.approx(usual.cost, rel=1e-7)


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_absurd_price_on_what_is_not_built_changes_no_plan(solver):
    for seed in range(4):
        tables = random_tables(seed)
        usual = best_of(tables)
        tables["options"].append({"facility": "hub", "name": "no", "size": 5, "capital": 9e14})
        plan = best_of(tables, solver=solver)
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(usual.cost, rel=1e-7))


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_millionth_of_a_build_opens_nothing(solver):
    """The last gram of the waste has nowhere else to go."""
    tables = village(composition=[], options=[], facilities=[])
    tables["facilities"] += [{"name": "old", "capacity": 10 - 4e-6}, {"name": "new"}]
    tables["options"] += [
        {"facility": "new", "name": "dear", "size": 1e9, "capital": 9e5},
        {"facility": "new", "name": "cheap", "size": 1, "capital": 2e5},
    ]
    plan = best_of(tables, solver=solver)
    assert (plan.status, plan.cost) == ("optimal", 2e5)


def test_the_cases_that_were_once_wrong():
    plan = capplan.solve(capplan.load(FAULTS / "huge-cell.yaml"), gap=0)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(165_707_417, abs=1))
    plan = capplan.solve(capplan.load(FAULTS / "gap-zero.yaml"), gap=0)
    assert (plan.status, plan.gap, plan.cost) == ("optimal", 0, pytest.approx(822_601, abs=1))


def test_cp_sat_proves_the_same_ranges_as_highs():
    case = capplan.load(FAULTS / "cp-sat-range.yaml")
    ours, theirs = (
        capplan.alternatives(case, count=2, ranges=True, solver=solver).tables()["ranges"]
        for solver in ("cp-sat", "highs")
    )
    assert ours.proved.all()
    assert ours.query("facility == 'hub' and period == 'p1'").least_intake.item() == pytest.approx(
        2649, abs=1
    )
    for column in ("least_intake", "most_intake"):
        assert list(ours[column]) == pytest.approx(list(theirs[column]), rel=3e-4, abs=1e-3)


def test_a_band_in_a_large_currency_holds_the_same_plans():
    import yaml

    tables = yaml.safe_load((FAULTS / "large-currency.yaml").read_text())
    large, small = (
        capplan.alternatives(capplan.load(each), count=None, within=0.1)
        for each in (tables, in_other_units(tables, 1 / 25_000, 1))
    )
    assert large.complete and len(large.plans) > 3
    assert set(map(builds_of, large.plans)) == set(map(builds_of, small.plans))


def test_a_claim_is_lowered_as_well_as_raised():
    plan = capplan.solve(capplan.load(village()))
    assert certified(replace(plan, status="feasible"), plan.cost, 0).status == "optimal"
    lowered = certified(plan, 0.99 * plan.cost, 1e-4)
    assert (lowered.status, lowered.gap) == ("feasible", pytest.approx(0.01))
    refuted = certified(plan, 1.01 * plan.cost, 1e-4)
    assert (refuted.status, refuted.bound) == ("feasible", None)


def test_a_solver_whose_sum_is_not_the_plans_is_not_believed(monkeypatch):
    def cheaper(*arguments):
        found = solve_program(*arguments)
        return replace(found, objective=0.99 * found.objective, bound=0.99 * found.bound)

    solve_program = optimise.solve_program
    monkeypatch.setattr(optimise, "solve_program", cheaper)
    with pytest.raises(capplan.CapplanError, match="own sum"):
        capplan.solve(capplan.load(village()))


def interrupted(work, at):
    """The result of `work` with Ctrl-C at that line of the search, and the lines that it ran."""
    folders, lines = ("model", "alternatives"), 0

    def count(frame, event, _):
        nonlocal lines
        if (lines := lines + (event == "line")) == at:
            raise KeyboardInterrupt
        return count

    def enter(frame, *_):
        file = Path(frame.f_code.co_filename)
        return count if file.parent.name in folders and file.stem != "silence" else None

    sys.settrace(enter)
    try:
        return work(), lines
    except (KeyboardInterrupt, capplan.TimeLimitError):
        return None, lines
    finally:
        sys.settrace(None)


@pytest.mark.parametrize(
    "request_", [{"count": None}, {"count": 3, "method": "hsj"}, {"count": 2, "ranges": True}]
)
def test_an_interrupt_at_any_line_never_strengthens_a_claim(request_):
    tables = random_tables(1)
    case, costs = capplan.load(tables), every_schedule(tables)
    least = min(costs.values())
    band = {builds for builds, cost in costs.items() if cost <= 1.05 * least}

    def work():
        return capplan.alternatives(case, within=0.05, gap=0, **request_)

    (whole, lines), partial = interrupted(work, -1), 0
    assert whole.complete or request_["method"] == "hsj"
    for at in np.random.default_rng(0).integers(1, lines, 25):
        if (found := interrupted(work, at)[0]) is None:
            continue
        partial += not (found.complete and all(each.proved for each in found.ranges))
        best = found.plans[0]
        assert best.bound is None or best.bound <= least * (1 + 1e-7)
        assert best.status != "optimal" or best.cost == pytest.approx(least)
        assert not found.complete or found.schedules == len(band)
        for mine, true in zip(found.standings, whole.standings, strict=True):
            assert not mine.proved or mine.verdict == true.verdict
        for mine, true in zip(found.ranges, whole.ranges, strict=True):
            ends = [(each.least_intake, each.most_intake) for each in (mine, true)]
            assert not mine.proved or ends[0] == pytest.approx(ends[1], abs=1e-4)
    assert partial


def test_ctrl_c_in_the_listings_first_lp_leaves_the_list_incomplete(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    case = capplan.load("huang1997")
    assert capplan.alternatives(case, count=None).schedules == 44
    monkeypatch.setattr("capplan.model.mathopt.Relaxation.solve", interrupt)
    found = capplan.alternatives(case)
    assert not found.complete and not any(each.proved for each in found.standings)

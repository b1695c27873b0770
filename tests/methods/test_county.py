"""A county's real decisions, against worked figures and against enumeration."""

import re
from dataclasses import asdict
from functools import cache
from pathlib import Path

import pytest

import capplan
from tests.county import every_schedule, random_county
from tests.support import builds_of

ROOT = Path(__file__).parents[2]
SEEDS = range(12)
TARGETS = ("diversion", "recycling", "max_emissions")


@cache
def county(seed):
    tables = random_county(seed)
    return capplan.load(tables), every_schedule(tables)


@pytest.mark.parametrize(
    "file", sorted((ROOT / "tests/cases").glob("*.yaml")), ids=lambda f: f.stem
)
def test_cases_worked_by_hand(file):
    optimum = re.match(r"# Optimum ([\d,.]*\d)", file.read_text())[1].replace(",", "")
    assert capplan.solve(capplan.load(file), gap=0).cost == pytest.approx(float(optimum), abs=0.005)


@pytest.mark.parametrize(
    ("changes", "cost"),
    [
        ({}, 365_551_190.68),
        ({"set": {"strategy": "organics-first"}}, 386_120_764),
        ({"set": {"strategy": "export"}}, 391_206_196),
        ({"scenario": "cheap-export"}, 352_014_434),
        ({"set": {"timing": "exact"}}, 366_360_435),
    ],
)
def test_riverbend(changes, cost):
    plan = capplan.solve(capplan.load("riverbend", **changes), gap=1e-6)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(cost, abs=0.5))


@pytest.mark.parametrize("seed", SEEDS)
def test_every_solver_finds_the_best_of_all_schedules(seed):
    case, costs = county(seed)
    for solver in ("highs", "scip", "cp-sat"):
        if not costs:
            with pytest.raises(capplan.InfeasibleError):
                capplan.solve(case, solver=solver)
            continue
        plan = capplan.solve(case, gap=0, solver=solver)
        assert (plan.status, plan.cost) == ("optimal", pytest.approx(min(costs.values())))
        assert capplan.solve(case, plan=plan.to_dict()).cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_listing_holds_every_schedule_at_its_cost(seed):
    case, costs = county(seed)
    if costs:
        found = capplan.alternatives(case, within=9, count=None, gap=0)
        assert {builds_of(plan): plan.cost for plan in found.plans} == pytest.approx(costs)


@pytest.mark.parametrize("seed", SEEDS[:6])
def test_require_and_forbid_take_programmes_and_closings(seed):
    case, costs = county(seed)
    for name, key in (("bins", ("town", "bins")), ("tip>close", ("tip", "close"))):
        for argument in ("require", "forbid"):
            wanted = argument == "require"
            kept = [c for made, c in costs.items() if (key in {m[:2] for m in made}) == wanted]
            if kept:
                plan = capplan.solve(case, gap=0, **{argument: name})
                assert plan.cost == pytest.approx(min(kept))
            else:
                with pytest.raises(capplan.InfeasibleError):
                    capplan.solve(case, **{argument: name})


@pytest.mark.parametrize("seed", SEEDS)
def test_each_remedy_for_an_impossible_target_works(seed):
    case = county(seed)[0].with_values({"periods.early.recycling": 0.45})
    with pytest.raises(capplan.InfeasibleError) as caught:
        capplan.solve(case)
    remedies = caught.value.shortfalls
    assert "periods.early.recycling" in {each.address for each in remedies}
    for together in [[each] for each in remedies] if remedies[0].alone else [remedies]:
        capplan.solve(case.with_values({each.address: each.to for each in together}))


def test_a_rule_that_cannot_be_kept_is_named():
    tables = random_county(1) | {
        "strategy": None,
        "periods": [{"name": "early", "years": 3}, {"name": "late", "years": 3}],
    }
    tables["rules"] = [
        {"name": "must-shut", "of": "tip>close", "at_least": 1, "by": "early"},
        {"name": "new-cell", "of": "tip>cell", "at_least": 1},
    ]
    with pytest.raises(capplan.InfeasibleError) as caught:
        capplan.solve(capplan.load(tables))
    assert "the rules must-shut and new-cell" in caught.value.reason
    assert {(each.address, each.to) for each in caught.value.shortfalls} == {
        ("rules.must-shut.at_least", "0"),
        ("rules.new-cell.at_least", "0"),
    }


def test_draws_of_two_programmes_above_all_of_a_stream_are_scaled_down():
    tables = {
        "rate_unit": "t/yr",
        "periods": [{"name": 1, "years": 1}],
        "sources": [{"name": "town", "generation": 1000}],
        "composition": [{"stream": "food", "share": 0.5, "captured": 0.1}],
        "programmes": [
            {"name": name, "streams": "food", "capture": "20%..60%", "fixed_cost": 100}
            for name in ("bins", "depot")
        ],
        "facilities": [
            {"name": "compost", "accepts": "food", "cost": 10},
            {"name": "tip", "kind": "landfill", "cost": 50},
        ],
    }
    found = capplan.bounds(capplan.load(tables), method="corners")
    assert found.low.cost == pytest.approx(200 + 500 * 10 + 500 * 50)
    assert found.high.cost == pytest.approx(200 + 250 * 10 + 750 * 50)


@pytest.mark.parametrize("seed", [1, 3, 4])
def test_verdicts_and_capacity_ranges_without_the_full_list_are_those_with_it(seed):
    case = county(seed)[0].with_values({f"periods.*.{name}": None for name in TARGETS})
    listed, sampled = (
        capplan.alternatives(case, within=0.2, count=2, ranges=True, gap=0, method=method)
        for method in ("bbs", "random")
    )
    assert listed.complete and not sampled.complete
    for mine, true in zip(sampled.standings, listed.standings, strict=True):
        assert mine.proved and mine.verdict == true.verdict
    for mine, true in zip(sampled.ranges, listed.ranges, strict=True):
        assert asdict(mine) == pytest.approx(asdict(true), abs=1e-3)


def test_a_programme_weighs_in_the_distance_by_the_waste_that_it_moves():
    tables = {
        "rate_unit": "t/yr",
        "periods": [{"name": 1, "years": 1}],
        "sources": [{"name": "city", "generation": 9990}, {"name": "hamlet", "generation": 10}],
        "composition": [{"stream": "food", "share": 0.4, "captured": 0}],
        "programmes": [{"name": "bins", "streams": "food", "capture": 0.5, "fixed_cost": 1}],
        "facilities": [{"name": "tip", "kind": "landfill", "cost": 50}],
    }
    found = capplan.alternatives(capplan.load(tables), count=None).to_dict()["plans"]
    apart = {tuple(b["facility"] for b in plan["builds"]): plan["distance"] for plan in found}
    assert (apart["city",], apart["hamlet",]) == pytest.approx((0.1998 / 2, 0.0002 / 2))


@pytest.mark.parametrize("seed", [2, 3])
def test_sensitivity_and_bounds_agree_with_solving_the_changed_case(seed):
    case = county(seed)[0].with_values(
        {"growth": "0..3%", "programmes.town>bins.capture": "30%..50%", "periods.*.budget": None}
    )
    case = case.with_values({f"periods.*.{name}": None for name in TARGETS})
    case = case.with_values({"periods.*.recycling": "2%"})
    found = capplan.sensitivity(case, gap=0, workers=1)
    assert {"growth", "facilities.tip.closing_cost"} <= {each.address for each in found.effects}
    for effect in found.effects:
        if effect.high.value is not None and effect.high.cost is not None:
            changed = case.with_values({effect.address: effect.high.value})
            assert capplan.solve(changed, gap=0).cost == pytest.approx(effect.high.cost), effect
    worst = case.with_values({"growth": "3%", "programmes.town>bins.capture": "30%"})
    high = capplan.bounds(case, method="corners", gap=0).high
    assert high.cost == pytest.approx(capplan.solve(worst, gap=0).cost)


def test_forbidding_a_contractor_says_what_its_contract_would_add():
    case = capplan.load(ROOT / "tests/cases/put-or-pay.yaml")
    [name] = (row.name for row in case.facilities if row.shortfall_cost)
    plan = capplan.solve(case, forbid=name)
    assert plan.cost == pytest.approx(50_000)
    assert "add $48,000" in plan.caveats[0]
    assert not capplan.solve(case).caveats


def test_closing_what_cannot_close_gets_the_remedy():
    case = capplan.load(ROOT / "tests/cases/closing.yaml")
    plan = {"builds": [{"facility": "export", "option": "close", "period": 1}]}
    for asked in ({"require": "Export>close"}, {"forbid": "export>close"}, {"plan": plan}):
        with pytest.raises(capplan.InputError, match="To let export close, give it a closing_cost"):
            capplan.solve(case, **asked)


def test_a_plan_saved_with_other_parts_of_periods_is_told_so():
    case = capplan.load(ROOT / "tests/cases/timing.yaml")
    saved, longer = capplan.solve(case).to_dict(), case.with_values({"options.*.life": 11})
    with pytest.raises(capplan.InputError, match=r"'2037'.* remove its flows"):
        capplan.solve(longer, plan=saved)
    cost = 30e6 + 90_000 * (11 * 45 + 9 * 105)
    assert capplan.solve(longer, plan=saved | {"flows": []}).cost == pytest.approx(cost)


def test_sensitivity_recycles_no_more_than_the_residue_leaves():
    tables = {
        "periods": [{"name": 2030, "years": 1, "recycling": 0.2}],
        "sources": [{"name": "town", "generation": 100}],
        "composition": [{"stream": "paper", "share": 0.1}],
        "facilities": [
            {"name": "tip", "kind": "landfill", "cost": 10},
            {"name": "sorter", "cost": 50, "recycled": 0.65},
        ],
        "handling": [{"facility": "sorter", "stream": "paper", "recycled": 0.85}],
        "outputs": [
            {"facility": "sorter", "stream": "rejects", "share": 0.3},
            {"facility": "sorter", "stream": "rejects", "input": "paper", "share": 0.1},
        ],
    }
    found = capplan.sensitivity(capplan.load(tables), workers=1)
    high = {each.address: each.high.value for each in found.effects}
    assert high["facilities.sorter.recycled"] == pytest.approx(0.7)
    assert high["handling.sorter>paper.recycled"] == pytest.approx(0.9)
    assert high["outputs.sorter>rejects.share"] == pytest.approx(0.35)

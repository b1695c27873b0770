import json

import numpy as np
import pytest

import capplan
from tests.support import builds_of, command, every_schedule, random_tables, village

HUANG_BEST = {("composting", "large", "1"), ("recycling", "large", "1")}


def cost_of(tables, **settings):
    return capplan.solve(capplan.load(tables), gap=0, **settings).cost


def built(**option):
    """The village with its heap ordered early, whatever that costs."""
    options = [{"facility": "compost", "name": "heap", "size": 3, "capital": 1000} | option]
    plan = {"builds": [{"facility": "compost", "option": "heap", "period": "early"}]}
    return capplan.solve(capplan.load(village(options=options)), plan=plan)


@pytest.mark.parametrize("solver", ["highs", "scip", "cp-sat"])
def test_every_solver_finds_the_1997_optimum(solver):
    plan = capplan.solve(capplan.load("huang1997"), solver=solver)
    assert (plan.status, builds_of(plan)) == ("optimal", HUANG_BEST)
    assert plan.cost == pytest.approx(164_905_000, rel=1e-12)
    flows = plan.flows.groupby(["to", "period"]).rate.sum()
    assert list(flows["composting"]) == pytest.approx([100, 100, 100])
    assert list(flows["recycling"]) == pytest.approx([200, 180, 160])
    assert list(flows["landfill"]) == pytest.approx([200, 170, 140])


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_town_has_its_reference_optimum(solver):
    assert cost_of("town", solver=solver) == pytest.approx(109_017_097.68, abs=0.01)


@pytest.mark.parametrize("seed", range(12))
def test_the_optimum_and_the_whole_band_agree_with_brute_force(seed):
    tables = random_tables(seed, tight=seed % 2 == 1)
    case, costs = capplan.load(tables), every_schedule(tables)
    if not costs:
        with pytest.raises(capplan.InfeasibleError):
            capplan.solve(case)
        return
    best = min(costs.values())
    for solver in ("highs", "scip", "cp-sat"):
        assert capplan.solve(case, solver=solver, gap=1e-6).cost == pytest.approx(best, rel=2e-6)
    band = capplan.alternatives(case, within=0.08, count=None)
    expected = {builds: cost for builds, cost in costs.items() if cost <= best + 0.08 * abs(best)}
    assert band.complete
    assert {builds_of(plan): plan.cost for plan in band.plans} == pytest.approx(expected, rel=1e-7)


def test_the_village_costs_what_arithmetic_says():
    assert cost_of(village()) == pytest.approx(100_000 + 5 * 365 * (3 * 20 + 7 * 50))


@pytest.mark.parametrize(("unit", "rate"), [("t/week", 70), ("t/yr", 3650)])
def test_the_rate_unit_does_not_change_the_cost(unit, rate):
    tables = village(rate_unit=unit, sources=[{"name": "village", "generation": rate}], options=[])
    assert cost_of(tables) == pytest.approx(5 * 365 * (4 * 20 + 6 * 50))


def test_a_constant_cost_is_discounted_once_and_counts_in_the_band():
    tables = village(discount_rate=0.1)
    before = cost_of(tables)
    tables["facilities"][1]["fixed_cost"] = 1e6
    added = 1e6 * sum(1.1**-year for year in range(5))
    band = capplan.alternatives(capplan.load(tables), within=0.01, count=None)
    assert band.optimum == pytest.approx(before + added)
    assert band.plans[0].bound == pytest.approx(before + added)
    assert len(band.plans) == 3  # without the constant, 1% would hold only the optimum


@pytest.mark.parametrize(
    ("life", "capacity", "salvage"),
    [(1, [3, 0], 0), (2, [3, 0], 0), (2.5, [3, 3], 0), (5, [3, 3], 0), (20, [3, 3], -750)],
)
def test_a_plant_serves_the_periods_that_start_within_its_life(life, capacity, salvage):
    plan = built(life=life)
    assert list(plan.capacity[0]) == capacity
    assert plan.cost_by_kind["salvage"].sum() == pytest.approx(salvage)


def test_life_counts_from_the_period_in_which_a_plant_opens():
    plan = built(lead=1, life=4)
    assert list(plan.capacity[0]) == [0, 3]
    assert plan.cost_by_kind["salvage"].sum() == pytest.approx(-250)


def test_an_option_that_would_open_too_late_cannot_be_ordered():
    with pytest.raises(capplan.InfeasibleError, match="cannot be ordered"):
        built(lead=3)


def test_coordinates_price_the_haul():
    tables = {
        "haul_cost": 0.5,
        "periods": [{"name": 1, "years": 1}],
        "sources": [{"name": "a", "generation": 1, "lat": 0, "lon": 0}],
        "facilities": [{"name": "b", "kind": "landfill", "lat": 1, "lon": 0}],
    }
    assert cost_of(tables) == pytest.approx(365 * 0.5 * 1.3 * 6371 * np.pi / 180)


def test_a_minimum_binds_only_once_a_new_landfill_has_space():
    tables = village(options=[{"facility": "pit", "name": "cell", "total": 1e5, "capital": 1e9}])
    tables["facilities"].append({"name": "pit", "kind": "landfill", "cost": 90, "minimum": 2})
    assert cost_of(tables) == pytest.approx(5 * 365 * (4 * 20 + 6 * 50))
    late = {"builds": [{"facility": "pit", "option": "cell", "period": "late"}]}
    assert list(capplan.solve(capplan.load(tables), plan=late).intake[2]) == pytest.approx([0, 2])


def test_a_huge_size_does_not_open_a_plant_for_free():
    options = [{"facility": "compost", "name": "heap", "size": 1e12, "capital": 1e6}]
    assert cost_of(village(options=options)) == pytest.approx(5 * 365 * 10 * 50)


@pytest.mark.parametrize(
    ("held", "cost"),
    [
        ([("composting", 2, 38)], 169_996_750),
        ([("composting", 2, 0), ("recycling", 3, 148)], 174_979_000),
    ],
)
def test_the_papers_alternatives_cost_their_reference_figures(held, cost):
    plan = {
        "builds": [{"facility": f, "option": o, "period": p} for f, o, p in HUANG_BEST],
        "flows": [{"from": "city", "to": to, "period": at, "rate": rate} for to, at, rate in held],
    }
    assert cost_of("huang1997", plan=plan) == pytest.approx(cost)


def test_a_saved_plan_prices_the_same_and_is_not_overwritten(tmp_path):
    case, file = capplan.load("town"), tmp_path / "plan.json"
    best = capplan.solve(case)
    best.save(file)
    again = capplan.solve(case, plan=file)
    assert again.rates == pytest.approx(best.rates, abs=1e-7)
    with pytest.raises(capplan.InputError, match="is an input"):
        again.save(file)
    assert json.loads(file.read_text())["cost"] == best.cost


def test_a_yaml_plan_keeps_names_that_look_like_numbers(tmp_path):
    tables = village(periods=[{"name": "01", "years": 5}])
    file = tmp_path / "plan.yaml"
    file.write_text("builds:\n  - {facility: COMPOST, option: heap, period: 01}\n", "utf-16")
    assert builds_of(capplan.solve(capplan.load(tables), plan=file)) == {("compost", "heap", "01")}


def test_a_plan_may_have_notes_keys_in_any_case_and_periods_saved_as_decimals():
    tables = village(periods=[{"name": 2030, "years": 5}])
    plan = {"Builds": [{"Facility": "compost", "OPTION": "heap", "period": 2030.0, "notes": "x"}]}
    assert cost_of(tables, plan=plan) == pytest.approx(100_000 + 5 * 365 * (3 * 20 + 7 * 50))


@pytest.mark.parametrize(
    ("cells", "words"),
    [({"period": None}, "give period"), ({"period": "early", "Period": "late"}, "given twice")],
)
def test_a_blank_or_repeated_key_of_a_plan_is_named(cells, words):
    with pytest.raises(capplan.InputError, match=words):
        cost_of(village(), plan={"builds": [{"facility": "compost", "option": "heap"} | cells]})


def test_every_fault_of_a_plan_is_reported_at_once():
    plan = {
        "builds": [{"facility": "compst", "option": "heap", "period": "early"}, {"period": 1}],
        "flows": [{"from": "village", "to": "tip", "period": "late", "rate": "nan"}],
        "flowz": [],
    }
    with pytest.raises(capplan.InputError) as raised:
        cost_of(village(), plan=plan)
    for words in ("Did you mean 'compost'", "row 2: give facility", "rate 'nan'", "'flows'?"):
        assert words in str(raised.value)


def test_a_plan_over_budget_is_told_by_how_much():
    builds = [{"facility": name, "option": "large", "period": 1} for name in ("wte", "recycling")]
    with pytest.raises(capplan.InfeasibleError) as raised:
        cost_of("huang1997", plan={"builds": builds})
    assert [(each.address, each.amount) for each in raised.value.shortfalls] == [
        ("periods.1.budget", 14e6)
    ]


def test_require_and_forbid_pick_the_best_of_the_schedules_that_obey_them():
    case = capplan.load("huang1997")
    costs = {builds_of(p): p.cost for p in capplan.alternatives(case, within=1, count=None).plans}

    def best(obeys):
        return min(cost for builds, cost in costs.items() if obeys({b[:2] for b in builds}))

    assert capplan.solve(case, require="WTE").cost == pytest.approx(
        best(lambda built: any(facility == "wte" for facility, _ in built))
    )
    assert capplan.solve(case, forbid="recycling > large").cost == pytest.approx(
        best(lambda built: ("recycling", "large") not in built)
    )


def test_forbidding_a_plant_that_stands_closes_it_and_lifts_its_minimum():
    tables = village(options=[])
    tables["facilities"][0]["minimum"] = 2
    assert cost_of(tables, forbid=["compost"]) == pytest.approx(5 * 365 * 10 * 50)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"require": "compst"}, "Did you mean 'compost'"),
        ({"require": "tip"}, "nothing to order"),
        ({"require": "compost>heap", "forbid": "compost"}, "forbidden too"),
        ({"solver": "high"}, "Did you mean 'highs'"),
        ({"time_limit": -1}, "more than 0"),
    ],
)
def test_a_wrong_argument_is_refused_with_a_remedy(settings, words):
    with pytest.raises(capplan.InputError, match=words):
        cost_of(village(), **settings)


@pytest.mark.parametrize("held", [False, True])
def test_the_exported_model_has_the_same_optimum_in_another_program(tmp_path, held):
    from ortools.linear_solver.python import model_builder

    tables = random_tables(3)
    tables["facilities"][0]["fixed_cost"] = 12_345
    tables["sources"][0]["generation"] = 12.3456789  # more digits than a lossy writer keeps
    plan = capplan.solve(capplan.load(tables)) if held else None
    cost = cost_of(tables, plan=plan, export=tmp_path / "model.mps")
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(tmp_path / "model.mps"))
    solver.solve(model)
    assert solver.objective_value == pytest.approx(cost, rel=1e-10)


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ({"size": 4, "life": 3}, "serves 5 years on a life of 3 years"),
        ({"size": 4, "lead": 0.5}, "opens after 2 years on a lead of 0.5 years"),
        ({"total": 7300, "life": 20}, "75% of its capital back as salvage even when full"),
    ],
)
def test_what_flatters_or_hampers_a_build_stands_beside_the_cost(option, words, tmp_path):
    tables = village(options=[{"facility": "compost", "name": "heap", "capital": 50_000} | option])
    capplan.convert(capplan.load(tables), file := tmp_path / "case.yaml")
    (caveat,) = command("solve", file, "--json").json["caveats"]
    assert words in caveat
    assert words in " ".join(command("solve", file).out.partition("What to build")[0].split())
    assert capplan.solve(capplan.load(tables), forbid="compost").caveats == ()

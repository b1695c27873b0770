"""The interval methods against reference figures, enumeration and sums done by hand."""

import numpy as np
import pytest

from capplan.case import load
from capplan.case.schema import TABLES, columns
from capplan.errors import InfeasibleError, InputError
from capplan.methods.bounds import bounds, steps
from capplan.methods.solve import solve
from capplan.plan.audit import breaches
from tests.support import builds_of, command, every_schedule, random_tables, village

# solve; corners, low; two-step, low; high. Computed apart from capplan, to a gap of 1e-8.
REFERENCE = {
    ("jin2017", ()): (341_459_285, 226_337_756, 234_923_572, 500_210_260),
    ("jin2017", "linear"): (344_205_783, 228_765_444, 235_030_491, 501_819_303),
    ("jin2017", "quadratic"): (340_922_797, 225_964_536, 234_699_214, 499_585_391),
    ("jin2017", "m-0.3"): (342_460_342, 227_043_847, 234_756_305, 501_201_659),
    ("jin2017", "m-0.5"): (343_203_731, 227_698_367, 235_003_392, 501_718_843),
    ("jin2017", "m-by-route"): (342_391_915, 226_954_302, 234_634_447, 501_262_108),
    ("sun2010", ()): (119_976_101, 81_798_029, 82_654_168, 164_474_628),
}


@pytest.mark.parametrize(("name", "scenario"), REFERENCE)
def test_the_default_gap_reproduces_the_reference_figures(name, scenario):
    case = load(name, scenario=scenario)
    corners, tied = bounds(case, method="corners"), bounds(case)
    found = solve(case), corners.low, tied.low, tied.high
    assert [plan.cost for plan in found] == pytest.approx(REFERENCE[name, scenario], rel=1e-5)
    assert corners.high.cost == tied.high.cost
    assert all(plan.status == "optimal" and not breaches(plan) for plan in found)
    assert np.all(tied.low.route_rates <= tied.high.route_rates + 1e-6)
    assert not tied.warnings


def failure(case, **arguments):
    with pytest.raises(InfeasibleError) as caught:
        bounds(case, **arguments)
    return caught.value, {each.address: each.amount for each in caught.value.shortfalls}


@pytest.mark.parametrize("method", ["two-step", "corners", "classic"])
def test_the_published_case_lacks_space_at_the_high_end_and_still_gives_its_low_cost(method):
    error, amounts = failure(load("jin2017", scenario="as-published"), method=method)
    assert "$239.80 million" in error.reason and "unfavourable end" in error.reason
    assert ".." not in error.shortfalls[0].to  # the ends of the range have met
    assert error.to_dict()["low"]["cost"] == pytest.approx(239_800_278, rel=1e-5)
    if method != "classic":
        assert amounts["facilities.landfill.total_capacity"] == pytest.approx(1_572_625)


def test_the_published_case_lacks_space_at_mid_values():
    with pytest.raises(InfeasibleError) as caught:
        solve(load("jin2017", scenario="as-published"))
    assert caught.value.shortfalls[0].amount == pytest.approx(599_000)


def test_classic_names_the_space_that_jins_first_step_leaves_short():
    """The second step buries the first's flows, all that the plant cannot burn, and the ash."""
    case = load("jin2017")
    error, amounts = failure(case, method="classic")
    low = error.plans["low"]
    buried_already = low.route_rates[:3].sum(axis=0)
    waste = np.array([920, 995, 1120])
    burnt = np.minimum(500, waste - buried_already)
    assert np.all(low.intake[1] <= burnt + 1e-6)
    needed = 1825 * (waste - 0.7 * burnt).sum()
    assert amounts == {"facilities.landfill.total_capacity": pytest.approx(needed - 3.7e6)}
    assert "second step" in error.reason and "--method corners" in error.reason


def test_classic_names_the_capacity_that_suns_first_step_leaves_short():
    """Each district burns what it did at the low end, or 40% of its waste if that is more."""
    error, amounts = failure(load("sun2010"), method="classic")
    owed = 0.4 * np.array([[185, 215, 245], [205, 225, 245]])
    burnt = np.maximum(error.plans["low"].route_rates[2:4], owed).sum(axis=0)
    assert amounts == {"facilities.incinerator.capacity": pytest.approx(burnt.max() - 200)}


def ranged(seed):
    """Tables with ranges, then the same at their favourable end and at the other."""
    versions = [random_tables(seed) for _ in range(3)]
    for table, column in (("sources", "generation"), ("routes", "cost")):
        for both, low, high in zip(*(each[table] for each in versions), strict=True):
            value = np.array(both[column])
            low[column], high[column] = (0.7 * value).tolist(), (1.3 * value).tolist()
            both[column] = np.vectorize("{}..{}".format)(low[column], high[column]).tolist()
    return versions


@pytest.mark.parametrize("seed", [1, 11, 14])
def test_corners_are_the_cheapest_schedules_at_each_end(seed):
    tables, *ends = ranged(seed)
    result = bounds(load(tables), method="corners", gap=0)
    expected = [min(every_schedule(each).values()) for each in ends]
    assert [result.low.cost, result.high.cost] == pytest.approx(expected)


# Cases of one period, since the enumeration takes one capacity for each route.
@pytest.mark.parametrize("seed", [11, 14, 21, 23])
def test_the_second_step_is_the_cheapest_schedule_within_the_first(seed):
    tables, low, _ = ranged(seed)
    result = bounds(load(tables), gap=0)
    for route, rates in zip(low["routes"], result.high.route_rates, strict=True):
        route["capacity"] = min(route.get("capacity", np.inf), rates.item() + 1e-9)
    built = {build[:2] for build in builds_of(result.high)}
    costs = every_schedule(low)
    allowed = [cost for builds, cost in costs.items() if {each[:2] for each in builds} <= built]
    assert result.low.cost == pytest.approx(min(allowed))


def growing(**changes):
    """The heap saves 30 a tonne. It pays on 3 t/d, as at the high end, but not on 0.8 t/d."""
    return village(sources=[{"name": "village", "generation": "2..10"}]) | changes


def test_a_build_that_pays_only_at_the_high_end_is_needed_only_if_things_go_badly():
    result = bounds(load(growing()))
    assert result.low.cost == pytest.approx(1825 * 2 * 50)
    assert result.high.cost == pytest.approx(1825 * (3 * 20 + 7 * 50) + 100_000)
    assert result.build_records() == [
        {"facility": "compost", "option": "heap", "need": "only if things go badly"}
        | {"low": None, "high": "early"}
    ]


def test_a_build_that_pays_only_at_the_low_end_is_kept_out_or_kept_in_by_the_tie():
    case = load(village(), set={"options.compost>heap.capital": "100000..900000"})
    needs = {
        method: [each["need"] for each in bounds(case, method=method).build_records()]
        for method in ("two-step", "corners", "classic")
    }
    assert needs == {
        "two-step": [],
        "corners": ["only if things go well"],
        "classic": ["in any case"],
    }


def test_the_illustrative_case_has_builds_of_both_kinds():
    tables = bounds(load("huang1997-ranges")).tables()
    assert set(tables["builds"]["need"]) == {"in any case", "only if things go badly"}
    assert (tables["flows"]["low"] <= tables["flows"]["high"] + 1e-6).all()
    costs = tables["costs"].set_index("kind")
    assert costs.drop("total").sum().tolist() == pytest.approx(costs.loc["total"].tolist())
    assert solve(load("huang1997-ranges")).cost == pytest.approx(164_905_000)


def test_too_little_waste_fails_the_second_step_and_still_gives_the_high_cost():
    error, amounts = failure(load(growing(), set={"facilities.tip.minimum": 5}))
    assert amounts == {"facilities.tip.minimum": pytest.approx(3)}
    assert "second step, at the favourable end" in error.reason and "$848,250" in error.reason
    assert "a new run may make another and fail again" in error.reason


def test_a_remedy_for_one_end_is_not_promised_for_the_other():
    error, _ = failure(load(growing(), set={"facilities.tip.minimum": 500}))
    assert "Neither end has a plan, and the favourable one may need more" in error.reason


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"facilities.tip.minimum": 1}, "minimum intake of tip"),
        ({"facilities.compost.revenue": 25}, "Waste from village can earn money"),
        ({"facilities.tip.revenue": 90}, "favourable end costs more"),
        ({"facilities.tip.cost": "normal(50, 5)"}, "2.5% and 97.5%"),
        ({"sources.village.generation": 10}, "no ranges"),
        ({"facilities.tip.emissions": -1, "periods.*.max_emissions": 9}, "saves emissions"),
        (
            {"facilities.tip.scale_cost": 9, "facilities.tip.scale_flow": 5}
            | {"facilities.tip.scale_power": "-0.3..-0.1"},
            "cheap curve of tip is above",
        ),
    ],
)
def test_it_warns_where_the_ends_need_not_be_the_extremes(changes, words):
    assert any(words in each for each in bounds(load(growing(), set=changes)).warnings)


def test_revenue_that_does_not_cover_the_cost_brings_no_warning():
    assert not bounds(load(growing(), set={"facilities.compost.revenue": 15})).warnings


def test_ctrl_c_in_the_first_step_still_gives_both_ends(monkeypatch):
    def interrupted(network, settings, clock, formulator):
        plan = solve_network(network, settings, clock, formulator)
        clock.interrupt()
        return plan

    solve_network = steps.solve_network
    monkeypatch.setattr(steps, "solve_network", interrupted)
    assert bounds(load(growing())).low.cost == pytest.approx(182_500)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "twostep"}, "Did you mean 'two-step'"),
        ({"curve": "cubic"}, "there is no curve 'cubic'"),
        ({"pieces": 4}, "Add --curve quadratic"),
        ({"curve": "quadratic", "pieces": 0}, "from 1 to"),
        ({"curve": "quadratic", "pieces": 2.5}, "whole number"),
        ({"curve": "quadratic", "method": "ga"}, "curves themselves"),
        ({"seed": -1}, "0 or more"),
    ],
)
def test_bad_arguments_are_refused_with_a_remedy(arguments, words):
    with pytest.raises(InputError, match=words):
        bounds(load(growing()), **arguments)


def test_the_command_separates_the_builds_and_states_its_guarantee():
    ran = command("bounds", "huang1997-ranges", "--details")
    assert ran.code == 0
    assert ran.out.index("in any case") < ran.out.index("only if things go badly")
    assert "170..200" in ran.out and "every flow is a proper interval" in " ".join(ran.out.split())


def test_each_end_of_the_json_is_a_plan_and_warnings_go_to_standard_error():
    ran = command("bounds", "huang1997", "--json")
    assert "no ranges" in ran.err
    assert solve(load("huang1997"), plan=ran.json["low"]).cost == pytest.approx(164_905_000)
    assert ran.json["high"]["cost"] == pytest.approx(164_905_000)


def test_an_infeasible_step_exits_with_3():
    ran = command("bounds", "sun2010", "--method", "classic", "--json")
    assert (ran.code, ran.json["status"], ran.json["end"]) == (3, "infeasible", "high")


@pytest.mark.parametrize("method", ["corners", "two-step"])
def test_more_capacity_on_a_route_is_favourable(method):
    tables = {
        "rate_unit": "t/yr",
        "periods": [{"name": "2030", "years": 1}],
        "sources": [{"name": "town", "generation": 100}],
        "facilities": [{"name": "near", "cost": 10}, {"name": "far", "cost": "30..130"}],
        "routes": [
            {"from": "town", "to": "near", "capacity": "40..80"},
            {"from": "town", "to": "far"},
        ],
    }
    found = bounds(load(tables), method=method)
    assert found.high.cost == pytest.approx(40 * 10 + 60 * 130)
    # Two-step may not send more by a route at the favourable end than at the other.
    assert found.low.cost == pytest.approx({"corners": 1400, "two-step": 2200}[method])


def test_more_is_favourable_in_just_these_columns():
    more = {"revenue", "capacity", "total_capacity", "size", "total", "budget", "max_emissions"}
    more |= {"coverage", "captured", "capture", "density", "recycled", "energy", "at_most"}
    named = {f"{table}.{name}" for table in TABLES for name in columns(table) if name in more}
    favourable = {
        f"{t}.{name}" for t in TABLES for name in columns(t) if columns(t)[name].favourable
    }
    assert favourable == named | {"composition.share", "facilities.max_builds"}


def test_the_result_has_the_names_that_all_results_share():
    result = bounds(load("huang1997-ranges"))
    assert result.plans == (result.low, result.high) and result.plan is result.high
    assert result.complete and result.notes == result.warnings
    assert result.summary.iloc[-1].tolist() == ["total", result.low.cost, result.high.cost]

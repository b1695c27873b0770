import itertools
from functools import cache

import numpy as np
import pytest

import capplan
from capplan.methods.alternatives import branching, directions
from capplan.methods.alternatives.distance import Metric, spread
from capplan.plan.audit import breaches
from tests.support import builds_of, most_diverse, village

EVERY_WAY = [
    ("bbs", "builds"),
    *itertools.product(("hsj", "random", "population"), ("builds", "flows")),
]


@cache
def whole_band(name, within):
    return capplan.alternatives(capplan.load(name), within=within, count=None)


def certain(name, *changes):
    return capplan.load(name, set=["sources.*.weekly=none", "composition.*.weekly=none", *changes])


@pytest.mark.parametrize(
    ("scenario", "counts"), [((), [1135, 18, 72, 44, 218]), ("one-build", [248, 6, 15, 10, 40])]
)
def test_the_1997_bands_hold_their_reference_counts(scenario, counts):
    case = capplan.load("huang1997", scenario=scenario)
    bands = [{"limit": 1e9}, {"limit": 170e6}, {"limit": 175e6}, {"within": 0.05}, {"within": 0.1}]
    assert [len(capplan.alternatives(case, count=None, **band).plans) for band in bands] == counts


def test_the_second_best_adds_small_composting():
    second = whole_band("huang1997", 0.05).to_dict()["plans"][1]
    assert second["cost"] == pytest.approx(165_628_437.5)
    assert second["differences"] == ["adds composting (small) in period 2"]


def test_the_town_bands_hold_their_reference_counts():
    assert [len(whole_band("town", within).plans) for within in (0.01, 0.02)] == [21, 83]


def test_a_plan_exactly_on_the_limit_is_in_the_band():
    found = capplan.alternatives(capplan.load("huang1997"), limit=165_628_437.5, count=None)
    assert len(found.plans) == 2


def test_the_verdicts_follow_from_the_whole_band():
    band = whole_band("town", 0.02)
    built = [{build[:2] for build in builds_of(plan)} for plan in band.plans]
    verdicts = {(s.facility, s.option): s.verdict for s in band.standings if s.option}
    assert {key for key in verdicts if verdicts[key] == "must"} == set.intersection(*built)
    assert {key for key in verdicts if verdicts[key] != "ruled out"} == set.union(*built)
    assert set(verdicts.values()) == {"must", "choice", "ruled out"}


@pytest.mark.parametrize(("name", "within"), [("huang1997", 0.05), ("town", 0.02)])
def test_the_screen_comes_near_the_most_diverse_set(name, within):
    found = capplan.alternatives(capplan.load(name), within=within, count=4)
    assert not any(plan.idle for plan in found.plans)
    assert 0.9 <= found.spread[0] / most_diverse(whole_band(name, within).plans, 4) <= 1 + 1e-9


@pytest.mark.parametrize(("method", "vary"), EVERY_WAY)
@pytest.mark.parametrize("revenue", [0, 140])
def test_every_method_gives_distinct_feasible_plans_in_the_band(method, vary, revenue):
    case = certain("huang1997", f"facilities.*.revenue={revenue}")
    found = capplan.alternatives(case, within=0.05, count=3, method=method, vary=vary)
    costs = [plan.cost for plan in found.plans]
    assert (found.optimum < 0) == bool(revenue)
    assert found.optimum == pytest.approx(capplan.solve(case, gap=0).cost)
    assert len(costs) == 3 and costs == sorted(costs)
    assert costs[-1] <= found.optimum + (0.05 + 1e-8) * abs(found.optimum)
    assert found.spread[0] > 0.01
    assert not any(breaches(plan) for plan in found.plans)
    if vary == "builds":
        assert len({plan.schedule for plan in found.plans}) == 3
        for plan in found.plans:
            builds = {"builds": plan.to_dict()["builds"]}
            assert capplan.solve(case, plan=builds).cost == pytest.approx(plan.cost)


@pytest.mark.parametrize(("method", "vary"), EVERY_WAY)
def test_every_method_says_so_when_there_are_too_few(method, vary):
    found = capplan.alternatives(capplan.load(village()), within=0, method=method, vary=vary)
    assert len(found.plans) == 1
    assert "You asked for 5 plans, but only 1" in " ".join(found.notes)


@pytest.mark.parametrize("method", ["hsj", "random"])
def test_a_band_with_only_two_ends_is_filled_in_between(method):
    case = capplan.load(village(periods=[{"name": 1, "years": 1}], options=[]))
    found = capplan.alternatives(case, method=method)
    assert len({round(plan.cost) for plan in found.plans}) == 5


@pytest.mark.parametrize(("method", "vary"), EVERY_WAY[1:5])
def test_the_way_for_large_cases_gives_varied_plans_in_the_band(method, vary, monkeypatch):
    monkeypatch.setattr(directions, "has_many_decisions", lambda program: True)
    found = capplan.alternatives(capplan.load("town"), within=0.02, method=method, vary=vary)
    assert len(found.plans) == 5 and found.spread[0] > 0.1
    assert {p.schedule for p in found.plans} <= {p.schedule for p in whole_band("town", 0.02).plans}


@pytest.mark.parametrize("method", ["hsj", "random"])
def test_a_seed_fixes_the_plans(method):
    case = capplan.load("huang1997")
    first, second = (capplan.alternatives(case, count=2, method=method, seed=0) for _ in range(2))
    assert first.to_dict() == second.to_dict()


def test_a_population_meets_each_target_in_a_simulation_of_its_own():
    case, targets = capplan.load("huang1997"), [0.01, 0.025, 0.05]
    found = capplan.alternatives(case, within=targets, statistic="p95", workers=1)
    assert sorted(each.target for each in found.judgements) == [0, *targets]
    p95 = capplan.simulate(case, found.plans, runs=1000, seed=99).summary["p95"]
    for value, judgement in zip(p95, found.judgements, strict=True):
        assert value <= p95[0] * (1 + judgement.target)
        assert value == pytest.approx(judgement.value, rel=2e-3)


@pytest.mark.parametrize("scenario", ["existing", "maximum", "flexible"])
def test_hamilton_has_five_ways_to_route(scenario):
    found = capplan.alternatives(capplan.load("hamilton", scenario=scenario))
    assert (found.vary, len(found.plans)) == ("flows", 5)
    assert found.spread[0] > 0.05


def test_ranges_are_what_the_spare_money_buys():
    # Each t/d buried instead of composted costs 30 x 365 more in each year of the period.
    case = capplan.load(village())
    found = capplan.alternatives(case, limit=capplan.solve(case).cost + 21_900, ranges=True)
    table = found.tables()["ranges"].set_index(["facility", "period"])
    assert table["proved"].all()
    assert list(table.loc["compost", "least_intake"]) == pytest.approx([2, 3 - 2 / 3])
    assert list(table.loc["tip", "most_intake"]) == pytest.approx([8, 7 + 2 / 3])
    assert list(table.loc["compost", "least_capacity"]) == [3, 3]


def test_without_a_list_the_ranges_and_verdicts_are_proved_the_same():
    case = capplan.load("huang1997")
    listed, sampled = (
        capplan.alternatives(case, within=0.03, count=2, method=method, ranges=True)
        for method in ("bbs", "hsj")
    )
    assert not sampled.complete
    assert [(s.verdict, s.proved) for s in sampled.standings] == [
        (s.verdict, True) for s in listed.standings
    ]
    numbers = (each.tables()["ranges"].iloc[:, 2:].astype(float) for each in (listed, sampled))
    np.testing.assert_allclose(*numbers, rtol=2e-4, atol=1e-6)


def test_a_list_cut_short_says_so_and_still_varies(monkeypatch):
    monkeypatch.setattr(branching, "MOST_SCHEDULES", 3)
    found = capplan.alternatives(capplan.load("huang1997"), within=0.1, count=4)
    assert not found.complete and "incomplete" in found.notes[0]
    assert len(found.plans) == 4 and found.spread[0] > 0.15
    assert not any(each.proved for each in found.standings if each.verdict != "choice")


def test_a_list_cut_short_comes_near_the_most_diverse_set(monkeypatch):
    best = most_diverse(whole_band("town", 0.02).plans, 5)
    monkeypatch.setattr(branching, "MOST_SCHEDULES", 1)
    found = capplan.alternatives(capplan.load("town"), within=0.02)
    assert not found.complete and 0.9 <= found.spread[0] / best <= 1 + 1e-9


def test_a_required_plant_stays_even_where_it_is_idle():
    case = capplan.load(village(), set=["facilities.compost.cost=60"])
    found = capplan.alternatives(case, require="compost", count=2)
    assert [len(plan.schedule) for plan in found.plans] == [1, 1]


def test_curves_are_priced_truly_across_the_band():
    curve = [f"facilities.recycling.scale_{cell}" for cell in ("cost=9", "flow=150", "power=-0.3")]
    case = certain("huang1997", "facilities.*.max_builds=1", *curve)
    found = capplan.alternatives(case, within=0.04, count=None)
    # The curve only adds cost, so every schedule in its band is in this one.
    linear = capplan.alternatives(
        certain("huang1997", "facilities.*.max_builds=1"), limit=found.limit, count=None
    )
    priced = [capplan.solve(case, plan={"builds": p.to_dict()["builds"]}) for p in linear.plans]
    expected = {plan.schedule: plan.cost for plan in priced if plan.cost <= found.limit}
    assert 1 < len(expected) < len(priced)
    assert {plan.schedule: plan.cost for plan in found.plans} == pytest.approx(expected)


@pytest.mark.parametrize("method", ["hsj", "population"])
def test_flows_vary_within_the_true_cost_of_curves(method, monkeypatch):
    from capplan.methods.alternatives import population

    monkeypatch.setattr(population, "_GENERATIONS", 4)
    case = capplan.load("sun2010")
    found = capplan.alternatives(case, within=0.02, count=2, method=method, workers=1)
    assert len(found.plans) == 2 and found.plans[1].cost <= found.limit * (1 + 1e-9)


def test_an_infeasible_base_is_explained():
    with pytest.raises(capplan.InfeasibleError) as raised:
        capplan.alternatives(capplan.load(village(), set=["facilities.tip.capacity=1"]))
    assert raised.value.shortfalls[0].address == "facilities.tip.capacity"


def test_the_distance_is_a_share_of_the_waste_in_any_unit():
    distances = []
    for scale in (1, 1000):
        case = capplan.load(
            village(), set=[f"sources.*.generation={10 * scale}", f"options.*.size={3 * scale}"]
        )
        plans = [capplan.solve(case), capplan.solve(case, forbid="compost")]
        distances.append(spread(Metric(plans[0].network).positions(plans))[0])
    assert distances == pytest.approx([0.3, 0.3])


def test_the_spread_of_many_points_is_that_of_all_their_pairs():
    points = np.random.default_rng(0).random((250, 6))
    pairs = [np.abs(a - b).sum() for a, b in itertools.combinations(points, 2)]
    assert spread(points) == pytest.approx((min(pairs), np.mean(pairs)))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"limit": 1}, "Raise the limit"),
        ({"limit": 1e9, "within": 0.1}, "not both"),
        ({"within": -0.1}, "0 or more"),
        ({"count": 0}, "1 or more"),
        ({"count": 2.5}, "whole number"),
        ({"seed": "a"}, "whole number"),
        ({"method": "bbs", "vary": "flows"}, "only builds"),
        ({"method": "hsj", "count": None}, "--count instead"),
        ({"method": "hjs"}, "Did you mean 'hsj'"),
        ({"method": "hsj", "within": [0.1, 0.2]}, "population"),
    ],
)
def test_a_wrong_request_is_refused_with_a_remedy(settings, words):
    with pytest.raises(capplan.InputError, match=words):
        capplan.alternatives(capplan.load(village()), **settings)

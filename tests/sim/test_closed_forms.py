"""Each kind of variation against a formula."""

import math

import numpy as np
import pytest

from capplan.case import load
from capplan.methods.simulate import simulate
from sim.statistics import mean_interval, statistic

WEEKS = 365 / 7


def region(facility=(), *, years=1, source=(), **more):
    """100 t a week, to one plant that costs 1 a tonne."""
    tables = {
        "rate_unit": "t/week",
        "periods": [{"name": "all", "years": years}],
        "sources": [{"name": "city", "generation": 100} | dict(source)],
        "facilities": [{"name": "plant", "cost": 1} | dict(facility)],
    }
    return load(tables | more)


def result(case, **settings):
    return simulate(case, **settings).to_dict()["results"][0]


def series(simulation, measure):
    weekly = simulation.weekly
    return weekly[weekly["measure"] == measure].pivot(index="week", columns="run", values="value")


@pytest.mark.parametrize(
    ("weekly", "above"),
    [
        ("uniform(0.8, 1.2)", 0.25),
        ("triangular(0.8, 1, 1.2)", 0.125),
        ("normal(1, 0.1)", 0.15866),
        ("lognormal(1, 0.1)", 0.15740),
    ],
)
def test_weeks_follow_their_distribution(weekly, above):
    (row,) = result(region(source={"weekly": weekly}), runs=2000, thresholds={"city": 110})[
        "thresholds"
    ]
    assert (row["above"], row["below"]) == pytest.approx((above, 1 - above), abs=0.004)


def test_a_normal_week_is_never_negative():
    assert (
        series(
            simulate(region(source={"weekly": "normal(1, 0.45)"}, years=9), runs=3), "generation"
        )
        .min()
        .min()
        == 0
    )


def test_shares_that_pass_the_whole_are_scaled_down_to_it():
    rows = [{"stream": name, "share": 0.5, "weekly": "uniform(0.5, 1.5)"} for name in "ab"]
    weekly = simulate(region(composition=rows), runs=3).weekly.query(
        "measure == 'stream' and days == 7"
    )
    assert weekly.groupby(["run", "week"])["value"].sum().to_numpy() == pytest.approx(100)
    assert (weekly.query("name == 'other'")["value"] < 1e-9).mean() == pytest.approx(0.5, abs=0.12)


def test_an_estimate_is_drawn_once_for_each_future():
    cost = result(region(source={"generation": "80..120"}, years=3), runs=4000)["cost"]
    assert cost["sd"] == pytest.approx(40 / math.sqrt(12) * 3 * WEEKS, rel=0.03)
    assert cost["p95"] == pytest.approx(118 * 3 * WEEKS, rel=0.005)


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_correlated_estimates_turn_unfavourable_together(correlation):
    case = region({"cost": "normal(50, 3)", "revenue": "normal(20, 4)"}, correlation=correlation)
    sd = math.sqrt(9 + 16 + 2 * correlation * 12) * 100 * WEEKS
    assert result(case, runs=4000)["cost"]["sd"] == pytest.approx(sd, rel=0.035)


@pytest.mark.parametrize("correlation", [0, 0.5, 1])
def test_correlated_sources_have_their_heavy_weeks_together(correlation):
    sources = [{"name": name, "generation": 100, "weekly": "normal(1, 0.1)"} for name in "abc"]
    case = region(sources=sources, weekly_correlation=correlation)
    one_sd_up = 300 + 10 * math.sqrt(3 + 6 * correlation)
    (row,) = result(case, runs=2000, thresholds={"other": one_sd_up})["thresholds"]
    assert row["above"] == pytest.approx(0.15866, abs=0.004)


def test_a_season_keeps_the_years_total_and_peaks_in_its_months():
    case = region(
        years=4,
        source={"season": "monthly(0.8, 0.8, 0.8, 0.8, 0.8, 1.6, 1.6, 1.6, 0.8, 0.8, 0.8, 0.8)"},
    )
    found = simulate(case, runs=1, thresholds={"city": 120})
    assert found.costs[0, 0] == pytest.approx(400 * WEEKS, rel=1e-12)
    assert found.tables()["thresholds"]["above"][0] == pytest.approx(0.25, abs=0.005)
    assert series(found, "generation")[1][[20, 28, 40, 185]].tolist() == pytest.approx(
        [80, 160, 80, 160]
    )


@pytest.mark.parametrize("length", [0.5, 1, 4])
def test_outages_lose_their_mean_weeks_a_year(length):
    case = region({"capacity": 100, "outage_weeks": 6, "outage_length": length}, years=2)
    assert result(case, runs=4000)["unserved"] == pytest.approx(2 * 6 * 100, rel=0.03)


def test_an_outage_stops_a_facility_of_unlimited_capacity_and_unserved_waste_is_priced():
    found = result(region({"outage_weeks": 6}, unserved_cost=11), runs=2000)
    assert found["unserved"] == pytest.approx(600, rel=0.03)
    assert found["cost"]["mean"] == pytest.approx(100 * WEEKS + 10 * found["unserved"])


@pytest.mark.parametrize("policy", ["adaptive", "fixed"])
@pytest.mark.parametrize("weeks_stored", [1, 3])
def test_storage_bridges_the_first_weeks_of_an_outage(policy, weeks_stored):
    # Outages are geometric, so (1 - 1/length)^k of the weeks down come after an outage's k-th.
    plant = {"outage_weeks": 10, "outage_length": 3, "storage": 100 * weeks_stored}
    (row,) = result(region(plant, years=10), runs=500, policy=policy)["facilities"]
    assert row["overflow"] == pytest.approx(100 * 100 * (2 / 3) ** weeks_stored, rel=0.04)


def test_what_waits_at_the_gate_follows_the_queues_own_recursion():
    case = region({"capacity": 105, "storage": 60}, years=2, source={"weekly": "uniform(0.5, 1.5)"})
    found, waiting = simulate(case, runs=1), 0.0
    columns = (
        series(found, name)[1][:-1] for name in ("generation", "intake", "waiting", "unserved")
    )
    for arriving, *simulated in zip(*columns, strict=True):
        worked = min(waiting + arriving, 105)
        waiting, turned_away = (
            min(waiting + arriving - worked, 60),
            max(waiting + arriving - 165, 0),
        )
        assert simulated == pytest.approx([worked, waiting, turned_away], abs=1e-7)


def test_another_facilitys_gate_is_used_before_waste_goes_unserved():
    facilities = [
        {"name": "plant", "outage_weeks": 5, "cost": 1},
        {"name": "spare", "capacity": 50, "storage": 5000, "cost": 9},
    ]
    assert result(region(facilities=facilities), runs=200)["unserved"] == 0


def test_a_landfill_fills_when_its_tonnes_are_in():
    case = region(
        {"kind": "landfill", "total_capacity": 1000 * WEEKS},
        years=10,
        source={"generation": "50..150"},
    )
    found = result(case, runs=2000)
    (row,) = found["landfills"]
    assert row["fills"] == pytest.approx(0.5, abs=0.03)
    assert row["years_p50"] == pytest.approx(1000 / 125, abs=0.12)
    assert found["unserved"] == pytest.approx(12.5 * 10 * WEEKS, rel=0.08)


def test_the_fixed_policy_counts_breaches_and_reroutes_nothing():
    facilities = [
        {"name": "plant", "capacity": 60, "minimum": 54, "cost": 1},
        {"name": "tip", "cost": 11},
    ]
    case = region(facilities=facilities, source={"weekly": "uniform(0.8, 1.2)"})
    found = result(case, runs=2000, policy="fixed")
    weeks = {row["address"]: row["weeks"] for row in found["breaches"]}
    expected = {"facilities.plant.capacity": 0.5, "facilities.plant.minimum": 0.25}
    assert weeks == pytest.approx(expected, abs=0.005)
    assert found["cost"]["mean"] == pytest.approx(500 * WEEKS, rel=0.002)
    plant = found["facilities"][0]
    assert [plant[name] for name in ("p5", "p50", "p95", "max")] == pytest.approx(
        [49.2, 60, 70.8, 72], rel=0.015
    )


def test_a_scale_curve_is_priced_at_each_weeks_own_rate():
    curve = {"scale_cost": 10, "scale_flow": 100, "scale_power": -0.5}
    source = {"weekly": "uniform(0, 2)"}
    on_route = region({"cost": 0}, source=source, routes=[{"from": "city", "to": "plant"} | curve])
    for case in (region({"cost": 0} | curve, source=source), on_route):
        mean = result(case, runs=2000)["cost"]["mean"]
        assert mean == pytest.approx(1000 * WEEKS * 2 * math.sqrt(2) / 3, rel=0.004)


def test_each_year_bears_its_own_days():
    case = region({"fixed_cost": 7}, years=3, discount_rate=0.1)
    assert [row["mean"] for row in result(case, runs=1)["annual"]] == pytest.approx(
        [100 * WEEKS + 7] * 3
    )


def test_drivers_share_out_the_variance():
    plant = {"cost": "normal(50, 3)", "revenue": "normal(20, 4)", "emissions": "0..1"}
    shares = {
        row["input"]: row["share"] for row in result(region(plant), runs=2000)["drivers"][:-1]
    }
    expected = {"facilities.plant.revenue": 16 / 25, "facilities.plant.cost": 9 / 25}
    assert shares == pytest.approx(expected, abs=0.03)


def test_outages_are_named_when_they_drive_the_cost():
    first = result(region({"outage_weeks": 4}), runs=500)["drivers"][0]
    assert first["input"] == "facilities.plant.outage_weeks" and first["share"] > 0.99


def test_statistics_of_the_numbers_to_a_hundred():
    names = "mean", "sd", "min", "p95", "cvar95", "max", "range"
    found = [statistic(name, np.arange(1.0, 101)) for name in names]
    assert found == pytest.approx([50.5, math.sqrt(100 * 101 / 12), 1, 95.05, 98, 100, 99])
    assert statistic("cvar95", np.arange(1.0, 31)) == pytest.approx((30 + 0.5 * 29) / 1.5)


@pytest.mark.parametrize("runs", [2, 20, 61, 1000])
def test_the_interval_for_the_mean_is_students(runs):
    from scipy import stats

    costs = np.random.default_rng(0).random(runs)
    expected = stats.t.interval(0.95, runs - 1, costs.mean(), stats.sem(costs))
    assert mean_interval(costs) == pytest.approx(expected, rel=1e-5)

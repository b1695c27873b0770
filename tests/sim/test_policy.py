"""What the adaptive policy promises, on random cases and on cases that can be worked by hand."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from capplan.case import load
from capplan.errors import InfeasibleError
from capplan.methods.simulate import simulate
from capplan.methods.simulate.evaluate import routed
from capplan.methods.solve import solve
from capplan.network import Network
from capplan.support.arrays import sum_by
from tests.sim.support import distance_from_least_cost, watch
from tests.support import random_tables

seeds = st.integers(0, 10**6)
quick = settings(derandomize=True, deadline=None, max_examples=25)


def optimum(tables):
    try:
        return solve(load(tables))
    except InfeasibleError:
        assume(False)


def stormy(seed):
    """A random case with every kind of variation, and outlets that may be too few."""
    tables, random = random_tables(seed, tight=seed % 2 == 1), np.random.default_rng(seed)
    for row in tables["sources"]:
        row["generation"] = [f"{0.7 * each}..{1.3 * each}" for each in row["generation"]]
        row["weekly"] = "normal(1, 0.4)"
        row["season"] = "monthly(1.3, 1.3, 1.3, 1, 1, 1, 0.7, 0.7, 0.7, 0.7, 1, 1.3)"
    tables["composition"][0]["weekly"] = "uniform(0, 2)"
    tables["outputs"][1]["share"] = "0.05..0.35"
    tables["options"][2]["size"] = "20..50"
    tables["facilities"][3]["total_capacity"] = "1e4..1e5"
    tables["facilities"][2]["cost"] = "20..50"
    for row in tables["facilities"]:
        row["outage_weeks"] = int(random.choice([0, 8]))
        row["outage_length"] = float(random.choice([0.5, 1, 3]))
        row["storage"] = int(random.choice([0, 0, 300]))
    return tables


def any_routing(plan, seed):
    """The plan's builds with shares drawn at random, which break limits freely."""
    random = np.random.default_rng(seed)
    return routed(plan.network, plan.ordered, random.random(plan.rates.shape) ** 4)


def check_weeks(plan, seed):
    weeks, layout = watch(plan, runs=4, seed=seed), plan.network.layout
    future, first, when = weeks.future, len(layout.sources), weeks.period
    length = weeks.length[:, None]

    def by_week(values):
        """[row, period] or [run, row, period] as [row, week, run]."""
        return np.moveaxis(np.array(values, ndmin=3)[..., when], 0, -1)

    intake = sum_by(layout.arc_to, weeks.flow, len(layout.facilities))
    capacity = by_week(future.capacity_with(plan.ordered))
    growth = np.diff(weeks.waiting, axis=1, prepend=0) / length
    held, sent_back = growth * (capacity > 0), -growth * (capacity == 0)
    worked = intake - held
    due = np.zeros(weeks.unserved.shape)
    due[:first] = weeks.supply
    made = by_week(future.output_share) * worked[layout.output_facility]
    due[first + layout.output_facility, layout.output_stream] = made
    passing = layout.is_transfer[layout.arc_to]
    onward = first + layout.arc_to[passing], layout.arc_stream[passing]
    np.add.at(due, onward, weeks.flow[passing])
    np.subtract.at(due, (layout.arc_from, layout.arc_stream), weeks.flow)
    missing = due - weeks.unserved
    if weeks.waiting.any():  # the mix of streams in a heap cannot be seen from here
        missing = missing.sum(axis=1)
        missing[first:] -= held * layout.is_transfer[:, None, None]
        assert np.abs(missing.sum(axis=0) + sent_back.sum(axis=0)).max() < 1e-7
        missing *= ~sent_back.any(axis=0)
    assert np.abs(missing).max() < 1e-7
    assert min(weeks.flow.min(), weeks.unserved.min()) > -1e-7

    assert (weeks.capacity <= capacity + 1e-6).all()
    assert (worked <= weeks.capacity + 1e-6).all()
    assert (weeks.waiting <= future.storage[:, None, None] + 1e-6).all()
    on_routes = sum_by(layout.arc_route, weeks.flow, len(layout.routes))
    assert (on_routes <= by_week(future.route_capacity) + 1e-6).all()
    filled = np.cumsum((intake - sent_back) * length, axis=1)
    assert (filled <= by_week(future.space_with(plan.ordered)) + 1e-3).all()

    rate = (by_week(future.haul) * on_routes).sum(axis=0)
    rate += (by_week(future.cost - future.revenue) * worked).sum(axis=0)
    rate += weeks.unserved.sum(axis=(0, 1)) * plan.case.unserved_cost
    standing = sum(plan.cost_by_kind[kind].sum() for kind in ("capital", "fixed", "salvage"))
    cleared = ~weeks.waiting[:, -1].any(axis=0)  # what is left has tests of its own
    assert weeks.cost[cleared] == pytest.approx((weeks.worth @ rate + standing)[cleared], rel=1e-9)


@given(seeds, st.booleans())
@quick
def test_mass_and_money_add_up_and_no_limit_is_passed(seed, scrambled):
    plan = optimum(stormy(seed) | {"unserved_cost": 400})
    check_weeks(any_routing(plan, seed) if scrambled else plan, seed)


def check_reproduced(plan, policy):
    found = simulate(plan.case, plan, runs=2, policy=policy)
    assert found.costs == pytest.approx(np.full((1, 2), plan.cost), rel=1e-9)
    keys = ["from", "to", "stream", "period"]
    flows, planned = (each.flows.set_index(keys)["rate"].to_dict() for each in (found, plan))
    assert flows == pytest.approx(planned, abs=1e-7)
    (result,) = found.to_dict()["results"]
    assert not result["breaches"] and not result["unserved"]
    assert not any(row["overflow_weeks"] for row in result["facilities"])
    assert not any(row["diversion_missed"] or row["emissions_missed"] for row in result["periods"])


@given(seeds, st.sampled_from(["adaptive", "fixed"]), st.sampled_from(["t/d", "t/week", "t/yr"]))
@quick
def test_with_no_variation_a_plan_keeps_its_flows_and_cost(seed, policy, unit):
    check_reproduced(
        optimum(random_tables(seed, tight=seed % 2 == 1) | {"rate_unit": unit}), policy
    )


@given(seeds)
@quick
def test_with_no_variation_even_a_poor_plan_is_left_as_it_is(seed):
    tables = random_tables(seed, tight=seed % 2 == 1)
    perverse = tables | {
        "routes": [row | {"cost": 200 - 8 * row["cost"]} for row in tables["routes"]]
    }
    plan = optimum(perverse)
    check_reproduced(type(plan)(Network.of(load(tables)), plan.ordered, plan.rates), "adaptive")


def test_town_is_run_within_a_tenth_of_a_percent_of_the_lp_of_all_its_weeks():
    assert 0 <= distance_from_least_cost(solve(load("town"))) < 0.001


def test_huang1997_is_run_at_each_weeks_least_cost():
    assert distance_from_least_cost(solve(load("huang1997"))) == pytest.approx(0, abs=1e-9)


def region(facilities, *, years=(1,), **more):
    tables = {
        "rate_unit": "t/week",
        "periods": [{"name": f"p{index}", "years": each} for index, each in enumerate(years)],
        "sources": [{"name": "city", "generation": 100, "weekly": "uniform(0.5, 1.5)"}],
        "facilities": facilities,
    }
    return load(tables | more)


def intake(simulation, column="mean"):
    return simulation.tables()["facilities"].set_index(["facility", "period"])[column]


def test_overflow_leaves_alone_the_space_that_is_worth_more_later():
    case = region(
        [
            {"name": "plant", "capacity": [100, 0], "cost": 10},
            {"name": "tip", "kind": "landfill", "total_capacity": 100 * 365 / 7, "cost": 20},
            {"name": "export", "kind": "landfill", "cost": [30, 300]},
        ],
        years=(1, 1),
    )
    mean = intake(simulate(case, runs=200))
    assert mean["tip", "p0"] == pytest.approx(0, abs=1e-6)
    assert mean["export", "p0"] == pytest.approx(12.5, rel=0.03)


def test_overflow_takes_space_now_when_exporting_later_is_cheaper():
    case = region(
        [
            {"name": "plant", "capacity": [100, 0], "cost": 10},
            {"name": "tip", "kind": "landfill", "total_capacity": 100 * 365 / 7, "cost": 20},
            {"name": "export", "kind": "landfill", "cost": [300, 30]},
        ],
        years=(1, 1),
    )
    mean = intake(simulate(case, runs=200))
    assert mean["export", "p0"] == pytest.approx(0, abs=1e-6)
    assert mean["tip", "p0"] == pytest.approx(12.5, rel=0.03)


def test_space_is_kept_for_ash_that_has_no_other_outlet():
    case = region(
        [
            {"name": "burner", "accepts": "other", "capacity": 40, "cost": 5},
            {"name": "tip", "kind": "landfill", "total_capacity": 70 * 4 * 365 / 7, "cost": 20},
            {"name": "export", "kind": "landfill", "accepts": "other", "cost": 90},
        ],
        years=(4,),
        sources=[{"name": "city", "generation": "60..140"}],
        outputs=[{"facility": "burner", "stream": "ash", "share": 0.25}],
    )
    found = simulate(case, runs=100)
    assert found.summary["unserved"][0] == 0
    assert intake(found)["burner", "p0"] == pytest.approx(40)


def test_waste_with_another_outlet_makes_way_for_waste_with_none():
    sources = [
        {"name": "island", "generation": 50, "weekly": "uniform(0.5, 1.5)"},
        {"name": "city", "generation": 50},
    ]
    links = [("island", "plant"), ("island", "spare"), ("city", "spare"), ("city", "export")]
    case = region(
        [
            {"name": "plant", "capacity": 50, "cost": 10},
            {"name": "spare", "capacity": 50, "cost": 20},
            {"name": "export", "cost": 90},
        ],
        sources=sources,
        routes=[{"from": origin, "to": to} for origin, to in links],
    )
    found = simulate(case, runs=200)
    assert found.summary["unserved"][0] == 0
    assert intake(found)["export", "p0"] == pytest.approx(6.25, rel=0.03)


def test_a_dear_plant_gets_its_minimum_and_no_more():
    case = region(
        [{"name": "burner", "minimum": 60, "capacity": 90, "cost": 80}, {"name": "tip", "cost": 20}]
    )
    found = simulate(case, runs=500)
    assert intake(found, "max")["burner", "p0"] == pytest.approx(60)
    # Only in the tenth of weeks with less than 60 t in all does it go short.
    (breach,) = found.tables()["breaches"].to_dict("records")
    assert breach["address"] == "facilities.burner.minimum"
    assert breach["weeks"] == pytest.approx(0.1, abs=0.006)


@pytest.mark.parametrize(
    ("target", "column"),
    [({"diversion": 0.5}, "diversion_missed"), ({"max_emissions": 2600}, "emissions_missed")],
)
def test_a_target_is_kept_though_overflow_works_against_it(target, column):
    facilities = [
        {"name": "near", "capacity": 55, "cost": 30},
        {"name": "far", "cost": 90},
        {"name": "tip", "kind": "landfill", "cost": 20, "emissions": 1},
    ]
    case = region(facilities, periods=[{"name": "p0", "years": 2} | target])
    found = simulate(case, runs=100)
    assert found.tables()["periods"][column][0] == 0
    assert intake(found)["far", "p0"] < 2


def test_a_target_is_missed_in_the_futures_that_cannot_meet_it():
    case = region(
        [{"name": "plant", "capacity": 55, "cost": 30}, {"name": "tip", "kind": "landfill"}],
        periods=[{"name": "p0", "years": 1, "diversion": 0.5}],
        sources=[{"name": "city", "generation": "80..120"}],
    )
    missed = simulate(case, runs=4000).tables()["periods"]["diversion_missed"][0]
    assert missed == pytest.approx(0.25, abs=0.025)


def test_a_routes_least_share_is_the_last_to_be_turned_away():
    case = region(
        [{"name": "plant", "capacity": 150, "cost": 10}, {"name": "tip", "cost": 50}],
        sources=[{"name": name, "generation": 100, "weekly": "uniform(0.8, 1.2)"} for name in "ab"],
        routes=[
            {"from": "a", "to": "plant", "min_share": 0.6, "cost": 30},
            *(
                {"from": origin, "to": to}
                for origin, to in (("a", "tip"), ("b", "plant"), ("b", "tip"))
            ),
        ],
    )
    assert simulate(case, runs=50).tables()["breaches"].empty


def test_a_plant_with_many_residues_and_outlets_still_keeps_every_limit():
    outlets = [
        {"name": f"tip{i}", "kind": "landfill", "capacity": 14, "cost": 40 + i} for i in range(5)
    ]
    case = region(
        [{"name": "plant", "accepts": "other", "capacity": 100, "outage_weeks": 5}, *outlets],
        outputs=[{"facility": "plant", "stream": f"r{i}", "share": 0.1} for i in range(6)],
        unserved_cost=400,
    )
    check_weeks(solve(case), seed=0)


def test_space_is_kept_for_the_source_that_has_no_other_outlet():
    # The plan gives `near` all the tip's space but what `island` is expected to need.
    case = region(
        [
            {"name": "tip", "kind": "landfill", "total_capacity": 200 * 5 * 365 / 7, "cost": 30},
            {"name": "export", "kind": "landfill", "cost": [100, 90]},
        ],
        years=(5, 5),
        sources=[{"name": "island", "generation": "40..60"}, {"name": "near", "generation": 100}],
        routes=[
            {"from": origin, "to": to}
            for origin, to in (("island", "tip"), ("near", "tip"), ("near", "export"))
        ],
    )
    found = simulate(case, runs=200)
    assert found.summary["unserved"][0] == 0
    assert found.tables()["landfills"]["fills"][0] == 1


def test_no_more_is_burned_than_the_emission_limit_calls_for():
    facilities = [
        {"name": "burner", "cost": 150},
        {"name": "tip", "kind": "landfill", "cost": 30, "emissions": 1},
    ]
    case = region(
        facilities,
        periods=[{"name": "p0", "years": 2, "max_emissions": 90 * 365 / 7}],
        sources=[{"name": "city", "generation": "70..130"}],
    )
    weeks = watch(solve(case), runs=20)
    waste = weeks.supply[0, 0, 0]
    least = (30 * waste + 120 * np.maximum(waste - 90, 0)) * 2 * 365 / 7
    assert weeks.cost == pytest.approx(least)


def test_no_more_is_diverted_at_a_loss_than_the_target_calls_for():
    facilities = [
        {"name": "sorter", "accepts": "paper", "cost": 10},
        {"name": "burner", "cost": 150},
        {"name": "tip", "kind": "landfill", "cost": 30},
    ]
    case = region(
        facilities,
        periods=[{"name": "p0", "years": 2, "diversion": 0.5}],
        sources=[{"name": "city", "generation": 100}],
        composition=[{"stream": "paper", "share": "0.2..0.4"}],
    )
    weeks = watch(solve(case), runs=20)
    paper = weeks.supply[0, 1, 0]
    assert weeks.cost == pytest.approx((10 * paper + 150 * (50 - paper) + 30 * 50) * 2 * 365 / 7)

"""Growth, programmes, closings and contracts in a simulation, against sums done by hand."""

from functools import cache

import numpy as np
import pytest

import capplan
from capplan.errors import InfeasibleError
from tests.county import random_county

POLICIES = ["adaptive", "fixed"]
TIP = {"name": "tip", "kind": "landfill", "cost": 50}


def town(years=5, source=None, period=None, **tables):
    """1,000 t in the first year."""
    return capplan.load(
        {
            "rate_unit": "t/yr",
            "periods": [{"name": "2030", "years": years} | (period or {})],
            "sources": [{"name": "town", "generation": 1000} | (source or {})],
            "facilities": [TIP],
        }
        | tables
    )


def run(case, plans=None, runs=1, **settings):
    return capplan.simulate(case, plans, runs=runs, workers=1, **settings)


@cache
def optimum(seed):
    try:
        return capplan.solve(capplan.load(random_county(seed, growth=False)), gap=0)
    except InfeasibleError:
        return None


@pytest.mark.parametrize("policy", POLICIES)
def test_with_nothing_varying_a_county_costs_what_was_planned(policy):
    plans = list(filter(None, map(optimum, range(12))))
    assert len(plans) > 6
    for plan in plans:
        found = run(plan.case, plan, policy=policy)
        assert found.costs == pytest.approx(plan.cost, rel=1e-7)
        (result,) = found.to_dict()["results"]
        assert not result["breaches"] and not found.notes
        for mine, planned in zip(result["periods"], plan.period_records(), strict=True):
            for name in ("diversion", "recycling", "emissions"):
                assert mine[name] == pytest.approx(planned[name], abs=1e-6)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("seed", [1, 2, 3, 5])
def test_a_county_s_tonnes_are_conserved_in_every_week(seed, policy):
    tables = random_county(seed) | {"growth": "-2%..6%", "rules": [], "strategy": None}
    tables["periods"] = [{"name": row["name"], "years": 2} for row in tables["periods"]]
    tables["sources"][0] |= {"weekly": "uniform(0.5, 1.5)", "coverage": "60%..90%"}
    tables["programmes"][0]["capture"] = "10%..95%"
    tables["facilities"][0] |= {"outage_weeks": 10, "storage": 20}
    tables["outputs"] = tables["outputs"][:1]
    case = capplan.load(tables)
    bins = {"builds": [{"facility": "town", "option": "bins", "period": case.periods[-1].name}]}
    weekly = run(case, bins, runs=3, policy=policy).weekly
    weekly["value"] *= np.where(
        (weekly["name"] == "sorter") & (weekly["measure"] == "intake"), 0.9, 1
    )
    sums = weekly.pivot_table("value", ["run", "week"], "measure", "sum")
    left = sums["generation"] - sums["uncollected"] - sums["intake"] - sums["unserved"]
    assert left.groupby("run").cumsum().values == pytest.approx(sums["waiting"].values, abs=1e-6)


def test_growth_is_followed_year_by_year():
    case = town(
        years=4,
        discount_rate=0.05,
        source={"growth": 0.1, "households": 400, "coverage": 0.8, "collection_cost": 7},
        period={"landfill_tax": 3, "carbon_price": 10},
        composition=[{"stream": "food", "share": 0.3, "captured": 0.1}],
        programmes=[{"name": "bins", "streams": "food", "capture": 0.5, "household_cost": 2}],
        facilities=[
            TIP | {"emissions": 0.5, "closing_cost": 900, "aftercare": 40, "aftercare_years": 2},
            {"name": "heap", "accepts": "food", "cost": 9, "minimum": 170, "shortfall_cost": 30},
        ],
    )
    found, grown = run(case, policy="fixed"), 1.1 ** np.arange(4)
    food = 800 * grown * 0.3 * 0.6
    yearly = 800 * grown * 7 + 320 * grown * 2 + food * 9 + (800 * grown - food) * (50 + 3 + 5)
    yearly += 30 * np.maximum(170 - food, 0)
    tables = found.tables()
    assert tables["annual"]["mean"].values == pytest.approx(yearly, rel=1e-9)
    assert tables["annual"]["calendar_year"].tolist() == [2030, 2031, 2032, 2033]
    assert found.costs == pytest.approx([*yearly, 940, 40] @ 1.05 ** -np.arange(6), rel=1e-9)
    assert tables["periods"]["uncollected"][0] == pytest.approx(200 * grown.mean())
    assert tables["periods"]["diversion"][0] == pytest.approx(0.8 * 0.18)


def test_growth_is_drawn_and_all_plans_meet_the_same_waste():
    case = town(
        years=2,
        growth="0..20%",
        composition=[{"stream": "food", "share": 0.5, "captured": 0.5}],
        programmes=[{"name": "bins", "streams": "food", "capture": "0..100%"}],
        facilities=[TIP, {"name": "heap", "accepts": "food"}],
    )
    bins = {"builds": [{"facility": "town", "option": "bins", "period": "2030"}]}
    without, with_bins = run(case, [{"builds": []}, bins], runs=500).costs
    assert [without.min(), without.max()] == pytest.approx([37_500 * 2, 37_500 * 2.2], rel=2e-3)
    # Half of the draws would capture more than all the food.
    assert np.isclose(with_bins / without, 2 / 3).mean() == pytest.approx(0.5, abs=0.07)
    assert (with_bins / without).min() == pytest.approx(2 / 3)


@pytest.mark.parametrize("growth", [0.08, -0.08])
@pytest.mark.parametrize("plant_cost", [20, 80])
def test_a_landfill_that_just_lasts_on_period_means_lasts_under_growth(growth, plant_cost):
    total = 1000 * ((1 + growth) ** np.arange(5)).sum()
    plant = {"name": "plant", "cost": plant_cost, "capacity": 400}
    case = town(growth=growth, facilities=[TIP | {"total_capacity": total - 2000}, plant])
    found = run(case)
    assert found.summary["unserved"][0] == 0
    assert found.costs == pytest.approx(found.plan.cost)
    assert found.tables()["landfills"]["calendar_year_p50"][0] == 2034


def test_light_years_work_ahead_for_a_recycling_target():
    mean = 1000 * (1.08 ** np.arange(5)).mean()
    plant = {"name": "plant", "cost": 80, "recycled": 1, "capacity": 0.3 * mean}
    found = run(town(growth=0.08, period={"recycling": 0.3}, facilities=[TIP, plant]))
    assert found.tables()["periods"]["recycling"][0] == pytest.approx(0.3) and not found.notes


@pytest.mark.parametrize(("policy", "penalty"), [("fixed", 40), ("adaptive", 40), ("adaptive", 5)])
def test_put_or_pay_follows_its_closed_form(policy, penalty):
    plant = {"name": "plant", "cost": 70, "minimum": 800, "shortfall_cost": penalty}
    case = town(years=3, source={"generation": "600..1400"}, facilities=[TIP, plant])
    free = town(years=3, source={"generation": "600..1400"})
    waste = run(free, runs=20).costs[0] / 150
    sent = 0.8 * waste if policy == "fixed" else np.minimum(waste, 800) * (penalty > 20)
    yearly = 70 * sent + 50 * (waste - sent) + penalty * np.maximum(800 - sent, 0)
    assert run(case, runs=20, policy=policy).costs[0] == pytest.approx(3 * yearly)


def test_put_or_pay_is_settled_on_the_year_less_the_weeks_down():
    plant = {"name": "plant", "cost": 10, "minimum": 1000, "shortfall_cost": 40}
    season = {"season": "monthly(" + "1.5, " * 6 + "0.5, " * 5 + "0.5)"}
    assert run(town(source=season, facilities=[TIP, plant])).costs == pytest.approx(50_000)
    down = plant | {"minimum": 1200, "outage_weeks": 10}
    row = run(town(facilities=[TIP, down]), runs=20).tables()["facilities"].iloc[1]
    assert row["mean"] < 900 and row["shortfall"] == pytest.approx(0.2 * 5 * row["mean"])


@pytest.mark.parametrize("policy", POLICIES)
def test_waste_that_waits_is_priced_and_counted_by_its_stream_when_it_is_worked(policy):
    case = town(
        years=1,
        composition=[{"stream": "paper", "share": 0.25}],
        facilities=[{"name": "plant", "cost": 10, "outage_weeks": 25, "storage": 1000}],
        handling=[{"facility": "plant", "stream": "paper", "cost": 50, "recycled": 1, "energy": 2}],
    )
    found = run(case, runs=20, policy=policy)
    worked, paid = (found.weekly.query(f"measure == '{x}'")["value"] for x in ("intake", "cost"))
    assert paid.values == pytest.approx(20 * worked.values, abs=1e-6)
    row = found.tables()["periods"].iloc[0]
    assert row["waiting"] > 0 and found.costs == pytest.approx(20_000)
    assert [row["recycling"] * 4000, row["energy"] * 2] == pytest.approx(
        [1000 - row["waiting"]] * 2
    )


def test_the_price_of_unserved_waste_counts_a_stream_that_only_a_programme_collects():
    case = town(
        composition=[{"stream": "food", "share": 0.3, "captured": 0}],
        programmes=[{"name": "bins", "streams": "food", "capture": 0.5}],
        facilities=[TIP, {"name": "heap", "accepts": "food", "cost": 90}],
    )
    assert run(case).unserved_cost == 180


def test_a_plan_runs_as_shares_in_another_scenario_but_may_not_break_a_rule():
    option = {"facility": "tip", "name": "cell", "total": 10, "capital": 1, "life": 2}
    case = town(growth=0.1, facilities=[TIP | {"total_capacity": 1e5}], options=[option])
    plan = capplan.solve(case)
    found = run(case.with_values({"timing": "exact", "growth": 0.2}), plan)
    assert found.costs == pytest.approx(50_000 * (1.2 ** np.arange(5)).sum())
    rule = {"name": "must-dig", "of": "tip>cell", "at_least": 1}
    with pytest.raises(InfeasibleError, match="must-dig"):
        run(town(facilities=[TIP | {"total_capacity": 1e5}], options=[option], rules=[rule]), plan)

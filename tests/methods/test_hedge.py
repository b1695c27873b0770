"""The stochastic MILP, the check on fresh runs, and the command."""

import numpy as np
import pytest

from capplan.case import load
from capplan.errors import InputError
from capplan.methods.hedge import hedge, hedged_plan, search
from capplan.methods.hedge.extensive import solve_extensive_form
from capplan.methods.hedge.goal import Found
from capplan.methods.hedge.samples import draw_sample
from capplan.methods.solve import solve
from capplan.model.solver import Settings
from capplan.plan.audit import breaches
from capplan.support.clock import Clock
from tests.support import builds_of, command, every_schedule, random_tables, village

WINNER = {("composting", "large", "1"), ("recycling", "large", "1"), ("composting", "small", "2")}


def one_plant(generation, sizes, price, **source):
    """A year in which each tonne beyond the plant's size is exported at 100."""
    return {
        "rate_unit": "t/yr",
        "periods": [{"name": "now", "years": 1}],
        "sources": [{"name": "town", "generation": generation, **source}],
        "facilities": [
            {"name": "plant", "max_builds": 1},
            {"name": "export", "kind": "landfill", "cost": 100},
        ],
        "options": [
            {"facility": "plant", "name": str(size), "size": size, "capital": price * size}
            for size in sorted(sizes)
        ],
    }


def size_of(plan):
    return sum(build["size"] for build in plan.build_records())


def test_huang_adds_small_composting_in_period_2_whatever_the_seed():
    optimum = solve(load("huang1997"))
    for seed in range(20):
        assert builds_of(hedged_plan(optimum, Settings(), Clock(), seed)) == WINNER


def test_huang_saves_the_reference_amount_and_its_saved_plan_gives_the_same_figures(tmp_path):
    file = tmp_path / "plan.json"
    result = command("hedge", "huang1997", "--runs", 500, "--out", file, "--json").json
    assert result["hedged"]
    assert result["plan"]["cost"] == pytest.approx(165_628_437.50)
    assert result["cost"]["mean"] == pytest.approx(166.458e6, abs=3 * 0.657e6 / 500**0.5)
    assert 0 < result["saving"]["low"] < 166.556e6 - 166.458e6 < result["saving"]["high"]
    again = command("simulate", "huang1997", "--plan", file, "--runs", 500, "--json").json
    assert again["results"][0]["cost"] == pytest.approx(result["cost"])
    priced = command("solve", "huang1997", "--plan", file, "--json").json
    assert priced["cost"] == pytest.approx(result["plan"]["cost"])


@pytest.mark.parametrize(
    ("minimize", "size"),
    # A unit of size costs 20 and saves 100 when it is used, so it pays until it is used in only
    # 20% of the futures that count: all of them, the dearest 5%, or the dearest one.
    [("mean", 1300), ("cvar95", 1490), ("max", 1500)],
)
def test_size_is_the_newsvendors_when_generation_is_an_estimate(minimize, size):
    case = load(one_plant("500..1500", {1000, 1200, 1300, 1400, size, 1600}, 20))
    result = hedge(case, minimize=minimize, runs=400)
    assert (size_of(result.baseline), size_of(result.plan)) == (1000, size)
    assert result.saving.low > 0


@pytest.mark.parametrize(
    "variation",
    [{"weekly": "uniform(0.5, 1.5)"}, {"season": f"monthly({'0.85, ' * 8}1.3, 1.3, 1.3, 1.3)"}],
)
def test_size_is_the_newsvendors_when_weeks_vary(variation):
    case = load(one_plant(1000, [1000, 1150, 1300, 1450], 20, **variation))
    assert size_of(hedged_plan(solve(case), Settings(), Clock(), 1)) == 1300


@pytest.mark.parametrize(
    ("capital", "storage", "built"), [(9000, 0, True), (11000, 0, False), (9000, 100, False)]
)
def test_a_standby_is_built_if_it_costs_less_than_the_outages_that_it_covers(
    capital, storage, built
):
    # The plant is down a tenth of the time, which leaves 100 t unserved at 101 - 1 more a tonne.
    tables = one_plant(1000, [], 0) | {
        "unserved_cost": 101,
        "facilities": [
            {"name": "plant", "capacity": 2000, "outage_weeks": 5.214, "storage": storage},
            {"name": "standby", "cost": 1},
        ],
        "options": [{"facility": "standby", "name": "yard", "size": 1000, "capital": capital}],
    }
    assert bool(hedged_plan(solve(load(tables)), Settings(), Clock(), 1)) == built


def test_an_unsure_capital_cost_counts_at_its_worst_only_for_the_tail():
    tables = one_plant(1000, [], 0) | {
        "options": [
            {"facility": "plant", "name": "novel", "size": 1000, "capital": "10000..50000"},
            {"facility": "plant", "name": "proven", "size": 1000, "capital": 35000},
        ]
    }
    assert not hedge(load(tables), runs=100).chosen
    assert builds_of(hedge(load(tables), minimize="cvar95", runs=100).plan) == {
        ("plant", "proven", "now")
    }


def test_cost_curves_count_in_the_sampled_weeks():
    tables = one_plant("500..1500", [1000, 1300], 20)
    # Export costs nothing but for its curve, which is all but flat at 100 a tonne.
    tables["facilities"][1] |= {
        "cost": 0,
        "scale_cost": 100,
        "scale_flow": 250,
        "scale_power": -0.02,
    }
    assert size_of(hedged_plan(solve(load(tables)), Settings(), Clock(), 1)) == 1300


def test_sampled_weeks_keep_the_mean_and_variance_of_the_case():
    optimum = solve(load("huang1997"))
    [[weeks]] = draw_sample(optimum, 32, "mean", 3).weeks
    supply = np.array([week.supply_with() for week in weeks])
    assert supply.mean(axis=0) == pytest.approx(optimum.network.supply_with())
    compostable = supply[:, 0, optimum.network.layout.streams.index("compostable"), 0]
    assert compostable.std() == pytest.approx(125 * 0.4 / 12**0.5, rel=0.03)


@pytest.mark.parametrize(("seed", "minimize"), [(0, "mean"), (13, "cvar95"), (2, "max")])
def test_no_sampled_week_is_infeasible_and_the_plan_is_valid_at_the_means(
    seed, minimize, monkeypatch
):
    tables = random_tables(seed, tight=True)
    at_the_means = every_schedule(tables)
    for row in tables["sources"]:
        row["generation"] = [f"{rate * 0.4}..{rate * 1.6}" for rate in row["generation"]]
    tables["facilities"][2] |= {"outage_weeks": 4}
    optimum = solve(load(tables))
    monkeypatch.setattr("capplan.methods.hedge.extensive._VARIABLES", 300)
    found = solve_extensive_form(optimum, minimize, Settings(), Clock(), seed)
    assert found.complete
    assert not breaches(found.plan)
    assert builds_of(found.plan) != builds_of(optimum)
    assert found.plan.cost == pytest.approx(at_the_means[builds_of(found.plan)])


def test_a_candidate_that_fresh_runs_find_worse_is_not_recommended(monkeypatch):
    case = load(one_plant("900..1100", [1000, 3000], 20))
    worse = solve(case, require="plant>3000")
    monkeypatch.setattr(search, "solve_extensive_form", lambda *_: Found(worse, True, 1, 1))
    result = hedge(case, runs=200)
    assert result.plan is result.baseline
    assert result.saving.high < 0
    assert result.verdict[-1] == "So the gain is not confirmed."
    assert result.to_dict()["cost"]["mean"] == pytest.approx(result.simulation.costs[0].mean())


def test_a_gain_that_could_be_chance_is_not_recommended():
    result = hedge(load(one_plant("500..1500", [1000, 1300], 20)), runs=1)
    assert size_of(result.candidate) == 1300
    assert result.plan is result.baseline


def test_a_case_without_uncertainty_or_without_builds_says_so():
    certain = load(village())
    assert hedged_plan(solve(certain), Settings(), Clock(), 1) is None
    assert "needs no hedging" in hedge(certain, method="ga", runs=2).verdict[0]
    ran = command("hedge", "hamilton", "--runs", 20)
    assert ran.code == 0
    assert "add --method ga" in ran.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"minimize": "p95"}, "Add --method ga"),
        ({"minimize": "sd"}, "Add --method ga"),
        ({"minimize": "range"}, "Add --method ga"),
        ({"allow_violation": 0.1}, "Add --method ga"),
        ({"max_cost": 1e6}, "Add --method ga"),
        ({"policy": "fixed"}, "Add --method ga"),
        ({"minimize": "cvar"}, "Did you mean 'cvar95'"),
        ({"method": "mip"}, "Did you mean 'milp'"),
        ({"method": "ga", "policy": "fix"}, "Did you mean 'fixed'"),
        ({"method": "ga", "allow_violation": 10}, "from 0 to 100%"),
        ({"method": "ga", "max_cost": float("nan")}, "not an amount"),
        ({"runs": 0}, "runs must be"),
    ],
)
def test_bad_arguments_name_the_remedy(arguments, words):
    with pytest.raises(InputError, match=words):
        hedge(load(village()), **arguments)

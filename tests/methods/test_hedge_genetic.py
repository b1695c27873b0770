"""The genetic search, and the case that it was published on."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from capplan.case import load
from capplan.errors import InfeasibleError
from capplan.methods.hedge import genetic, hedge
from capplan.methods.hedge.breeding import Breeder
from capplan.methods.hedge.goal import Goal
from capplan.methods.simulate import simulate
from capplan.methods.solve import solve
from capplan.plan.audit import breaches
from capplan.support.progress import listening
from tests.support import command, random_case


def two_outlets(plant, tip, **source):
    return load(
        {
            "rate_unit": "t/yr",
            "periods": [{"name": "now", "years": 1}],
            "sources": [{"name": "town", "generation": 1000, **source}],
            "facilities": [{"name": "plant", **plant}, {"name": "tip", "kind": "landfill", **tip}],
        }
    )


CROWDED = two_outlets({"capacity": 600, "cost": 10}, {"cost": 50}, weekly="uniform(0.5, 1.5)")
RISKY = two_outlets({"cost": "0..60"}, {"cost": 50})


def shorten(monkeypatch, generations):
    usual = genetic._Effort.of
    monkeypatch.setattr(
        genetic._Effort, "of", lambda *given: replace(usual(*given), generations=generations)
    )


@pytest.mark.parametrize("allowed", [0, 0.25])
def test_a_plant_gets_the_most_that_overfills_it_in_the_allowed_share_of_weeks(
    monkeypatch, allowed
):
    shorten(monkeypatch, 8)
    result = hedge(CROWDED, method="ga", allow_violation=allowed, runs=200)
    most = 600 / (1.5 - allowed)
    assert 0.98 * most < result.plan.intake[0, 0] < 1.002 * most
    assert result.to_dict()["breached_weeks"] <= allowed + 0.001
    assert result.within_limits


def test_max_cost_stops_the_deviation_from_being_bought_off_at_any_price(monkeypatch):
    shorten(monkeypatch, 8)
    # With a share x at the plant the mean is 50,000 - 20,000 x, and the deviation grows with x.
    free = hedge(RISKY, method="ga", minimize="sd")
    assert free.cost["sd"] == pytest.approx(0, abs=1e-6)
    assert free.cost["mean"] == pytest.approx(50_000)
    capped = hedge(RISKY, method="ga", minimize="sd", max_cost=40_000)
    assert capped.cost["mean"] <= 40_000
    assert capped.plan.intake[0, 0] == pytest.approx(500, rel=0.12)


def test_a_max_cost_that_no_plan_meets_is_explained():
    with pytest.raises(InfeasibleError, match="Raise --max-cost") as caught:
        hedge(RISKY, method="ga", max_cost=20_000, runs=100)
    enough = float(re.search(r"to \$([\d,]+) or more", str(caught.value))[1].replace(",", ""))
    assert hedge(RISKY, method="ga", max_cost=enough, runs=100).within_limits


def test_a_start_that_is_already_the_best_is_kept():
    result = hedge(RISKY, method="ga", runs=100)
    assert result.candidate is None
    assert result.plan.cost == pytest.approx(30_000)


def test_limits_that_no_routing_can_keep_are_reported():
    case = two_outlets({"capacity": 600}, {"capacity": 500}, weekly="uniform(0.5, 1.5)")
    result = hedge(case, method="ga", runs=100)
    assert not result.within_limits
    assert "No plan was found that breaches as seldom" in " ".join(result.verdict)


def test_huang_comes_within_a_thousandth_of_the_milp_and_beats_its_start(monkeypatch):
    shorten(monkeypatch, 5)
    case = load("huang1997")
    result = hedge(case, method="ga", runs=250, workers=1)
    assert result.goal.policy == "adaptive"
    assert result.cost["mean"] == pytest.approx(hedge(case, runs=250).cost["mean"], rel=1e-3)
    assert result.saving.low > 0


def test_allowing_breaches_lowers_the_cost_of_hamilton_and_the_saved_plan_reproduces_it(
    monkeypatch, tmp_path
):
    shorten(monkeypatch, 3)
    file, common = tmp_path / "plan.json", ("hamilton", "--runs", 250, "--workers", 1, "--json")
    strict = command("hedge", *common, "--method", "ga").json
    loose = command("hedge", *common, "--method", "ga", "--allow-violation", "10%", "--out", file)
    assert loose.err.strip().endswith("plan.json")  # and pymoo printed nothing
    assert strict["policy"] == "fixed"
    assert strict["breached_weeks"] < 0.002 < loose.json["breached_weeks"] < 0.1
    assert loose.json["cost"]["mean"] < 0.995 * strict["cost"]["mean"]
    again = command("simulate", *common, "--plan", file, "--policy", "fixed").json
    assert again["results"][0]["cost"] == pytest.approx(loose.json["cost"])
    assert command("solve", "hamilton", "--plan", file).code == 0


def test_hamiltons_scenarios_hold_the_incinerator_in_their_ranges():
    ranges = {"existing": 1500, "maximum": 2150, "flexible": 0, "closed": 0}
    plans = {name: solve(load("hamilton", scenario=name)) for name in ranges}
    for name, plan in plans.items():
        assert plan.intake[plan.network.layout.facilities.index("incinerator")] == pytest.approx(
            ranges[name]
        )
    assert plans["closed"].cost < plans["existing"].cost < plans["maximum"].cost
    assert len(plans["closed"].case.sources) == 17
    assert plans["closed"].tonnes == pytest.approx(300_000, rel=0.01)


def test_the_result_does_not_depend_on_the_number_of_workers(monkeypatch):
    shorten(monkeypatch, 3)
    one, two = (
        hedge(CROWDED, method="ga", allow_violation=0.2, runs=50, workers=count).to_dict()
        for count in (1, 2)
    )
    assert one == two


def test_ctrl_c_keeps_the_best_plan_so_far():
    def interrupt(task, done):
        if task == "Evolving plans" and done > 0.04:
            raise KeyboardInterrupt

    with listening(interrupt):
        result = hedge(CROWDED, method="ga", allow_violation=0.25, runs=100)
    assert not result.search.complete
    assert "stopped early" in " ".join(result.verdict)
    checked = simulate(CROWDED, result.plan, policy="fixed", runs=100, seed=9).to_dict()
    assert all(row["weeks"] < 0.27 for row in checked["results"][0]["breaches"])


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(0, 10_000), st.sampled_from(["adaptive", "fixed"]))
def test_every_child_is_a_plan_that_solve_accepts(seed, policy):
    try:
        family = [solve(random_case(seed, tight=True))]
    except InfeasibleError:
        return
    network, random = family[0].network, np.random.default_rng(seed)
    breeder = Breeder(network, Goal.of(network, "ga", "sd", policy, None, None), random)
    for _ in range(25):
        child = breeder.mutated(breeder.crossed(family[-1], family[random.integers(len(family))]))
        family.append(breeder.plan(breeder.genes(child)))
        assert not breaches(family[-1])
    assert solve(network.case, plan=family[-1]).cost == pytest.approx(family[-1].cost)

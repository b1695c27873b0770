import json
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from capplan.case import load
from capplan.errors import InfeasibleError, InputError
from capplan.methods.simulate import simulate, stress
from capplan.methods.simulate.evaluate import evaluate, routed
from capplan.methods.simulate.futures import unserved_price
from capplan.methods.solve import solve
from capplan.network import Network
from capplan.support.clock import Clock
from capplan.support.progress import listening
from tests.support import command, village

LARGE = [{"facility": name, "option": "large", "period": 1} for name in ("composting", "recycling")]
SECOND = [*LARGE, {"facility": "composting", "option": "small", "period": 2}]
VARYING = village(
    sources=[{"name": "village", "generation": "8..12", "weekly": "uniform(0.5, 1.5)"}]
)
HEAP = [{"facility": "compost", "option": "heap", "period": "early"}]


@pytest.fixture(scope="module")
def huang():
    plans = [{"builds": SECOND}, {"builds": LARGE}]
    return simulate(load("huang1997"), plans, runs=6000, thresholds={"Recyclable": [1500, 1200]})


def test_huang1997_has_the_reference_means_and_deviations(huang):
    summary = huang.summary
    assert summary["mean"].tolist() == pytest.approx([166.458e6, 166.556e6], abs=0.025e6)
    assert summary["sd"].tolist() == pytest.approx([0.657e6, 0.720e6], rel=0.025)


def test_the_second_best_plan_beats_the_optimum_once_weeks_vary(huang):
    second, optimum = huang.summary.to_dict("records")
    assert huang.baseline == 1 and optimum["difference"] == 0
    assert second["difference"] == pytest.approx(-0.098e6, abs=0.004e6)
    assert second["difference_high"] < 0 and second["cheapest"] > 0.8


def test_huang1997_has_the_reference_odds_of_heavy_and_light_weeks(huang):
    rows = huang.to_dict()["results"][0]["thresholds"]
    assert [row["above"] for row in rows[:3]] == pytest.approx([0.321, 0.123, 0.016], abs=0.0015)
    assert [row["below"] for row in rows[3:]] == pytest.approx([0.192, 0.406, 0.679], abs=0.0015)


def test_weekly_series_add_up_to_the_runs_cost_and_a_period_has_260_weeks_and_5_days(huang):
    costs = huang.weekly.query("plan == 2 and measure == 'cost'")
    assert costs.groupby("run")["value"].sum().to_numpy() + 20e6 == pytest.approx(
        huang.costs[1, :3]
    )
    assert costs.query("run == 1 and period == '2'")["days"].tolist() == [7] * 260 + [5]


def test_a_plans_results_do_not_depend_on_its_company():
    case = load("town", set={"facilities.mrf1.outage_weeks": 3, "sources.d1.generation": "20..50"})
    plan = solve(case, gap=0.01)
    other = routed(plan.network, plan.ordered, np.ones(plan.rates.shape))
    alone, together = (simulate(case, plans, runs=20) for plans in ([plan], [other, plan]))
    assert (alone.costs[0] == together.costs[1]).all()
    assert (
        alone.to_dict()["results"][0]["facilities"]
        == together.to_dict()["results"][1]["facilities"]
    )


def test_results_are_identical_for_any_workers_and_differ_by_seed():
    case = load(VARYING)
    alone = simulate(case, {"builds": HEAP}, runs=1234, seed=0, workers=1)
    assert len(set(alone.costs[0])) == 1234
    assert simulate(case, alone.plans, runs=1234, seed=0, workers=2).to_dict() == alone.to_dict()
    with ThreadPoolExecutor(3) as threads:
        threaded = simulate(case, alone.plans, runs=1234, seed=0, executor=threads)
    assert threaded.to_dict() == alone.to_dict()
    assert not np.isin(simulate(case, alone.plans, runs=1234).costs, alone.costs).any()


def test_memory_grows_by_a_few_numbers_a_run():
    plan = solve(load(VARYING))

    def peak(runs):
        tracemalloc.start()
        simulation = stress([plan], runs=runs, workers=1)
        simulation.to_dict()
        kept = tracemalloc.get_traced_memory()[0]
        tracemalloc.stop()
        return kept

    assert peak(12_000) - peak(2000) < 10_000 * 5 * 8


def test_an_expired_clock_keeps_whole_blocks_and_says_how_many_runs():
    plan, clock = solve(load(VARYING)), Clock(1e-9)
    stopped = stress([plan], runs=5000, clock=clock, workers=1)
    assert (stopped.runs, stopped.runs_asked) == (500, 5000)
    assert (stopped.costs == stress([plan], runs=500).costs).all()


def test_plans_in_tasks_of_their_own_give_the_same_results_and_stop_together(monkeypatch):
    case = load(VARYING)
    plans = [solve(case, plan={"builds": builds}) for builds in (HEAP, [])]
    together = stress(plans, runs=1100, workers=1)
    assert len(together._job.tasks) == 3
    monkeypatch.setattr(sys.modules[evaluate.__module__], "_WORK_PER_TASK", 1)
    apart = stress(plans, runs=1100, workers=1)
    assert len(apart._job.tasks) == 6
    assert apart.to_dict() == together.to_dict()
    stopped = stress(plans, runs=1100, workers=1, clock=Clock(1e-9))
    assert (stopped.costs == together.costs[:, :500]).all()


def test_a_short_time_limit_makes_smaller_blocks_of_the_same_futures(monkeypatch):
    case = load(VARYING)
    whole = simulate(case, runs=620, workers=1)
    monkeypatch.setattr(sys.modules[evaluate.__module__], "_WORK_PER_SECOND", 15)
    cut = simulate(case, runs=620, workers=1, time_limit=1000)
    assert (whole._job.block_runs, cut._job.block_runs) == (500, 125)
    assert cut.costs == pytest.approx(whole.costs, rel=1e-9)
    assert simulate(case, whole.plans, runs=10**7, workers=1, time_limit=0.2).runs < 10**7


def test_ctrl_c_keeps_the_runs_that_are_done():
    def interrupt(_, done):
        if done and done >= 0.2:
            raise KeyboardInterrupt

    plan = solve(load(VARYING))
    with listening(interrupt):
        stopped = simulate(plan.case, plan, runs=5000, workers=1)
    assert stopped.runs == stopped.costs.shape[1] == 1000


@pytest.mark.parametrize("policy", ["adaptive", "fixed"])
def test_evaluating_many_plans_agrees_with_simulating_each(policy):
    network, random = Network.of(load(VARYING)), np.random.default_rng(0)
    shape = len(network.layout.arc_route), 2
    plans = [
        routed(network, np.array([[index % 2 == 0, False]]), random.random(shape))
        for index in range(34)
    ]
    found = evaluate(plans, runs=8, seed=4, policy=policy, sample=0)
    for index in (0, 33):
        alone = simulate(network.case, plans[index], runs=8, seed=4, policy=policy)
        assert (found.costs[index] == alone.costs[0]).all()
    unbuilt = found.breaches[33, found.limits.index("facilities.compost.capacity")]
    assert unbuilt.tolist() == [float(policy == "fixed")] * 2
    assert not np.isin(evaluate(plans[:1], runs=8, seed=4, policy=policy).costs, found.costs).any()


def flows(compost):
    rates = [("compost", "food", compost), ("tip", "food", 4 - compost), ("tip", "other", 6)]
    return [
        {"from": "village", "to": to, "stream": stream, "period": period, "rate": rate}
        for to, stream, rate in rates
        for period in ("early", "late")
    ]


def test_a_whole_plan_that_passes_a_capacity_is_run_on_its_shares_and_said_to():
    found = simulate(load(village()), {"builds": HEAP, "flows": flows(3.5)}, runs=1, policy="fixed")
    (result,) = found.to_dict()["results"]
    assert result["cost"]["mean"] == pytest.approx(100_000 + 1825 * (3.5 * 20 + 6.5 * 50))
    assert "over its capacity" in result["planned_breaches"][0]


def test_part_of_a_plan_that_passes_a_capacity_is_refused():
    with pytest.raises(InfeasibleError):
        simulate(load(village()), {"builds": HEAP, "flows": flows(3.5)[:1]})


def test_a_plan_from_another_scenario_is_priced_in_this_one():
    plan, dearer = solve(load(village())), load(village(), set={"facilities.tip.cost": 60})
    expected = plan.cost + 10 * plan.intake[1] @ [730, 1095]
    assert simulate(dearer, plan, runs=1).costs[0, 0] == pytest.approx(expected)


def test_unserved_waste_costs_twice_the_dearest_path_with_its_residue():
    assert unserved_price(Network.of(load("huang1997"))) == 240
    dear = load("huang1997", set={"facilities.wte.cost": 100})
    assert unserved_price(Network.of(dear)) == pytest.approx(2 * (100 + 0.3 * 120))
    earning = load(village(), set={"facilities.*.revenue": 500})
    assert unserved_price(Network.of(earning)) == 100


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"runs": 0}, "runs must be"),
        ({"runs": 2.5}, "2.5"),
        ({"seed": -1}, "seed"),
        ({"policy": "fixd"}, "Did you mean 'fixed'"),
        ({"workers": 0}, "workers"),
        ({"plans": []}, "empty"),
        ({"plans": [3]}, "not a plan"),
        ({"thresholds": {"fod": 3}}, "Did you mean 'food'"),
        ({"thresholds": ["food"]}, "NAME=TONNES"),
        ({"thresholds": "food=nan"}, "not a number"),
    ],
)
def test_bad_arguments_are_refused_with_the_remedy(arguments, words):
    with pytest.raises(InputError, match=words):
        simulate(load(village()), **arguments)


def test_a_name_that_is_both_a_stream_and_a_facility_must_be_spelt_out():
    tables = village(composition=[{"stream": "compost", "share": 0.4}])
    tables["facilities"][0]["accepts"] = "compost"
    with pytest.raises(InputError, match="stream:compost or facility:compost"):
        simulate(load(tables), thresholds={"compost": 25})
    both = {"stream:compost": 25, "facility:compost": 25}
    found = simulate(load(tables), {"builds": HEAP}, runs=1, thresholds=both)
    assert found.tables()["thresholds"]["above"].tolist() == [1, 1, 0, 0]


def test_the_command_prints_the_same_figures_as_json_and_in_words(tmp_path):
    files = []
    for name, builds in (("best", LARGE), ("[b]second", SECOND)):
        files += ["--plan", tmp_path / f"{name}.json"]
        files[-1].write_text(json.dumps({"builds": builds}))
    arguments = "simulate", "huang1997", *files, "--runs", 200, "--threshold", "recyclable=1500"
    document, text = (
        command(*arguments, "--json").json,
        " ".join(command(*arguments, "--details").out.split()),
    )
    assert (document["runs"], document["seed"]) == (200, 1)
    first = document["results"][0]
    assert first["plan"]["cost"] == pytest.approx(164_905_000) and first["unserved"] == 0
    assert f"${first['cost']['cvar95'] / 1e6:.2f} million" in text
    assert "Plan 2 has the lowest average cost" in text and "[b]second.json" in text
    assert "$240.00 a tonne, twice the dearest path" in text


def test_the_command_runs_a_band_of_plans_once_under_the_fixed_policy():
    ran = command("simulate", "huang1997", "--within", "1%", "--runs", 1, "--policy", "fixed")
    assert ran.code == 0 and "Plan 2" in ran.out and "over its capacity" in ran.out

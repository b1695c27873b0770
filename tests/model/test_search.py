"""The paths that only large or slow programs take, forced on small ones."""

import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import capplan
from benchmarks.regions import COUNTY, region
from capplan.clock import Clock
from capplan.model import optimise, race, search
from capplan.model.formulation import formulate
from capplan.model.race.local import LocalSearch
from capplan.model.race.reformulation import reformulate
from capplan.model.race.split import Pair, even_halves
from capplan.model.race.tree import best_first
from capplan.model.solver import Settings, minimise
from capplan.network import Network
from capplan.progress import listening
from tests.support import command, random_case


def small_cases():
    yield from (random_case(seed, tight=seed % 2 == 1) for seed in range(20))
    yield from (capplan.load(region(4, 2, 2, seed)) for seed in range(4))


def test_the_quick_form_local_search_and_the_tree_agree_with_the_plain_model():
    infeasible = 0
    for case in small_cases():
        model = formulate(Network.of(case))
        plain, quick = minimise(model.program, Settings(gap=0), Clock()), reformulate(model)
        steps = list(best_first(quick, np.inf, Clock()))
        local = LocalSearch(quick, counts_first=True)
        local.run(Clock())
        if plain.values is None:
            infeasible += 1
            assert local.best.values is None and all(step.values is None for step in steps)
            continue
        assert steps[-1].objective == pytest.approx(plain.objective, rel=1e-8)
        assert max(step.bound for step in [local.best, *steps]) <= plain.objective * (1 + 1e-8)
        assert local.best.objective >= plain.objective * (1 - 1e-8)
    assert 0 < infeasible < 10


@pytest.mark.parametrize("constant", [0.0, 5e8, -5e8])
def test_two_halves_prove_the_optimum_whichever_holds_it(constant):
    model = formulate(Network.of(capplan.load(region(4, 2, 2, 1))))
    model.program.constant += constant  # the cutoff must allow for it
    plain, quick = minimise(model.program, Settings(gap=0), Clock()), reformulate(model)
    optimum = minimise(quick.program, Settings(gap=0), Clock())
    near, far = even_halves(quick, optimum, Clock())
    runner_up = minimise(far, Settings(gap=0), Clock())
    assert runner_up.objective > optimum.objective + 1000
    for parts, start in (([near, far], optimum), ([far, near], runner_up)):
        start = replace(start, status="stopped", bound=-np.inf)
        found = search.supervise(Pair(parts, start, 0.0, Clock(), {}), 0.0, Clock(), start)
        assert found.status == "optimal"
        assert (found.objective, found.bound) == pytest.approx([plain.objective] * 2, rel=1e-8)


def test_the_halves_hold_every_count_once_and_the_start_comes_first():
    for seed in range(4):
        quick = reformulate(formulate(Network.of(capplan.load(region(6, 2, 3, seed)))))
        local = LocalSearch(quick, counts_first=False)
        local.run(Clock())
        near, far = even_halves(quick, local.best, Clock())
        (at,) = np.flatnonzero((near.lower != far.lower) | (near.upper != far.upper))
        first, second = (
            range(int(half.lower[at]), int(half.upper[at]) + 1) for half in (near, far)
        )
        assert sorted([*first, *second]) == list(range(int(quick.program.upper[at]) + 1))
        assert quick.program.integer[at] and round(local.best.values[at]) in first


@pytest.mark.parametrize("provable", [0, 1000], ids=["beside the tree", "in halves"])
def test_the_race_proves_the_optimum_and_obeys_choices(provable, monkeypatch):
    monkeypatch.setattr(race, "_PROVABLE", provable)
    case = capplan.load("town")
    without = capplan.solve(case, gap=0, forbid="compost1>large", require="transfer1").cost
    monkeypatch.setattr(optimise, "FEW_DECISIONS", 0)
    raced = capplan.solve(case, gap=0)
    assert (raced.status, raced.cost) == ("optimal", pytest.approx(109_017_097.68, abs=0.01))
    raced = capplan.solve(case, gap=0, forbid="compost1>large", require="transfer1")
    assert raced.cost == pytest.approx(without)
    with pytest.raises(capplan.InfeasibleError):
        capplan.solve(case.with_values({"periods.2040.diversion": 0.9}))


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_child_process_finds_the_optimum_in_silence(solver, monkeypatch, capfd):
    monkeypatch.setattr(search, "_SMALL", 0)
    plan = capplan.solve(capplan.load("town"), solver=solver, gap=0)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(109_017_097.68, abs=0.01))
    assert capfd.readouterr() == ("", "")


def test_ctrl_c_keeps_the_childs_best_plan_with_a_true_gap(monkeypatch):
    def interrupt_once_there_is_a_plan(task, _):
        if "within" in task:
            raise KeyboardInterrupt

    monkeypatch.setattr(optimise, "FEW_DECISIONS", 1000)
    with listening(interrupt_once_there_is_a_plan):
        plan = capplan.solve(capplan.load(region(*COUNTY, 1)))
    assert plan.status == "feasible"
    assert plan.bound < 616_822_164.6 < plan.cost  # the optimum, by both HiGHS and the race


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_at_the_command_line_prints_the_best_plan_so_far(tmp_path):
    capplan.convert(capplan.load(region(40, 4, 4, 1)), file := tmp_path / "region.yaml")
    words = [sys.executable, "-m", "capplan", "solve", file]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        next(line for line in run.stderr if "Solving" in line)
        run.send_signal(signal.SIGINT)
        out, _ = run.communicate(timeout=60)
    assert run.returncode == 0
    assert "The search stopped early" in out and "What to build" in out


@pytest.mark.parametrize("solver", ["highs", "scip", "cp-sat"])
def test_a_time_limit_with_no_plan_is_neither_success_nor_infeasibility(solver):
    ran = command("solve", "town", "--solver", solver, "--time-limit", "1e-9", "--json")
    assert (ran.code, ran.json["status"]) == (4, "time-limit")

"""The paths that only large or slow programs take, forced on small ones."""

import signal
import subprocess
import sys
import time
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import capplan
from benchmarks import generators
from benchmarks.regions import COUNTY, region
from capplan.model import incumbents, mathopt, search
from capplan.model.child import Child
from capplan.model.formulation import formulate
from capplan.model.mathopt import Solution
from capplan.model.search import pricing, stages
from capplan.model.search.links import Links
from capplan.model.search.reformulation import Reformulation
from capplan.network import Network
from capplan.support.clock import Clock
from capplan.support.progress import listening
from tests.support import command, random_case


def small_programs():
    cases = [random_case(seed, tight=seed % 2 == 1) for seed in range(20)]
    for seed in range(2):
        families = [
            region(4, 2, 2, seed),
            generators.siting(12, 5, seed),
            generators.warehouses(20, 10, seed),
            generators.programmes(3, seed),
        ]
        cases += map(capplan.load, families)
    return [formulate(Network.of(case)).program for case in cases]


@cache
def solved_plainly():
    return [(each, mathopt.run(each, "highs")) for each in small_programs()]


def keeps_to(program, values):
    rows, slack = program.activity(values), 1e-6 * (1 + np.abs(values).max())
    return (
        (program.row_lower - slack <= rows).all()
        and (rows <= program.row_upper + slack).all()
        and (program.lower - slack <= values).all()
        and (values <= program.upper + slack).all()
        and np.allclose(values[program.integer], values[program.integer].round(), atol=1e-7)
    )


@pytest.mark.parametrize("dear", [None, 20, 0.01], ids=["all routes", "priced", "cheap stand-ins"])
def test_the_tree_agrees_with_highs_on_the_plain_model(dear, monkeypatch):
    monkeypatch.setattr(stages, "supervise", None)
    monkeypatch.setattr(stages, "_ALONE", np.inf)
    monkeypatch.setattr(pricing, "_WORTH_WAITING", 0 if dear else 1)
    monkeypatch.setattr(pricing, "_NEAREST", 1)
    monkeypatch.setattr(pricing, "_DEAR", dear or 1)
    for program, plain in solved_plainly():
        steps = []
        with incumbents.watching(lambda best, steps=steps: steps.append(best())):
            found = stages.search_in_stages(program, 0.0, Clock(), None)
        assert found.status == plain.status
        if plain.values is not None:
            assert [found.objective, found.bound] == pytest.approx([plain.objective] * 2, rel=1e-7)
            assert all(
                step.bound <= plain.objective + 1e-7 * abs(plain.objective) for step in steps
            )
            assert keeps_to(program, found.values)
    assert 0 < sum(plain.values is None for _, plain in solved_plainly()) < 10


def test_a_tree_with_a_wide_gap_states_a_true_bound():
    short = 0
    for program, plain in solved_plainly()[-8:]:
        found = stages.search_in_stages(program, 0.05, Clock(), None)
        assert found.gap <= 0.05 and found.bound <= plain.objective * (1 + 1e-9)
        short += found.objective > plain.objective * (1 + 1e-6)
    assert short


def test_links_cut_off_the_lp_and_never_the_optimum():
    count = 0
    for program, plain in solved_plainly():
        if plain.values is not None:
            form = Reformulation(program)
            relaxed = mathopt.run(form.program.relaxed(), "highs").values
            upper, rows, variables, factors = Links(form.program, form.most).broken(relaxed)
            cut, kept = (
                np.bincount(rows, factors * values[variables], len(upper))
                for values in (relaxed, form.reduced(plain.values))
            )
            assert (cut > upper).all() and (kept <= upper + 1e-5).all()
            count += len(upper)
    assert count > 50


def test_local_search_keeps_an_order_that_only_its_bounds_require():
    for seed in range(3):
        program = formulate(Network.of(capplan.load(generators.siting(12, 5, seed)))).program
        dear = program.orders[1::2, -1]
        program.lower[dear] = 1
        assert keeps_to(program, stages.search_locally(program, Clock()))


@pytest.mark.parametrize("stalls", [False, True], ids=["the tree", "handed to HiGHS"])
def test_a_large_search_proves_the_optimum_and_obeys_choices(stalls, monkeypatch):
    case = capplan.load("town")
    without = capplan.solve(case, gap=0, forbid="compost1>large", require="transfer1").cost
    monkeypatch.setattr(search, "FEW_DECISIONS", 0)
    if stalls:
        monkeypatch.setattr(stages, "_ALONE", 0)
        monkeypatch.setattr(stages, "_PACE", 1e-9)
    found = capplan.solve(case, gap=0)
    assert (found.status, found.cost) == ("optimal", pytest.approx(109_017_097.68, abs=0.01))
    found = capplan.solve(case, gap=0, forbid="compost1>large", require="transfer1")
    assert found.cost == pytest.approx(without)
    with pytest.raises(capplan.InfeasibleError):
        capplan.solve(case.with_values({"periods.2040.diversion": 0.9}))


@pytest.mark.parametrize(("work", "late"), [(0.0, True), (1e9, False)])
def test_the_answer_goes_by_work_and_not_by_who_is_first(work, late, monkeypatch):
    program, plain = solved_plainly()[-1]
    marked, children, poll = replace(plain, iterations=-1), [], Child.poll

    def watched(child, seconds):
        children.append(child)
        poll(child, seconds)

    def rival():
        while late and not (children and children[0].done):
            time.sleep(0.02)
            yield Solution("stopped"), 0.0
        yield marked, work

    monkeypatch.setattr(Child, "poll", watched)
    found = stages.supervise(program, "highs", Solution("stopped"), Clock(60), rival())
    assert (found is marked) == (work == 0)
    assert (found.status, found.objective) == ("optimal", pytest.approx(plain.objective))


@pytest.mark.parametrize("solver", ["highs", "scip"])
def test_a_child_process_finds_the_optimum_in_silence(solver, monkeypatch, capfd):
    monkeypatch.setattr(search, "SMALL", 0)
    plan = capplan.solve(capplan.load("town"), solver=solver, gap=0)
    assert (plan.status, plan.cost) == ("optimal", pytest.approx(109_017_097.68, abs=0.01))
    assert capfd.readouterr() == ("", "")


def test_ctrl_c_keeps_the_best_plan_with_a_true_gap():
    def interrupt_once_there_is_a_plan(task, _):
        if "within" in task:
            raise KeyboardInterrupt

    with listening(interrupt_once_there_is_a_plan):
        plan = capplan.solve(capplan.load(region(*COUNTY, 1)))
    assert plan.status == "feasible"
    assert plan.bound < 616_822_164.6 < plan.cost  # the optimum, by HiGHS alone


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_at_the_command_line_prints_the_best_plan_so_far(tmp_path):
    capplan.convert(capplan.load(region(40, 4, 4, 1)), file := tmp_path / "region.yaml")
    words = [sys.executable, "-m", "capplan", "solve", file]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as run:
        next(line for line in run.stderr if "within" in line)
        run.send_signal(signal.SIGINT)
        out, _ = run.communicate(timeout=60)
    assert run.returncode == 0
    assert "The search stopped early" in " ".join(out.split()) and "What to build" in out


@pytest.mark.parametrize("solver", ["highs", "scip", "cp-sat"])
def test_a_time_limit_with_no_plan_is_neither_success_nor_infeasibility(solver):
    ran = command("solve", "town", "--solver", solver, "--time-limit", "1e-9", "--json")
    assert (ran.code, ran.json["status"]) == (4, "time-limit")

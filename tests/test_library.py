"""capplan inside someone else's process, folder or machine."""

import json
import os
import signal
import subprocess
import sys
import textwrap
import threading
from pathlib import Path

import psutil
import pytest

import capplan
from capplan.model import mathopt
from capplan.support import installation
from tests.support import village

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals or the C library")
ROOT = str(Path(capplan.__file__).parents[1])


@pytest.fixture(autouse=True)
def _in_a_users_folder(_in_an_empty_folder, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", ROOT)
    Path("case.yaml").write_text(json.dumps(village()))


def script(text):
    Path("script.py").write_text(textwrap.dedent(text))
    return "script.py"


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True, timeout=120)


def test_another_thread_is_heard_while_the_solver_runs(monkeypatch, capfd):
    def solve_while_another_prints(*arguments):
        calls.append(threading.Thread(target=os.write, args=(1, b"line\n")))
        calls[-1].start()
        calls[-1].join()
        return solve(*arguments)

    calls, solve = [], mathopt.core.solve
    monkeypatch.setattr(mathopt.core, "solve", solve_while_another_prints)
    capplan.solve(capplan.load("huang1997"))
    assert calls and capfd.readouterr().out == "line\n" * len(calls)


@pytest.mark.parametrize(
    "closing",
    [
        "sys.stdout.close(); sys.stderr.close()",
        "sys.stdout = sys.stderr = None; os.closerange(0, 3)",
    ],
)
def test_solvers_workers_and_commands_need_no_standard_streams(closing):
    text = f"""
        import os, sys, pathlib, capplan.cli, capplan.support.parallel, capplan.model.search
        {closing}
        costs = [capplan.solve(capplan.load("case.yaml")).cost]
        capplan.model.search.SMALL = 0  # in a child process
        costs += [capplan.solve(capplan.load("case.yaml"), solver="scip").cost]
        costs += capplan.support.parallel.ordered_map(abs, [-1, -2], workers=2)
        pathlib.Path("costs").write_text(str([round(cost) for cost in costs]))
        capplan.cli.main(["solve", "case.yaml", "--json"])
    """
    assert python(script(text)).returncode == 0
    cost = 5 * 365 * (3 * 20 + 7 * 50) + 100_000
    assert Path("costs").read_text() == str([cost, cost, 1, 2])


@posix
def test_json_stays_pure_though_a_solver_or_a_worker_prints_from_c():
    text = """
        import ctypes, os, capplan.cli, capplan.support.parallel
        from capplan.model.mathopt import core

        def noisy(*arguments, solve=core.solve):
            ctypes.CDLL(None).puts(b"HighsMipSolverData::")
            open("printed", "w").close()
            return solve(*arguments)

        core.solve = noisy
        ordered_map = capplan.support.parallel.ordered_map
        list(ordered_map(lambda text: os.write(1, text), [b"x"] * 2, workers=2))
        capplan.cli.main(["solve", "case.yaml", "--json"])
    """
    assert json.loads(python(script(text)).stdout)["status"] == "optimal"
    assert Path("printed").exists()


def test_threads_that_start_workers_never_touch_the_main_module():
    Path("queue.py").write_text("raise SystemExit('the working folder hid a standard module')")
    text = """
        import sys, threading
        from capplan.support.parallel import ordered_map

        main, swaps, sums = sys.modules["__main__"], [], []
        threading.setprofile(lambda *_: sys.modules["__main__"] is main or swaps.append(1))
        work = lambda: sums.append(sum(ordered_map(abs, [-1, -2], workers=2)))
        threads = [threading.Thread(target=work) for _ in range(2)]
        [each.start() for each in threads], [each.join() for each in threads]
        print(sums, len(swaps))
    """
    ran = python("-P", script(text))
    assert (ran.stdout, ran.stderr) == ("[3, 3] 0\n", "")


@posix
@pytest.mark.parametrize("ending", ["ctrl-c", "kill"])
def test_no_process_is_left_behind(ending):
    text = """
        import os, time
        from capplan.support.parallel import ordered_map

        def work(ballast):
            os.write(2, b"working\\n")
            time.sleep(600)

        try:
            list(ordered_map(work, [bytes(200_000)] * 9, workers=2))
        except KeyboardInterrupt:
            print("stopped")
    """
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen([sys.executable, script(text)], start_new_session=True, **pipes) as parent:
        assert [parent.stderr.readline() for _ in range(2)] == ["working\n"] * 2
        children = parent.children(recursive=True)
        if ending == "kill":
            parent.kill()
            parent.wait()
        else:
            os.killpg(parent.pid, signal.SIGINT)
        # Each of them holds the pipes, which close only when the last has ended.
        said = parent.communicate(timeout=60)
    assert len(children) >= 2
    assert ending == "kill" or said == ("stopped\n", "")


@posix
def test_ctrl_c_while_a_worker_starts_is_quiet_and_ends_it():
    text = """
        import multiprocessing, os, signal, time
        from capplan.support import parallel
        from capplan.support import pool

        def start(process, start=pool._Process.start):
            start(process)
            time.sleep(0.1)
            os.killpg(0, signal.SIGINT)
            time.sleep(600)

        os.setsid()
        pool._Process.start = start
        try:
            list(parallel.ordered_map(abs, [1, 2], workers=2))
        except KeyboardInterrupt:
            print(multiprocessing.active_children())
    """
    ran = python(script(text))
    assert (ran.stdout, ran.stderr) == ("[]\n", "")


@pytest.mark.parametrize("file", ["sim.py", "sim/__init__.py"])
def test_a_users_own_sim_is_named_with_the_remedy_and_never_run(file):
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text("print('mine')")
    named = f"{Path(file).parts[0]}' hides capplan's simulator, which is also called sim. Rename it"
    ran = python(script("from capplan.case import load"))
    assert not ran.stdout and "ImportError" in ran.stderr and named in ran.stderr
    ran = python("-m", "capplan", "solve", "case.yaml", "--json")
    assert ran.returncode == 2 and named in json.loads(ran.stdout)["message"]
    assert named in ran.stderr and "Traceback" not in ran.stderr


def test_a_folder_of_data_called_sim_hides_nothing():
    Path("sim").mkdir()
    assert python("-m", "capplan", "--version").returncode == 0


@pytest.mark.parametrize(("build", "refused"), [("ARM64", True), ("AMD64", False)])
def test_only_the_arm_python_of_windows_is_sent_to_the_x64_one(monkeypatch, build, refused):
    monkeypatch.setattr(sys, "version", f"3.13.1 (tags/v3.13.1) [MSC v.1942 64 bit ({build})]")
    monkeypatch.setattr(installation, "find_spec", lambda name: None)
    assert ("x64 Python" in (installation.problem() or "")) == refused

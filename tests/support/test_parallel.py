import math
import os
import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from capplan.case import convert, load
from capplan.errors import CapplanError, InputError
from capplan.methods.simulate import simulate
from capplan.support import parallel
from capplan.support.parallel import Workers, cluster, ordered_map
from capplan.support.progress import listening
from tests.support import command, village

PID = "__import__('os').getpid()"
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "scheduler_kwargs": {"dashboard": False},
}


def test_results_come_in_the_order_of_the_tasks_whichever_ends_first():
    def slow_first(number):
        time.sleep(0.05 if number == 0 else 0)
        return number

    with ThreadPoolExecutor(4) as threads:
        assert list(ordered_map(slow_first, range(600), executor=threads)) == list(range(600))


def test_quick_work_stays_in_this_process():
    assert set(ordered_map(eval, [PID] * 9)) == {os.getpid()}


def test_slow_work_moves_to_workers_that_last_until_the_block_ends(monkeypatch):
    monkeypatch.setattr(parallel, "WORTH_SECONDS", 1e-9)
    monkeypatch.setattr(parallel, "_cores", lambda: 2)
    monkeypatch.setattr("multiprocessing.parent_process", lambda: None)
    with Workers() as team:
        first, *rest = team.map(eval, [PID] * 4)
        rest += team.map(eval, [PID] * 4)
        with pytest.raises(ValueError, match=r"math domain|nonnegative"):
            list(team.map(math.sqrt, [1, -1]))
    assert first == os.getpid() and first not in rest and len(set(rest)) <= 2


def test_a_script_without_a_main_guard_runs_once_and_may_leave_early(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import time\n"
        "from capplan.support.parallel import ordered_map\n"
        "print('started')\n"
        "for _ in ordered_map(time.sleep, [0, 600, 600, 600, 600], workers=2):\n"
        "    break\n"
    )
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, timeout=120)
    assert (ran.returncode, ran.stdout, ran.stderr) == (0, "started\n", "")


def test_a_worker_that_dies_is_an_error_and_not_a_hang():
    with pytest.raises(CapplanError, match="--workers 1"):
        list(ordered_map(os._exit, [1, 1], workers=2))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"capplan\[cluster\]"), cluster("anything"):
        pass


@pytest.mark.parametrize("address", ["", "scheduler", ":8786", "tcp://scheduler"])
def test_an_address_without_a_host_and_a_port_is_never_dialled(monkeypatch, address):
    monkeypatch.setitem(sys.modules, "distributed", object())
    with pytest.raises(InputError, match="not a scheduler's address"), cluster(address):
        pass


@pytest.mark.parametrize("silent", [False, True])
def test_a_closed_or_silent_port_is_bad_input(monkeypatch, silent):
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 0.3)
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"tcp://127.0.0.1:{server.getsockname()[1]}"
        if not silent:
            server.close()
        ran = command("simulate", "huang1997", "--scheduler", address)
    assert ran.code == 2 and f"No Dask scheduler answers at '{address}'" in ran.err


def test_a_worker_with_another_version_is_refused(monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "__version__", "0.0.0")
    with (
        distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp", **LOOPBACK) as own,
        pytest.raises(InputError, match=r"needs capplan 0\.0\.0"),
        cluster(own.scheduler_address),
    ):
        pass


@pytest.mark.parametrize(
    "words",
    [
        ["compare"],
        ["sensitivity"],
        ["hedge", "--method", "ga", "--runs", "50"],
        ["alternatives", "--method", "population", "--count", "2"],
    ],
    ids=lambda words: words[0],
)
def test_each_command_answers_the_same_on_a_cluster(words, tmp_path):
    distributed = pytest.importorskip("distributed")
    sources = [{"name": "village", "generation": 10, "weekly": "uniform(0.5, 1.5)"}]
    scenarios = [{"name": "dear", "set": "facilities.tip.cost", "to": 90}]
    convert(village(sources=sources, scenarios=scenarios), file := tmp_path / "village.yaml")
    with distributed.LocalCluster(n_workers=2, processes=False, protocol="tcp", **LOOPBACK) as own:
        spread = command(*words, file, "--json", "--scheduler", own.scheduler_address)
    assert spread.code == 0
    assert spread.json == command(*words, file, "--json", "--workers", 1).json


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(monkeypatch, tmp_path):
    distributed = pytest.importorskip("distributed")
    sources = [{"name": "village", "generation": "8..12", "weekly": "uniform(0.5, 1.5)"}]
    case, workers = load(village(sources=sources)), []

    def kill_one(_, done):
        if done and workers[0].poll() is None:
            workers[0].kill()
            workers[0].wait()

    with distributed.LocalCluster(n_workers=0, **LOOPBACK) as own:
        address = own.scheduler_address
        with monkeypatch.context() as patch:
            patch.setattr(parallel, "CONNECT_SECONDS", 2.0)
            with pytest.raises(InputError, match="has no workers"), cluster(address):
                pass
        start = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        start += ["--host", "127.0.0.1", "--nthreads", "1", "--no-dashboard"]
        start += ["--dashboard-address", "127.0.0.1:0", "--local-directory", str(tmp_path)]
        try:
            workers += [subprocess.Popen(start, stderr=subprocess.DEVNULL) for _ in range(2)]
            own.wait_for_workers(2, timeout=120)
            with cluster(address) as executor, listening(kill_one):
                spread = simulate(case, runs=10_000, executor=executor)
            assert workers[0].poll() is not None and workers[1].poll() is None
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
    assert spread.to_dict() == simulate(case, runs=10_000, workers=1).to_dict()

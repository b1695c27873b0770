"""Time and memory at ten times the region, and at ten times the runs."""

import tempfile
from functools import partial
from pathlib import Path
from statistics import mean, median

import numpy as np

from benchmarks.simulation import peak_megabytes, simulated
from benchmarks.support import region_case, timed
from capplan import Plan, check, convert, load, solve
from capplan.model.formulation import formulate
from capplan.network import Network

_PLACES = {
    "sources": ["name"],
    "composition": ["source"],
    "facilities": ["name"],
    "outputs": ["facility"],
    "options": ["facility"],
    "routes": ["origin", "destination"],
}


def growth():
    plan = solve(load("huang1997"))
    _compare("10,000 runs", *(partial(simulated, plan, runs) for runs in (10_000, 100_000)))
    for runs in (10_000, 100_000):
        print(f"{runs:,} runs: {peak_megabytes(plan, runs):.0f} MB allocated at most")
    metro = solve(region_case("metro"), time_limit=20)
    with tempfile.TemporaryDirectory() as folder:
        small, large = (
            _tasks(side_by_side(metro, copies), Path(folder) / str(copies)) for copies in (1, 10)
        )
        for work in small:
            _compare(work, small[work], large[work])


def _compare(work, small, large):
    """Ten small ones and one large in turn, so that a drift in speed affects both alike."""
    rounds = [(mean(timed(small)[0] for _ in range(10)), timed(large)[0]) for _ in range(3)]
    short, long = map(median, zip(*rounds, strict=True))
    print(f"{work:22} {short:6.3f} s, ten times {long:6.2f} s, {long / short:.1f}x", flush=True)


def _tasks(plan, folder):
    tasks = {}
    for name in ("case.yaml", "case.xlsx", "csv"):
        convert(plan.case, folder / name)
        tasks[f"read, check {name}"] = partial(check, folder / name)
    return tasks | {
        "build the model": lambda: formulate(Network.of(plan.case)).program.matrix(),
        "simulate 50 runs": partial(simulated, plan, 50),
    }


def side_by_side(plan, copies):
    """A region made of copies of the plan's own, each run as the plan says."""
    tables = {
        table: tuple(
            dict.fromkeys(
                row.model_copy(
                    update={key: f"{vars(row)[key]} {copy}" for key in keys if vars(row)[key]}
                )
                for copy in range(copies)
                for row in getattr(plan.case, table)
            )
        )
        for table, keys in _PLACES.items()
    }
    network = Network.of(plan.case.model_copy(update=tables))
    return Plan(network, np.tile(plan.ordered, (copies, 1)), np.tile(plan.rates, (copies, 1)))

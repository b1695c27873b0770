"""Time and memory at ten times the region, and at ten times the runs."""

import tempfile
from pathlib import Path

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
    for runs in (10_000, 100_000):
        seconds, megabytes = timed(simulated, plan, runs)[0], peak_megabytes(plan, runs)
        print(f"huang1997, {runs:7,} runs {seconds:6.2f} s {megabytes:5.0f} MB")
    metro = solve(region_case("metro"), time_limit=20)
    small, large = (_measured(side_by_side(metro, copies)) for copies in (1, 10))
    for work, seconds in small.items():
        longer = large[work]
        print(
            f"{work:22} metro {seconds:6.3f} s, ten times {longer:6.2f} s, {longer / seconds:.1f}x"
        )


def _measured(plan):
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        for name in ("case.yaml", "case.xlsx", "csv"):
            convert(plan.case, Path(folder) / name)
            seconds[f"read, check {name}"] = min(
                timed(check, Path(folder) / name)[0] for _ in range(2)
            )
    seconds["build the model"] = timed(lambda: formulate(Network.of(plan.case)).program.matrix())[0]
    seconds["simulate 50 runs"] = timed(simulated, plan, 50)[0]
    return seconds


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

import time
from pathlib import Path

from capplan import load
from capplan.model import mathopt
from capplan.model.formulation import formulate
from capplan.network import Network


def region_case(name):
    """`county` or `metro`: made-up regions, whose figures are illustrative."""
    return load(Path(__file__).parent / "cases" / f"{name}.yaml")


def timed(work, *arguments, **settings):
    """Seconds on the wall, since solvers may work in child processes, and the result."""
    started = time.perf_counter()
    result = work(*arguments, **settings)
    return time.perf_counter() - started, result


def textbook(case, **settings):
    """The baseline: the equations of docs/model.md as they stand, on HiGHS with its defaults."""
    return mathopt.run(formulate(Network.of(case)).program, "highs", gap=1e-4, **settings)

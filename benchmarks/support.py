import os
import time
from pathlib import Path

from capplan import load


def region_case(name):
    """`county`, `authority` or `metro`: made-up regions, whose figures are illustrative."""
    return load(Path(__file__).parent / "cases" / f"{name}.yaml")


def timed(work, *arguments, **settings):
    """Seconds on the wall, since solvers may work in child processes, and the result."""
    started = time.perf_counter()
    result = work(*arguments, **settings)
    return time.perf_counter() - started, result


def measured(work, *arguments, **settings):
    """Seconds on the wall, seconds of all processors, children included, and the result."""
    started = sum(os.times()[:4])
    seconds, result = timed(work, *arguments, **settings)
    return seconds, sum(os.times()[:4]) - started, result

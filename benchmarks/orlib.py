"""J. E. Beasley's OR-Library problems of capacitated warehouse location, as cases."""

import re

import numpy as np

from benchmarks.generators import location
from benchmarks.solving import compare
from benchmarks.support import timed
from capplan import TimeLimitError, load, solve


def read(folder, name):
    """`capa_8000` is the file `capa` with 8000 for every capacity."""
    file, _, capacity = name.partition("_")
    text = (folder / f"{file}.txt").read_text().replace("capacity", capacity)
    numbers = np.array(text.split(), dtype=float)
    sites = int(numbers[0])
    size, capital = numbers[2 : 2 + 2 * sites].reshape(sites, 2).T
    customers = numbers[2 + 2 * sites :].reshape(-1, 1 + sites)
    return load(location(customers[:, 0], size, capital, customers[:, 1:] / customers[:, :1]))


def optima(folder):
    lines = (folder / "optima.txt").read_text().splitlines()
    return {name: float(cost) for name, cost in map(str.split, lines)}


def small(folder):
    known = {name: cost for name, cost in optima(folder).items() if re.fullmatch(r"cap\d+", name)}
    solved = {name: timed(solve, read(folder, name), gap=0) for name in known}
    worst = max(abs(plan.cost - known[name]) for name, (_, plan) in solved.items())
    slowest = max(seconds for seconds, _ in solved.values())
    print(f"{len(known)} instances: off by at most {worst:.4f}, the slowest in {slowest:.1f} s")
    compare("cap124", read(folder, "cap124"))


def large(folder):
    for name in ("capa_8000", "capb_5000", "capc_5000"):
        try:
            seconds, plan = timed(solve, read(folder, name), time_limit=60)
        except TimeLimitError:
            print(f"{name}: no plan in 60 s")
            continue
        above = plan.cost / optima(folder)[name] - 1
        print(
            f"{name}: {seconds:.0f} s, gap {plan.gap:.2%}, {above:.2%} above the optimum",
            flush=True,
        )

"""Whole commands, and large regions."""

import compileall
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import generators
from benchmarks.regions import COUNTY, region
from benchmarks.support import measured, region_case, timed
from benchmarks.textbook import Textbook, solve_textbook
from capplan import load, solve


def startup():
    # An installed package comes with bytecode, as the baseline's do. A checkout may have none.
    for package in ("capplan", "sim"):
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)
    commands = {
        "import": ["-c", "import numpy, ortools.math_opt.python.mathopt"],
        "solve": ["-m", "capplan", "solve", "huang1997"],
        "study": ["-m", "capplan", "study", "huang1997"],
    }
    with tempfile.TemporaryDirectory() as folder:
        settings = {"cwd": folder, "check": True, "capture_output": True}
        rounds = [
            [
                timed(subprocess.run, [sys.executable, *words], **settings)[0]
                for words in commands.values()
            ]
            for _ in range(7)
        ]
    base, solving, studying = map(median, zip(*rounds, strict=True))
    print(f"import NumPy and MathOpt {base:.2f} s")
    print(f"capplan solve huang1997  {solving:.2f} s, {solving / base:.2f}x the import (target 2x)")
    print(f"capplan study huang1997  {studying:.2f} s (target 5 s)")


# The search was tuned on seeds 1 to 4, so these are others.
SEEDS = (5, 6, 7)
FAMILIES = {
    "regions": partial(region, *COUNTY),
    "provinces": partial(generators.province, 12, 3),
    "small siting": partial(generators.siting, 100, 30),
    "siting": partial(generators.siting, 250, 60),
    "warehouses": partial(generators.warehouses, 100, 40),
    "programmes": partial(generators.programmes, 40),
    "years": partial(generators.yearly, 6, 15),
}


def compare(name, case):
    """Print capplan's time to the default gap as a share of the textbook's, and return it."""
    base, base_cpu, (cost, bound) = measured(solve_textbook, Textbook(case).model)
    seconds, cpu, plan = measured(solve, case)
    slack = 1e-7 * abs(cost)
    assert plan.status == "optimal" and plan.bound - slack <= cost and bound <= plan.cost + slack
    print(
        f"{name:14} textbook {base:5.1f} s  capplan {seconds:5.1f} s  {seconds / base:.2f}"
        f"   processor time {base_cpu:5.1f} s {cpu:5.1f} s  {cpu / base_cpu:.2f}",
        flush=True,
    )
    return seconds / base


def families():
    for name, tables in FAMILIES.items():
        ratios = [compare(f"{name} {seed}", load(tables(seed))) for seed in SEEDS]
        print(f"{name}: median {median(ratios):.2f}, worst {max(ratios):.2f}")


def examples():
    for name in ("riverbend", "nyc"):
        compare(name, load(name))
    for name in ("county", "authority"):
        compare(name, region_case(name))


def metro():
    case = region_case("metro")
    (cost, bound), plan = solve_textbook(Textbook(case).model, 60), solve(case, time_limit=60)
    print(f"textbook after 60 s {cost:,.0f}  gap {1 - bound / cost:.2%}")
    print(f"capplan after 60 s  {plan.cost:,.0f}  gap {plan.gap:.2%} (target 1%)")

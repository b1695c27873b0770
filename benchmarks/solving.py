"""Whole commands, and large regions."""

import compileall
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.regions import COUNTY, region
from benchmarks.support import region_case, textbook, timed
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


def county():
    cases = {f"seed {seed}": load(region(*COUNTY, seed)) for seed in range(1, 6)}
    ratios = []
    for name, case in (cases | {"county": region_case("county")}).items():
        (base, found), (seconds, plan) = timed(textbook, case), timed(solve, case)
        assert plan.status == "optimal" and abs(plan.cost / found.objective - 1) <= 1e-4
        ratios.append(seconds / base)
        print(
            f"{name:7} textbook {base:5.1f} s  capplan {seconds:5.1f} s  {ratios[-1]:.2f}",
            flush=True,
        )
    print(f"median over the five seeds {median(ratios[:5]):.2f} (target 0.5)")


def metro():
    case = region_case("metro")
    found, plan = textbook(case, seconds=60), solve(case, time_limit=60)
    print(f"textbook after 60 s {found.objective:,.0f}  gap {found.gap:.2%}")
    print(f"capplan after 60 s  {plan.cost:,.0f}  gap {plan.gap:.2%} (target 1%)")

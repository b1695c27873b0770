"""The whole study as a user runs it, beside one solve of the same case."""

import json
import subprocess
import sys
import tempfile

from benchmarks.support import timed

TARGETS = {"riverbend": 30, "nyc": 60, "town": None}


def whole():
    for case, target in TARGETS.items():
        (base, _), (seconds, study) = (timed(run, command, case) for command in ("solve", "study"))
        unsettled = sum(not each["proved"] for each in study["alternatives"]["standings"])
        unvalued = sum(each["status"] not in ("optimal", "infeasible") for each in study["worth"])
        print(
            f"{case:10} solve {base:4.1f} s  study {seconds:5.1f} s, {seconds / base:.0f}x"
            f" (target {target}): {len(study['candidates'])} plans,"
            f" {study['simulation']['runs']} runs; unproved: {unsettled} musts, {unvalued} worths",
            flush=True,
        )


def run(command, case):
    with tempfile.TemporaryDirectory() as folder:
        words = [sys.executable, "-m", "capplan", command, case, "--json"]
        return json.loads(subprocess.run(words, cwd=folder, check=True, capture_output=True).stdout)

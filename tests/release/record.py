"""Records a release: its public surface, and cases and plans that it saved.

From the root of the released code, with FOLDER a new folder beside this file:

    PYTHONPATH=.:PATH/TO/tests/release python -m record FOLDER

It copies the hand-typed inputs from the first release's folder. A record is never edited.
"""

import contextlib
import json
import shutil
import sys
import tempfile
from pathlib import Path

import surface

import capplan

FIRST = Path(__file__).resolve().parent / "2866262"
FORMATS = (".yaml", ".xlsx", "-csv")


def write(name, data):
    text = json.dumps(data, indent=0, ensure_ascii=False, allow_nan=False)
    Path(name).write_text(text + "\n", encoding="utf-8")


def save_cases(scratch):
    for ending in FORMATS:
        capplan.convert("typed.yaml", f"sample{ending}")
        capplan.init(f"template{ending}")
    found = {}
    for name, others in ("sample", ["typed.yaml"]), ("template", []):
        files = [name + ending for ending in FORMATS] + others
        case = capplan.load(files[0])
        assert all(capplan.load(file) == case for file in files)
        costs = {
            scenario: capplan.solve(case.with_scenario(scenario), gap=1e-7).cost
            for scenario in case.scenario_names
        }
        found[name] = {
            "files": files,
            "cells": surface.cells(case),
            "notes": surface.notes(case, scratch),
            "cost": capplan.solve(case, gap=1e-7).cost,
            "scenario costs": costs,
        }
    return found


def save_plans():
    Path("village.yaml").write_text(surface.UNCERTAIN)
    sample, village = capplan.load("sample.yaml"), capplan.load("village.yaml")
    # Not the sample's optimum, so that solving afresh cannot pass for reading the plan.
    capplan.solve(sample.with_values({"facilities.export.cost": 1})).save("solve.json")
    capplan.hedge(village, runs=20, workers=1).save("hedge.json")
    capplan.study(village, count=2, runs=20, workers=1).save("study.json")
    band = capplan.alternatives(village, count=2, workers=1)
    band.save("alternatives.json")
    found = {}
    for file in "solve.json", "hedge.json", "study.json", "alternatives.json", "plan.yaml":
        name = "sample.yaml" if file == "solve.json" else "village.yaml"
        plans = capplan.simulate(capplan.load(name), file, runs=2, workers=1).plans
        found[file] = {
            "case": name,
            "plans": [
                {key: plan.to_dict()[key] for key in ("cost", "builds", "flows")} for plan in plans
            ],
        }
    return found


def record(folder):
    folder.mkdir(exist_ok=True)
    for name in "typed.yaml", "plan.yaml":
        if not (folder / name).exists():
            shutil.copy(FIRST / name, folder)
    with tempfile.TemporaryDirectory() as scratch:
        with contextlib.chdir(scratch):
            facts = surface.describe()
        with contextlib.chdir(folder):  # so that no file holds a full path
            write("surface.json", facts)
            write("expected.json", {"cases": save_cases(Path(scratch)), "plans": save_plans()})


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())

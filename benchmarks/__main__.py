import argparse
from pathlib import Path

from benchmarks import alternatives, app, choices, curves, growth, orlib, simulation, solving, study

PARTS = {
    "startup": solving.startup,
    "listing": alternatives.listing,
    "diversity": alternatives.diversity,
    "simulation": simulation.speed,
    "versions": simulation.against,
    "policy": simulation.distance,
    "curves": curves.speed,
    "choices": choices.riverbend,
    "study": study.whole,
    "app": app.answers,
    "examples": solving.examples,
    "families": solving.families,
    "metro": solving.metro,
    "growth": growth.growth,
    "orlib": orlib.small,
    "orlib-large": orlib.large,
}

parser = argparse.ArgumentParser("python -m benchmarks", description="Run on a quiet machine.")
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
parser.add_argument("--orlib", type=Path, help="a folder with cap*.txt and optima.txt")
parser.add_argument("--baseline", type=Path, help="a folder with another version's source")
arguments = parser.parse_args()
if unknown := set(arguments.parts) - set(PARTS):
    parser.error(f"no such part: {', '.join(sorted(unknown))}")
for name in arguments.parts or PARTS:
    print(f"\n== {name}", flush=True)
    if name == "versions":
        if arguments.baseline:
            PARTS[name](arguments.baseline)
        else:
            print("Skipped: give another version's source with --baseline FOLDER.")
    elif not name.startswith("orlib"):
        PARTS[name]()
    elif arguments.orlib:
        PARTS[name](arguments.orlib)
    else:
        print("Skipped: give the OR-Library files with --orlib FOLDER.")

import argparse
from pathlib import Path

from benchmarks import alternatives, curves, growth, orlib, simulation, solving

PARTS = {
    "startup": solving.startup,
    "listing": alternatives.listing,
    "diversity": alternatives.diversity,
    "simulation": simulation.speed,
    "policy": simulation.distance,
    "curves": curves.speed,
    "county": solving.county,
    "metro": solving.metro,
    "growth": growth.growth,
    "orlib": orlib.small,
    "orlib-large": orlib.large,
}

parser = argparse.ArgumentParser("python -m benchmarks", description="Run on a quiet machine.")
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
parser.add_argument("--orlib", type=Path, help="a folder with cap*.txt and optima.txt")
arguments = parser.parse_args()
if unknown := set(arguments.parts) - set(PARTS):
    parser.error(f"no such part: {', '.join(sorted(unknown))}")
for name in arguments.parts or PARTS:
    print(f"\n== {name}", flush=True)
    if not name.startswith("orlib"):
        PARTS[name]()
    elif arguments.orlib:
        PARTS[name](arguments.orlib)
    else:
        print("Skipped: give the OR-Library files with --orlib FOLDER.")

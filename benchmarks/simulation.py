"""How fast the simulator is, how it grows and how well it runs a plan.

`python -m benchmarks.simulation [speed] [growth] [distance] [--regions FOLDER]`
"""

import argparse
import random
import time
import tracemalloc
from pathlib import Path

import simpy

from capplan.case import load
from capplan.methods.simulate import simulate
from capplan.methods.solve import solve
from capplan.plan import Plan


def scalar_huang(seed: int) -> float:
    """The baseline: one run of huang1997's optimum, written by hand in plain SimPy."""
    luck, cost = random.Random(seed), [20e6]

    def city(clock):
        for generation, composting, recycling, landfill in (
            (500, 50, 45, 60),
            (450, 45, 40, 90),
            (400, 40, 35, 120),
        ):
            for days in [7] * 260 + [5]:
                waste = generation * days * luck.uniform(0.8, 1.2)
                recycled = min(waste * 0.4 * luck.triangular(0.75, 1.25, 1), 200 * days)
                composted = min(waste * 0.25, 100 * days)
                buried = waste - recycled - composted
                cost[0] += composting * composted + recycling * recycled + landfill * buried
                yield clock.timeout(days)

    clock = simpy.Environment()
    clock.process(city(clock))
    clock.run()
    return cost[0]


def timed(plan: Plan, runs: int) -> tuple[float, float]:
    """Seconds of CPU on one core, with every statistic worked out, and the mean cost."""
    started = time.process_time()
    document = simulate(plan.case, plan, runs=runs, workers=1).to_dict()
    return time.process_time() - started, document["results"][0]["cost"]["mean"]


def peak_megabytes(plan: Plan, runs: int) -> float:
    tracemalloc.start()
    timed(plan, runs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def speed(regions: Path | None) -> None:
    runs, started = 10_000, time.process_time()
    mean = sum(map(scalar_huang, range(runs))) / runs
    baseline = time.process_time() - started
    seconds, simulated = timed(solve(load("huang1997")), runs)
    print(f"huang1997, {runs:,} runs, scalar SimPy {baseline:6.2f} s  mean {mean:,.0f}")
    print(f"huang1997, {runs:,} runs, capplan      {seconds:6.2f} s  mean {simulated:,.0f}")
    print(f"  {baseline / seconds:.1f}x faster (target 25x)")
    if regions:
        plan = solve(load(regions / "metro.yaml"), time_limit=20)
        print(f"metro, 1,000 runs {timed(plan, 1000)[0]:6.1f} s (target 30 s)")
        print(f"  {peak_megabytes(plan, 250):.0f} MB for a block of runs (target 1 GB)")


def growth(regions: Path | None) -> None:
    plan = solve(load("huang1997"))
    for runs in (10_000, 100_000):
        seconds, megabytes = timed(plan, runs)[0], peak_megabytes(plan, runs)
        print(f"huang1997, {runs:7,} runs {seconds:6.2f} s {megabytes:5.0f} MB")
    if regions:
        small = solve(load(regions / "metro.yaml"), time_limit=20)
        for copies in (1, 10):
            print(
                f"{copies:2} x metro, 250 runs {timed(side_by_side(small, copies), 250)[0]:6.1f} s"
            )


def side_by_side(plan: Plan, copies: int) -> Plan:
    """A region made of copies of the plan's own, each run as the plan says."""
    import numpy as np

    from capplan.network import Network

    case = plan.case
    places = {
        "sources": ["name"],
        "composition": ["source"],
        "facilities": ["name"],
        "outputs": ["facility"],
        "options": ["facility"],
        "routes": ["origin", "destination"],
    }
    tables = {
        table: tuple(
            row.model_copy(
                update={key: f"{vars(row)[key]} {copy}" for key in keys if vars(row)[key]}
            )
            for copy in range(copies)
            for row in getattr(case, table)
        )
        for table, keys in places.items()
    }
    network = Network.of(case.model_copy(update=tables))
    return Plan(network, np.tile(plan.ordered, (copies, 1)), np.tile(plan.rates, (copies, 1)))


def distance(regions: Path | None) -> None:
    from tests.sim.support import distance_from_least_cost

    for name in ["town", *([regions / "county.yaml"] if regions else [])]:
        share = distance_from_least_cost(solve(load(name), time_limit=60))
        print(f"{Path(name).stem}: running costs {share:.3%} above the LP of all weeks (target 1%)")


def main() -> None:
    parts = {"speed": speed, "growth": growth, "distance": distance}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--regions", type=Path, help="a folder with county.yaml and metro.yaml")
    arguments = parser.parse_args()
    for name in arguments.parts or parts:
        parts[name](arguments.regions)


if __name__ == "__main__":
    main()

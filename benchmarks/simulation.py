"""How fast the simulator is, and how well it runs a plan."""

import random
import subprocess
import sys
import tracemalloc
from pathlib import Path

import simpy

from benchmarks.support import region_case, timed
from capplan import load, simulate, solve
from tests.sim.support import distance_from_least_cost

# Run in a folder of capplan's source, so it uses only what every release has.
TIMED_RUNS = """
import sys, time, capplan
plan = capplan.solve(capplan.load(sys.argv[1]))
started = time.process_time()
found = capplan.simulate(plan.case, plan, runs=1000, policy=sys.argv[2], workers=1).to_dict()
print(time.process_time() - started, found["results"][0]["cost"]["mean"])
"""


def scalar_huang(seed):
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


def simulated(plan, runs):
    """The mean cost, on one core and with every statistic worked out."""
    return simulate(plan.case, plan, runs=runs, workers=1).to_dict()["results"][0]["cost"]["mean"]


def peak_megabytes(plan, runs):
    tracemalloc.start()
    simulated(plan, runs)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def speed():
    runs, plan = 10_000, solve(load("huang1997"))
    base, total = timed(sum, map(scalar_huang, range(runs)))
    # The median of five, since one takes too short a time to be steady.
    seconds, mean = sorted(timed(simulated, plan, runs) for _ in range(5))[2]
    print(f"huang1997, {runs:,} runs: scalar SimPy {base:5.2f} s, mean {total / runs:,.0f}")
    print(f"huang1997, {runs:,} runs: capplan      {seconds:5.2f} s, mean {mean:,.0f}")
    print(f"{base / seconds:.1f}x faster (target 25x)")
    plan = solve(region_case("metro"), time_limit=20)
    print(f"metro, 1,000 runs: {timed(simulated, plan, 1000)[0]:.1f} s (target 30 s)")
    print(f"metro, 1,000 runs: {peak_megabytes(plan, 1000):.0f} MB allocated at most (target 1 GB)")


def against(baseline):
    """1,000 runs here and in another version's source: the least processor time of three."""
    here = Path(__file__).parents[1]
    if not (baseline / "capplan" / "__init__.py").is_file():
        sys.exit(f"{baseline} holds no source of capplan. Make one with `git worktree add`.")
    for case, policy in (("nyc", "adaptive"), ("nyc", "fixed"), ("town", "adaptive")):
        command = [sys.executable, "-c", TIMED_RUNS, here / "cases" / f"{case}.yaml", policy]
        rounds = [[_timed_in(folder, command) for folder in (baseline, here)] for _ in range(3)]
        (base, base_mean), (seconds, mean) = map(min, zip(*rounds, strict=True))
        print(f"{case}, {policy}: baseline {base:5.2f} s, mean {base_mean:,.0f}")
        print(f"{case}, {policy}: capplan  {seconds:5.2f} s, mean {mean:,.0f}")
        print(f"{base / seconds:.1f}x faster")


def _timed_in(folder, command):
    return tuple(map(float, subprocess.check_output(command, cwd=folder).split()))


def distance():
    for name, case in (("town", load("town")), ("county", region_case("county"))):
        share = distance_from_least_cost(solve(case))
        print(f"{name}: running costs {share:.3%} above the LP of all weeks (target 1%)")

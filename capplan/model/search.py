"""Run a solver's branch-and-bound so that Ctrl-C can stop it and keep what it has."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.model import mathopt
from capplan.model.mathopt import Solution
from capplan.model.program import Program
from capplan.progress import announce
from capplan.words import percent

if TYPE_CHECKING:
    from capplan.model.child import Child
    from capplan.model.race.split import Pair

# A child takes a third of a second to start, so small programs are tried here first.
_SMALL = 2000
_SMALL_SECONDS = 3.0
# On a small program, and given a good start, these cost more time than they save.
NO_HEURISTICS: dict[str, Any] = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def search(
    program: Program, solver: str, gap: float, clock: Clock, start: Floats | None
) -> Solution:
    best, solver = Solution("stopped"), "scip" if program.squares else solver
    if clock.expired:
        return best
    if solver == "cp-sat":
        from capplan.model.benders import decompose

        return decompose(program, gap, clock)
    if len(program.cost) < _SMALL:
        with clock.interruptible():
            seconds = min(clock.left, _SMALL_SECONDS)
            options = NO_HEURISTICS if solver == "highs" else None
            best = mathopt.run(
                program, solver, gap=gap, seconds=seconds, start=start, options=options
            )
    if best.status != "stopped" or clock.expired:
        return best
    from capplan.model.child import Child

    start = start if best.values is None else best.values
    return supervise(
        Child(program, solver, gap=gap, seconds=clock.left, start=start), gap, clock, best
    )


def supervise(
    child: "Child | Pair",
    gap: float,
    clock: Clock,
    best: Solution,
    rival: Iterator[Solution] | None = None,
) -> Solution:
    """Let the child improve on `best`, and end it. Meanwhile a `rival` takes its steps here."""
    with child, clock.interruptible():
        while not (child.done or clock.expired or best.gap <= gap):
            step = next(rival, None) if rival else None
            child.hear(0.0 if step else min(0.2, clock.left))
            best = child.best.joined(step.joined(best) if step else best)
            announce_gap(best, clock)
    return child.best.joined(best).judged(gap)


def announce_gap(best: Solution, clock: Clock) -> None:
    known = f"within {percent(best.gap)} of the best" if best.gap < 1 else "searching"
    announce(f"Solving: {known}", clock.used)

"""Minimise a program with cost curves, to a proved global optimum."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.model.chords import Chords
from capplan.model.mathopt import Solution
from capplan.model.program import NONE, Program

# Solvers prove nothing finer than this, so a gap of 0 means this one.
EXACT = 1e-9

# Minimises a program without curves: to a gap, within a clock, perhaps from a start.
Solve = Callable[[Program, float, Clock, Floats | None], Solution]


def minimise_curved(program: Program, solve: Solve, gap: float, clock: Clock) -> Solution:
    """Solve with chords, bend them to the curves where the solution lands, and solve again."""
    chords, best, bound = Chords(program), Solution("stopped"), -math.inf
    capped = [curve.row for curve in program.curves if curve.row != NONE]
    with clock.interruptible():
        while True:
            found = solve(chords.straightened(), gap / 2, clock, None)
            if found.status == "infeasible":
                return found if best.values is None else replace(best, status="optimal")
            bound = max(bound, found.bound)
            if found.values is None:
                break
            values = found.values[: len(program.cost)]
            refined = chords.refine(values)
            objective = program.objective(values)
            fits = not refined or not capped or _fits(program, values, capped)
            if fits and objective < best.objective:
                best = Solution("stopped", values, objective)
            best = replace(best, bound=min(bound, best.objective))
            allowed = max(gap, EXACT) * abs(best.objective)
            closed = best.values is not None and best.objective - bound <= allowed
            if closed or (found.status == "optimal" and not refined):
                return replace(best, status="optimal")
            if clock.expired:
                break
    return replace(best, bound=min(bound, best.objective))


def _fits(program: Program, values: Floats, rows: list[int]) -> bool:
    most = program.row_upper[rows]
    return bool(np.all(program.activity(values)[rows] <= most + 1e-7 * np.maximum(abs(most), 1)))

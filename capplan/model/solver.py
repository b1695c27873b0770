"""Minimise a program to a gap, within a clock, keeping the best found if time runs out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from capplan import defaults
from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.errors import InputError
from capplan.model import mathopt
from capplan.model.chords import Chords
from capplan.model.mathopt import Solution
from capplan.model.program import NONE, Program
from capplan.model.search import search
from capplan.words import did_you_mean

# Solvers prove nothing finer than this, so a gap of 0 means this one.
EXACT = 1e-9


@dataclass(frozen=True)
class Settings:
    solver: str = defaults.SOLVER
    gap: float = defaults.GAP

    def __post_init__(self) -> None:
        if self.solver not in mathopt.SOLVERS:
            hint = did_you_mean(self.solver, mathopt.SOLVERS)
            raise InputError(f"There is no solver '{self.solver}'. {hint}")
        if not 0 <= self.gap < 1:
            raise InputError(f"The gap must be a share from 0 to below 100%, not {self.gap:g}.")


def minimise(
    program: Program, settings: Settings, clock: Clock, start: Floats | None = None
) -> Solution:
    """`start` is a solution to begin from. A linear program's solution carries its prices."""
    if program.curves:
        return _minimise_curved(program, settings, clock)
    if not program.squares and not (program.integer & (program.lower < program.upper)).any():
        return _linear(program, settings)
    program = program.copy()
    while True:
        found = search(program, settings.solver, settings.gap, clock, start)
        if found.values is None or program.squares:
            return found
        # The rest is solved again as an LP: exact, and the cheapest for these whole numbers.
        whole, fixed = np.flatnonzero(program.integer), program.copy()
        chosen = np.round(found.values[whole])
        fixed.fix(whole, chosen)
        exact = _linear(fixed, settings)
        if exact.values is not None:
            bound = min(found.bound, exact.objective)
            return Solution(found.status, exact.values, exact.objective, bound)
        # They worked only within the solver's tolerance, so rule them out.
        program.add_terms(program.add_rows(1 - chosen.sum()), whole, 1 - 2 * chosen)
        start = None


def _linear(program: Program, settings: Settings) -> Solution:
    relaxed = program.copy()
    relaxed.integer[:] = False
    return mathopt.run(relaxed, "scip" if settings.solver == "scip" else "highs")


def _minimise_curved(program: Program, settings: Settings, clock: Clock) -> Solution:
    """Solve with chords, bend them to the curves where the solution lands, and solve again."""
    chords, best, bound = Chords(program), Solution("stopped"), -math.inf
    capped = [curve.row for curve in program.curves if curve.row != NONE]
    inner = replace(settings, gap=settings.gap / 2)
    with clock.interruptible():
        while True:
            found = minimise(chords.straightened(), inner, clock)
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
            allowed = max(settings.gap, EXACT) * abs(best.objective)
            closed = best.values is not None and best.objective - bound <= allowed
            if closed or (found.status == "optimal" and not refined):
                return replace(best, status="optimal")
            if clock.expired:
                break
    return replace(best, bound=min(bound, best.objective))


def _fits(program: Program, values: Floats, rows: list[int]) -> bool:
    most = program.row_upper[rows]
    return bool(np.all(program.activity(values)[rows] <= most + 1e-7 * np.maximum(abs(most), 1)))

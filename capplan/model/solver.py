"""Minimise a program to a gap, within a clock, keeping the best found if time runs out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from capplan.errors import InputError
from capplan.model import incumbents, mathopt
from capplan.model.curves import solve_curved
from capplan.model.mathopt import Solution
from capplan.model.program import Program
from capplan.model.search import solve_milp
from capplan.support import defaults
from capplan.support.arrays import Floats
from capplan.support.clock import Clock
from capplan.support.words import did_you_mean

# An LP may outlast its clock by this much: it prices what a search that ran out of time has found.
_GRACE_SECONDS = 3.0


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


def solve_program(
    program: Program, settings: Settings, clock: Clock, start: Floats | None = None
) -> Solution:
    """Minimise any program, perhaps from a `start`. A linear one's solution has its prices."""
    decisions = (program.integer & (program.lower < program.upper)).any()
    if program.curves:
        if settings.solver == "cp-sat" and not decisions:
            settings = replace(settings, solver="highs")  # as for any flows: CP-SAT picks builds
        with incumbents.watching(None):  # they would be those of its straight pieces
            return solve_curved(
                program,
                lambda straight, gap, time, hint: solve_program(
                    straight, replace(settings, gap=gap), time, hint
                ),
                settings.gap,
                clock,
            )
    linear = "scip" if settings.solver == "scip" else "highs"
    if not program.squares and not decisions:
        return _solve_lp(program.relaxed(), linear, clock)
    rest, best = program.copy(), Solution("stopped")
    while True:
        found = solve_milp(rest, settings.solver, settings.gap, clock, start)
        if program.squares:
            return found.judged(settings.gap, program)
        if found.values is None and best.values is None:
            return found
        if found.values is not None:
            # The rest is solved again as an LP: exact, and the cheapest for these whole numbers.
            exact = _solve_lp(program.relaxed(found.values), linear, clock)
            if exact.status == "stopped":
                exact = found
            if exact.objective < best.objective:
                best = Solution("stopped", exact.values, exact.objective, best.bound)
        # After the first round, the bound is only on the schedules that were not ruled out.
        first = len(rest.row_lower) == len(program.row_lower)
        bound = found.bound if first else min(found.bound, best.objective)
        best = replace(best, bound=max(best.bound, bound)).judged(settings.gap, program)
        if best.status == "optimal" or found.status != "optimal" or best.bound == -math.inf:
            return best
        # They were that cheap only within the solver's tolerance, so rule them out.
        assert found.values is not None
        rest.exclude(np.flatnonzero(program.integer), np.round(found.values[program.integer]))
        start = None


def _solve_lp(program: Program, solver: str, clock: Clock) -> Solution:
    found = mathopt.run(program, solver, seconds=clock.left + _GRACE_SECONDS)
    return Solution("stopped") if found.status == "stopped" else found

"""Minimise a program to a gap, within a clock, keeping the best found if time runs out."""

from dataclasses import dataclass, replace

import numpy as np

from capplan import defaults
from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.errors import InputError
from capplan.model import mathopt
from capplan.model.curves import minimise_curved
from capplan.model.mathopt import Solution
from capplan.model.program import Program
from capplan.model.search import search
from capplan.words import did_you_mean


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
    decisions = (program.integer & (program.lower < program.upper)).any()
    if program.curves:
        if settings.solver == "cp-sat" and not decisions:
            settings = replace(settings, solver="highs")  # as for any flows: CP-SAT picks builds
        return minimise_curved(
            program,
            lambda straight, gap, time, hint: minimise(
                straight, replace(settings, gap=gap), time, hint
            ),
            settings.gap,
            clock,
        )
    if not program.squares and not decisions:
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

"""Solve a program whose builds cost nothing, by rounding them up one at a time.

With no cost to weigh, that mostly reaches the bound, long before a solver would find any plan.
"""

from dataclasses import replace

import numpy as np

from capplan.clock import Clock
from capplan.model.mathopt import Relaxation, Solution
from capplan.model.program import Program
from capplan.model.solver import Settings, minimise

# A dive may outlast its clock by this much: without it there may be nothing to suggest.
_GRACE_SECONDS = 5.0


def relaxed(program: Program) -> Solution:
    """With part of an option allowed. If even this is infeasible, so is the program."""
    program = program.copy()
    program.integer[:] = False
    return minimise(program, Settings("highs"), Clock())


def least(program: Program, settings: Settings, clock: Clock) -> Solution:
    """As `minimise`, which is called only if a dive does not settle the matter."""
    bound = relaxed(program)
    if bound.values is None:
        return bound
    dived = _dive(program, Clock(clock.left + _GRACE_SECONDS, clock))
    if dived.objective <= bound.objective + settings.gap * abs(bound.objective):
        return dived
    found = minimise(program, settings, clock, dived.values)
    if dived.values is None or found.status == "optimal" or found.objective < dived.objective:
        return found
    return replace(dived, status="stopped", bound=bound.objective)


def _dive(program: Program, clock: Clock) -> Solution:
    whole, relaxation = np.flatnonzero(program.integer), Relaxation(program)
    lower, upper = program.lower[whole], program.upper[whole]
    found = relaxation.solve(whole, lower, upper)
    while found.values is not None and not clock.expired:
        values = found.values[whole]
        split = np.abs(values - np.round(values)) > 1e-9
        if not split.any():
            fixed = program.copy()
            fixed.fix(whole, np.round(values))
            return relaxed(fixed)
        at = np.argmax(values % 1 * split)
        before, lower[at] = lower[at], np.ceil(values[at])
        if (found := relaxation.solve(whole, lower, upper)).values is None:
            lower[at], upper[at] = before, np.floor(values[at])
            found = relaxation.solve(whole, lower, upper)
    return Solution("stopped")

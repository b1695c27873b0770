"""Solve a program whose builds cost nothing, by rounding them up one at a time.

With no cost to weigh, that mostly reaches the bound, long before a solver would find any plan.
"""

from dataclasses import replace

import numpy as np

from capplan.model.branching import Node, dive, halves
from capplan.model.mathopt import Relaxation, Solution
from capplan.model.program import Program
from capplan.model.solver import Settings, solve_program
from capplan.support.arrays import Floats
from capplan.support.clock import Clock

# A dive may outlast its clock by this much: without it there may be nothing to suggest.
_GRACE_SECONDS = 5.0


def relaxed(program: Program) -> Solution:
    """With part of an option allowed. If even this is infeasible, so is the program."""
    return solve_program(program.relaxed(), Settings("highs"), Clock())


def solve_by_diving(program: Program, settings: Settings, clock: Clock) -> Solution:
    """As `solve_program`, which is called only if a dive does not settle the matter."""
    bound = relaxed(program)
    if bound.values is None:
        return bound
    dived = _dive(program, Clock(clock.left + _GRACE_SECONDS, clock))
    if dived.objective <= bound.objective + settings.gap * abs(bound.objective):
        return dived
    found = solve_program(program, settings, clock, dived.values)
    if dived.values is None or found.status == "optimal" or found.objective < dived.objective:
        return found
    return replace(dived, status="stopped", bound=bound.objective)


def _dive(program: Program, clock: Clock) -> Solution:
    integers, relaxation = np.flatnonzero(program.integer), Relaxation(program)

    def solve(lower: Floats, upper: Floats) -> Solution:
        return Solution("stopped") if clock.expired else relaxation.solve(integers, lower, upper)

    found, _ = dive(solve, integers, (program.lower[integers], program.upper[integers]), _round_up)
    return Solution("stopped") if found.values is None else relaxed(program.relaxed(found.values))


def _round_up(node: Node, values: Floats, fractional: Floats) -> list[Node]:
    at = int(np.argmax(values % 1 * (fractional > 0)))
    return halves(*node, at, values[at])[::-1]

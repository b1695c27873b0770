"""Minimise a program with cost curves, to a proved global optimum.

Each round solves with straight pieces below the curves, which raises the bound, and then bends
them to the curves where the solution landed. The true cost of the best solution is the other side.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from capplan.errors import CapplanError
from capplan.model import mathopt
from capplan.model.mathopt import Solution
from capplan.model.piecewise import PiecewiseBound, linearised
from capplan.model.program import NONE, Program
from capplan.support.arrays import Floats
from capplan.support.clock import Clock
from capplan.support.progress import announce
from capplan.support.words import percent

# The pieces are never drawn closer to the curves than this share.
EXACT = 1e-9
# How far a cap on cost may be passed once the pieces can get no closer to the curves.
_SLIP = 1e-6
# Quite different plans often cost nearly the same, and a small program can afford to tell which is
# cheaper: it aims at this share of the gap.
_FINER = 0.01
_SMALL_VARIABLES, _SMALL_CURVES = 200, 50
# Curves in use are drawn at once to within this share of the cost, which saves several rounds.
_COARSE = 1e-3

# Minimises a program without curves: to a gap, within a clock, perhaps from a start.
Solve = Callable[[Program, float, Clock, Floats | None], Solution]


def solve_curved(program: Program, solve: Solve, gap: float, clock: Clock) -> Solution:
    small = len(program.cost) <= _SMALL_VARIABLES and len(program.curves) <= _SMALL_CURVES
    aim = max(gap * _FINER if small else gap, EXACT)
    best, bound, inner = Solution("stopped"), -math.inf, max(aim, 0.01)
    with clock.interruptible():
        pieces = PiecewiseBound(program, feasible_ranges(program, clock.part(1 / 10, 10.0)))
        while True:
            start = None if best.values is None else pieces.lifted(best.values)
            # Some of the gap is left for the distance between the pieces and the curves.
            found = solve(pieces.straightened(), 0.9 * inner, clock, start)
            if found.status == "infeasible" and best.values is None:
                return found
            if found.values is None:
                bound = max(bound, found.bound) if found.status == "stopped" else bound
                break
            bound = max(bound, found.bound)
            values = _rounded_to_zero(program, found.values[: len(program.cost)])
            refined = pieces.refine(values)
            fits = _fits(program, values, EXACT if refined else _SLIP)
            for each in (values if fits else None, _polished(program, values)):
                if each is not None:
                    best = best.joined(Solution("stopped", each, program.objective(each)))
            left = replace(best, bound=bound).gap
            if left <= aim or (found.status == "optimal" and not refined and inner == aim):
                break
            if clock.expired:
                break
            if best.values is not None:
                pieces.refine(best.values)
                pieces.spread(max(aim, _COARSE) * _gross(program, best.values))
                announce(f"Solving: the best plan so far is within {percent(left)}", clock.used)
            # A close proof about rough pieces is wasted.
            inner = max(aim, min(inner, left / 30)) if refined else aim
    return replace(best, bound=bound).judged(gap, program)


def feasible_ranges(program: Program, clock: Clock) -> Floats:
    """[curve, 2]: the least and the most rate that the limits allow. Haste leaves them wider."""
    variables = np.array([curve.variable for curve in program.curves], dtype=np.int64)
    ranges = np.array([(0.0, curve.most) for curve in program.curves]).reshape(-1, 2)
    straight = linearised(program)
    straight.clear_objective()
    relaxation, settled = mathopt.Relaxation(straight), np.zeros(ranges.shape, dtype=bool)
    for at in np.ndindex(ranges.shape):
        if settled[at] or clock.expired:
            continue
        cost = np.zeros(len(straight.cost))
        cost[variables[at[0]]] = -1.0 if at[1] else 1.0
        relaxation.set_cost(cost)
        if (values := relaxation.solve_as_it_is(clock.left).values) is None:
            break
        rates = values[variables]
        # An end that some solution reaches cannot move.
        settled |= np.column_stack([rates <= ranges[:, 0], rates >= ranges[:, 1]])
        ranges[at] = np.clip(rates[at[0]], *ranges[at[0]])
    return ranges


def _polished(program: Program, values: Floats) -> Floats | None:
    """A solution with the same whole numbers that follows the curves' slopes from here.

    A concave curve lies below its tangents, so it costs no more, and it keeps to any cap on cost.
    """
    local = program.relaxed(values)
    local.curves = []
    for curve in program.curves:
        rate, slope = float(values[curve.variable]), 0.0
        if curve.concave and (rate > 0 or curve.power > 0):
            slope = float(curve.slope(rate))
        else:
            local.fix(np.array(curve.variable), rate)
        if curve.row == NONE:
            local.cost[curve.variable] += slope
        else:
            local.add_terms(curve.row, curve.variable, slope)
            local.row_upper[curve.row] -= curve.at(rate) - slope * rate
    try:
        found = mathopt.run(local, "highs").values
    except CapplanError:
        return None  # HiGHS may fail where a cap is only just met, and polish is optional
    return None if found is None else _rounded_to_zero(program, found)


def _rounded_to_zero(program: Program, values: Floats) -> Floats:
    """A curve may be so steep at 0 that a solver's noise would cost real money."""
    values = values.copy()
    for curve in program.curves:
        if values[curve.variable] < 1e-10 * curve.most:
            values[curve.variable] = 0.0
    return values


def _gross(program: Program, values: Floats) -> float:
    """The size of the objective's parts, which may well cancel."""
    curves = [curve.at(values[curve.variable]) for curve in program.curves if curve.row == NONE]
    return max(abs(program.objective(values)), float(np.abs(curves).sum())) or 1.0


def _fits(program: Program, values: Floats, tolerance: float) -> bool:
    """Whether the rows that hold curves are kept on the true curves too."""
    if not (rows := [curve.row for curve in program.curves if curve.row != NONE]):
        return True
    most = program.row_upper[rows]
    excess = (program.activity(values)[rows] - most) / np.maximum(abs(most), 1)
    return bool(excess.max() <= tolerance)

"""A piecewise-linear bound: pieces that lie below a program's curves and touch them at points.

A concave curve lies above its chords, and a convex one above its tangents. So the optimum of the
straightened program is a proved bound, and it is exact once its solution lands on the points.
"""

import math

import numpy as np

from capplan.model.program import NONE, Curve, Program
from capplan.support.arrays import Floats, Ints

# Points closer than this share of a curve's length are one point.
_NEAR = 1e-7
# No tangent is drawn at a smaller share, where a solver could not tell the rate from none.
_TRICKLE = 1e-6
# A new tangent is at most this many times as steep as the last, or it would swamp the other costs.
_STEEPER = 1e3
# Where along a chord its distance from the curve is measured.
_TRIED = np.linspace(0.1, 0.9, 9)


class PiecewiseBound:
    def __init__(self, program: Program, ranges: Floats | None = None) -> None:
        """`ranges` is the least and the most rate of each curve, if they are known."""
        self.program = program
        ends = [(0, curve.most) for curve in program.curves] if ranges is None else ranges.tolist()
        self.points = [
            _first_points(curve, *each) for curve, each in zip(program.curves, ends, strict=True)
        ]

    def straightened(self) -> Program:
        """The program's own variables and rows keep their places."""
        program = self.program.copy()
        program.curves = []
        for curve, points in zip(self.program.curves, self.points, strict=True):
            _add_pieces(program, curve, *_pieces(curve, points))
        return program

    def lifted(self, values: Floats) -> Floats:
        """A solution of the program, as one of the straightened program."""
        parts = [values]
        for curve, points in zip(self.program.curves, self.points, strict=True):
            corners, rate = _pieces(curve, points)[0], values[curve.variable]
            parts.append(np.clip(rate - corners[:-1], 0, np.diff(corners)))
            if curve.concave:
                parts.append(1.0 * (rate > corners[1:-1]))
        return np.concatenate(parts)

    def refine(self, values: Floats) -> bool:
        """Touch each curve where this solution is. False if they all do already."""
        refined = False
        for index, curve in enumerate(self.program.curves):
            points = self.points[index]
            least, most = points[[0, -1]]
            if not curve.concave:
                # With a negative power, the tangent at 0 is vertical.
                least, most = max(least / 100, _TRICKLE * curve.most), _reach(curve, most)
            rate = min(max(values[curve.variable], least), most)
            if np.abs(np.append(points, 0) - rate).min() > _NEAR * curve.most:
                self.points[index] = np.sort(np.append(points, rate))
                refined = True
        return refined

    def spread(self, error: float) -> None:
        """Split the objective's refined concave curves until no chord is this far below them."""
        for index, curve in enumerate(self.program.curves):
            while curve.concave and curve.row == NONE and len(points := self.points[index]) > 2:
                slopes, inside = _pieces(curve, points)[1], np.diff(points)[:, None] * _TRIED
                rates = points[:-1, None] + inside
                sag = curve.at(rates) - curve.at(points[:-1, None]) - slopes[:, None] * inside
                wide = (sag.max(axis=1) > error) & (inside[:, 0] > 10 * _NEAR * curve.most)
                if not wide.any():
                    break
                worst = rates[wide, sag[wide].argmax(axis=1)]
                self.points[index] = np.sort(np.append(points, worst))


def linearised(program: Program) -> Program:
    """The program with the roughest piecewise-linear bound in place of each curve."""
    return PiecewiseBound(program).straightened()


def _first_points(curve: Curve, least: float, most: float) -> Floats:
    if curve.concave:
        # A rate that cannot move still needs a piece with some width.
        return np.array([least, max(most, least + 1e-3 * curve.most)])
    return np.linspace(0, _reach(curve, curve.flow), 9)[int(curve.power < 0) :]


def _reach(curve: Curve, rate: float) -> float:
    """How far beyond this rate a tangent may be drawn."""
    if curve.power < 0 or curve.power * math.log(curve.most / rate) <= math.log(_STEEPER):
        return curve.most
    return float(rate * _STEEPER ** (1 / curve.power))


def _pieces(curve: Curve, points: Floats) -> tuple[Floats, Floats, float]:
    """The rates at which the pieces meet, their slopes, and their height at the first."""
    if curve.concave:
        return points, np.diff(curve.at(points)) / np.diff(points), float(curve.at(points[0]))
    slopes = curve.slope(points)
    heights = curve.at(points) - slopes * points
    rise = np.diff(slopes)
    crossings = np.divide(-np.diff(heights), rise, out=points[1:].copy(), where=rise > 0)
    corners = np.concatenate([[0], np.clip(crossings, points[:-1], points[1:]), [curve.most]])
    if 0 < (first := points[0]) <= 2 * _TRICKLE * curve.most:
        # Even this tangent would pay a closed plant a rebate, so the trickle gets a chord.
        return np.insert(corners, 1, first), np.append(curve.at(first) / first, slopes), 0.0
    return corners, slopes, float(heights[0])


def _add_pieces(
    program: Program, curve: Curve, corners: Floats, slopes: Floats, height: float
) -> None:
    """The rate fills the pieces from the left, as a convex curve's does of its own accord."""
    widths = np.diff(corners)
    filled = program.add_variables(widths)
    total = program.add_rows(-corners[0], -corners[0])
    program.add_terms(total, curve.variable, -1.0)
    program.add_terms(total, filled)
    if curve.row == NONE:
        program.cost[filled] = slopes
        program.constant += height
    else:
        program.add_terms(curve.row, filled, slopes)
        program.row_upper[curve.row] -= height
    if curve.concave:
        _keep_in_order(program, filled, widths)


def _keep_in_order(program: Program, filled: Ints, widths: Floats) -> None:
    """A switch between each two pieces keeps the rate from skipping to the cheaper ones."""
    passed = program.add_variables(np.ones(len(widths) - 1), integer=True)
    full, empty = program.add_rows(np.zeros((2, len(passed))))
    program.add_terms(full, filled[:-1])
    program.add_terms(full, passed, -widths[:-1])
    program.add_terms(empty, passed, widths[1:])
    program.add_terms(empty, filled[1:], -1.0)

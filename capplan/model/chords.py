"""Straight pieces that lie below a program's curves and touch them at chosen points.

A concave curve lies above its chords, and a convex one above its tangents. So the optimum of the
straightened program is a proved bound, and it is exact once its solution lands on the points.
"""

import numpy as np

from capplan.arrays import Floats, Ints
from capplan.model.program import NONE, Curve, Program


class Chords:
    def __init__(self, program: Program) -> None:
        self.program = program
        self.points = [
            np.linspace(0, curve.most, 2) if curve.concave else np.linspace(0, curve.most, 9)[1:]
            for curve in program.curves
        ]

    def straightened(self) -> Program:
        """The program's own variables and rows keep their places."""
        program = self.program.copy()
        program.curves = []
        for curve, points in zip(self.program.curves, self.points, strict=True):
            (_add_chords if curve.concave else _add_tangents)(program, curve, points)
        return program

    def refine(self, values: Floats) -> bool:
        """Touch each curve where this solution is. False if they all do already."""
        refined = False
        for index, curve in enumerate(self.program.curves):
            points = self.points[index]
            rate = values[curve.variable]
            if not curve.concave and rate < points[0] / 10:
                rate = points[0] / 10  # a tangent at 0 may be vertical
            if np.abs(points - rate).min() > 1e-7 * curve.most and 0 < rate < curve.most:
                self.points[index] = np.sort(np.append(points, rate))
                refined = True
        return refined


def _add_chords(program: Program, curve: Curve, points: Floats) -> None:
    """The rate fills the pieces from the left; a switch keeps it from skipping to cheaper ones."""
    widths = np.diff(points)
    filled = program.add_variables(np.ones(len(widths)))
    _charge(program, curve, filled, np.diff(curve.at(points)))
    total = program.add_rows(0.0, 0.0)
    program.add_terms(total, curve.variable, -1.0)
    program.add_terms(total, filled, widths)
    passed = program.add_variables(np.ones(len(widths) - 1), integer=True)
    for more, less in ((filled[:-1], passed), (passed, filled[1:])):
        rows = program.add_rows(np.zeros(len(passed)))
        program.add_terms(rows, more)
        program.add_terms(rows, less, -1.0)


def _add_tangents(program: Program, curve: Curve, points: Floats) -> None:
    # The curve is monotone, so in this unit its height is between 0 and ±1.
    end = float(curve.at(curve.most))
    unit = abs(end)
    height = program.add_variables([max(end / unit, 0)], lower=min(end / unit, 0))
    _charge(program, curve, height, np.array([unit]))
    # Rows are scaled up, or a solver's tolerance would blur the last digits of the cost.
    slopes, scale = curve.slope(points), 1e3
    rows = program.add_rows((curve.at(points) - slopes * points) / unit * scale)
    program.add_terms(rows, height, scale)
    program.add_terms(rows, curve.variable, -slopes / unit * scale)


def _charge(program: Program, curve: Curve, variables: Ints, costs: Floats) -> None:
    if curve.row == NONE:
        program.cost[variables] = costs
    else:
        program.add_terms(curve.row, variables, costs)

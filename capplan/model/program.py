"""A sparse mixed-integer program, built from whole arrays of variables and rows at a time."""

import copy
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from capplan.arrays import Flags, Floats, Ints
from capplan.scale import scale_charge

# Stands in an array of rows where there is no row. Terms added to it are dropped.
NONE = -1


@dataclass(frozen=True)
class Curve:
    """`cost × x × (x / flow)^power` of one variable, in the objective or in a row's upper bound."""

    variable: int
    cost: float
    flow: float
    power: float
    most: float  # no solution passes it
    row: int = NONE

    @property
    def concave(self) -> bool:
        return self.cost * self.power < 0

    def at(self, rate: ArrayLike) -> Floats:
        return scale_charge(np.asarray(rate, dtype=float), self.cost, self.flow, self.power)

    def slope(self, rate: ArrayLike) -> Floats:
        relative = np.asarray(rate, dtype=float) / self.flow
        return np.asarray(self.cost * (1 + self.power) * relative**self.power)


class Program:
    """Minimise `constant + cost @ x + squares @ x**2 + curves` within bounds on x and on rows."""

    def __init__(self) -> None:
        self.constant = 0.0
        self.cost: Floats = np.zeros(0)
        self.squares: dict[int, float] = {}
        self.curves: list[Curve] = []
        self.lower: Floats = np.zeros(0)
        self.upper: Floats = np.zeros(0)
        self.integer: Flags = np.zeros(0, dtype=bool)
        self.row_lower: Floats = np.zeros(0)
        self.row_upper: Floats = np.zeros(0)
        self._terms: list[tuple[Ints, Ints, Floats]] = []

    def copy(self) -> "Program":
        twin = Program()
        vars(twin).update({name: copy.copy(value) for name, value in vars(self).items()})
        return twin

    def add_variables(
        self,
        upper: ArrayLike,
        *,
        lower: ArrayLike = 0.0,
        cost: ArrayLike = 0.0,
        integer: bool = False,
    ) -> Ints:
        """Variables in the shape of their bounds."""
        upper, lower, cost = np.broadcast_arrays(upper, lower, cost)
        first = len(self.cost)
        self.cost = np.append(self.cost, cost)
        self.lower = np.append(self.lower, lower)
        self.upper = np.append(self.upper, upper)
        self.integer = np.append(self.integer, np.full(upper.size, integer))
        return np.arange(first, len(self.cost)).reshape(upper.shape)

    def add_rows(
        self, lower: ArrayLike = -math.inf, upper: ArrayLike = math.inf, *, where: ArrayLike = True
    ) -> Ints:
        """Empty rows in the shape of their bounds, with NONE for those that would limit nothing."""
        lower, upper, where = np.broadcast_arrays(lower, upper, where)
        kept = where & (np.isfinite(lower) | np.isfinite(upper))
        rows = np.full(kept.shape, NONE)
        rows[kept] = len(self.row_lower) + np.arange(np.count_nonzero(kept))
        self.row_lower = np.append(self.row_lower, lower[kept])
        self.row_upper = np.append(self.row_upper, upper[kept])
        return rows

    def add_terms(self, rows: ArrayLike, variables: ArrayLike, factors: ArrayLike = 1.0) -> None:
        """Add `factors × variables` to `rows`. The three are broadcast together."""
        rows, variables, factors = np.broadcast_arrays(rows, variables, factors)
        kept = (rows != NONE) & (factors != 0)
        self._terms.append((rows[kept], variables[kept], factors[kept].astype(float)))

    def fix(self, variables: Ints, values: ArrayLike) -> None:
        self.lower[variables] = self.upper[variables] = values

    def objective(self, values: Floats) -> float:
        squares = sum(factor * values[index] ** 2 for index, factor in self.squares.items())
        curves = sum(each.at(values[each.variable]) for each in self.curves if each.row == NONE)
        return float(self.constant + self.cost @ values + squares + curves)

    def move_costs(self, row: int, variables: Ints, factor: float = 1.0) -> None:
        """Take what these variables cost out of the objective, and add it to a row."""
        self.add_terms(row, variables, self.cost[variables] * factor)
        self.cost[variables] = 0.0
        moved = set(variables.ravel().tolist())
        self.curves = [
            replace(curve, cost=curve.cost * factor, row=row)
            if curve.row == NONE and curve.variable in moved
            else curve
            for curve in self.curves
        ]

    def cap_objective(self, limit: float) -> None:
        """Turn the objective into a row, so that another can take its place."""
        factor = 1e3 / max(abs(limit), abs(self.constant), 1.0)  # money dwarfs the other rows
        row = int(self.add_rows(upper=(limit - self.constant) * factor))
        self.move_costs(row, np.arange(len(self.cost)), factor)
        self.constant = 0.0

    def clear_objective(self) -> None:
        self.constant, self.cost = 0.0, np.zeros(len(self.cost))
        self.curves = [curve for curve in self.curves if curve.row != NONE]

    def activity(self, values: Floats) -> Floats:
        """What each row adds up to."""
        rows, variables, factors = self.matrix()
        sums = np.bincount(rows, factors * values[variables], len(self.row_lower)).astype(float)
        for curve in self.curves:
            if curve.row != NONE:
                sums[curve.row] += curve.at(values[curve.variable])
        return sums

    def rows_within(self, among: Ints) -> tuple[Floats, Floats, Floats]:
        """The rows that hold only these variables, given in rising order: factors and bounds."""
        rows, variables, factors = self.matrix()
        found = np.setdiff1d(rows, rows[~np.isin(variables, among)])
        kept, dense = np.isin(rows, found), np.zeros((len(found), len(among)))
        dense[found.searchsorted(rows[kept]), among.searchsorted(variables[kept])] = factors[kept]
        return dense, self.row_lower[found], self.row_upper[found]

    def without(self, dropped: Flags) -> "Program":
        """A linear program with these variables held at 0 and left out."""
        rows, variables, factors = self.matrix()
        twin, kept = self.copy(), ~dropped[variables]
        for name in ("cost", "lower", "upper", "integer"):
            setattr(twin, name, getattr(self, name)[~dropped])
        twin._terms = [(rows[kept], (np.cumsum(~dropped) - 1)[variables[kept]], factors[kept])]
        return twin

    def matrix(self) -> tuple[Ints, Ints, Floats]:
        """Rows, variables and factors, in row order and with repeated entries added up."""
        rows, variables, factors = map(np.concatenate, zip(*self._terms, strict=True))
        cells, which = np.unique(rows * len(self.cost) + variables, return_inverse=True)
        sums = np.bincount(which, factors, minlength=len(cells)).astype(float)
        kept = np.abs(sums) > 1e-9  # HiGHS refuses smaller ones
        rows, variables = np.divmod(cells[kept], len(self.cost))
        return rows, variables, sums[kept]

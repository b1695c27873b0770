"""A sparse mixed-integer program, built from whole arrays of variables and rows at a time."""

import copy
import math

import numpy as np
from numpy.typing import ArrayLike

from capplan.arrays import Flags, Floats, Ints

# Stands in an array of rows where there is no row. Terms added to it are dropped.
NONE = -1


class Program:
    """Minimise `constant + cost @ x + squares @ x**2` within bounds on variables and on rows."""

    def __init__(self) -> None:
        self.constant = 0.0
        self.cost: Floats = np.zeros(0)
        self.squares: dict[int, float] = {}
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
        """Variables in the shape of their bounds. CP-SAT needs those to be finite."""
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

    def cap_objective(self, limit: float) -> None:
        """Turn the objective into a row, so that another can take its place."""
        scale = max(float(np.abs(self.cost).max(initial=0)), 1.0) ** 0.5
        row = self.add_rows(upper=(limit - self.constant) / scale)
        self.add_terms(row, np.arange(len(self.cost)), self.cost / scale)
        self.clear_objective()

    def clear_objective(self) -> None:
        self.constant, self.cost = 0.0, np.zeros(len(self.cost))

    def matrix(self) -> tuple[Ints, Ints, Floats]:
        """Rows, variables and factors, in row order and with repeated entries added up."""
        rows, variables, factors = map(np.concatenate, zip(*self._terms, strict=True))
        cells, which = np.unique(rows * len(self.cost) + variables, return_inverse=True)
        sums = np.bincount(which, factors, minlength=len(cells)).astype(float)
        kept = np.abs(sums) > 1e-9  # HiGHS refuses smaller ones
        rows, variables = np.divmod(cells[kept], len(self.cost))
        return rows, variables, sums[kept]

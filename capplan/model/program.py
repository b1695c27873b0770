"""A sparse mixed-integer program, built from whole arrays of variables and rows at a time."""

import copy
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from capplan.support.arrays import Flags, Floats, Ints
from capplan.support.scale import scale_charge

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
        # What a search may make use of. None of it changes which solutions there are.
        self.orders: Ints = np.zeros((0, 1), dtype=np.int64)  # [decision, period]
        self.counts: list[Ints] = []  # sets of orders, whose sums are good to branch on
        self.sums: dict[int, int] = {}  # the row that defines each variable from `add_sums`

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

    def add_slack(self, rows: Ints, variables: Ints, factors: Floats | float = 1.0) -> None:
        """Move the one bound that each row has outward, by `factors × variables`."""
        outward = np.where(np.isfinite(self.row_upper[rows]), -1.0, 1.0)
        self.add_terms(rows, variables, outward * factors)

    def add_sums(self, upper: Floats, among: Ints, variables: Ints) -> Ints:
        """Variables, in the shape of `upper`, that each add up the `variables` put `among` it."""
        sums, rows = self.add_variables(upper), self.add_rows(0.0, np.zeros(upper.shape))
        self.add_terms(rows, sums, -1.0)
        self.add_terms(rows[among], variables)
        self.sums |= zip(sums.ravel().tolist(), rows.ravel().tolist(), strict=True)
        return sums

    def fix(self, variables: Ints, values: ArrayLike) -> None:
        self.lower[variables] = self.upper[variables] = values

    def fixed(self, variables: Ints, values: ArrayLike) -> "Program":
        twin = self.copy()
        twin.fix(variables, values)
        return twin

    def relaxed(self, at: Floats | None = None) -> "Program":
        """A copy without integrality, and with the integer variables held as `at` has them."""
        twin = self.copy()
        if at is not None:
            twin.fix(np.flatnonzero(self.integer), np.round(at[self.integer]))
        twin.integer[:] = False
        return twin

    def exclude(self, variables: Ints, chosen: Floats | Flags) -> None:
        """Rule out one setting of some yes-or-no variables."""
        self.add_terms(self.add_rows(1.0 - chosen.sum()), variables, 1.0 - 2 * chosen)

    def objective(self, values: Floats) -> float:
        squares = sum(factor * values[index] ** 2 for index, factor in self.squares.items())
        curves = sum(each.at(values[each.variable]) for each in self.curves if each.row == NONE)
        return float(self.constant + self.cost @ values + squares + curves)

    @property
    def rounding(self) -> float:
        """A change in the objective that is too small for a solver to see."""
        terms = np.abs(self.cost) * np.where(np.isfinite(self.upper), np.abs(self.upper), 0)
        terms = np.sort(terms[terms > 0])
        return 1e-9 * float(terms[(len(terms) - 1) // 2] if len(terms) else 1.0)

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
        factor = 1e3 / (max(abs(limit), abs(self.constant)) or 1.0)  # money dwarfs the other rows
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
        """A linear program with these variables, which are no orders, held at 0 and left out."""
        rows, variables, factors = self.matrix()
        twin, kept = self.copy(), ~dropped[variables]
        for name in ("cost", "lower", "upper", "integer"):
            setattr(twin, name, getattr(self, name)[~dropped])
        place = np.cumsum(~dropped) - 1
        twin._terms = [(rows[kept], place[variables[kept]], factors[kept])]
        twin.orders, twin.counts, twin.sums = place[self.orders], [], {}
        return twin

    def without_rows(self, dropped: Flags) -> "Program":
        """A linear program with these rows left out."""
        rows, variables, factors = self.matrix()
        twin, kept = self.copy(), ~dropped[rows]
        twin.row_lower, twin.row_upper = self.row_lower[~dropped], self.row_upper[~dropped]
        twin._terms = [((np.cumsum(~dropped) - 1)[rows[kept]], variables[kept], factors[kept])]
        twin.sums = {}
        return twin

    def matrix(self) -> tuple[Ints, Ints, Floats]:
        """Rows, variables and factors, in row order and with repeated entries added up."""
        rows, variables, factors = map(np.concatenate, zip(*self._terms, strict=True))
        cells, which = np.unique(rows * len(self.cost) + variables, return_inverse=True)
        sums = np.bincount(which, factors, minlength=len(cells)).astype(float)
        kept = sums != 0
        rows, variables = np.divmod(cells[kept], len(self.cost))
        return rows, variables, sums[kept]


def terms_of(matrix: tuple[Ints, Ints, Floats], chosen: Flags) -> tuple[Ints, Ints, Floats]:
    """The part of a matrix that belongs to some of the variables."""
    rows, variables, factors = matrix
    kept = chosen[variables]
    return rows[kept], variables[kept], factors[kept]

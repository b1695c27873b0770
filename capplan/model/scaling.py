"""A program in units that suit a solver, whatever the case's units of money and mass.

Solvers' tolerances are absolute, so they fail on rupiahs and prove too much of megatonnes. Every
factor is a power of two, which loses no digit, and is 1 where the numbers will do as they are.
"""

import numpy as np

from capplan.model.program import Program
from capplan.support.arrays import Floats

# A size outside these limits is brought to about `_USUAL`.
_LEAST, _USUAL, _MOST = 1.0, 2.0**10, 2.0**20
_LARGEST_COST = 1e10  # that scaling up may make
_NEGLIGIBLE = 1e-13  # of the largest cost: what is left where two prices cancel
_INFINITE = 1e19  # SCIP refuses finite bounds much beyond this
_SMALLEST_FACTOR = 1e-9  # and HiGHS smaller factors


class Scaling:
    """One unit of the solver's is `columns` of each variable, and `rows` of each row."""

    def __init__(self, program: Program, *, exact: bool = False) -> None:
        """If `exact`, its factors are whole numbers and must stay so."""
        rows, variables, factors = program.matrix()
        reach = _largest_finite(program.lower, program.upper) * np.isfinite(program.upper)
        self.columns = np.where(program.integer, 1.0, _unit(reach))
        self._continuous, self._bounded = ~program.integer, reach > 0

        terms = np.zeros(len(program.row_lower))
        np.maximum.at(terms, rows, np.abs(factors) * reach[variables])
        # One absurd term, such as a capital far beyond the budget, must not drown the others.
        side = _largest_finite(program.row_lower, program.row_upper)
        sizes = np.where(side > 0, np.minimum(terms, np.maximum(side, _MOST)), terms)
        self.rows = _unit(sizes * (not exact))
        factors = factors / self.rows[rows]

        # A variable with no size of its own takes that of its rows.
        weight = np.zeros(len(reach))
        np.maximum.at(weight, variables, np.abs(factors))
        sizeless = self._continuous & ~self._bounded & (weight > 0)
        self.columns[sizeless] = _power_of_two(1 / weight[sizeless])
        factors = factors * self.columns[variables]

        kept = np.abs(factors) > _SMALLEST_FACTOR
        self.matrix = rows[kept], variables[kept], factors[kept]
        self.row_lower = _within_range(program.row_lower / self.rows, -np.inf)
        self.row_upper = _within_range(program.row_upper / self.rows, np.inf)
        self.objective = self.unit_for(program.cost)

    def unit_for(self, cost: Floats) -> float:
        """The objective's unit. It goes by a typical cost, which one absurd cost cannot move."""
        sizes = np.abs(cost) * self.columns
        for among in (self._continuous & self._bounded, self._bounded, True):
            if len(priced := sizes[(sizes > _NEGLIGIBLE * (sizes * among).max(initial=0)) & among]):
                unit = _unit(np.sort(priced)[(len(priced) - 1) // 2])
                return max(float(unit), min(1.0, float(_power_of_two(sizes.max() / _LARGEST_COST))))
        return 1.0


def _unit(size: Floats) -> Floats:
    awkward = (size > 0) & ((size < _LEAST) | (size > _MOST))
    return _power_of_two(np.where(awkward, size / _USUAL, 1.0))


def _power_of_two(size: Floats) -> Floats:
    return np.asarray(2.0 ** np.round(np.log2(size)))


def _largest_finite(lower: Floats, upper: Floats) -> Floats:
    sizes = np.abs([lower, upper])
    return np.asarray(np.where(np.isfinite(sizes), sizes, 0.0).max(axis=0))


def _within_range(bounds: Floats, unlimited: float) -> Floats:
    loose = bounds * np.sign(unlimited) > _INFINITE
    return np.where(loose, unlimited, np.clip(bounds, -_INFINITE, _INFINITE))

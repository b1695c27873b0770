"""The cells of a case that limit a plan, and the rows that each of them bounds."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from capplan.model.formulation import Model
from capplan.model.program import NONE, Program
from capplan.network import Network
from capplan.network.limits import LIMITS, Limit
from capplan.support.arrays import Floats, Ints

# No limit of the case, but the last resort where easing all of those does not help.
GENERATION = Limit(
    "sources.generation",
    "the waste of {name}",
    "",
    "{name} would have to generate {up_to}{size} less waste in {when}",
    lambda activity: activity.network.generation,
)


@dataclass(frozen=True, eq=False)
class LimitCell:
    """One cell. Its arrays are [period]; a limit on the whole horizon has its row in the first."""

    network: Network
    kind: Limit
    index: int
    rows: Ints

    @property
    def table(self) -> str:
        return self.kind.table

    @property
    def column(self) -> str:
        return self.kind.column.attribute

    @property
    def address(self) -> str:
        return f"{self.table}.{self.network.layout.rows(self.table)[self.index].key}.{self.column}"

    @property
    def easier(self) -> int:
        return self.kind.easier

    @property
    def is_count(self) -> bool:
        """Then it holds for the whole horizon, and moves by whole numbers."""
        return self.kind.column.form == "whole"

    @property
    def value(self) -> Floats:
        """The cell in this network: [period] if it is a series, or else a single number."""
        field = "generation" if self.kind == GENERATION else self.kind.field
        return np.asarray(getattr(self.network, field)[self.index])

    @property
    def unit(self) -> str:
        """As `Column.unit`. Space is a volume where the facility has a density."""
        unit, row = self.kind.column.unit, self.network.layout.rows(self.table)[self.index]
        return "m³" if unit == "t" and row.density is not None else unit

    @property
    def leverage(self) -> Floats:
        """How far each row's bound moves when the cell moves by 1."""
        unit = np.abs(self.kind.per_row(self.network))
        return np.broadcast_to(1 / (unit[self.index] if unit.ndim > 1 else unit), self.rows.shape)

    @property
    def scale(self) -> float:
        """A large change, by which changes of different kinds can be compared."""
        network, unit = self.network, self.kind.column.unit
        if unit == "%" or self.is_count:
            return 1.0
        if unit == "$":
            return float(np.append(network.capital, self.value).max()) or 1.0
        if unit == "t":
            return float(network.generation.sum(axis=0) @ network.layout.duration) or 1.0
        return network.peak_rate / float(self.leverage.max())


def cells_of(model: Model) -> list[LimitCell]:
    """Every cell that bounds a row."""
    network, layout = model.network, model.network.layout
    periods = np.arange(len(layout.periods))
    found = []
    for address, kind in LIMITS.items():
        rows = model.limits[address]
        if kind.table == "periods":  # a divided period's cell is that of its first part
            own = (layout.stated[:, None] == layout.stated) & layout.is_first_part[:, None]
            rows = np.where(own, rows, NONE)
        elif rows.ndim == 1:
            rows = np.where(periods == 0, rows[:, None], NONE)
        bounded = np.flatnonzero((rows != NONE).any(axis=1))
        found += [LimitCell(network, kind, int(index), rows[index]) for index in bounded]
    return found


def rows_of(limits: Iterable[LimitCell]) -> Ints:
    rows = np.concatenate([[NONE], *(limit.rows for limit in limits)])
    return np.asarray(rows[rows != NONE])


def without(program: Program, rows: Ints) -> Program:
    program = program.copy()
    program.row_lower[rows], program.row_upper[rows] = -np.inf, np.inf
    return program

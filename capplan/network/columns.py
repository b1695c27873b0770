"""A case's columns as arrays of means, with a note of each estimate in them."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from capplan.case.column import Column
from capplan.case.schema import columns
from capplan.network.layout import Layout
from capplan.support.arrays import Floats
from sim.distributions import Distribution

# What a blank cell stands for: one value, or one for each row.
Blank = float | Callable[[Layout], ArrayLike]


class Origin(NamedTuple):
    """The column that an array is read from. A setting's table has no name."""

    table: str
    column: Column
    blank: Blank

    @property
    def address(self) -> str:
        return f"{self.table}.{self.column.heading}".lstrip(".")


def array(address: str, blank: Blank | None = None) -> Any:
    """A field that holds `table.column`. A blank is unlimited if it may be, or else 0."""
    table, _, heading = address.rpartition(".")
    column = columns(table)[heading]
    if blank is None:
        blank = math.inf if column.unlimited else 0.0
    return field(metadata={Origin: Origin(table, column, blank)})


@dataclass(frozen=True)
class Estimate:
    """A cell of the case that holds an interval or a distribution."""

    address: str
    field: str
    column: Column
    # Where in the field each of its distributions goes.
    cells: tuple[tuple[tuple[int, ...], Distribution], ...]
    # Estimates with the same number share one draw.
    draw: int

    @property
    def more_is_favourable(self) -> bool:
        return self.column.favourable

    def legal(self, value: ArrayLike) -> Floats:
        """A normal's tail must not make an amount negative, nor a share more than all."""
        column = self.column
        least = column.low + column.above * (1e-3 if column.low else 1e-9)
        return np.asarray(np.clip(np.asarray(value, dtype=float), least, column.high))


class ColumnReader:
    """Turns columns into arrays of means, and notes each estimate that it meets."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.estimates: list[Estimate] = []
        self._draws: dict[str, int] = {}

    def read(self, name: str, origin: Origin) -> Floats:
        """[row], with one more axis if it goes by period, and one less for a setting."""
        (table, column, blank), layout = origin, self.layout
        rows, by_period = layout.rows(table), column.form == "series"
        width = len(layout.periods) if by_period else 1
        values = np.empty((len(rows), width))
        values.T[:] = blank(layout) if callable(blank) else blank
        for index, row in enumerate(rows):
            if (written := getattr(row, column.attribute)) is None:
                continue
            cells = (
                [written[at] for at in layout.stated]
                if isinstance(written, tuple)
                else [written] * width
            )
            values[index] = [_mean(cell, values[index, 0]) for cell in cells]
            uncertain = tuple(
                ((index,) * bool(table) + (period,) * by_period, cell)
                for period, cell in enumerate(cells)
                if isinstance(cell, Distribution)
            )
            if uncertain:
                owner = f"{table}.{row.key}." if table else ""
                # A curve goes with its row's cost.
                drawn_with = owner + ("cost" if column.curve else column.heading)
                draw = self._draws.setdefault(drawn_with, len(self._draws))
                self.estimates.append(
                    Estimate(owner + column.heading, name, column, uncertain, draw)
                )
        return values.reshape(values.shape[: bool(table) + by_period])


def _mean(value: float | Distribution | None, blank: float) -> float:
    if value is None:
        return blank
    return value.mean if isinstance(value, Distribution) else value

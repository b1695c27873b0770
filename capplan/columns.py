"""A case's columns as arrays of means, with a note of each estimate in them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from capplan.arrays import Floats
from capplan.layout import Layout
from sim.distributions import Distribution

MORE_IS_FAVOURABLE = {
    "periods.budget",
    "periods.max_emissions",
    "composition.share",
    "facilities.revenue",
    "facilities.capacity",
    "facilities.total_capacity",
    "options.size",
    "options.total",
    "routes.capacity",
}
_SIGNED = {"cost", "revenue", "emissions", "scale_cost", "haul_cost", "scale_power"}
_SHARES = {"share", "min_share", "diversion"}
_CURVE = ("scale_cost", "scale_flow", "scale_power")


@dataclass(frozen=True)
class Estimate:
    """A cell of the case that holds an interval or a distribution."""

    address: str
    field: str
    # Where in the field each of its distributions goes.
    cells: tuple[tuple[tuple[int, ...], Distribution], ...]
    more_is_favourable: bool
    # Estimates with the same number share one draw.
    draw: int

    def legal(self, value: ArrayLike) -> Floats:
        """A normal's tail must not make an amount negative, nor a share more than all."""
        column = self.address.rpartition(".")[2]
        least = {"scale_flow": 1e-9, "scale_power": -0.999}.get(
            column, -math.inf if column in _SIGNED else 0.0
        )
        return np.asarray(
            np.clip(np.asarray(value, dtype=float), least, 1 if column in _SHARES else math.inf)
        )


class ColumnReader:
    """Turns columns into arrays of means, and notes each estimate that it meets."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.fields: dict[str, Floats] = {}
        self.estimates: list[Estimate] = []
        self.draws: dict[str, int] = {}

    def read(self) -> dict[str, Floats]:
        layout, case, inf = self.layout, self.layout.case, math.inf
        self.setting("haul_cost", 0.0)
        self.setting("unserved_cost", math.nan)
        for column, blank in (("budget", inf), ("diversion", 0.0), ("max_emissions", inf)):
            self.column("periods", column, blank, by_period=False)
        self.column("sources", "generation")
        self.column("composition", "share", field="composition_share")

        def unless_added(column: str) -> list[float]:
            grown = {row.facility for row in case.options if getattr(row, column) is not None}
            return [0.0 if name in grown else inf for name in layout.facilities]

        self.column("facilities", "capacity", unless_added("size"))
        self.column("facilities", "total_capacity", unless_added("total"), by_period=False)
        self.column("facilities", "max_builds", inf, by_period=False)
        self.column("facilities", "storage", by_period=False)
        for column in ("minimum", "cost", "revenue", "emissions", "fixed_cost"):
            self.column("facilities", column)
        self.column("outputs", "share", field="output_share")
        for column in ("size", "total", "capital"):
            self.column("options", column)
        self.column("options", "fixed_cost", field="option_fixed_cost")
        for column, blank in (("cost", 0.0), ("emissions", 0.0), ("capacity", inf)):
            self.column("routes", column, blank, field=f"route_{column}")
        self.column("routes", "km", layout.road_km.tolist(), by_period=False)
        self.column("routes", "min_share")
        for column, blank in zip(_CURVE, (0.0, 1.0, 0.0), strict=True):
            self.column("facilities", column, blank)
            self.column("routes", column, blank, field=f"route_{column}")
        return self.fields

    def setting(self, name: str, blank: float) -> None:
        value = getattr(self.layout.case, name)
        if isinstance(value, Distribution):
            self.estimates.append(Estimate(name, name, (((), value),), False, self.draw(name)))
        self.fields[name] = np.array(_mean(value, blank))

    def column(
        self,
        table: str,
        column: str,
        blank: float | Sequence[float] = 0.0,
        *,
        field: str = "",
        by_period: bool = True,
    ) -> None:
        rows = self.layout.routes if table == "routes" else getattr(self.layout.case, table)
        width = len(self.layout.periods) if by_period else 1
        values = np.empty((len(rows), width))
        values.T[:] = blank
        for index, row in enumerate(rows):
            written = getattr(row, column)
            if written is None:
                continue
            cells = written if isinstance(written, tuple) else (written,) * width
            values[index] = [_mean(cell, values[index, 0]) for cell in cells]
            uncertain = tuple(
                ((index, period) if by_period else (index,), cell)
                for period, cell in enumerate(cells)
                if isinstance(cell, Distribution)
            )
            if uncertain:
                address = f"{table}.{row.key}."
                self.estimates.append(
                    Estimate(
                        address + column,
                        field or column,
                        uncertain,
                        f"{table}.{column}" in MORE_IS_FAVOURABLE,
                        self.draw(address + ("cost" if column in _CURVE else column)),
                    )
                )
        self.fields[field or column] = values if by_period else values[:, 0]

    def draw(self, address: str) -> int:
        return self.draws.setdefault(address, len(self.draws))


def _mean(value: float | Distribution | None, blank: float) -> float:
    if value is None:
        return blank
    return value.mean if isinstance(value, Distribution) else value

"""Turns figures into cells in the user's units and currency, with their sources in the notes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from capplan.case import limits, typical
from capplan.case.column import RATE, Column
from capplan.case.numbers import with_clear_points
from capplan.case.schema import columns
from capplan.case.starter.figures import Figure
from capplan.case.units import WORDS
from capplan.case.values import format_value
from capplan.support.advice import flag

# The size of the US unit that stands in for each metric one.
_US_SIZES = dict.fromkeys((RATE, "t"), WORDS["shortton"][1]) | {"kg": 1000 * WORDS["lb"][1]}
_US_SIZES |= dict.fromkeys(("km", "miles"), WORDS["mile"][1])


@dataclass(frozen=True)
class CellWriter:
    units: str
    exchange_rate: float

    def row(self, table: str, cells: Mapping[str, Any]) -> dict[str, Any]:
        """The row as `load` takes it. Cells that are None are left out."""
        written, notes = {}, [cells.get("notes", "")]
        for heading, value in cells.items():
            heading = "miles" if (heading, self.units) == ("km", "us") else heading
            if isinstance(value, Figure):
                column = columns(table)[heading]
                ends = dict.fromkeys(self.number(end, column) for end in (value.low, value.high))
                written[heading] = "..".join(ends)
                notes.append(typical.note(heading, written[heading], value.source))
            elif value is not None:
                written[heading] = value
        return written | {"notes": " ".join(filter(None, notes))}

    def number(self, value: float, column: Column) -> str:
        """To three digits in tonnes and dollars, so that other units give the same case."""
        if column.percent:
            return f"{round(100 * value, 1) + 0.0:g}%"
        value = float(f"{value:.3g}") * (self.exchange_rate if "$" in column.unit else 1)
        if self.units == "us":
            above, *below = (float(_US_SIZES.get(word, 1)) for word in column.unit.split("/"))
            value *= math.prod(below) / above
        if value > limits.NUMBER:
            message = "Sums would be too large to plan with. Count in thousands of the currency:"
            remedy = "divide the rate by 1,000, and say so in the currency's name."
            raise limits.refusal(flag("exchange_rate"), f"{message} {remedy}")
        return with_clear_points(format_value(float(f"{value:.6g}")))

"""Typical figures: how a row's notes mark them, and which of them a case still holds.

A note repeats the figure that it speaks of. So the mark goes wherever notes go, in any file format,
and it lapses by itself when the cell is given another value.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from capplan.case import faults
from capplan.case.column import Column
from capplan.case.schema import Case, columns
from capplan.case.values import CellError, parse_value

_MARK = re.compile(r"Typical (\w+) = ([-+.\de%]+): ")


class TypicalCell(NamedTuple):
    table: str  # blank for a setting
    key: str
    column: Column

    @property
    def address(self) -> str:
        return faults.address(self.table, self.key, self.column.attribute)


def note(heading: str, value: str, source: str) -> str:
    """The sentence that marks a cell as typical."""
    return f"Typical {heading} = {value}: {source}."


def typical_cells(case: Case) -> Iterator[TypicalCell]:
    """The cells that hold what their notes say is typical."""
    for (table, index, _), text in case._provenance.notes.items():
        for heading, written in dict(_MARK.findall(text)).items():
            row = getattr(case, table)[index] if table else None
            with suppress(CellError, KeyError):  # a note is free text, and may have been edited
                column = columns(table)[heading]
                if parse_value(written, column, 0) == getattr(row or case, column.attribute):
                    yield TypicalCell(table, row.key if row else "", column)

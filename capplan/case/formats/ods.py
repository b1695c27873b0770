"""Finds the size, merged cells, percentages and errors of each sheet of an .ods workbook."""

from collections.abc import Callable
from itertools import product
from typing import IO
from xml.parsers import expat

from capplan.case.formats.marks import Marks

_CELLS = ("table-cell", "covered-table-cell")


def ods_marks(content: IO[bytes], count: Callable[[int], None]) -> tuple[list[Marks], bool]:
    """Those of each sheet in `content.xml`, and whether its dates are counted from 1904.

    `count` is told of filled cells before repeats of them are expanded.
    """
    scan = _Scan(count)
    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = scan.start, scan.end
    parser.CharacterDataHandler = scan.text
    parser.ParseFile(content)
    return scan.sheets, scan.from_1904


class _Scan:
    def __init__(self, count: Callable[[int], None]) -> None:
        self.count = count
        self.sheets: list[Marks] = []
        self.marks, self.from_1904 = Marks(), False
        self.rows, self.column = range(0), 0
        self.cell: dict[str, str] = {}
        self.shown: str | None = None  # None until the cell has a paragraph

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if name == "table":
            self.marks, self.rows = Marks(), range(0)
            if "table:name" in attributes:  # one without is the cache of a link
                self.sheets.append(self.marks)
        elif name == "table-row":
            repeats = _repeats(attributes, "table:number-rows-repeated")
            self.rows, self.column = range(self.rows.stop, self.rows.stop + repeats), 0
        elif name in _CELLS:
            self.cell, self.shown = attributes, None
        elif name == "null-date":
            self.from_1904 = attributes.get("table:date-value", "").startswith("1904")
        elif name == "p":
            self.shown = self.shown or ""
        elif name == "s":  # a run of spaces, which may be of any length
            self.count(_repeats(attributes, "text:c") // 100)

    def text(self, text: str) -> None:
        if self.shown == "":
            self.shown = text

    def end(self, tag: str) -> None:
        if tag.rpartition(":")[2] not in _CELLS:
            return
        cell, marks, rows = self.cell, self.marks, self.rows
        columns = range(self.column, self.column + _repeats(cell, "table:number-columns-repeated"))
        self.column = columns.stop
        kind = cell.get("office:value-type")
        if not (kind or self.shown or "table:formula" in cell):
            return
        down, across = (_repeats(cell, f"table:number-{s}-spanned") for s in ("rows", "columns"))
        self.count(len(rows) * len(columns) * across * min(down, 10_000))
        marks.reach(rows[-1], columns[-1])
        error = self._error()
        for row, column in product(rows, columns):
            if down * across > 1:
                marks.merged.append((row + 1, column, row + down, column + across - 1))
            if error is not None:
                marks.errors[row, column] = error
            elif kind == "percentage":
                marks.percents.add((row, column))

    def _error(self) -> str | None:
        cell, shown = self.cell, self.shown
        if cell.get("calcext:value-type") == "error":
            return shown or "#VALUE!"
        if "table:formula" not in cell:
            return None
        if shown is not None:
            return shown if shown.startswith(("#", "Err:")) and shown.strip("#") else None
        # A program that cannot calculate saves nothing, or 0, and shows no text.
        saved = (text for key, text in cell.items() if key.endswith((":value", "-value")))
        return "" if next(saved, "0") in ("0", "0.0") else None


def _repeats(attributes: dict[str, str], name: str) -> int:
    return max(1, int(attributes.get(name, 1)))

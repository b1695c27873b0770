"""A result as a workbook: a sheet about it, and a tidy sheet for each of its tables."""

import io
import itertools
import math
import re
import textwrap
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from capplan.case.formats.safetext import set_text
from capplan.report.blocks import Opening
from capplan.report.views import opening_of
from capplan.report.workbook.headings import Heading, describe, heading
from capplan.support.advice import Message, facts
from capplan.support.files import MAKER
from capplan.support.result import Result

if TYPE_CHECKING:
    from pandas import DataFrame, Series

# Excel's limits.
MOST_ROWS = 1_048_575
_LONGEST_NAME, _TALLEST_ROW = 31, 409

_HEADER = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_BOLD = Font(name="Calibri", size=11, bold=True)
_FILL = PatternFill("solid", fgColor="1F4E5F")
_ABOUT_WIDTHS = (30, 100)


def workbook(result: Result) -> bytes:
    opening = opening_of(result)
    book = Workbook(write_only=True)
    book.properties.creator = MAKER
    about = book.create_sheet("about")
    index = []
    for name, table in result.tables().items():
        words = describe(name)
        if name.endswith("weekly") and opening.weeks_of:  # every plan's would take seconds to write
            table = table[table["plan"] == opening.weeks_of]
            words += f" Plan {opening.weeks_of} only."
        # A simulation's periods have columns of the same names as a plan's, in other units.
        kind = "runs" if name.endswith("periods") and "unserved" in table else name
        headings = [
            heading(kind, str(column), opening.case, words_only=_has_words(values))
            for column, values in table.items()
        ]
        for title, part in _parts(name, table):
            _fill(book.create_sheet(title), headings, part)
            index.append((title, words))
    _about(about, opening, index)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _has_words(values: "Series[Any]") -> bool:
    return values.dtype.kind == "O" and any(isinstance(each, str) for each in values)


def _parts(name: str, table: "DataFrame") -> Iterator[tuple[str, "DataFrame"]]:
    """No sheet for an empty table, and several for one that is too long."""
    title = re.sub(r"[_\\/*?:\[\]]", " ", name)
    for number, start in enumerate(range(0, len(table), MOST_ROWS), 1):
        suffix = f" {number}" if start else ""
        yield title[: _LONGEST_NAME - len(suffix)] + suffix, table.iloc[start : start + MOST_ROWS]


def _fill(sheet: Any, headings: list[Heading], table: "DataFrame") -> None:
    columns = [[_plain(value) for value in values.tolist()] for _, values in table.items()]
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(columns))}{len(table) + 1}"
    sheet.row_dimensions[1].height = 48
    top, cells = [], []
    for at, (each, values) in enumerate(zip(headings, columns, strict=True), 1):
        sheet.column_dimensions[get_column_letter(at)].width = _width(each.text, values)
        top.append(cell := _text(sheet, each.text, _HEADER))
        cell.fill = _FILL
        cells.append(_cells(sheet, values, each.number_format))
    sheet.append(top)
    for row in zip(*cells, strict=True):
        sheet.append(row)


def _plain(value: object) -> object:
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return "; ".join(map(str, value)) if isinstance(value, list | tuple) else value


def _cells(sheet: Any, values: list[Any], number_format: str) -> Iterator[Any]:
    """Making a cell is slow. A row is written before the next is made, so one can serve again."""
    figure = WriteOnlyCell(sheet)
    figure.number_format = number_format
    for value in values:
        if isinstance(value, str) and not (value[:1].isalnum() and value.isprintable()):
            set_text(cell := WriteOnlyCell(sheet), value)
            yield cell
        elif isinstance(value, int | float) and number_format != "General":
            figure.value = value
            yield figure
        else:
            yield value


def _width(header: str, values: list[object]) -> int:
    """Room for the values, and for the header on three lines beside its filter button."""
    shown = (f"{each:,.2f}" if isinstance(each, float) else str(each) for each in set(values))
    words = max(len(header) // 2, *map(len, header.split())) + 2
    return min(70, max(words, *map(len, shown)) + 2)


def _about(sheet: Any, opening: Opening, index: list[tuple[str, str]]) -> None:
    rows = [
        (opening.kind, opening.title),
        ("In brief", facts(Message(opening.headline, *opening.sentences))),
        *(("Take care", facts(warning)) for warning in opening.warnings),
        *((each.label, f"{each.value} {each.note}") for each in opening.figures),
        ("About this case", opening.case.description if opening.case else ""),
    ]
    sheet.sheet_view.showGridLines = False
    for letter, width in zip("AB", _ABOUT_WIDTHS, strict=True):
        sheet.column_dimensions[letter].width = width
    settings = [("Setting", "Value"), *opening.settings, ("To run it again", opening.command)]
    numbers = itertools.count(1)
    for first, *rest in (rows, [("Sheet", "What it holds"), *index], settings):
        top = [_text(sheet, text, _HEADER) for text in first]
        for cell in top:
            cell.fill = _FILL
        body = [[_text(sheet, label, _BOLD), _text(sheet, text)] for label, text in rest if text]
        for row in (top, *body, []):
            # Not every spreadsheet program fits a row to its wrapped text.
            pairs = zip(row, _ABOUT_WIDTHS, strict=False)
            lines = max((len(textwrap.wrap(cell.value, width)) for cell, width in pairs), default=1)
            sheet.row_dimensions[next(numbers)].height = min(15 * lines + 3, _TALLEST_ROW)
            sheet.append(row)


def _text(sheet: Any, text: str, font: Font | None = None) -> Any:
    set_text(cell := WriteOnlyCell(sheet), text)
    cell.alignment = Alignment(wrap_text=True, vertical="top")
    if font:
        cell.font = font
    return cell

"""A case as a workbook that is pleasant to edit: help, drop-downs and frozen headers."""

import io
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.comments import Comment
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from capplan.case.column import Column
from capplan.case.formats import tabulate
from capplan.case.formats.safetext import set_text
from capplan.case.formats.tabulate import Cell
from capplan.case.schema import TABLES, Case

_SPARE_ROWS = 1000
# The table whose names a column's drop-down offers.
_REFERS_TO = {
    ("composition", "source"): "sources",
    ("programmes", "source"): "sources",
    ("handling", "facility"): "facilities",
    ("rules", "by"): "periods",
    ("outputs", "facility"): "facilities",
    ("options", "facility"): "facilities",
    ("routes", "to"): "facilities",
}
_NEEDED, _OPTIONAL = (PatternFill("solid", fgColor=colour) for colour in ("1F4E5F", "3F7A8F"))
_GREY = "757575"  # of what can wait
_LATER = PatternFill("solid", fgColor=_GREY)
_NAMES = ("name", "names", "decisions")
_WRAPPED = Alignment(wrap_text=True, vertical="top", horizontal="left")


def workbook(case: Case) -> bytes:
    book = Workbook()
    book.properties.creator = None
    book.remove(book.worksheets[0])
    _help(book.create_sheet("help"))
    _settings(book.create_sheet("settings"), case)
    for table in tabulate.tables(case):
        _table(book.create_sheet(table), case, table)
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _help(sheet: Any) -> None:
    _header(sheet, ["table", "column", "help"], [14, 18, 100])
    for row, texts in enumerate(tabulate.guide(), 2):
        for at, text in enumerate(texts, 1):
            _put(cell := sheet.cell(row, at), text or None)
            cell.alignment = _WRAPPED
            cell.font = Font(name="Calibri", size=11, bold=bool(texts[0] and not texts[1]))


def _settings(sheet: Any, case: Case) -> None:
    _header(sheet, ["setting", "value", "help"], [20, 45, 75])
    later = tabulate.can_wait(case, "")
    for row, (column, value) in enumerate(tabulate.settings(case), 2):
        _put(sheet.cell(row, 1), column.heading)
        _put(sheet.cell(row, 2), value, column)
        _put(sheet.cell(row, 3), column.help)
        for at in (1, 2, 3):
            sheet.cell(row, at).alignment = _WRAPPED
        if column.heading in later:
            sheet.row_dimensions[row].outlineLevel = 1
            for at in (1, 3):
                sheet.cell(row, at).font = Font(name="Calibri", size=11, color=_GREY)
        if column.choices:
            _drop_down(sheet, f"B{row}", f'"{",".join(column.choices)}"')


def _table(sheet: Any, case: Case, table: str) -> None:
    headings, rows = tabulate.sheet(case, table)
    widths = [
        min(
            45,
            3 + max([7, len(heading.text), *(len(str(row[at] or "")) + 1 for row in rows[:200])]),
        )
        for at, heading in enumerate(headings)
    ]
    _header(sheet, [heading.text for heading in headings], widths)
    sheet.freeze_panes = f"{get_column_letter(len(TABLES[table].key_attributes[:2]) + 1)}2"
    later = tabulate.can_wait(case, table)
    if tabulate.is_extra(case, table):
        sheet.sheet_properties.tabColor, later = _GREY, []
    for at, (_, column, _) in enumerate(headings, 1):
        top, letter = sheet.cell(1, at), get_column_letter(at)
        top.comment = Comment(column.help, "capplan", height=90, width=280)
        top.fill = _NEEDED if column.required else _OPTIONAL
        if column.heading in later:
            top.fill, sheet.column_dimensions[letter].outlineLevel = _LATER, 1
        if column.form in _NAMES:
            sheet.column_dimensions[letter].number_format = "@"  # or 01 would become 1
        below = f"{letter}2:{letter}{len(rows) + _SPARE_ROWS}"
        if column.choices:
            _drop_down(sheet, below, f'"{",".join(column.choices)}"')
        elif other := _REFERS_TO.get((table, column.heading)):
            _drop_down(sheet, below, f"{other}!$A$2:$A${len(getattr(case, other)) + _SPARE_ROWS}")
    for line, row in enumerate(rows, 2):
        for at, (heading, value) in enumerate(zip(headings, row, strict=True), 1):
            if value is not None:
                _put(sheet.cell(line, at), value, heading.column)


def _header(sheet: Any, headings: Sequence[str], widths: Sequence[int]) -> None:
    for at, (heading, width) in enumerate(zip(headings, widths, strict=True), 1):
        set_text(cell := sheet.cell(1, at), heading)
        cell.font, cell.fill = Font(name="Calibri", size=11, bold=True, color="FFFFFF"), _NEEDED
        sheet.column_dimensions[get_column_letter(at)].width = width
    sheet.freeze_panes = "A2"


def _drop_down(sheet: Any, cells: str, choices: str) -> None:
    # It offers but does not insist: a name may be typed before it is declared.
    sheet.add_data_validation(
        DataValidation(type="list", formula1=choices, allow_blank=True, sqref=cells)
    )


def _put(cell: Any, value: Cell, column: Column | None = None) -> None:
    if value is None:
        return
    if isinstance(value, str) or float(f"{value:.16g}") != value:  # openpyxl keeps 16 digits
        set_text(cell, str(value))
        if column and column.form in _NAMES:
            cell.number_format = "@"
        return
    cell.value = value
    # Only formats that hide no digit, since saving as CSV keeps what is shown.
    if column and column.share and round(value, 4) == value:
        cell.number_format = "0%" if round(value, 2) == value else "0.00%"
    elif isinstance(value, int) and abs(value) >= 1e6:
        cell.number_format = "#,##0"

"""Reads an .xls or .ods workbook's sheets into grids, by their saved values."""

import io
import zipfile
from collections import defaultdict
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum

from capplan.case.formats.grids import XLS_START, Grid
from capplan.case.formats.marks import UNSAVED, Marks, error_problem
from capplan.case.formats.ods import ods_marks
from capplan.case.formats.workbook import check_archive, value_text
from capplan.case.formats.xls import xls_marks
from capplan.case.limits import CellCounter, FileLimits, refusal
from capplan.errors import InputError


def read_sheets(content: bytes, path: Path, most: FileLimits) -> list[Grid]:
    try:
        return _read(content, path, most)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # a panic in calamine is no Exception
        message = "This workbook is damaged, or has a password. Save it as a plain .xlsx file."
        raise refusal(path, message) from None


def _read(content: bytes, path: Path, most: FileLimits) -> list[Grid]:
    if content.startswith(XLS_START):
        sheets, from_1904 = xls_marks(content)
    else:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            check_archive(archive, path, most)
            with archive.open("content.xml") as part:
                sheets, from_1904 = ods_marks(part, CellCounter(path, most).add)
    counter = CellCounter(path, most)
    for marks in sheets:  # before calamine, which sets aside each sheet's whole rectangle
        counter.add(marks.height * marks.width)
        counter.add_merged(marks.merged)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    grids = []
    for about, marks in zip(book.sheets_metadata, sheets, strict=True):
        if about.typ == SheetTypeEnum.WorkSheet:
            grids.append(Grid(path, about.name, merged=marks.merged, from_1904=from_1904))
            values = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
            _fill(grids[-1], values, marks)
    return grids


def _fill(grid: Grid, values: list[list[Any]], marks: Marks) -> None:
    covered: dict[int, list[int]] = defaultdict(list)  # a merged cell may hide values
    for top, left, bottom, right in marks.merged:
        for line in range(top, min(bottom, marks.height) + 1):
            covered[line - 1] += range(left + (line == top), right + 1)
    for row in range(max(marks.height, len(values))):
        cells = dict(enumerate(values[row])) if row < len(values) else {}
        hidden = set(covered.get(row, ()))
        texts, natives = [], 0
        for column in range(max(marks.width, len(cells))):
            text, native = value_text(None if column in hidden else cells.get(column))
            at = len(grid.rows), column
            if column not in hidden and (error := marks.errors.get((row, column))) is not None:
                text, native = error or "=(no saved value)", False
                grid.problems[at] = error_problem(error) if error else UNSAVED
            elif native and (row, column) in marks.percents:
                grid.percents.add(at)
            texts.append(text)
            natives |= native << column
        grid.add_row(row + 1, texts, natives)

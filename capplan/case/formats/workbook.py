"""Reads an .xlsx workbook's sheets into grids, by their saved values."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from capplan.case import limits
from capplan.case.formats.grids import Grid
from capplan.case.formats.marks import UNSAVED, error_problem
from capplan.case.limits import CellCounter, FileLimits, refusal, too_many_cells
from capplan.errors import InputError

# openpyxl's quick reader shows neither merged cells nor, beside values, which cells are formulas.
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_FORMULA = re.compile(
    rb'<(?:\w{1,9}:)?c [^<>]{0,99}?\br="([A-Z]+\d+)"[^<>]{0,99}>\s*<(?:\w{1,9}:)?f[ >/]'
)


def read_sheets(content: bytes, path: Path, most: FileLimits) -> list[Grid]:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about features that do not bear on values
            check_archive(archive, path, most)
            return _Reader(archive, path, most).sheets(content)
    except InputError:
        raise
    except Exception:  # a damaged workbook can make openpyxl raise nearly anything
        message = "This is not an .xlsx workbook, or it is damaged. Open it and save it as .xlsx."
        raise refusal(path, message) from None


def check_archive(archive: zipfile.ZipFile, path: Path, most: FileLimits) -> None:
    # zipfile never unpacks more than the size that a part declares.
    if sum(part.file_size for part in archive.infolist()) > most.unpacked:
        raise refusal(
            path,
            f"The workbook unpacks to more than {most.unpacked // limits.MEGABYTE} MB, the limit. "
            "Delete the sheets, rows and pictures that are not needed.",
        )
    for part in archive.infolist():
        with archive.open(part) as file:
            if b"<!ENTITY" in file.read(65536):  # may expand without end; no spreadsheet writes one
                raise refusal(path, "The workbook defines XML entities. Save it again as .xlsx.")


class _Reader:
    def __init__(self, archive: zipfile.ZipFile, path: Path, most: FileLimits) -> None:
        self.archive, self.path, self.most = archive, path, most
        self.counter = CellCounter(path, most)
        # A program that cannot calculate saves 0 for each formula, and asks the next one to do it.
        self.uncalculated = "xl/workbook.xml" in archive.namelist() and bool(
            re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
        )

    def sheets(self, content: bytes) -> list[Grid]:
        book = openpyxl.load_workbook(
            io.BytesIO(content), read_only=True, data_only=True, keep_links=False
        )
        try:
            return [self._grid(sheet) for sheet in book.worksheets]
        finally:
            book.close()

    def _grid(self, sheet: Any) -> Grid:
        grid = Grid(self.path, sheet.title, from_1904=sheet.parent.epoch.year == 1904)
        source = self.archive.read(sheet._worksheet_path)
        if source.count(b"<c ") > self.most.cells:
            raise too_many_cells(self.path, self.most)
        formulas = {name.decode() for name in _FORMULA.findall(source if b"f>" in source else b"")}
        for cells in _MERGED.findall(source):
            left, top, right, bottom = (each or 1 for each in range_boundaries(cells.decode()))
            grid.merged.append((top, left - 1, bottom, right - 1))
        self.counter.add_merged(grid.merged)
        sheet.reset_dimensions()  # the stated size is often wrong
        for line, row in enumerate(sheet.iter_rows(), 1):
            self.counter.add(len(row) or 1)
            texts, natives = [], 0
            for column, cell in enumerate(row):
                text, native = _text(cell)
                if formulas and self._is_unsaved(cell, formulas):
                    text, native = "=(no saved value)", False
                    grid.problems[len(grid.rows), column] = UNSAVED
                elif text and cell.data_type == "e":
                    grid.problems[len(grid.rows), column] = error_problem(text)
                elif native and is_percent_format(cell.number_format or ""):
                    grid.percents.add((len(grid.rows), column))
                texts.append(text)
                natives |= native << column
            grid.add_row(line, texts, natives)
        return grid

    def _is_unsaved(self, cell: Any, formulas: set[str]) -> bool:
        # A formula whose result is empty text has the type "str".
        nothing = cell.value is None and cell.data_type != "str"
        if not (nothing or (self.uncalculated and cell.value == 0)):
            return False
        return getattr(cell, "coordinate", None) in formulas


def is_percent_format(code: str) -> bool:
    """Whether a number format multiplies by 100. A % in quotes is only shown."""
    return "%" in code and "%" in re.sub(r'"[^"]*"|\\.', "", code)


def _text(cell: Any) -> tuple[str, bool]:
    text, native = value_text(cell.value)
    if native and text.isdigit() and not (shown := cell.number_format or "").strip("0"):
        text = text.zfill(len(shown))  # a district that is shown as 01
    return text, native


def value_text(value: object) -> tuple[str, bool]:
    """A value's text, and whether it is a real number or date."""
    if value is None:
        return "", False
    if isinstance(value, str):
        return value.replace("_x000D_", "").strip(), False
    if isinstance(value, bool):
        return str(value).upper(), False
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00"), True
    return str(value).removesuffix(".0"), True

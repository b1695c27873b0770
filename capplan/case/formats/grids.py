"""CSV files and workbooks as grids of text, each cell with its place."""

import csv
import io
import re
from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, groupby, islice, product
from pathlib import Path

from capplan.case import limits
from capplan.case.formats.decoding import decode
from capplan.case.formats.safetext import from_csv_text
from capplan.case.limits import FileLimits, refusal, too_many_cells
from capplan.case.numbers import NumberError, NumberStyle, number_style, parse_number
from capplan.case.text import keyword
from capplan.errors import Fault

_DELIMITERS = "\t;,|"  # on a tie the first wins, since commas may be decimal signs
XLS_START = b"\xd0\xcf\x11\xe0"
_ODS = b"opendocument.spreadsheet"  # in the first part of the archive, which is not packed
_END = "\x00"  # never in decoded text


@dataclass
class Grid:
    """The rows that hold anything, as stripped text. Rows and columns are counted from 0.

    Rows may differ in length; `text` reads past a row's end as blank.
    """

    path: Path
    sheet: str | None = None  # None for a CSV file
    delimiter: str = ""
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # each row's line, or its row in the sheet
    # For each row of a sheet, a bit for each column that holds a real number or date (as ISO text).
    natives: list[int] = field(default_factory=list)
    percents: set[tuple[int, int]] = field(default_factory=set)  # numbers shown with %
    # Cells that show an error or a formula with no saved value, and what to say of each.
    problems: dict[tuple[int, int], str] = field(default_factory=dict)
    # Merged cells: first line, first column, last line, last column.
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)  # such as a guessed code page
    from_1904: bool = False  # the workbook counts its serial dates from 1904, not 1900

    def add_row(self, line: int, texts: list[str], natives: int) -> None:
        """Adds a sheet's row, unless it is empty."""
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            self.rows.append(texts)
            self.lines.append(line)
            self.natives.append(natives)

    def text(self, row: int, column: int) -> str:
        cells = self.rows[row]
        return cells[column] if column < len(cells) else ""

    def merged_rows(self, top: int, bottom: int) -> range:
        """The rows that a merged cell covers between these lines. None, if it is a title."""
        rows = range(bisect_left(self.lines, top), bisect_right(self.lines, bottom))
        return rows if rows and sum(map(bool, self.rows[rows[0]])) > 1 else range(0)

    def is_native(self, row: int, column: int) -> bool:
        return bool(self.natives and self.natives[row] >> column & 1)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Such as `sources.csv, line 4` or `region.xlsx, sheet sources, cell B4`."""
        whole = str(self.path) if self.sheet is None else f"{self.path}, sheet {self.sheet}"
        if row is None:
            return whole
        if self.sheet is None:
            return f"{whole}, line {self.lines[row]}"
        if column is None:
            return f"{whole}, row {self.lines[row]}"
        return f"{whole}, cell {letters(column)}{self.lines[row]}"

    @property
    def usual_style(self) -> NumberStyle:
        """The style if no number shows one. Semicolons and tabs go with either decimal sign."""
        return NumberStyle.UNKNOWN if self.delimiter in ("\t", ";") else NumberStyle.PLAIN

    def number_style(self, columns: Iterable[int], start: int = 0) -> NumberStyle:
        """The style that the text in these columns shows, from row `start` down."""
        cells = product(range(start, len(self.rows)), columns)
        texts = (self.text(*cell) for cell in cells if not self.is_native(*cell))
        return number_style(texts, self.usual_style)

    def number(self, row: int, column: int, style: NumberStyle) -> float:
        """Raises NumberError, whose message quotes the cell."""
        if self.problems and (problem := self.problems.get((row, column))):
            raise NumberError(problem)
        native = self.is_native(row, column)
        return parse_number(self.text(row, column), NumberStyle.POINT if native else style)


def read_grids(
    path: str | Path, *, most: FileLimits = limits.RECORDS_FILE, headings: Collection[str] = ()
) -> list[Grid]:
    """One grid for a CSV file, or one for each sheet of an .xlsx, .xls or .ods. Raises InputError.

    `headings` that the file may have, in lower case, help to tell its delimiter.
    """
    path = Path(path)
    content = limits.read_bytes(path, most.size)
    is_archive, suffix = content.startswith(b"PK\x03\x04"), path.suffix.lower()
    if content.startswith(XLS_START) or (is_archive and _ODS in content[:100]) or suffix == ".ods":
        from capplan.case.formats import calamine

        return calamine.read_sheets(content, path, most)
    if is_archive or suffix in (".xlsx", ".xlsm"):
        from capplan.case.formats import workbook

        return workbook.read_sheets(content, path, most)
    return [_read_csv(content, path, most, headings)]


def letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def _read_csv(content: bytes, path: Path, most: FileLimits, headings: Collection[str]) -> Grid:
    text, warnings = decode(content, path)
    if stated := re.match(r'(?i)"?sep=([^\w\n"])"?[ ,;\t]*(?=\n)', text):  # Excel's own hint
        delimiter, text = stated[1], text[stated.end() :]
    else:
        delimiter = max(_DELIMITERS, key=lambda each: _fit(text[:100_000], each, headings))
    if text.count(delimiter) + text.count("\n") > most.cells:
        raise too_many_cells(path, most)
    grid = Grid(path, delimiter=delimiter, warnings=warnings)
    escaped = "'" in text
    reader = csv.reader(
        chain(io.StringIO(text), [_END]), delimiter=delimiter, skipinitialspace=True
    )
    line = 1
    try:
        for fields in reader:
            if any(cells := [each.strip() for each in fields]):
                grid.rows.append([from_csv_text(each) for each in cells] if escaped else cells)
                grid.lines.append(line)
            line = reader.line_num + 1
    except csv.Error:
        message = 'A cell here is far too long. Is a quotation mark (") left open?'
        raise refusal(f"{path}, line {line}", message) from None
    line = grid.lines.pop()
    if grid.rows.pop() != [_END]:
        message = 'A quotation mark (") here is never closed. Close it, or remove it.'
        raise refusal(f"{path}, line {line}", message)
    return grid


def _fit(sample: str, delimiter: str, headings: Collection[str]) -> tuple[int, int]:
    """The most known headings that a delimiter gives a row, then its longest run of split rows."""
    rows = list(islice(_filled_rows(sample, delimiter), 200))
    known = (sum(keyword(cell) in headings for cell in row) for row in rows if len(row) > 1)
    runs = (len(list(run)) for split, run in groupby(len(row) > 1 for row in rows) if split)
    return max(known, default=0), max(runs, default=0)


def _filled_rows(sample: str, delimiter: str) -> Iterator[list[str]]:
    rows = csv.reader(io.StringIO(sample), delimiter=delimiter, skipinitialspace=True)
    return (row for row in rows if "".join(row).strip(f" {_DELIMITERS}"))

"""A file of records as arrays: a date, a weight in tonnes and a source for each row."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from capplan.arrays import Flags, Floats
from capplan.case.limits import NUMBER, refusal
from capplan.case.numbers import AmbiguousNumberError, NumberError, NumberStyle, parse_number
from capplan.case.text import CONTROL, fold, quoted, tidy
from capplan.methods.fit.columns import Columns
from capplan.methods.fit.dates import AmbiguousOrderError, read_dates
from capplan.methods.fit.notes import some
from capplan.methods.fit.result import Note
from capplan.methods.fit.series import Dates
from capplan.words import counted, number

TONNES = {"kg": 0.001, "t": 1.0, "lb": 0.00045359237, "short-ton": 0.90718474}
DECIMALS = {"point": NumberStyle.POINT, "comma": NumberStyle.COMMA}

_UNIT_WORDS = {
    "kg": r"kgs?|kilo(?:gram)?s?",
    "t": r"t|tonnes?|tons?",
    "lb": r"lbs?|pounds?",
    "short-ton": r"tons?",
}
_NO_WEIGHT = {"", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "none", "null", "missing"}
_TOTALS = {"total", "totals", "subtotal", "grand total", "sum"}
_MOST_SOURCES = 2000


@dataclass(frozen=True)
class Records:
    """`tonnes` is NaN for a row with no weight. `copies` marks rows that repeat an earlier one."""

    dates: Dates
    tonnes: Floats
    sources: NDArray[np.intp]
    lines: NDArray[np.intp]
    copies: Flags
    names: tuple[str, ...]
    whole_months: bool
    notes: tuple[Note, ...]

    def only(self, rows: Flags | NDArray[np.intp]) -> "Records":
        arrays = ("dates", "tonnes", "sources", "lines", "copies")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    def between(self, first: date, last: date) -> Flags:
        return (self.dates >= np.datetime64(first)) & (self.dates <= np.datetime64(last))

    def by_source(self, first: date, last: date) -> Iterator[tuple[str, "Records"]]:
        """In the order of their names, numbers by size, whatever the order of the file."""

        def order(index: int) -> list[str]:
            return [part.zfill(20) if part.isdigit() else part for part in parts[index]]

        parts = [re.split(r"(\d+)", fold(name)) for name in self.names]
        chosen = self.only(self.between(first, last))
        for index in sorted(np.unique(chosen.sources).tolist(), key=order):
            yield self.names[index], chosen.only(chosen.sources == index)

    def places(self, rows: Flags) -> str:
        lines = [str(line) for line in self.lines[rows]]
        return f"row{'s' * (len(lines) > 1)} {some(lines)}"


def read_records(columns: Columns, unit: str, order: str | None, decimal: str | None) -> Records:
    grid, rows = columns.grid, columns.rows
    notes = [Note(None, "file", str(doubt)) for doubt in grid.doubts]
    written = [grid.text(row, columns.date) for row in rows]
    try:
        days = read_dates(written, order)
    except AmbiguousOrderError as error:
        place = grid.place(rows[written.index(error.text)], columns.date)
        raise refusal(place, str(error)) from None
    tonnes = _weights(columns, unit, decimal, notes) * TONNES[unit]

    dated = np.array([text in days for text in written], dtype=bool)
    # A footer with no weight loses nothing, unless no row has a date.
    if (undated := ~dated & ~np.isnan(tonnes) if dated.any() else ~dated).any():
        cells = [(rows[index], columns.date) for index in np.flatnonzero(undated)]
        remedy = "Write dates like 2024-01-31, or check --date" + " and --date-order" * bool(order)
        _tolerate(columns, cells, "date", remedy, dated.any())
        lost = (
            f"{counted(len(cells), 'row')} with no readable date, {number(tonnes[undated].sum())} t"
        )
        notes.append(Note(None, "undated", f"Left out {lost} ({_cells(columns, cells)})."))

    names, sources = _sources(columns, dated)
    if totals := [index for index, name in enumerate(names) if fold(name) in _TOTALS]:
        dated &= ~np.isin(sources, totals) | (len(names) == len(totals))
        if len(names) > len(totals):
            notes.append(Note(names[totals[0]], "total", "Left out: it adds up other rows."))
    first_seen: dict[tuple[str, ...], int] = {}
    copies = [first_seen.setdefault(tuple(grid.rows[row]), row) != row for row in rows]
    ordinals = [days[text].date.toordinal() if text in days else 0 for text in written]
    return Records(
        dates=(np.array(ordinals) - date(1970, 1, 1).toordinal()).astype("datetime64[D]"),
        tonnes=tonnes,
        sources=sources,
        lines=np.array(grid.lines)[rows],
        copies=np.array(copies),
        names=names,
        whole_months=all(day.whole_month for day in days.values()),
        notes=(*notes, *_unit_notes(columns, unit)),
    ).only(dated)


def _weights(columns: Columns, unit: str, decimal: str | None, notes: list[Note]) -> Floats:
    """Each row's weights, added up."""
    grid = columns.grid
    style = DECIMALS[decimal] if decimal else grid.number_style(columns.weights, columns.rows[0])
    own_unit = re.compile(rf"(?i)(?<=\d)\s*(?:{_UNIT_WORDS[unit]})\.?$")
    values = np.full((len(columns.rows), len(columns.weights)), math.nan)
    unreadable = []
    for index, row in enumerate(columns.rows):
        for position, column in enumerate(columns.weights):
            text = grid.text(row, column)
            if text.casefold() in _NO_WEIGHT and (row, column) not in grid.problems:
                continue
            try:
                if text[-1:].isdigit() or not own_unit.search(text):
                    value = grid.number(row, column, style)
                else:
                    value = parse_number(own_unit.sub("", text), style)
            except AmbiguousNumberError:
                problem = f"{quoted(text)} may have a decimal sign or a thousands separator."
                remedy = "Add --decimal point or --decimal comma to say what the decimal sign is."
                raise refusal(grid.place(row, column), f"{problem} {remedy}") from None
            except NumberError:
                value = math.inf
            if abs(value) < NUMBER:
                values[index, position] = value
            else:
                unreadable.append((row, column))
    blank = np.isnan(values)
    if unreadable:
        remedy = "Write plain numbers, or check --weight"
        _tolerate(columns, unreadable, "weight", remedy, not blank.all())
        count = counted(len(unreadable), "unreadable weight")
        notes.append(
            Note(None, "unread", f"Took {count} as blank ({_cells(columns, unreadable)}).")
        )
    if (blank.any(1) & ~blank.all(1)).any():
        message = "Where a row has some of its weights, the blank ones count as 0."
        notes.append(Note(None, "part-blank", message))
    return np.where(blank.all(1), math.nan, np.nansum(values, axis=1))


def _tolerate(
    columns: Columns,
    cells: Sequence[tuple[int, int]],
    noun: str,
    remedy: str,
    others: bool | np.bool_,
) -> None:
    """A few unreadable cells are left out. Many mean a wrong column or form, and are refused."""
    if not others or len(cells) > max(3, len(columns.rows) // 20):
        grid, cell = columns.grid, cells[0]
        text = grid.text(*cell)
        problem = f"{quoted(text)} is not a {noun}." if text else f"The {noun} is blank."
        more = f" {len(cells) - 1:,} more cannot be read." * (len(cells) > 1)
        raise refusal(grid.place(*cell), f"{grid.problems.get(cell, problem)}{more} {remedy}.")


def _cells(columns: Columns, cells: Sequence[tuple[int, int]]) -> str:
    grid = columns.grid
    return some([f"{quoted(grid.text(*cell))} in row {grid.lines[cell[0]]}" for cell in cells])


def _sources(columns: Columns, dated: Flags) -> tuple[tuple[str, ...], NDArray[np.intp]]:
    """The names, each as first spelt, and each dated row's index among them."""
    sources = np.zeros(len(dated), dtype=np.intp)
    if not columns.by:
        return ("all",), sources
    found: dict[str, tuple[int, str]] = {}
    for index in np.flatnonzero(dated).tolist():
        name = " ".join(columns.grid.text(columns.rows[index], each) for each in columns.by)
        name = tidy(CONTROL.sub(" ", name)) or "unnamed"
        sources[index] = found.setdefault(fold(name), (len(found), name))[0]
    if len(found) > _MOST_SOURCES:
        problem = f"--by gives {len(found):,} sources, and the limit is {_MOST_SOURCES:,}."
        raise refusal(columns.grid.place(), f"{problem} Name a column of districts or towns.")
    return tuple(name for _, name in found.values()), sources


def _unit_notes(columns: Columns, unit: str) -> Iterator[Note]:
    for column in columns.weights:
        heading = columns.grid.text(columns.header, column)
        words = re.findall(r"[a-z]+", heading.casefold())
        named = [u for u, form in _UNIT_WORDS.items() if any(re.fullmatch(form, w) for w in words)]
        if named and unit not in named:
            yield Note(None, "unit", f"{quoted(heading)} was read in {unit}, despite its name.")

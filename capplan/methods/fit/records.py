"""A file of records as arrays: a date, a weight in tonnes and a source for each row."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from capplan.case.checks.totals import is_summary
from capplan.case.formats.grids import letters
from capplan.case.limits import refusal
from capplan.case.text import CONTROL, fold, quoted, some, tidy
from capplan.methods.fit.cells import quote_cells, read_weights, tolerate
from capplan.methods.fit.columns import Columns, names_date
from capplan.methods.fit.dates import (
    ASSUMPTIONS,
    AmbiguousDateError,
    Conventions,
    Period,
    read_dates,
)
from capplan.methods.fit.doubts import label_doubts
from capplan.methods.fit.labels import filled_down, is_outline, merged_down, written_dates
from capplan.methods.fit.layout import is_numeric
from capplan.methods.fit.result import Note
from capplan.methods.fit.series import Dates
from capplan.methods.fit.spellings import unknown_word
from capplan.methods.fit.subtotals import Sums, Table, codes, find_subtotals, undated_sums
from capplan.methods.fit.units import TONNES
from capplan.support.advice import Advice, Message, flag
from capplan.support.arrays import Flags, Floats
from capplan.support.words import counted, number

_MOST_SOURCES = 2000


@dataclass(frozen=True)
class Records:
    """A row runs from its date to its end, a period of its kind: `day`, `week`, `month` and so on.

    `tonnes` is NaN for a row with no weight. `copies` marks rows that repeat an earlier one.
    """

    dates: Dates
    ends: Dates
    kinds: NDArray[np.str_]
    tonnes: Floats
    sources: NDArray[np.intp]
    lines: NDArray[np.intp]
    copies: Flags
    names: tuple[str, ...]
    year_assumed: bool  # financial years whose first month is not known
    notes: tuple[Note, ...]

    def only(self, rows: Flags | NDArray[np.intp]) -> "Records":
        arrays = ("dates", "ends", "kinds", "tonnes", "sources", "lines", "copies")
        return replace(self, **{name: getattr(self, name)[rows] for name in arrays})

    def between(self, first: date, last: date) -> Flags:
        return (self.dates >= np.datetime64(first)) & (self.dates <= np.datetime64(last))

    def by_source(self) -> Iterator[tuple[str, "Records"]]:
        """In the order of their names, numbers by size, whatever the order of the file."""

        def order(index: int) -> list[str]:
            return [part.zfill(20) if part.isdigit() else part for part in parts[index]]

        parts = [re.split(r"(\d+)", fold(name)) for name in self.names]
        for index in sorted(np.unique(self.sources).tolist(), key=order):
            yield self.names[index], self.only(self.sources == index)

    def places(self, rows: Flags) -> str:
        return _places(self.lines[rows])


class Reader:
    """Holds an entry for each row or, where periods are columns, for each row in each of them."""

    def __init__(self, columns: Columns, unit: str, decimal: str | None) -> None:
        self.columns, self.grid, self.scale = columns, columns.grid, TONNES[unit]
        self.notes = [Note(None, "file", str(each)) for each in self.grid.warnings]
        self.weights = read_weights(columns, unit, decimal, self.notes)
        self.periods = columns.periods or ("",)
        self.rows = columns.rows * len(self.periods)
        self.lines = np.array(self.grid.lines)[self.rows]
        self.row_dates = written_dates(columns)
        others = [at for at in columns.others if not is_numeric(columns.sample(at))]
        self.labels = {at: merged_down(columns, at) for at in (*columns.by, *others)}

    def records(self, given: Conventions, *, keep_totals: bool) -> Records:
        written = [f"{row} {period}".strip() for period in self.periods for row in self.row_dates]
        try:
            found = read_dates(written, given)
        except AmbiguousDateError as error:
            place = self.grid.place(*self._date_cell(written.index(error.text)))
            raise refusal(place, error.message) from None
        periods = self._with_undated(written, [found.get(text) for text in written], given)
        dated = np.flatnonzero([period is not None for period in periods])
        first, last, kinds, assumed = zip(*filter(None, periods), strict=True)
        labels = [[column[at] for at in dated] for column in self._filled_labels(periods)]
        named = len(self.columns.by)
        table = Table(Sums(self.weights[dated]), _days(first), _days(last), labels, named)
        kept = np.ones(len(dated), dtype=bool)
        if not keep_totals:
            kept = self._without_subtotals(table, dated)
        names, sources = self._sources(labels[:named], kept)
        self._check_merged(dated[kept], codes(zip(first, sources.tolist(), strict=True))[kept])
        self.notes += label_doubts(labels, named, kept & (table.sums.weights > 0))
        assumptions = frozenset().union(*set(assumed))
        self.notes += [Note(None, kind, ASSUMPTIONS[kind]) for kind in sorted(assumptions)]
        cells = (tuple(self.grid.rows[self.rows[at]]) for at in dated)
        alike = codes(zip(cells, first, *labels, strict=True))
        copies = np.ones(len(dated), dtype=bool)
        copies[np.unique(alike, return_index=True)[1]] = False
        return Records(
            dates=table.first,
            ends=table.last,
            kinds=np.array(kinds),
            tonnes=self.weights[dated] * self.scale,
            sources=sources,
            lines=self.lines[dated],
            copies=copies,
            names=names,
            year_assumed="financial" in assumptions,
            notes=tuple(self.notes),
        ).only(kept)

    def _check_merged(self, entries: NDArray[np.intp], owners: NDArray[np.intp]) -> None:
        """A weight that is merged over several periods or sources is of none of them."""
        grid, weights = self.grid, np.array(self.columns.weights)
        lines, columns = self.lines[entries], weights[entries // len(self.columns.rows)]
        for top, left, bottom, right in grid.merged:
            rows = grid.merged_rows(top, bottom)
            if left not in self.columns.weights or not rows or not grid.text(rows[0], left):
                continue
            inside = (lines >= top) & (lines <= bottom)
            if self.columns.periods:
                inside &= (columns >= left) & (columns <= right)
            if len(set(owners[inside])) > 1 and np.nansum(self.weights[entries[inside]]):
                cells = f"{letters(left)}{top}:{letters(right)}{bottom}"
                problem = f"This weight is merged over {cells}, so it may be for each or for all."
                remedy = "Unmerge the cells, and give each date and source its own."
                raise refusal(grid.place(rows[0], left), f"{problem} {remedy}")

    def _date_cell(self, entry: int) -> tuple[int, int]:
        if self.columns.dates:
            return self.rows[entry], self.columns.dates[-1]
        return self.columns.header, self.columns.weights[entry // len(self.columns.rows)]

    def _with_undated(
        self, written: list[str], periods: list[Period | None], given: Conventions
    ) -> list[Period | None]:
        """Each entry with no date is a subtotal, shares the date above it, or is unreadable."""
        dated = np.array([period is not None for period in periods])
        # A footer with no weight loses nothing, unless no row has a date.
        undated = ~dated & ~np.isnan(self.weights) if dated.any() else ~dated
        totals = np.zeros_like(dated)
        if dated.any() and undated.any():
            totals = undated & undated_sums(Sums(self.weights), dated)
            for at in np.flatnonzero(undated):
                totals[at] |= any(map(is_summary, self.grid.rows[self.rows[at]]))
            self._note_totals(totals, "that add up other rows")
            undated &= ~totals
        blank = undated & np.array([not text for text in written])
        if (blank[1:] & dated[:-1]).sum() >= max(2, dated.sum() / 2):
            rest = self._rest([() if each else None for each in dated | blank])
            if is_outline(written, rest):
                for at in np.flatnonzero(blank):
                    periods[at] = periods[at - 1]
                    undated[at] = periods[at] is None
                self._note_filled("date", blank & ~undated)
        if undated.any():
            self._leave_unreadable(written, undated, given, others=bool(dated.any()))
        return periods

    def _leave_unreadable(
        self, written: list[str], undated: Flags, given: Conventions, *, others: bool
    ) -> None:
        entries = np.flatnonzero(undated).tolist()
        remedy = "Write dates like 2024-01-31, 2024-W05, 2024-01, 2024 Q1, 2024 or 2023/24."
        for at in entries:
            if re.search(r"\d", written[at]) and (word := unknown_word(written[at])):
                problem = f"{quoted(written[at])} is not a date: {quoted(word)} is not understood."
                place = self.grid.place(*self._date_cell(at))
                raise refusal(place, f"{problem} Remove it if it changes nothing. {remedy}")
        cells = [self._date_cell(at) for at in entries]
        check = "Or check {date}" + " and {date_order}" * bool(given.order) + "."
        check += " Repeat {date} if the year is in another column." * (not others)
        tolerate(self.columns, cells, "date", Message(remedy, Advice(check)), others)
        tonnes = number(self.weights[undated].sum() * self.scale)
        lost = f"{counted(len(cells), 'row')} with no readable date, {tonnes} t"
        self.notes.append(
            Note(None, "undated", f"Left out {lost} ({quote_cells(self.columns, cells)}).")
        )

    def _rest(
        self, keys: Sequence[tuple[object, ...] | None], but: int | None = None
    ) -> list[tuple[object, ...] | None]:
        """Each row's key with its labels, `but` for one column."""
        others = [cells for at, cells in self.labels.items() if at != but]
        return [
            None if key is None else (*key, *(cells[row] for cells in others))
            for row, key in enumerate(keys[: len(self.columns.rows)])
        ]

    def _filled_labels(self, periods: list[Period | None]) -> list[list[str]]:
        """The columns that name the source, then the others that hold words, for each entry."""
        for at, cells in self.labels.items():
            if not all(cells) and is_outline(cells, self._rest(periods, but=at)):
                self.labels[at] = filled_down(cells)
                if at in self.columns.by:
                    blank = [not cell for cell in cells] * len(self.periods)
                    self._note_filled("name", np.array(blank) & [bool(each) for each in periods])
        return [cells * len(self.periods) for cells in self.labels.values()]

    def _without_subtotals(self, table: Table, dated: NDArray[np.intp]) -> Flags:
        stated, inferred, unequal, doubtful = find_subtotals(table)
        remedy = Advice("If they are records, add {keep_totals}.")
        self._note_totals(dated[stated], "that are given as totals", remedy)
        self._note_totals(dated[inferred], "that equal the sum of other rows", remedy)
        if unequal.any():
            what = self._weighed(dated[unequal], "that are given as totals")
            message = f"The other rows do not add up to the {what}. Some waste may be missing."
            self.notes.append(Note(None, "doubt", message))
        if doubtful.any():
            what = self._weighed(dated[doubtful], "that may be totals of other rows")
            message = f"Counted {what}. If they are, delete them: that waste is counted twice."
            self.notes.append(Note(None, "doubt", message))
        return ~(stated | inferred)

    def _note_totals(self, entries: Flags | NDArray[np.intp], why: str, remedy: str = "") -> None:
        if np.nan_to_num(self.weights[entries]).any():
            message = Message(f"Left out {self._weighed(entries, why)}.", remedy)
            self.notes.append(Note(None, "total", message))

    def _weighed(self, entries: Flags | NDArray[np.intp], why: str) -> str:
        tonnes = number(np.nansum(self.weights[entries]) * self.scale)
        chosen = np.arange(len(self.rows))[entries]
        by = [
            cells for at, cells in self.labels.items() if not names_date(self.columns.heading(at))
        ]
        labels = {cells[at % len(cells)] for cells in by[:1] for at in chosen} - {""}
        called = f"{quoted(labels.pop())} in " if len(labels) == 1 else ""
        return f"figures {why}, {tonnes} t ({called}{_places(self.lines[entries])})"

    def _note_filled(self, noun: str, entries: Flags) -> None:
        message = f"Took a blank {noun} for the one above it ({_places(self.lines[entries])})."
        self.notes.append(Note(None, "filled", message))

    def _sources(
        self, labels: list[list[str]], kept: Flags
    ) -> tuple[tuple[str, ...], NDArray[np.intp]]:
        """The names, each as first spelt, and each entry's index among them."""
        sources = np.zeros(len(kept), dtype=np.intp)
        if not labels:
            return ("all",), sources
        found: dict[str, tuple[int, str]] = {}
        for index in np.flatnonzero(kept).tolist():
            name = tidy(CONTROL.sub(" ", " ".join(cells[index] for cells in labels))) or "unnamed"
            sources[index] = found.setdefault(fold(name), (len(found), name))[0]
        if len(found) > _MOST_SOURCES:
            problem = (
                f"{flag('by')} gives {len(found):,} sources, and the limit is {_MOST_SOURCES:,}."
            )
            raise refusal(self.grid.place(), f"{problem} Name a column of districts or towns.")
        return tuple(name for _, name in found.values()), sources


def _days(days: Sequence[date]) -> Dates:
    since_1970 = np.array([day.toordinal() for day in days]) - date(1970, 1, 1).toordinal()
    return np.asarray(since_1970, dtype="datetime64[D]")


def _places(lines: NDArray[np.intp]) -> str:
    distinct = [str(line) for line in np.unique(lines)]
    return f"row{'s' * (len(distinct) > 1)} {some(distinct)}"

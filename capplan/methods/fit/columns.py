"""Finds the table in a file, below any title and on whichever sheet has it, and its columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median_high

from capplan.case.faults import suggestion
from capplan.case.formats.grids import Grid, read_grids
from capplan.case.limits import refusal
from capplan.case.text import fold, keyword, quoted
from capplan.errors import Fault, InputError
from capplan.methods.fit.vocabulary import DATE_HEADINGS, heading_part, heading_words
from capplan.support.advice import Advice, Message, flag
from capplan.support.words import listed

_TITLE_ROWS = 50


@dataclass(frozen=True)
class Columns:
    """Positions in the grid. `rows` are those that hold records.

    Where periods are columns, `periods` has the date that heads each of the `weights`.
    """

    grid: Grid
    header: int
    rows: list[int]
    dates: tuple[int, ...]
    weights: tuple[int, ...]
    by: tuple[int, ...]
    periods: tuple[str, ...] = ()

    @property
    def others(self) -> list[int]:
        named = {*self.dates, *self.weights, *self.by}
        width = max(len(self.grid.rows[row]) for row in (self.header, self.rows[0]))
        return [column for column in range(width) if column not in named]

    def heading(self, column: int) -> str:
        return self.grid.text(self.header, column)

    def headings(self, columns: Sequence[int]) -> list[str]:
        return [quoted(self.heading(column)) for column in columns]

    def cells(self, column: int) -> list[str]:
        return [self.grid.text(row, column) for row in self.rows]

    def sample(self, column: int) -> list[str]:
        """Some of a column's filled cells, from all along it."""
        rows = self.rows[:100] + self.rows[100 :: len(self.rows) // 100 + 1]
        return [text for row in rows if (text := self.grid.text(row, column))]


def find_columns(
    path: Path, dates: Sequence[str], weights: Sequence[str], by: Sequence[str], sheet: str | None
) -> Columns:
    """The columns that the user named."""
    named = {flag("date"): dates, flag("weight"): weights, flag("by"): by}
    asked = [(argument, name) for argument, names in named.items() for name in names]
    keys = [keyword(name) for _, name in asked]
    for index, (argument, name) in enumerate(asked):
        if keys[index] in keys[:index]:
            raise InputError(f"{argument}: {quoted(name)} is named twice. Name each column once.")
    grid, header = _header(_sheets(path, sheet, keys), set(keys))
    headings = grid.rows[header]
    found = [keyword(heading) for heading in headings]
    faults = []
    for (argument, name), key in zip(asked, keys, strict=True):
        if key not in found:
            known = [quoted(heading)[1:-1] for heading in headings if heading]
            problem = f"is not a column. {suggestion(name, known)}"
        elif found.count(key) > 1:
            problem = f"heads {found.count(key)} columns. Rename all but one."
        else:
            continue
        faults.append(Fault(grid.place(header), f"{argument} {quoted(name)} {problem}"))
    if faults:
        raise InputError(faults)
    dating, weighed, naming = (
        tuple(found.index(keyword(name)) for name in names) for names in named.values()
    )
    return Columns(grid, header, _record_rows(grid, header), dating, weighed, naming)


def names_date(heading: str) -> bool:
    return bool(heading_part(heading) or DATE_HEADINGS.intersection(heading_words(heading)))


def _sheets(path: Path, sheet: str | None, keys: list[str]) -> list[Grid]:
    grids = [grid for grid in read_grids(path, headings=keys) if grid.rows]
    if not grids:
        raise refusal(path, "The file is empty. Give one with a header and a row for each record.")
    if sheet is None:
        return grids
    if chosen := [grid for grid in grids if grid.sheet and fold(grid.sheet) == fold(sheet)]:
        return chosen
    names = [grid.sheet for grid in grids if grid.sheet]
    problem = f"{flag('sheet', quoted(sheet))} is not a sheet."
    raise refusal(path, f"{problem} {suggestion(sheet, names)}")


def _header(grids: list[Grid], keys: set[str]) -> tuple[Grid, int]:
    """The row with most of the names, on the one sheet that has them or that has a table."""
    tops = [(grid, *_best_row(grid, keys)) for grid in grids]
    fitting = [top for top in tops if top[1] == len(keys)]
    if not keys:
        fitting = [top for top in fitting if _has_numbers(top[0], top[2])]
    if len(fitting) > 1:
        sheets = listed(quoted(grid.sheet) for grid, _, _ in fitting)
        problem = f"The sheets {sheets} all have {'these columns' if keys else 'a table'}."
        remedy = Advice("Choose one with {sheet}, or join them in one.")
        raise refusal(grids[0].path, Message(problem, remedy))
    grid, _, row = max(fitting or tops, key=lambda top: (top[1], len(top[0].rows[top[2]])))
    return grid, row


def _best_row(grid: Grid, keys: set[str]) -> tuple[int, int]:
    """The most names in one row, and that row; among equals, the first that looks like a header."""
    filled = [[at for at, cell in enumerate(cells) if cell] for cells in grid.rows[:1000]]
    width = median_high(each[-1] + 1 for each in filled if each)

    def score(row: int) -> tuple[int, bool, bool]:
        cells = grid.rows[row]
        wide = len(filled[row]) >= max(2, width / 2) and filled[row][-1] + 1 >= width
        dated = any(names_date(cell) for cell in cells if not any(map(str.isdigit, cell)))
        return len(keys & set(map(keyword, cells))), wide, dated and len(filled[row]) >= width

    best = max(range(min(len(grid.rows), _TITLE_ROWS)), key=score)
    return score(best)[0], best


def _has_numbers(grid: Grid, header: int) -> bool:
    return any(cell[:1].isdigit() for cells in grid.rows[header + 1 :] for cell in cells[1:])


def _record_rows(grid: Grid, header: int) -> list[int]:
    headings = grid.rows[header]
    # A printed report repeats its header on each page.
    rows = [row for row in range(header + 1, len(grid.rows)) if grid.rows[row] != headings]
    if not rows:
        raise refusal(grid.place(header), "There are no records below this header. Add some.")
    if grid.delimiter == ",":
        for row in rows:
            if any(cell[:1].isdigit() for cell in grid.rows[row][len(headings) :]):
                problem = (
                    "This row has more cells than the header: a comma may have split a number."
                )
                raise refusal(grid.place(row), f'{problem} Put it in quotes, like "1,500".')
    return rows

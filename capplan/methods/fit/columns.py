"""Finds the named columns in a file, below any title and on whichever sheet has them."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from capplan.case.faults import suggestion
from capplan.case.grids import Grid, read_grids
from capplan.case.limits import refusal
from capplan.case.text import fold, keyword, quoted
from capplan.errors import Fault, InputError
from capplan.words import listed

_TITLE_ROWS = 50


@dataclass(frozen=True)
class Columns:
    """Positions in the grid. `rows` are those that hold records."""

    grid: Grid
    header: int
    rows: list[int]
    date: int
    weights: tuple[int, ...]
    by: tuple[int, ...]


def find_columns(
    path: Path, date: str, weights: Sequence[str], by: Sequence[str], sheet: str | None
) -> Columns:
    asked = [("--date", date), *(("--weight", w) for w in weights), *(("--by", b) for b in by)]
    keys = [keyword(name) for _, name in asked]
    if not weights:
        raise InputError("--weight: name at least one column of weights.")
    for index, (flag, name) in enumerate(asked):
        if keys[index] in keys[:index]:
            raise InputError(f"{flag}: {quoted(name)} is named twice. Name each column once.")
    grid, header = _header(_sheets(path, sheet, keys), set(keys))
    headings = grid.rows[header]
    found = [keyword(heading) for heading in headings]
    faults = []
    for (flag, name), key in zip(asked, keys, strict=True):
        if key not in found:
            known = [quoted(heading)[1:-1] for heading in headings if heading]
            problem = f"is not a column. {suggestion(name, known)}"
        elif found.count(key) > 1:
            problem = f"heads {found.count(key)} columns. Rename all but one."
        else:
            continue
        faults.append(Fault(grid.place(header), f"{flag} {quoted(name)} {problem}"))
    if faults:
        raise InputError(faults)
    first, *rest = map(found.index, keys)
    weighed, naming = tuple(rest[: len(weights)]), tuple(rest[len(weights) :])
    return Columns(grid, header, _record_rows(grid, header), first, weighed, naming)


def _sheets(path: Path, sheet: str | None, keys: list[str]) -> list[Grid]:
    grids = [grid for grid in read_grids(path, headings=keys) if grid.rows]
    if not grids:
        raise refusal(path, "The file is empty. Give one with a header and a row for each record.")
    if sheet is None:
        return grids
    if chosen := [grid for grid in grids if grid.sheet and fold(grid.sheet) == fold(sheet)]:
        return chosen
    names = [grid.sheet for grid in grids if grid.sheet]
    raise refusal(path, f"--sheet {quoted(sheet)} is not a sheet. {suggestion(sheet, names)}")


def _header(grids: list[Grid], keys: set[str]) -> tuple[Grid, int]:
    """The row with most of the names; failing that, the first of the widest."""

    def score(grid: Grid, row: int) -> tuple[int, int]:
        cells = grid.rows[row]
        return len(keys & set(map(keyword, cells))), sum(map(bool, cells))

    tops = [(grid, row) for grid in grids for row in range(min(len(grid.rows), _TITLE_ROWS))]
    fitting = dict.fromkeys(g.sheet or "" for g, row in tops if score(g, row)[0] == len(keys))
    if len(fitting) > 1:
        problem = f"The sheets {listed(map(quoted, fitting))} all have these columns."
        raise refusal(grids[0].path, f"{problem} Choose one with --sheet, or join them in one.")
    return max(tops, key=lambda top: score(*top))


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

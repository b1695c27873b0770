"""Finds the merged cells of a table that could mean two things."""

from bisect import bisect_left
from collections.abc import Iterator

from capplan.case import units
from capplan.case.formats.grids import Grid, letters
from capplan.case.headings import split_heading
from capplan.case.text import fold, quoted
from capplan.errors import Fault

# Amounts that add up, unlike a price or a life, which can hold for each of several rows.
_ADDITIVE = ("mass/time", "mass", "money", "money/time")


def merged_amounts(grid: Grid, table: str, header: int) -> Iterator[tuple[Fault, bool]]:
    """What to say of each, and whether it is a mistake and not only a warning."""
    for top, left, bottom, right in grid.merged:
        rows = grid.merged_rows(top, bottom)
        if table == "facilities" and not rows and top == bottom:
            yield from _banner(grid, header, top, left, right)
        if not rows or rows[0] <= header:
            continue
        text = grid.text(rows[0], left)
        splits = (split_heading(table, grid.text(header, at)) for at in range(left, right + 1))
        covered = list(dict.fromkeys(split[0].attribute for split in splits if split))
        if not covered or covered[0] not in units.KIND:
            continue
        if fold(text) in ("", "0", "none", "unlimited"):
            continue
        place = grid.place(rows[0], left)
        cells = f"{letters(left)}{top}:{letters(right)}{bottom}"
        said = f"{quoted(text)} is merged over {cells}"
        if len(covered) > 1:
            message = f"{said}, which are different columns. Unmerge them, and fill in each."
            yield Fault(place, message), True
        elif len(rows) > 1 and units.KIND[covered[0]] in _ADDITIVE:
            message = (
                f"{said}, so it may be each row's {covered[0]} or that of all together. "
                "Unmerge the cells, and give each row its own."
            )
            yield Fault(place, message), True
        elif len(rows) > 1 and covered[0] in ("share", "min_share"):
            message = f"{said}, and counts in full for each row. If they share it, unmerge them."
            yield Fault(place, message), False


def _banner(
    grid: Grid, header: int, line: int, left: int, right: int
) -> Iterator[tuple[Fault, bool]]:
    """A name alone, merged across the table, is a heading whatever it says."""
    row = bisect_left(grid.lines, line)
    if row <= header or grid.lines[row : row + 1] != [line] or right - left < 2:
        return
    text = grid.text(row, left)
    if fold(grid.text(header, left)) == "name" and text and not text.startswith("# "):
        message = (
            f"{quoted(text)} is merged across the table, like a heading, and would take any amount "
            "for free. Remove the row or, if it is a facility, unmerge it and give its cost."
        )
        yield Fault(grid.place(row, left), message), True

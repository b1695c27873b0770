"""Each row's date and names as text: joined from columns, and filled down where left blank."""

import re
from collections.abc import Sequence
from itertools import pairwise

from capplan.case.checks.totals import is_total
from capplan.methods.fit.columns import Columns
from capplan.methods.fit.layout import has_whole_dates
from capplan.methods.fit.spellings import marked, year_of
from capplan.methods.fit.vocabulary import (
    FINANCIAL,
    ORDINALS,
    heading_part,
    heading_words,
    month_name,
)

_MARKERS = {"week": "W", "quarter": "Q", "half-year": "H", "period": "P"}


def merged_down(columns: Columns, column: int) -> list[str]:
    """A column's cells, where a merged cell speaks for each of its rows."""
    grid, cells = columns.grid, columns.cells(column)
    inner = {
        line
        for top, left, bottom, _ in grid.merged
        if left == column
        for line in range(top + 1, min(bottom, grid.lines[-1]) + 1)
    }
    for index, row in enumerate(columns.rows if inner else ()):
        if index and not cells[index] and grid.lines[row] in inner:
            cells[index] = cells[index - 1]
    return cells


def filled_down(cells: Sequence[str]) -> list[str]:
    filled = list(cells)
    for index in range(1, len(filled)):
        filled[index] = filled[index] or filled[index - 1]
    return filled


def is_outline(cells: Sequence[str], rest: Sequence[tuple[object, ...] | None]) -> bool:
    """Whether a label is written once, above the rows that share it, as in a pivot table.

    `rest` is what else tells the rows apart, or None for a row that is no record.
    """
    blank = sum(not cell and other is not None for cell, other in zip(cells, rest, strict=True))
    records = len(rest) - rest.count(None)
    if (
        not (blank and cells[0])
        or 4 * blank < records
        or any(a and a == b for a, b in pairwise(cells))
    ):
        return False
    rows = [row for row in zip(filled_down(cells), rest, strict=True) if row[1] is not None]
    written = [cell for cell in cells if cell]
    return len(set(rows)) == len(rows) or (len(set(written)) == len(written) <= blank)


def written_dates(columns: Columns) -> list[str]:
    """Each row's date as one text, such as `2023 Q1` from the columns Year and Quarter."""
    used, joint = list(columns.dates), " "
    whole = [at for at in used if len(used) > 1 and _stands_alone(columns, at)]
    if len(whole) == 2:
        used, joint = whole, " to "
    elif len(whole) == 1 and all(heading_part(columns.heading(at)) != "day" for at in used):
        used = whole
    alone = len(used) == 1 and not columns.periods
    parts = []
    for at in used:
        cells, heading = merged_down(columns, at), columns.heading(at)
        spelt = {cell: _spelt(cell, heading, alone) for cell in set(cells)}
        parts.append([spelt[cell] for cell in cells])
    if len(parts) > 1 and joint == " ":
        # A year is often written only where it changes. The part that changes most is never filled.
        finest = max(parts, key=lambda part: sum(bool(b) and a != b for a, b in pairwise(part)))
        for part in parts:
            if part is not finest:
                above = filled_down(["" if is_total(cell) else cell for cell in part])
                part[:] = [
                    a or (b if c else "") for a, b, c in zip(part, above, finest, strict=True)
                ]
    texts = [joint.join(filter(None, cells)) for cells in zip(*parts, strict=True)]
    return texts or [""] * len(columns.rows)


def _stands_alone(columns: Columns, column: int) -> bool:
    # Beside a column of years, `Jan 05` is a day and not a month of 2005.
    short = re.compile(r"[^\W\d]+\W*\d\d|\d\d\W*[^\W\d]+")
    return has_whole_dates(columns, column) and not any(
        map(short.fullmatch, columns.sample(column))
    )


def _spelt(cell: str, heading: str, alone: bool) -> str:
    """A bare number with the word that its heading gives it."""
    part = heading_part(heading)
    number = ORDINALS.get(cell.lower().rstrip("."), cell.removesuffix(".0").rstrip("."))
    if not (number.isdecimal() and len(number) <= 4):
        return marked(cell, part)
    if part == "year" and (year := year_of(number)):
        return f"{'FY' * bool(FINANCIAL.intersection(heading_words(heading)))}{year}"
    if alone or len(number) > 2:
        return cell
    if part == "month" and 1 <= int(number) <= 12:
        return month_name(int(number))
    return _MARKERS[part] + number if part in _MARKERS else cell.removesuffix(".0")

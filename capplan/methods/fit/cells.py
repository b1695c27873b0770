"""Reads the cells of weights, and decides how many unreadable cells are too many."""

import math
import re
from collections.abc import Sequence

import numpy as np

from capplan.case.checks.totals import is_total
from capplan.case.limits import NUMBER, refusal
from capplan.case.numbers import AmbiguousNumberError, NumberError, NumberStyle, parse_number
from capplan.case.text import quoted, some
from capplan.methods.fit.columns import Columns
from capplan.methods.fit.result import Note
from capplan.methods.fit.units import UNIT_WORDS
from capplan.support.advice import Advice, Message
from capplan.support.arrays import Floats
from capplan.support.words import counted

DECIMALS = {"point": NumberStyle.POINT, "comma": NumberStyle.COMMA}
_NO_WEIGHT = {
    *("", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "none", "null", "missing"),
    *(":", ".", "..", "...", "…", "[x]", "[z]"),  # as statistical offices write it
}


def read_weights(columns: Columns, unit: str, decimal: str | None, notes: list[Note]) -> Floats:
    """Each row's weights added up or, where periods are columns, one column after another."""
    grid = columns.grid
    style = DECIMALS[decimal] if decimal else grid.number_style(columns.weights, columns.rows[0])
    own_unit = re.compile(rf"(?i)(?<=\d)\s*(?:{UNIT_WORDS[unit]})\.?$")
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
                remedy = "Add {decimal} point or {decimal} comma to say what the decimal sign is."
                raise refusal(grid.place(row, column), Message(problem, Advice(remedy))) from None
            except NumberError:
                value = math.inf
            if abs(value) < NUMBER:
                values[index, position] = value
            else:
                unreadable.append((row, column))
    blank = np.isnan(values)
    if unreadable:
        remedy = Advice("Write plain numbers, or check {weight}.")
        tolerate(columns, unreadable, "weight", remedy, not blank.all())
        count = counted(len(unreadable), "unreadable weight")
        notes.append(
            Note(None, "unread", f"Took {count} as blank ({quote_cells(columns, unreadable)}).")
        )
    if columns.periods:
        return values.T.ravel()
    for at, column in enumerate(columns.weights):
        own, rest = values[:, at], np.nansum(np.delete(values, at, axis=1), axis=1)
        adds_up = np.isclose(own, rest, rtol=0.01)[own > 0]
        if is_total(columns.heading(column)) and 2 * adds_up.sum() > len(adds_up):
            message = f"Left out {quoted(columns.heading(column))}: a total of other columns."
            notes.append(Note(None, "total", message))
            values, blank = np.delete(values, at, axis=1), np.delete(blank, at, axis=1)
            break
    if (blank.any(1) & ~blank.all(1)).any():
        message = "Where a row has some of its weights, the blank ones count as 0."
        notes.append(Note(None, "part-blank", message))
    return np.where(blank.all(1), math.nan, np.nansum(values, axis=1))


def tolerate(
    columns: Columns,
    cells: Sequence[tuple[int, int]],
    noun: str,
    remedy: str,
    others: bool | np.bool_,
) -> None:
    """A few unreadable cells are left out. Many mean a wrong column or form, and are refused."""
    if not others or len(cells) > max(3, len(columns.rows) * max(len(columns.periods), 1) // 20):
        grid, cell = columns.grid, cells[0]
        text = grid.text(*cell)
        problem = f"{quoted(text)} is not a {noun}." if text else f"The {noun} is blank."
        more = f"{len(cells) - 1:,} more cannot be read." * (len(cells) > 1)
        raise refusal(grid.place(*cell), Message(grid.problems.get(cell, problem), more, remedy))


def quote_cells(columns: Columns, cells: Sequence[tuple[int, int]]) -> str:
    grid = columns.grid
    return some([f"{quoted(grid.text(*cell))} in row {grid.lines[cell[0]]}" for cell in cells])

"""A result as a notebook shows it: the answer in brief, with no script, in the theme's colours."""

from dataclasses import replace

from capplan.report.page import environment
from capplan.report.views import opening_of
from capplan.support.result import Result

_MOST_ROWS = 15


def cell(result: Result) -> str:
    opening = opening_of(result)
    table = opening.table
    if table and len(table.rows) > _MOST_ROWS:
        rest = [f"and {len(table.rows) - _MOST_ROWS + 1:,} more", *[""] * (len(table.headers) - 1)]
        table = replace(table, rows=[*table.rows[: _MOST_ROWS - 1], rest])
    return environment().get_template("cell.html").render(opening=opening, table=table)

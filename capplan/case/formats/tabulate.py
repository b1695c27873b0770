"""A case as rows of cells, ready for any writer."""

from collections.abc import Iterator
from typing import NamedTuple

from capplan.case.column import Column
from capplan.case.numbers import with_clear_points
from capplan.case.schema import TABLES, VERSION, Case, columns
from capplan.case.values import format_value
from sim.distributions import Distribution

Cell = str | int | float | None

NOTES = Column("text", "Anything you like: where the figures came from, say.", heading="notes")
_FORMAT = Column("whole", "The version of the case format. Leave it as it is.", heading="capplan")
# What a first case needs, in the order of writing. The rest follows, unless a case uses it.
_FIRST = {
    "": "name description currency units rate_unit timing discount_rate growth haul_cost",
    "periods": "name years budget diversion recycling",
    "sources": "name generation population per_person households lat lon",
    "composition": "source stream share",
    "facilities": "name kind accepts capacity total_capacity cost revenue fixed_cost recycled "
    "emissions lat lon",
    "outputs": "facility stream share",
    "options": "facility name size total capital fixed_cost lead life",
    "scenarios": "name set to times",
}


class Heading(NamedTuple):
    text: str
    column: Column
    period: int | None = None


def can_wait(case: Case, table: str) -> list[str]:
    """The columns, or settings, that a first case does without and that this one does not use."""
    rows = getattr(case, table) if table else [case]
    return [
        heading
        for heading, column in columns(table).items()
        if heading not in _FIRST.get(table, "").split()
        and not column.required
        and all(getattr(row, column.attribute) == column.default for row in rows)
    ]


def is_extra(case: Case, table: str) -> bool:
    """Whether a first case does without the table, and this one does too."""
    return table not in _FIRST and not getattr(case, table)


def tables(case: Case) -> list[str]:
    return sorted(TABLES, key=lambda table: is_extra(case, table))


def _in_order(case: Case, table: str) -> list[Column]:
    later = can_wait(case, table)
    return sorted(columns(table).values(), key=lambda column: column.heading in later)


def cell(value: object) -> Cell:
    """A number as a number, and anything else as text in the grammar."""
    if isinstance(value, float) and abs(value) < 1e16:
        return int(value) if value.is_integer() else value
    if isinstance(value, Distribution):
        return with_clear_points(format_value(value))
    return value if value is None or isinstance(value, int) else format_value(value) or None


def settings(case: Case) -> Iterator[tuple[Column, Cell]]:
    yield _FORMAT, VERSION
    for column in _in_order(case, ""):
        yield column, cell(getattr(case, column.attribute))
    if notes := case._provenance.notes.get(("", 0, "")):
        yield NOTES, notes


def rows(case: Case, table: str) -> Iterator[dict[str, Cell | list[Cell]]]:
    """Each row's cells by heading, with a list where there is one for each period."""
    for index, row in enumerate(getattr(case, table)):
        cells: dict[str, Cell | list[Cell]] = {}
        for heading, column in columns(table).items():
            value = getattr(row, column.attribute)
            if column.form == "series" and isinstance(value, tuple):
                cells[heading] = [cell(each) for each in value]
            elif column.form == "any" and row.times is None:
                cells[heading] = _number_if_exact(value)
            elif column.form == "choice" or value != column.default:
                cells[heading] = cell(value)
        if notes := case._provenance.notes.get((table, index, "")):
            cells[NOTES.heading] = notes
        yield cells


def _number_if_exact(text: str) -> Cell:
    try:
        number = float(text)
    except ValueError:
        return text
    return cell(number) if format_value(number) == text else text


def sheet(case: Case, table: str) -> tuple[list[Heading], list[list[Cell]]]:
    """Every column, used or not, with one for each period where some row varies."""
    given = list(rows(case, table))
    headings = []
    for column in (*_in_order(case, table), NOTES):
        forms = {isinstance(row[column.heading], list) for row in given if column.heading in row}
        if forms != {True}:
            headings.append(Heading(column.heading, column))
        if True in forms:
            for index, period in enumerate(case.periods):
                headings.append(Heading(f"{column.heading} {period.name}", column, index))

    def under(heading: Heading, value: Cell | list[Cell]) -> Cell:
        if isinstance(value, list):
            return None if heading.period is None else value[heading.period]
        return value if heading.period is None else None

    return headings, [[under(h, row.get(h.column.heading)) for h in headings] for row in given]


def guide() -> Iterator[tuple[str, str, str]]:
    """What each table and column is for: table, column, text."""
    for advice in (
        "Replace the example's rows with your own. You need periods, sources and facilities.",
        "Rates are in the rate_unit of the settings. Money is in full: 20e6 or 20000000, not 20.",
        "A value that changes by period goes in columns headed like 'generation 2030', "
        "'generation 2035', one for each period, or in one cell as [500, 450, 400].",
        "If you are unsure of a figure, write a range, 260..340, or triangular(250, 300, 380).",
        "Only the first few columns and tables are needed. The rest can wait until you want them.",
        "Run `capplan check` on this case to find mistakes, and `capplan study` for a plan.",
    ):
        yield "", "", advice
    for table, model in TABLES.items():
        yield table, "", model.__doc__ or ""
        yield from ((table, heading, column.help) for heading, column in columns(table).items())

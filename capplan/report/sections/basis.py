"""The assumptions and settings: enough to check the work and to run it again."""

import re
from collections.abc import Iterator
from functools import partial

from capplan.case.formats import tabulate
from capplan.case.schema import TABLES, Case, columns
from capplan.plan import Plan
from capplan.report.blocks import Block, Drawing, Opening, Section, Table, Text
from capplan.support.words import counted, percent
from capplan.version import __version__

VERSION = ("Version", f"capplan {__version__}")
_MOST_OPEN, _MOST_ROWS = 25, 1000
_INTERVAL = re.compile(r"(-?\d+(?:\.\d+)?)\.\.(-?\d+(?:\.\d+)?)")
_TITLES = {
    "periods": "Periods",
    "sources": "Sources of waste",
    "composition": "Kinds of waste that can be collected",
    "programmes": "Collection programmes that could be started",
    "facilities": "Facilities",
    "handling": "Figures for one stream at one facility",
    "outputs": "Residues",
    "options": "What could be built",
    "routes": "Routes",
    "rules": "Rules that a plan must keep",
}


def settings(plan: Plan, *more: tuple[str, str], case: Case | None = None) -> list[tuple[str, str]]:
    """What every result states, around its own. `case` is for a plan made for a changed one."""
    case = case or plan.case
    gap = "nothing is proved" if plan.gap is None else percent(plan.gap)
    gap += f", among plans {plan.condition}" * bool(plan.condition and plan.gap is not None)
    return [
        ("Case", " ".join([case.origin or "made in Python", *case.changes])),
        ("Discount rate", f"{percent(case.discount_rate)} a year"),
        *more,
        ("Gap: the most that a cheaper plan might save", gap),
        VERSION,
    ]


def basis(opening: Opening) -> Section:
    blocks: list[Block] = [Table("", ["Setting", "Value"], opening.settings, labels=2)]
    if opening.command:
        blocks += [Text("To run it again:"), Text(opening.command, "code")]
    if opening.case:
        blocks.append(Drawing(partial(_assumptions, opening.case)))
    return Section("basis", "Assumptions and method", "", blocks)


def _assumptions(case: Case) -> Iterator[Block]:
    """For the page alone: whoever has a terminal has the case's file."""
    named = ("capplan", "name", "description", "notes", "units", "rate_unit", "currency")
    given = [
        [column.heading.replace("_", " "), _shown(value, column.share), case.unit(column.help)]
        for column, value in tabulate.settings(case)
        if value is not None and column.heading not in named
    ]
    volumes = any("density" in row for row in tabulate.rows(case, "facilities"))
    people = any(row.per_person is not None for row in case.sources)
    yield Text(
        case.unit(
            f"The figures of the case follow. Rates are in {case.rate_unit}, space in tonnes"
            + " (or m³, where a density is given)" * volumes
            + " and money in $; a cost or revenue is per tonne, and a fixed cost per year."
            + " Waste per person is in kg a day." * people
            + " Figures parted by / are for each period in turn, and 10..20 is a range: anywhere"
            " from 10 to 20."
        )
    )
    for table, words in _TITLES.items():
        if rows := [*_rows(case, table)]:
            cut = f"These are the first {_MOST_ROWS:,}. The case has the rest."
            folded = len(rows) > _MOST_OPEN
            yield Table(
                f"{words} ({counted(len(rows), 'row')})" if folded else words,
                ["Name", "As the case gives it"],
                rows[:_MOST_ROWS],
                cut * (len(rows) > _MOST_ROWS),
                labels=2,
                folded=folded,
            )
    yield Table("Other settings", ["Setting", "Value", "Meaning"], given, labels=3, folded=True)


def _rows(case: Case, table: str) -> Iterator[list[str]]:
    known = columns(table)
    keys = [key for key, each in known.items() if each.attribute in TABLES[table].key_attributes]
    for row in tabulate.rows(case, table):
        cells = {key: value for key, value in row.items() if value is not None}
        name = (" → " if table == "routes" else ", ").join(
            str(cells.pop(key)) for key in keys if key in cells
        )
        given = (
            f"{key.replace('_', ' ')} {_shown(value, key in known and known[key].share)}"
            for key, value in cells.items()
        )
        yield [name, "; ".join(given)]


def _shown(value: tabulate.Cell | list[tabulate.Cell], share: bool) -> str:
    if isinstance(value, list):
        return " / ".join(_shown(each, share) for each in value)
    if isinstance(value, int | float):
        return f"{100 * value:.10g}%" if share else f"{value:,.12g}"
    if share and value and (ends := _INTERVAL.fullmatch(value)):
        return "..".join(_shown(float(each), share) for each in ends.groups())
    return value or "none"

"""The assumptions and settings: enough to check the work and to run it again."""

from collections.abc import Iterator

from capplan.case import tabulate
from capplan.case.schema import TABLES, Case, columns
from capplan.plan import Plan
from capplan.report.blocks import Block, Opening, Section, Table, Text
from capplan.version import __version__
from capplan.words import counted, percent

VERSION = ("Version", f"capplan {__version__}")
_MOST_OPEN, _MOST_ROWS = 25, 1000
_TITLES = {
    "periods": "Periods",
    "sources": "Sources of waste",
    "composition": "Kinds of waste that can be collected",
    "facilities": "Facilities",
    "outputs": "Residues",
    "options": "What could be built",
    "routes": "Routes",
}


def title(case: Case) -> str:
    return case.name or case.origin or "Waste plan"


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
        blocks += _assumptions(opening.case)
    return Section("basis", "Assumptions and method", "", blocks)


def _assumptions(case: Case) -> Iterator[Block]:
    named = ("capplan", "name", "description", "notes")
    given = [
        [column.heading.replace("_", " "), _shown(value, column.share), column.help]
        for column, value in tabulate.settings(case)
        if value is not None and column.heading not in named
    ]
    yield Text(
        f"The figures of the case follow. Rates are in {case.rate_unit}, space in tonnes and money"
        f" in {case.currency}; a cost or revenue is per tonne, and a fixed cost per year. Figures"
        " parted by / are for each period in turn, and 10..20 is a range: anywhere from 10 to 20."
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
    return value or "none"

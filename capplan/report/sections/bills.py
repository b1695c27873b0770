"""The range of the yearly cost per household over the simulated futures."""

from collections.abc import Iterator

from capplan.plan.prose import year_name
from capplan.report import charts
from capplan.report.blocks import Block, Chart, Figure, Key, Table, Text, drawing
from capplan.report.colours import ACCENT, INK, PALE, faded
from capplan.report.sections.lineup import Lineup
from capplan.support.result import Record
from capplan.support.words import money, percent

_COLUMNS = {
    "planned": "On paper",
    "mean": "On average",
    "p5": "1 in 20 under",
    "p95": "19 in 20 under",
}


def figures(lineup: Lineup, outcome: Record) -> list[Figure]:
    """The year in which a bad future costs a household most, if the case has households."""
    if not (rows := outcome["per_household"]):
        return []
    case, row = lineup.case, max(rows, key=lambda row: round(row["p95"], 2))
    note = f"on average in {_year(lineup, row)}, the dearest year"
    if (ends := _range(lineup, row)) != money(row["mean"], case.currency):
        note += f"; {ends} in 9 futures of 10"
    note += f"; with {percent(case.inflation)} inflation" * bool(case.inflation)
    return [Figure("Yearly cost a household", money(row["mean"], case.currency), note)]


def ranges(lineup: Lineup, outcome: Record) -> Iterator[Block]:
    if not (rows := outcome["per_household"]):
        return
    ends = dict.fromkeys(
        f"{_range(lineup, it)} in {_year(lineup, it)}" for it in (rows[0], rows[-1])
    )
    inflation = f", with inflation of {percent(lineup.case.inflation)} a year"
    yield Text(
        f"In 9 futures of 10, the year's cost a household is {', and '.join(ends)}"
        f"{inflation * bool(lineup.case.inflation)}. It includes repaying loans."
    )
    if len(rows) > 1:
        yield _chart(lineup, rows)
    yield Table(
        f"Cost a household in each year ({lineup.case.currency})",
        ["Year", *_COLUMNS.values()],
        [[str(row["year"]), *(f"{row[key]:z,.2f}" for key in _COLUMNS)] for row in rows],
        folded=True,
    )


def _year(lineup: Lineup, row: Record) -> str:
    return year_name(lineup.case, row["year"] - lineup.case.first_year)


def _range(lineup: Lineup, row: Record) -> str:
    return " to ".join(
        dict.fromkeys(money(row[end], lineup.case.currency) for end in ("p5", "p95"))
    )


@drawing
def _chart(lineup: Lineup, rows: list[Record]) -> Chart:
    years = [row["year"] - lineup.case.first_year for row in rows]
    paper, mean, low, high = (charts.numbers([row[key] for row in rows]) for key in _COLUMNS)
    said = (f"{_year(lineup, row)}: {_range(lineup, row)} in 9 futures of 10" for row in rows)
    traces = [
        charts.line(low, PALE, x=years),
        charts.line(high, PALE, x=years, fill="tonexty", fillcolor=faded(PALE, 0.5)),
        charts.line(paper, INK, x=years, line={"color": INK, "width": 1.5, "dash": "4px,3px"}),
        charts.line(mean, ACCENT, x=years) | charts.hover(said),
    ]
    y = charts.axis(f"{lineup.case.currency} a year", rangemode="tozero")
    return Chart(
        "The range of the cost a household",
        charts.figure(traces, charts.year_axis(lineup.layout), y, 280),
        legend=[
            Key("9 futures of 10", PALE),
            Key("On average", ACCENT, "line"),
            Key("On paper", INK, "dashed"),
        ],
    )

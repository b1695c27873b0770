"""The cost, builds and flows at both ends of the ranges."""

from collections.abc import Iterator

import numpy as np

from capplan.methods.bounds.result import END_WORDS, Bounds
from capplan.prose import period_name, proof, without_flags
from capplan.report import charts
from capplan.report.blocks import (
    Block,
    Cell,
    Chart,
    Choice,
    Figure,
    Key,
    Opening,
    Section,
    Table,
    Text,
    switch,
)
from capplan.report.colours import INK, PALE, faded
from capplan.report.sections import basis
from capplan.report.sections.costs import KINDS, cost_note, kind_cell
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.words import number, percent

_ENDS = [Key("Low plan", INK, "ring"), Key("High plan", INK, "dot")]


def opening(bounds: Bounds) -> Opening:
    lineup = _lineup(bounds)
    low, high = (lineup.money(plan.cost) for plan in lineup.plans)
    fitted = f", on lines fitted in {bounds.pieces} pieces" if bounds.pieces else ""
    seed = [] if bounds.seed is None else [("Seed", str(bounds.seed))]
    return Opening(
        "Cost within ranges",
        basis.title(bounds.case),
        f"The cost runs from {low} to {high}, {cost_note(bounds.high)}.",
        [without_flags(bounds.guarantee)],
        [
            Figure(name, lineup.money(plan.cost), f"with every range at its {end} end")
            for name, plan, end in zip(lineup.names, lineup.plans, END_WORDS.values(), strict=True)
        ],
        _costs_table(bounds, lineup),
        basis.settings(bounds.high, ("Method", bounds.method + fitted), *seed),
        bounds.case,
        [*filter(None, map(without_flags, bounds.warnings))],
    )


def sections(bounds: Bounds) -> list[Section]:
    lineup = _lineup(bounds)
    proofs = [
        Text(f"{name}: {proof(plan)}", "note")
        for name, plan in zip(lineup.names, lineup.plans, strict=True)
    ]
    cost: list[Block] = [_costs_chart(bounds, lineup), _costs_table(bounds, lineup), *proofs]
    meaning = "“In any case” means that the plans for both ends of the ranges build it."
    periods = Choice("period", lineup.layout.periods)
    intakes = switch(lambda period: _intakes(bounds, lineup, period), periods)
    return [
        Section("range", "The range of cost", "", [*cost, *_comparisons(bounds, lineup)]),
        Section("needs", "What is needed in any case", meaning, [*_builds(bounds, lineup)]),
        Section("intakes", "The range of intake", "", intakes),
        *details(lineup),
        basis.basis(opening(bounds)),
    ]


def _lineup(bounds: Bounds) -> Lineup:
    return Lineup([bounds.low, bounds.high], ["Low plan", "High plan"], chosen=1)


def _kinds(bounds: Bounds) -> list[tuple[str, float, float]]:
    rows = [(row["kind"], row["low"], row["high"]) for row in bounds.cost_records()]
    return [(kind, low, high) for kind, low, high in rows if low or high or kind == "total"]


def _costs_table(bounds: Bounds, lineup: Lineup) -> Table:
    rows: list[list[str | Cell]] = [
        [kind_cell(kind) if kind in KINDS else "Total", *map(lineup.money, ends)]
        for kind, *ends in _kinds(bounds)
    ]
    return Table("", ["Kind", *lineup.names], rows, marked=len(rows) - 1)


def _costs_chart(bounds: Bounds, lineup: Lineup) -> Chart:
    kinds = _kinds(bounds)
    ends = np.array([each[1:] for each in kinds])
    scale = charts.money_scale(ends, bounds.case.currency)
    rows = [
        Cell(kind.capitalize(), note=f"{lineup.money(low)} to {lineup.money(high)}")
        for kind, low, high in kinds
    ]
    colours = [KINDS[kind][2] if kind in KINDS else PALE for kind, *_ in kinds]
    return _spans("Cost by kind", f"Cost ({scale.unit})", rows, ends / scale.size, colours)


def _intakes(bounds: Bounds, lineup: Lineup, period: int) -> Iterator[Block]:
    ends = np.column_stack([bounds.low.intake[:, period], bounds.high.intake[:, period]])
    used, unit = np.flatnonzero(ends.any(axis=1)).tolist(), bounds.case.rate_unit
    rows = [
        lineup.facility(at, f"{' to '.join(dict.fromkeys(map(number, ends[at])))} {unit}")
        for at in used
    ]
    if rows:
        colours = [faded(lineup.colours[at], 0.6) for at in used]
        yield _spans("Intake by facility", f"Intake ({unit})", rows, ends[used], colours)


def _spans(title: str, axis: str, rows: list[Cell], ends: np.ndarray, colours: list[str]) -> Chart:
    """A bar from the low plan's figure to the high plan's, whichever is the larger."""
    low, high = map(charts.numbers, ends.T)
    texts, places = (f"{row.text}: {row.note}" for row in rows), list(range(len(rows)))
    traces = [
        charts.row_bars(charts.numbers(np.diff(ends)), colours, texts, base=low, width=0.22),
        charts.marks(high, places, size=11, color=INK),
        charts.marks(low, places, size=9, color="#fff", line={"color": INK, "width": 2}),
    ]
    x = charts.axis(axis, rangemode="tozero")
    return Chart(title, charts.rows_figure(traces, len(rows), x), legend=_ENDS, rows=rows)


def _builds(bounds: Bounds, lineup: Lineup) -> Iterator[Block]:
    layout = lineup.layout
    rows: list[list[str | Cell]] = [
        [
            lineup.facility(layout.facilities.index(row["facility"]), row["option"]),
            row["need"],
            *(
                "–" if row[end] is None else period_name(layout, layout.periods.index(row[end]))
                for end in END_WORDS
            ),
        ]
        for row in bounds.build_records()
    ]
    if rows:
        headers = ["Build", "Needed", "Low plan orders in", "High plan orders in"]
        yield Table("", headers, rows, labels=2)


def _comparisons(bounds: Bounds, lineup: Lineup) -> Iterator[Block]:
    rows = [
        [
            f"{each.end.capitalize()} plan",
            *map(lineup.money, (each.cost, each.optimum)),
            percent(each.distance),
        ]
        for each in bounds.comparisons
    ]
    if rows:
        headers = ["Plan", "Its true cost", "The exact method's", "Dearer by"]
        yield Table("Against the exact method", headers, rows)

"""The cost, builds and flows at both ends of the ranges."""

from collections.abc import Iterator

import numpy as np

from capplan.methods.bounds.result import END_WORDS, NEEDS, Bounds
from capplan.network.costs import KINDS
from capplan.network.decisions import Decision
from capplan.plan.prose import period_name, proof, together
from capplan.report import charts
from capplan.report.blocks import (
    Block,
    Bullets,
    Cell,
    Chart,
    Choice,
    Figure,
    Key,
    Opening,
    Section,
    Switch,
    Table,
    Text,
    drawing,
)
from capplan.report.colours import INK, PALE, faded, kind_colour
from capplan.report.sections import basis
from capplan.report.sections.building import action_cell
from capplan.report.sections.costs import by_kind, cost_note
from capplan.report.sections.details import details
from capplan.report.sections.lineup import Lineup
from capplan.report.units import period_headers, rate_unit
from capplan.support.advice import Advice
from capplan.support.words import percent, span

_ENDS = [Key("Low plan", INK, "ring"), Key("High plan", INK, "dot")]


def opening(bounds: Bounds) -> Opening:
    lineup = _lineup(bounds)
    low, high = (lineup.money(plan.cost) for plan in lineup.plans)
    fitted = f", on lines fitted in {bounds.pieces} pieces" if bounds.pieces else ""
    seed = [] if bounds.seed is None else [("Seed", str(bounds.seed))]
    return Opening(
        "Cost within ranges",
        f"The cost runs from {low} to {high}, {cost_note(bounds.high)}.",
        [bounds.guarantee],
        [
            Figure(name, lineup.money(plan.cost), f"with every range at its {end} end")
            for name, plan, end in zip(lineup.names, lineup.plans, END_WORDS.values(), strict=True)
        ],
        by_kind(lineup),
        basis.settings(bounds.high, ("Method", bounds.method + fitted), *seed),
        bounds.case,
        bounds.warnings,
        more=[*_builds(bounds, lineup), *_comparisons(bounds, lineup), _proofs(lineup)],
    )


def sections(bounds: Bounds) -> list[Section]:
    lineup = _lineup(bounds)
    cost: list[Block] = [_costs_chart(bounds, lineup), by_kind(lineup), _proofs(lineup)]
    periods = Choice("period", lineup.layout.periods)
    intakes = Switch([periods], lambda period: [_intakes(bounds, lineup, period)])
    return [
        Section("range", "The range of cost", "", [*cost, *_comparisons(bounds, lineup)]),
        Section("needs", "What is needed in any case", "", [*_builds(bounds, lineup)]),
        Section("intakes", "The range of intake", "", [intakes, _intervals(bounds, lineup)]),
        *details(lineup),
    ]


def _lineup(bounds: Bounds) -> Lineup:
    return Lineup([bounds.low, bounds.high], ["Low plan", "High plan"], chosen=1)


def _proofs(lineup: Lineup) -> Bullets:
    named = zip(lineup.names, lineup.plans, strict=True)
    return Bullets("", [f"{name}: {proof(plan)}" for name, plan in named])


def _intervals(bounds: Bounds, lineup: Lineup) -> Table:
    pairs = np.stack([bounds.low.intake, bounds.high.intake], axis=-1)
    rows: list[list[str | Cell]] = [
        [lineup.facility(at), *(span(*ends, between="..") for ends in periods)]
        for at, periods in enumerate(pairs)
        if periods.any()
    ]
    title = f"Intake by period ({rate_unit(bounds.case)}, low plan..high plan)"
    return Table(title, ["Facility", *period_headers(lineup.layout)], rows, folded=True)


@drawing
def _costs_chart(bounds: Bounds, lineup: Lineup) -> Chart:
    rows = ((row["kind"], row["low"], row["high"]) for row in bounds.cost_records())
    kinds = [(kind, low, high) for kind, low, high in rows if low or high or kind == "total"]
    ends = np.array([each[1:] for each in kinds])
    scale = charts.money_scale(ends, bounds.case.currency)
    cells = [
        Cell(
            kind.replace("_", " ").capitalize(), note=f"{lineup.money(low)} to {lineup.money(high)}"
        )
        for kind, low, high in kinds
    ]
    colours = [kind_colour(kind) if kind in KINDS else PALE for kind, *_ in kinds]
    return _spans("Cost by kind", f"Cost ({scale.unit})", cells, ends / scale.size, colours)


@drawing
def _intakes(bounds: Bounds, lineup: Lineup, period: int) -> Iterator[Block]:
    ends = np.column_stack([bounds.low.intake[:, period], bounds.high.intake[:, period]])
    used, unit = np.flatnonzero(ends.any(axis=1)).tolist(), rate_unit(bounds.case)
    if rows := [lineup.facility(at, f"{span(*ends[at])} {unit}") for at in used]:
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
    layout, builds = lineup.layout, lineup.layout.is_option.all()
    decisions = {(each.place, each.name): each for each in layout.decisions}
    alike: dict[tuple[str, ...], list[Decision]] = {}
    for row in bounds.build_records():
        dates = (
            row[end] and period_name(layout, layout.periods.index(row[end])) for end in END_WORDS
        )
        said = row["need"], *(date or "–" for date in dates)
        alike.setdefault(said, []).append(decisions[row["facility"], row["option"]])
    rows: list[list[str | Cell]] = [
        [
            lineup.place(group[0].place, group[0].name) if builds else action_cell(lineup, group),
            *said,
        ]
        for said, made in alike.items()
        for group in together(made)
    ]
    if rows:
        title, headers = "What to do", ["Decision", "Needed", "Low plan", "High plan"]
        if builds:
            title, headers = (
                "What to build",
                ["Build", "Needed", "Low plan orders in", "High plan orders in"],
            )
        yield Table(title, headers, rows, labels=2)
    if bounds.method != "corners" and any(row[1] == NEEDS[True, True] for row in rows):
        yield Text(
            f"'In any case' means that both of these plans {'build' if builds else 'do'} it.",
            "note",
        )
        yield Text(Advice("To see what each end needs by itself, use {method}.", method="corners"))


def _comparisons(bounds: Bounds, lineup: Lineup) -> Iterator[Block]:
    if not (ends := bounds.comparisons):
        return
    floors = ("–" if plan.bound is None else lineup.money(plan.bound) for plan in lineup.plans)
    rows = [
        ["True cost of the plan", *(lineup.money(it.cost, [it.cost, it.optimum]) for it in ends)],
        ["Exact method's cost", *(lineup.money(it.optimum, [it.cost, it.optimum]) for it in ends)],
        ["Dearer by", *(percent(each.distance) for each in ends)],
        ["Proved floor", *floors],
    ]
    if bounds.pieces:
        rows += [
            ["Cost on the fitted lines", *(lineup.money(each.fitted_cost or 0) for each in ends)],
            ["Error of the worst fit", *(percent(each.fit_error or 0) for each in ends)],
        ]
    yield Table("Against the exact method", ["", *lineup.names], rows)

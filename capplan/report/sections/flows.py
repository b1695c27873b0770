"""Where the waste goes, as a Sankey diagram."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from capplan.plan.prose import period_name
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Section, Table, Text, drawing
from capplan.report.colours import INK, TRANSFER, faded
from capplan.report.sections.lineup import Lineup
from capplan.report.units import period_headers, rate_unit
from capplan.support.arrays import Floats
from capplan.support.words import number

# More than these are added together, or the diagram would be a tangle.
_MOST_SOURCES, _MOST_STATIONS = 8, 3
_MOST_ROWS = 30


class _Node(NamedTuple):
    order: int  # -1 for where the waste arises
    name: str
    colour: str


# By (from, to, stream).
_Rates = dict[tuple[_Node, _Node, str], float]


def flows(lineup: Lineup) -> Section:
    def view(at: int, period: int) -> Iterator[Block]:
        plan, period = lineup.plans[at], own_period(lineup, at, period)
        if rates := _rates(lineup, at, period):
            yield _sankey(lineup, rates)
        if missed := (plan.network.generation - plan.collected)[:, period].sum():
            amount = f"{number(missed)} {rate_unit(plan.case)}"
            when = period_name(plan.network.layout, period)
            yield Text(f"In {when}, {amount} is not collected, and enters no flow.", "note")

    return Section(
        "flows",
        "Where the waste goes",
        "",
        [*lineup.by_plan_and_period(view), *lineup.by_plan(lambda at: _table(lineup, at))],
    )


def own_period(lineup: Lineup, index: int, period: int) -> int:
    """The plan's period for the one chosen, since a scenario may divide the periods otherwise."""
    chosen, own = lineup.layout, lineup.plans[index].network.layout
    if (name := chosen.periods[period]) in own.periods:
        return own.periods.index(name)
    return int(own.period_of_year[min(chosen.starts[period], own.horizon - 1)])


def _rates(lineup: Lineup, index: int, period: int) -> _Rates:
    plan = lineup.plans[index]
    layout, carried = plan.network.layout, plan.rates[:, period]
    sources = len(layout.sources)
    nodes = [_Node(-1, name, INK) for name in layout.sources]
    nodes += [_Node(at, name, lineup.colours[at]) for at, name in enumerate(layout.facilities)]
    rates: _Rates = defaultdict(float)
    for arc in np.flatnonzero(carried > 1e-9 * carried.sum()):
        start, stream = nodes[layout.arc_from[arc]], layout.streams[layout.arc_stream[arc]]
        if start.order < 0 and sources > _MOST_SOURCES:
            start = start._replace(name=stream if plan.case.composition else "all waste")
        rates[start, nodes[sources + layout.arc_to[arc]], stream] += float(carried[arc])
    return dict(sorted(rates.items()))


def _links(rates: _Rates, stations: set[int]) -> dict[tuple[_Node, _Node], float]:
    """All streams together, and the `stations` as one."""
    hub = _Node(min(stations, default=0), f"{len(stations)} transfer stations", TRANSFER)
    links: dict[tuple[_Node, _Node], float] = defaultdict(float)
    for (*ends, _), rate in rates.items():
        start, end = (hub if node.order in stations else node for node in ends)
        if start != end:
            links[start, end] += rate
    return links


def _stations(lineup: Lineup, rates: _Rates) -> set[int]:
    """The transfer stations to draw as one. With any that a plant feeds, there might be a loop."""
    is_transfer = lineup.layout.is_transfer
    arrivals = [(start.order, end.order) for start, end, _ in rates if is_transfer[end.order]]
    stations = {end for _, end in arrivals}
    fed = any(start >= 0 and not is_transfer[start] for start, _ in arrivals)
    return stations if len(stations) > _MOST_STATIONS and not fed else set()


@drawing
def _sankey(lineup: Lineup, rates: _Rates) -> Chart:
    unit, sources = rate_unit(lineup.case), len(lineup.layout.sources)
    stations = _stations(lineup, rates)
    links = _links(rates, stations)
    nodes = sorted({node for ends in links for node in ends})
    totals = [
        sum(rate for ends, rate in links.items() if ends[node.order >= 0] == node) for node in nodes
    ]
    depth = dict.fromkeys(nodes, 0)
    for _ in nodes:
        for start, end in links:
            depth[end] = max(depth[end], depth[start] + 1)
    stages = np.bincount(list(depth.values()))
    said = "%{customdata}<extra></extra>"
    names = [f"{node.name}: {number(total)}" for node, total in zip(nodes, totals, strict=True)]
    trace = {
        "type": "sankey",
        "arrangement": "fixed",
        "textfont": {"size": 12, "color": INK, "shadow": ", ".join(["0 0 3px #fff"] * 3)},
        "node": {
            "label": [charts.label(name, 22) for name in names],
            "color": [node.colour for node in nodes],
            "customdata": [charts.label(f"{name} {unit}") for name in names],
            "hovertemplate": said,
            "line": {"width": 0},
            "thickness": 14,
            "pad": 28,
        },
        "link": {
            "source": [nodes.index(start) for start, _ in links],
            "target": [nodes.index(end) for _, end in links],
            "value": charts.numbers(list(links.values())),
            "color": [faded(end.colour, 0.3) for _, end in links],
            "customdata": [
                charts.label(f"{start.name} to {end.name}: {number(rate)} {unit}")
                for (start, end), rate in links.items()
            ],
            "hovertemplate": said,
        },
    }
    margin = {"l": 2, "r": 2, "t": 16, "b": 20}
    layout = {
        "height": max(340, 120 + 64 * int(stages.max()), min(48 * len(nodes), 640)),
        "margin": margin,
    }
    notes = [
        "Waste runs from left to right, and the wider a band, the more it carries. What enters a"
        " plant and does not leave it is burnt, sold or otherwise used up there.",
        f"The {sources:,} sources are added together, by kind of waste."
        * (sources > _MOST_SOURCES),
        "The transfer stations are drawn as one." * bool(stations),
    ]
    return Chart(
        f"Flows ({unit})",
        {"data": [trace], "layout": layout},
        " ".join(filter(None, notes)),
        least_width=200 * len(stages) if len(stages) > 2 else 0,
    )


def _table(lineup: Lineup, index: int) -> Iterator[Table]:
    layout = lineup.plans[index].network.layout
    by_period = [_rates(lineup, index, period) for period in range(len(layout.periods))]
    keys = sorted(set().union(*by_period))

    def origin(node: _Node) -> Cell:
        if node.order < 0:
            return Cell("(all sources)" if len(layout.sources) > _MOST_SOURCES else node.name)
        if (
            len(keys) > _MOST_ROWS
            and layout.is_transfer[node.order]
            and layout.is_transfer.sum() > 1
        ):
            return Cell("(all stations)", TRANSFER)
        return Cell(node.name, node.colour)

    sums: dict[tuple[Cell, Cell, str], Floats] = defaultdict(lambda: np.zeros(len(by_period)))
    for key in keys:
        start, end, stream = key
        sums[origin(start), Cell(end.name, end.colour), stream] += [
            it.get(key, 0) for it in by_period
        ]
    rows: list[list[str | Cell]] = [
        [*key, *(number(rate) if rate else "–" for rate in sums[key])] for key in sums
    ]
    if rows:
        headers = ["From", "To", "Kind of waste", *period_headers(layout)]
        yield Table(
            f"Flows by period ({rate_unit(lineup.case)})", headers, rows, labels=3, folded=True
        )

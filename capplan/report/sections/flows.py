"""Where the waste goes, as a Sankey diagram."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from capplan.plan import Plan
from capplan.report import charts
from capplan.report.blocks import Block, Chart, Section, Table
from capplan.report.colours import INK, faded
from capplan.report.sections.lineup import Lineup
from capplan.words import number

# With more sources than this, they are added together and split by stream.
_MOST_SOURCES = 8


class _Node(NamedTuple):
    facility: int  # -1 for a source or a stream
    name: str


_Links = dict[tuple[_Node, _Node], dict[str, float]]


def flows(lineup: Lineup) -> Section:
    def view(at: int, period: int) -> Iterator[Block]:
        if links := _links(lineup.plans[at], period):
            yield from (_sankey(lineup, links), _table(lineup, links))

    return Section(
        "flows",
        "Where the waste goes",
        "Waste runs from left to right, and the wider a band, the more it carries. What enters a"
        " plant and does not leave it is burnt, sold or otherwise used up there.",
        lineup.by_plan_and_period(view),
    )


def _links(plan: Plan, period: int) -> _Links:
    """The rate of each stream between each pair of nodes."""
    layout, rates = plan.network.layout, plan.rates[:, period]
    sources = len(layout.sources)
    links: _Links = defaultdict(lambda: defaultdict(float))
    for arc in np.flatnonzero(rates > 1e-9 * rates.sum()):
        origin, to = int(layout.arc_from[arc]), int(layout.arc_to[arc])
        stream, name = layout.streams[layout.arc_stream[arc]], layout.nodes[origin]
        if origin < sources and sources > _MOST_SOURCES:
            name = f"{stream} waste" if layout.leaves[:sources, 1:].any() else "all waste"
        start = _Node(max(origin - sources, -1), name)
        links[start, _Node(to, layout.facilities[to])][stream] += float(rates[arc])
    return dict(sorted(links.items()))


def _sankey(lineup: Lineup, links: _Links) -> Chart:
    unit, sources = lineup.case.rate_unit, len(lineup.layout.sources)
    rates = {ends: sum(streams.values()) for ends, streams in links.items()}
    nodes = sorted({node for ends in links for node in ends})
    totals = [
        sum(rate for ends, rate in rates.items() if ends[node.facility >= 0] == node)
        for node in nodes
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
        "textfont": {
            "size": 12,
            "color": INK,
            "shadow": "0 0 3px #fff, 0 0 3px #fff, 0 0 3px #fff",
        },
        "node": {
            "label": [charts.label(name, 36 if len(stages) < 4 else 22) for name in names],
            "color": [INK if at < 0 else lineup.colours[at] for at, _ in nodes],
            "customdata": [charts.label(f"{name} {unit}") for name in names],
            "hovertemplate": said,
            "line": {"width": 0},
            "thickness": 14,
            "pad": 28,
        },
        "link": {
            "source": [nodes.index(start) for start, _ in links],
            "target": [nodes.index(end) for _, end in links],
            "value": charts.numbers(list(rates.values())),
            "color": [faded(lineup.colours[end.facility], 0.3) for _, end in links],
            "customdata": [
                charts.label(f"{start.name} to {end.name}: {number(rate)} {unit}")
                for (start, end), rate in rates.items()
            ],
            "hovertemplate": said,
        },
    }
    margin = {"l": 2, "r": 2, "t": 16, "b": 20}
    layout = {"height": max(340, 120 + 70 * int(stages.max())), "margin": margin}
    return Chart(
        f"Flows ({unit})",
        {"data": [trace], "layout": layout},
        f"The {sources:,} sources are added together on the left." * (sources > _MOST_SOURCES),
        least_width=0 if len(nodes) < 7 and len(stages) < 4 else 220 * len(stages),
    )


def _table(lineup: Lineup, links: _Links) -> Table:
    rows = [
        [
            start.name if start.facility < 0 else lineup.facility(start.facility),
            lineup.facility(end.facility),
            stream,
            number(rate),
        ]
        for (start, end), streams in links.items()
        for stream, rate in streams.items()
    ]
    headers = ["From", "To", "Kind of waste", f"Rate ({lineup.case.rate_unit})"]
    return Table("These flows as a table", headers, rows, labels=3, folded=True)

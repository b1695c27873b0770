"""What happens if nothing is decided."""

from collections.abc import Iterator, Sequence

import numpy as np

from capplan.methods.study.need import Need
from capplan.report import charts
from capplan.report.blocks import Block, Chart, Key, Section, Table, Text, drawing
from capplan.report.colours import INK
from capplan.report.sections.lineup import Lineup
from capplan.report.units import rate_unit
from capplan.support.arrays import Floats
from capplan.support.words import number

_NO_OUTLET = "#b3261e"


def need(lineup: Lineup, found: Need | None, sentences: Sequence[str]) -> Section:
    blocks: list[Block] = []
    if found and lineup.layout.orderable.any():
        blocks = [Text(" ".join(sentences)), _charts(lineup, found), _table(lineup, found)]
    return Section(
        "need",
        "The need: if nothing is done",
        "Only what exists today is used. Each year the waste goes the cheapest way, but space is"
        " kept back if that puts off the day when waste has nowhere to go.",
        blocks,
    )


def _table(lineup: Lineup, found: Need) -> Table:
    columns = {
        "waste": "Waste collected",
        "capacity": "Existing capacity",
        "to_unlimited_outlets": "To outlets with no limit",
        "unserved": "With no outlet",
    }
    records = found.year_records()
    keys = [key for key in columns if any(each[key] for each in records)]
    return Table(
        f"Year by year ({rate_unit(lineup.case)})",
        ["Year", *(columns[key] for key in keys)],
        [[str(each["year"]), *(number(each[key]) for key in keys)] for each in records],
        "Capacity counts all the space that is left, if no rate limits its use. It leaves out"
        " transfer stations and outlets with no limit, and not every plant takes every stream.",
        folded=True,
    )


@drawing
def _charts(lineup: Lineup, found: Need) -> Iterator[Chart]:
    case, operation, names = lineup.case, found.operation, lineup.layout.facilities
    unit, x = rate_unit(case), charts.year_axis(lineup.layout)

    def hover(name: str, values: Floats, unit: str) -> Iterator[str]:
        return (
            f"{name}, {y}: {number(v)} {unit}" for y, v in zip(found.years, values, strict=True)
        )

    traces, keys = [], []
    stack = [
        (names[at], lineup.colours[at], rates, bool(found.unlimited[at].any()))
        for at, rates in enumerate(found.received)
    ]
    stack = [
        *sorted(stack, key=lambda each: each[3]),
        ("No outlet", _NO_OUTLET, found.unserved, False),
    ]
    for name, colour, rates, unlimited in (each for each in stack if each[2].any()):
        bars = charts.columns(charts.numbers(rates), colour, hover(name, rates, unit))
        bars["marker"] |= charts.hatched(colour) if unlimited else {}
        traces.append(bars | {"width": 0.8})
        keys.append(Key(name, colour, "hatched" if unlimited else "box"))
    waste = operation.network.collected.sum(axis=0)
    traces.append(charts.levels(charts.numbers(waste), hover("Waste collected", waste, unit)))
    yield Chart(
        "Waste against what existing facilities take",
        charts.figure(traces, x, charts.axis(unit), 300, barmode="stack"),
        "A hatched outlet has no limit in the case, so it takes whatever the others do not."
        * any(key.shape == "hatched" for key in keys),
        [Key("Waste collected", INK, "line"), *keys],
    )
    space, left = operation.network.space, operation.space_left.clip(0)
    if sites := np.flatnonzero(np.isfinite(space) & (space > 0)).tolist():
        scale = charts.scale(left[sites], f"* {case.unit('t')}")
        lines = [
            charts.line(scale(left[at]), lineup.colours[at])
            | charts.hover(hover(names[at], left[at], case.unit("t")))
            for at in sites
        ]
        y = charts.axis(scale.unit, rangemode="tozero")
        legend = [Key(names[at], lineup.colours[at], "line") for at in sites]
        yield Chart(
            "Space left at the end of each year", charts.figure(lines, x, y, 220), "", legend
        )

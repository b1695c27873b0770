"""What is built when, and whether there is room for the waste."""

from collections.abc import Iterator

import numpy as np

from capplan.plan import Plan
from capplan.prose import option_name, period_name
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Key, Section, Table, Text
from capplan.report.colours import INK, QUIET
from capplan.report.sections.lineup import Lineup
from capplan.report.sections.rivals import capitalised
from capplan.words import money, number

_RATE_UNITS = {"t/d": "tonnes a day", "t/week": "tonnes a week", "t/yr": "tonnes a year"}


def schedule(lineup: Lineup) -> Section:
    def view(at: int) -> Iterator[Block]:
        plan = lineup.plans[at]
        if plan.schedule:
            yield from (_timeline(plan, lineup.colours), builds(plan, lineup.colours))
        else:
            yield Text("This plan builds nothing new.")

    return Section(
        "schedule",
        "What to build, and when",
        "A build is paid for at the start of the period in which it is ordered. That payment is its"
        " capital.",
        lineup.by_plan(view) if any(plan.schedule for plan in lineup.plans) else [],
    )


def builds(plan: Plan, colours: list[str]) -> Table:
    layout = plan.network.layout
    rows: list[list[str | Cell]] = [
        [
            Cell(option_name(layout, option), colours[layout.option_facility[option]]),
            period_name(layout, period),
            period_name(layout, layout.periods.index(build["in_service"])),
            _adds(plan, option, period),
            money(build["capital"], plan.case.currency),
        ]
        for (option, period), build in zip(plan.schedule, plan.build_records(), strict=True)
    ]
    return Table("", ["Build", "Order in", "Opens in", "Adds", "Capital"], rows)


def _adds(plan: Plan, option: int, period: int) -> str:
    sizes = ((plan.network.size, plan.case.rate_unit), (plan.network.total, "t of space"))
    return " + ".join(
        f"{number(size[option, period])} {unit}" for size, unit in sizes if size[option, period]
    )


def _timeline(plan: Plan, colours: list[str]) -> Chart:
    layout, (options, periods) = plan.network.layout, np.array(plan.schedule).T
    opening = layout.commissioned[options, periods].argmax(axis=1)
    ordered, opens = layout.starts[periods], layout.starts[opening]
    # Space never expires, and capacity serves whole periods.
    lasts = np.where(
        plan.network.size[options, periods] > 0,
        layout.serves[options, periods] @ layout.years,
        layout.horizon - opens,
    )
    names = [option_name(layout, option) for option in options]
    shades = [colours[at] for at in layout.option_facility[options]]
    serving = (
        f"{name}: in service for {years} years from {period_name(layout, period)}"
        for name, years, period in zip(names, lasts, opening, strict=True)
    )
    traces = [
        charts.row_bars(
            charts.numbers(opens - ordered),
            shades,
            (f"{name}: being built" for name in names),
            base=charts.numbers(ordered),
            marker=charts.hatched(shades),
        ),
        charts.row_bars(charts.numbers(lasts), shades, serving, base=charts.numbers(opens)),
    ]
    years = charts.period_axis(layout) | charts.axis(
        f"Period ({layout.horizon} years in all)",
        tickvals=charts.numbers(layout.starts + layout.years / 2),
        range=[0, layout.horizon],
        tickangle=0,
    )
    bands = [
        {"type": "rect", "x0": int(start), "x1": int(start + length), "y0": 0, "y1": 1}
        | {"yref": "paper", "layer": "below", "line": {"color": "#d5dcdf", "width": 1}}
        for start, length in zip(layout.starts, layout.years, strict=True)
    ]
    waits = [Key("Ordered, and being built", QUIET, "hatched"), Key("In service", QUIET)]
    return Chart(
        "Timeline",
        charts.rows_figure(traces, len(names), years, shapes=bands),
        legend=waits if (opens > ordered).any() else [],
        rows=[
            Cell(name, note=_adds(plan, *build))
            for name, build in zip(names, plan.schedule, strict=True)
        ],
        least_width=len(layout.periods) * (12 + 8 * min(12, max(map(len, layout.periods)))),
    )


def capacity(lineup: Lineup) -> Section:
    return Section(
        "capacity",
        "Capacity against waste",
        "Capacity is the most that a facility can take, and intake is what the plan sends to it."
        f" Both are in {_RATE_UNITS[lineup.case.rate_unit]} ({lineup.case.rate_unit}).",
        lineup.by_plan(lambda at: [_stack(lineup, at), _intakes(lineup, at)]),
    )


def _stack(lineup: Lineup, index: int) -> Chart:
    plan = lineup.plans[index]
    layout, unit = plan.network.layout, plan.case.rate_unit
    unlimited = np.isinf(plan.capacity)
    heights = np.where(unlimited, plan.intake, plan.capacity)
    shown = np.flatnonzero(heights.any(axis=1) & ~layout.is_transfer).tolist()
    traces, legend = [], []
    for at in sorted(shown, key=lambda at: (unlimited[at].any(), *layout.accepts[at])):
        name, colour = layout.facilities[at], lineup.colours[at]
        for cells, measure in ((~unlimited[at], "capacity"), (unlimited[at], "intake")):
            if heights[at, cells].any():
                texts = (f"{name}: {measure} {number(each)} {unit}" for each in heights[at])
                bars = charts.columns(charts.numbers(heights[at] * cells), colour, texts)
                if measure == "intake":
                    bars["marker"] |= charts.hatched(colour)
                traces.append(bars)
                legend.append(Key(name, colour, "hatched" if measure == "intake" else "box"))
    waste = plan.network.generation.sum(axis=0)
    texts = (f"Waste generated: {number(each)} {unit}" for each in waste)
    traces.append(charts.levels(charts.numbers(waste), texts))
    notes = [
        "A hatched facility has no limit on its rate, so its bar is what it takes."
        * any(key.shape == "hatched" for key in legend),
        "Ash and other residues are handled twice, so more room is needed than the line shows."
        * bool(plan.intake[layout.output_facility].any()),
        "Transfer stations only pass waste on, and are not drawn." * bool(layout.is_transfer.any()),
    ]
    y = charts.axis(f"Capacity and waste ({unit})")
    return Chart(
        "Capacity by period",
        charts.figure(traces, charts.period_axis(layout), y, 360, barmode="stack"),
        " ".join(filter(None, notes)),
        [Key("Waste generated", INK, "line"), *legend],
    )


def _intakes(lineup: Lineup, index: int) -> Table:
    plan = lineup.plans[index]

    def cell(facility: int, intake: float, most: float) -> str | Cell:
        if not most:
            return "–"
        if np.isinf(most):
            return Cell(number(intake), note="no limit on rate")
        text = f"{number(intake)} of {number(most)}"
        return Cell(text, lineup.colours[facility], share=intake / most)

    rows = [
        [lineup.facility(at), *(cell(at, *pair) for pair in zip(intake, most, strict=True))]
        for at, (intake, most) in enumerate(zip(plan.intake, plan.capacity, strict=True))
        if most.any()
    ]
    title = f"Intake against capacity ({plan.case.rate_unit})"
    return Table(title, ["Facility", *period_headers(plan)], rows)


def period_headers(plan: Plan) -> list[str]:
    layout = plan.network.layout
    return [capitalised(period_name(layout, at)) for at in range(len(layout.periods))]

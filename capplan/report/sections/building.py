"""What is built, started or closed when, and whether there is room for the waste."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from capplan.network.decisions import Decision
from capplan.network.layout import Layout
from capplan.plan import Plan
from capplan.plan.prose import VERBS, only_builds, period_name, subject, together
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Key, Section, Table, Text, drawing
from capplan.report.colours import INK, QUIET
from capplan.report.sections.lineup import Lineup
from capplan.report.units import period_headers, rate_name, rate_unit
from capplan.support.arrays import Floats
from capplan.support.result import Record
from capplan.support.words import money, number

_WHEN = {
    "options": "A build is paid for at the start of the period in which it is ordered. That payment"
    " is its capital.",
    "programmes": "A collection programme runs from its start to the end of the plan.",
    "facilities": "A facility that closes takes nothing from the start of that period.",
}


class Step(NamedTuple):
    """Decisions that are spoken of as one, such as a programme that starts in several towns."""

    decisions: list[int]
    period: int


def steps(plan: Plan) -> list[Step]:
    every = plan.network.layout.decisions
    return [
        Step([*map(every.index, group)], period)
        for period, made in groupby(plan.schedule, key=lambda each: each[1])
        for group in together(every[at] for at, _ in made)
    ]


def schedule(lineup: Lineup) -> Section:
    def view(at: int) -> Iterator[Block]:
        plan = lineup.plans[at]
        if plan.schedule:
            yield from (_timeline(lineup, plan), builds(lineup, plan))
        else:
            yield Text("This plan builds nothing new.")

    tables = {it.network.layout.decisions[at].table for it in lineup.plans for at, _ in it.schedule}
    return Section(
        "schedule",
        f"What to {'build' if tables <= {'options'} else 'do'}, and when",
        " ".join(words for table, words in _WHEN.items() if table in tables),
        lineup.by_plan(view) if tables else [],
    )


def builds(lineup: Lineup, plan: Plan) -> Table:
    layout, records = plan.network.layout, plan.build_records()
    paid = {at: each["capital"] for (at, _), each in zip(plan.schedule, records, strict=True)}

    def row(step: Step) -> list[str | Cell]:
        first, cost = step.decisions[0], sum(paid[at] for at in step.decisions)
        opens = int(layout.commissioned[first, step.period].argmax())
        return [
            _name(lineup, plan, step),
            *(period_name(layout, period) for period in (step.period, opens)),
            _adds(plan, step) or "–",
            money(cost, plan.case.currency) if cost or layout.is_option[first] else "–",
        ]

    rows = [*map(row, steps(plan))]
    if only_builds(layout, plan.schedule):
        return Table("What to build", ["Build", "Order in", "Opens in", "Adds", "Capital"], rows)
    return Table(
        "What to do", ["Decision", "Made", "From", "Adds, or collects", "One-off cost"], rows
    )


def decisions_by_plan(lineup: Lineup) -> Iterator[Table]:
    """The plans side by side. They are matched by name, since scenarios may differ in shape."""
    dates: dict[Decision, dict[int, str]] = {}
    known: dict[str, Decision] = {}
    for at in lineup.drawn:
        layout = lineup.plans[at].network.layout
        for index, period in lineup.plans[at].schedule:
            decision = known.setdefault(layout.decisions[index].key, layout.decisions[index])
            dates.setdefault(decision, {})[at] = period_name(layout, period)
    alike: dict[tuple[str, ...], list[Decision]] = {}
    for decision, when in dates.items():
        alike.setdefault(tuple(when.get(at, "–") for at in lineup.drawn), []).append(decision)
    groups = [(group, said) for said, made in alike.items() for group in together(made)]
    groups.sort(key=lambda each: (list(VERBS).index(each[0][0].table), each[0][0].row))
    if not groups or len(lineup.drawn) < 2:
        return
    cells = [action_cell(lineup, group) for group, _ in groups]
    verb, first, made, done = "does", "Decision", "decided", "done"
    if all(each.table == "options" for each in dates):
        cells = [it._replace(text=of[0].label) for it, (of, _) in zip(cells, groups, strict=True)]
        verb, first, made, done = "builds", "Build", "ordered", "built"
    yield Table(
        f"What each {lineup.noun} {verb}",
        [first, *(lineup.names[at] for at in lineup.drawn)],
        [[cell, *said] for cell, (_, said) in zip(cells, groups, strict=True)],
        f"The period in which it is {made}. A dash means that it is not {done}.",
    )


def _name(lineup: Lineup, plan: Plan, step: Step) -> Cell:
    layout = plan.network.layout
    group = [layout.decisions[at] for at in step.decisions]
    cell = action_cell(lineup, group)
    return cell._replace(text=group[0].label) if only_builds(layout, plan.schedule) else cell


def action_cell(lineup: Lineup, group: Sequence[Decision], at_all: str = "everywhere") -> Cell:
    """Such as `Close tip` or `Start food bins everywhere`."""
    verb, colour = VERBS[group[0].table].capitalize(), lineup.place(group[0].place).colour
    return Cell(f"{verb} {subject(lineup.case, group, at_all)}", colour)


def _adds(plan: Plan, step: Step) -> str:
    network, layout, first = plan.network, plan.network.layout, step.decisions[0]
    if layout.is_closing[first]:
        return ""
    if not layout.is_option[first]:
        streams = layout.captures.stream[np.isin(layout.captures.decision, step.decisions)]
        return ", ".join(layout.streams[at] for at in np.unique(streams))
    sizes = (network.size, rate_unit(plan.case)), (network.total, plan.case.unit("t of space"))
    return " + ".join(
        f"{number(added)} {unit}" for size, unit in sizes if (added := size[first, step.period])
    )


@drawing
def _timeline(lineup: Lineup, plan: Plan) -> Chart:
    layout, made = plan.network.layout, steps(plan)
    firsts, periods = np.array([(step.decisions[0], step.period) for step in made]).T
    opening = layout.commissioned[firsts, periods].argmax(axis=1)
    ordered, opens, closes = (
        layout.starts[periods],
        layout.starts[opening],
        layout.is_closing[firsts],
    )
    # Space never expires, and capacity serves whole periods. Both end if the facility closes.
    is_space = layout.is_option[firsts] & (plan.network.size[firsts, periods] == 0)
    with_space = (
        layout.commissioned[firsts, periods] & plan.is_open[layout.decision_facility[firsts]]
    )
    lasts = np.where(is_space[:, None], with_space, plan.in_service[firsts]) @ layout.years
    cells = [_name(lineup, plan, step) for step in made]
    shades = [cell.colour for cell in cells]
    serving = (
        f"{cell.text}: {'closed' if shut else f'in service for {years} years'}"
        f" from {period_name(layout, period)}"
        for cell, shut, years, period in zip(cells, closes, lasts, opening, strict=True)
    )
    filled = {"color": np.where(closes, "#fff", shades).tolist()}
    traces = [
        charts.row_bars(
            charts.numbers(opens - ordered),
            shades,
            (f"{cell.text}: being built" for cell in cells),
            base=charts.numbers(ordered),
            marker=charts.hatched(shades),
        ),
        charts.row_bars(
            charts.numbers(lasts),
            shades,
            serving,
            base=charts.numbers(opens),
            marker=filled | {"line": {"color": shades, "width": charts.numbers(2 * closes)}},
        ),
    ]
    bands = [
        {"type": "rect", "x0": int(start), "x1": int(start + length), "y0": 0, "y1": 1}
        | {"yref": "paper", "layer": "below", "line": {"color": "#d5dcdf", "width": 1}}
        for start, length in zip(layout.starts, layout.years, strict=True)
    ]
    states = {
        Key("Ordered, and being built", QUIET, "hatched"): (opens > ordered).any(),
        Key("In service", QUIET): not closes.all(),
        Key("Closed", QUIET, "ring"): closes.any(),
    }
    legend = [key for key, shown in states.items() if shown]
    return Chart(
        "Timeline",
        charts.rows_figure(traces, len(made), _time_axis(layout), shapes=bands),
        legend=legend if len(legend) > 1 else [],
        rows=[Cell(it.text, note=_adds(plan, step)) for it, step in zip(cells, made, strict=True)],
        least_width=len(layout.periods) * (12 + 8 * min(12, max(map(len, layout.periods)))),
    )


def _time_axis(layout: Layout) -> Record:
    """A calendar year stands where it starts, and any other name in the middle of its period."""
    years = charts.period_axis(layout) | {"range": [0, layout.horizon], "tickangle": 0}
    if (first := layout.case.first_year) > 1:
        names = [str(first + start) for start in layout.starts]
        title = f"Year ({first} to {first + layout.horizon - 1})"
        return years | charts.axis(title, tickvals=layout.starts.tolist(), ticktext=names)
    middles = charts.numbers(layout.starts + layout.years / 2)
    return years | charts.axis(f"Period ({layout.horizon} years in all)", tickvals=middles)


def capacity(lineup: Lineup) -> Section:
    return Section(
        "capacity",
        "Capacity against waste",
        "Capacity is the most that a facility can take, and intake is what the plan sends to it."
        f" Both are in {rate_name(lineup.case)} ({rate_unit(lineup.case)}).",
        lineup.by_plan(
            lambda at: [_stack(lineup, at), _intakes(lineup, at), *_shortfalls(lineup, at)]
        ),
    )


@drawing
def _stack(lineup: Lineup, index: int) -> Chart:
    plan = lineup.plans[index]
    layout, unit = plan.network.layout, rate_unit(plan.case)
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
    what, waste = [*_waste(plan).items()][-1]
    texts = (f"{what}: {number(each)} {unit}" for each in waste)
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
        [Key(what, INK, "line"), *legend],
    )


def _intakes(lineup: Lineup, index: int) -> Table:
    plan = lineup.plans[index]

    def cell(facility: int, period: int) -> str | Cell:
        intake, most = plan.intake[facility, period], plan.capacity[facility, period]
        if not most:
            return "–" if plan.is_open[facility, period] else "closed"
        if np.isinf(most):
            return number(intake)
        text = f"{number(intake)} of {number(most)}"
        return Cell(text, lineup.colours[facility], share=intake / most)

    headers = period_headers(plan.network.layout)
    rows = [
        [lineup.facility(at), *(cell(at, period) for period in range(len(headers)))]
        for at, most in enumerate(plan.capacity)
        if most.any() or not plan.is_open[at].all()
    ]
    rows += [[name, *map(number, rates)] for name, rates in _waste(plan).items()]
    title = f"Intake against capacity ({rate_unit(plan.case)})"
    return Table(title, ["Facility", *headers], rows, "A lone figure has no limit.")


def _waste(plan: Plan) -> dict[str, Floats]:
    """[period]. The last is what the facilities must take."""
    made, collected = plan.network.generation.sum(axis=0), plan.collected.sum(axis=0)
    return {"Waste generated": made} | (
        {"Waste collected": collected} if (collected < made).any() else {}
    )


def _shortfalls(lineup: Lineup, index: int) -> Iterator[Table]:
    plan = lineup.plans[index]
    network, layout = plan.network, plan.network.layout
    short = plan.shortfall * (plan.shortfall > 1e-6 * network.waste_scale)
    paid = short * layout.units_per_year * np.nan_to_num(network.shortfall_cost)

    def cell(rate: float, cost: float) -> str | Cell:
        return Cell(number(rate), note=f"{money(cost, plan.case.currency)} a year") if rate else "–"

    rows = [
        [lineup.facility(at), *map(cell, rates, paid[at])]
        for at, rates in enumerate(short)
        if rates.any()
    ]
    if rows:
        yield Table(
            f"Short of a put-or-pay minimum ({rate_unit(plan.case)})",
            ["Facility", *period_headers(layout)],
            rows,
            "The plan sends less than the contract's minimum, and pays for the difference.",
        )

"""Each measure, such as diversion or emissions, and landfill space over time."""

from collections.abc import Iterator

import numpy as np

from capplan.network.measures import EMISSIONS, MEASURES, RECYCLING, Measure
from capplan.plan import Plan
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Key, Panels, Section, Table, drawing
from capplan.report.colours import FATES, INK, PALE
from capplan.report.sections.lineup import Lineup
from capplan.report.units import mass, period_headers
from capplan.support.arrays import Floats
from capplan.support.words import number, percent

_HEIGHT = 250
# For the measures whose name does not say enough.
_MEANINGS = {
    "diversion": "The share of the waste that stays out of landfills. Burning counts.",
    "recycling": "The share of the waste that is recycled or composted.",
    "energy": "Energy that the plants sell.",
    "emissions": "Greenhouse gases, counted as CO2 (CO2e).",
}


def environment(lineup: Lineup) -> Section:
    def view(at: int) -> Iterator[Block]:
        plan = lineup.plans[at]
        if rows := [*_rows(lineup, plan)]:
            yield from _fates(plan)
            yield _panels(lineup, plan)
            yield Table("", ["Measure", *period_headers(plan.network.layout)], rows)

    return Section("environment", "Landfill and the environment", "", lineup.by_plan(view))


def uncollected(plan: Plan) -> Floats:
    """[period]: the share of the waste that nobody collects."""
    made = plan.network.generation.sum(axis=0)
    return np.asarray((made - plan.collected.sum(axis=0)) / np.where(made > 0, made, 1))


def _fates(plan: Plan) -> Iterator[Block]:
    """Where there is more to tell than what is landfilled and what is not."""
    recycled, missed, layout = RECYCLING.of(plan), uncollected(plan), plan.network.layout
    if not (recycled.any() or missed.any()):
        return
    treated = "Burnt or otherwise treated" if recycled.any() else "Treated"
    names = "Recycled or composted", treated, "Landfilled", "Not collected"
    shares = np.array([recycled, plan.diversion - recycled, 1 - plan.diversion - missed, missed])
    shares *= plan.network.generation.any(axis=0) & (shares > 5e-7)
    fates = {key: it for key, it in zip(map(Key, names, FATES), shares, strict=True) if it.any()}
    yield _fates_chart(plan, fates)
    rows: list[list[str | Cell]] = [
        [Cell(key.text, key.colour), *map(percent, each)] for key, each in fates.items()
    ]
    caption = "Shares of all the waste generated. Ash and rejects count where they end up."
    yield Table("", ["What becomes of it", *period_headers(layout)], rows, caption)


@drawing
def _fates_chart(plan: Plan, fates: dict[Key, Floats]) -> Chart:
    traces = [
        charts.columns(
            charts.numbers(100 * shares),
            key.colour,
            (f"{key.text}: {percent(it)}" for it in shares),
        )
        for key, shares in fates.items()
    ]
    x, y = charts.period_axis(plan.network.layout), charts.axis("% of waste", range=[0, 100])
    figure = charts.figure(traces, x, y, 280, barmode="stack")
    return Chart("What becomes of the waste", figure, legend=list(fates))


def _measured(plan: Plan) -> Iterator[tuple[Measure, Floats, Floats]]:
    """The measures that the case bears on, with their values and goals by period."""
    network = plan.network
    for measure in MEASURES:
        values, goals = measure.of(plan), measure.goal(network)
        if not measure.unit:  # a period with no waste has no share to show
            values = np.where(network.generation.any(axis=0), values, np.nan)
        # A plan that sells no energy needs no chart to say so.
        bears = measure.by_arc(network).any() if measure.target else values.any()
        if bears or np.isfinite(goals).any():
            yield measure, values, goals


@drawing
def _panels(lineup: Lineup, plan: Plan) -> Panels:
    measures = (_against(plan, *each) for each in _measured(plan))
    return Panels("", [*measures, *_space(plan, lineup.colours)])


def _against(plan: Plan, measure: Measure, values: Floats, goals: Floats) -> Chart:
    scale = charts.Scale(0.01, "% of waste")
    if measure.unit:
        scale = charts.scale(values, f"* {measure.unit} a year")
    title, goal = measure.name.capitalize(), measure.goal_name.capitalize()

    def texts(name: str, figures: Floats) -> Iterator[str]:
        return (f"{name}: {number(each / scale.size)} {scale.unit}" for each in figures)

    traces = [charts.columns(scale(values), PALE, texts(title, values))]
    if limited := bool(np.isfinite(goals).any()):
        traces.append(charts.levels(scale(goals), texts(goal, goals), "4px,3px"))
    figure = charts.figure(
        traces, charts.period_axis(plan.network.layout), charts.axis(scale.unit), _HEIGHT
    )
    saves = " Below zero, more is avoided than given off." * (
        measure is EMISSIONS and bool((values < 0).any())
    )
    meaning = _MEANINGS.get(measure.name, "") + saves
    return Chart(title, figure, meaning, [Key(goal, INK, "dashed")] * limited)


def _limited(plan: Plan) -> list[int]:
    """The facilities that have space, and only so much."""
    space = plan.network.space_with(plan.ordered)[:, -1]
    return [int(at) for at in np.flatnonzero(np.isfinite(space) & (space > 0))]


def _rows(lineup: Lineup, plan: Plan) -> Iterator[list[str | Cell]]:
    for measure, values, goals in _measured(plan):
        name, unit = measure.name.capitalize(), f" ({measure.unit} a year)" * bool(measure.unit)
        shown = number if measure.unit else percent
        for label, figures in ((name + unit, values), (f"{name} {measure.goal_name}", goals)):
            if np.isfinite(figures).any():
                yield [label, *(shown(each) if np.isfinite(each) else "–" for each in figures)]
    for at in _limited(plan):
        pairs = zip(plan.space_left[at], plan.is_open[at], strict=True)
        left = (f"{max(each, 0):z,.0f}" if is_open else "closed" for each, is_open in pairs)
        yield [lineup.facility(at, plan.case.unit("t of space left at the period's end")), *left]


def _space(plan: Plan, colours: list[str]) -> Iterator[Chart]:
    layout, left = plan.network.layout, np.maximum(plan.space_left, 0)
    before = left + plan.intake * layout.duration
    if not (shown := _limited(plan)):
        return
    # Two points a period, so that a new cell shows as a step.
    years = np.column_stack([layout.starts, layout.starts + layout.years]).ravel()
    tonnes = np.stack([before, left], axis=-1).reshape(len(left), -1)
    tonnes[~np.repeat(plan.is_open, 2, axis=1)] = 0
    scale = charts.scale(tonnes[shown], plan.case.unit("* t"))
    traces = [
        charts.line(scale(tonnes[at]), colours[at], x=years.tolist(), cliponaxis=False)
        | charts.hover(
            f"{layout.facilities[at]}: {mass(plan.case, each)} left after {year} years"
            for year, each in zip(years, tonnes[at], strict=True)
        )
        for at in shown
    ]
    x, y = charts.axis("Years from the start"), charts.axis(scale.unit, rangemode="tozero")
    if plan.case.first_year > 1:
        x = charts.year_axis(layout, 5) | {"range": [0, layout.horizon]}
    yield Chart(
        "Landfill space left",
        charts.figure(traces, x, y, _HEIGHT),
        "At each site whose space is limited."
        + " One that closes has none from then on." * (not plan.is_open[shown].all()),
        [Key(layout.facilities[at], colours[at], "line") for at in shown],
    )

"""Diversion, emissions and landfill space over time."""

from collections.abc import Iterator

import numpy as np

from capplan.arrays import Floats
from capplan.plan import Plan
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Key, Panels, Section, Table
from capplan.report.colours import INK, PALE
from capplan.report.sections.building import period_headers
from capplan.report.sections.lineup import Lineup
from capplan.words import number, percent

_HEIGHT = 250


def environment(lineup: Lineup) -> Section:
    def view(at: int) -> Iterator[Block]:
        plan = lineup.plans[at]
        if panels := [*_diversion(plan), *_emissions(plan), *_space(plan, lineup.colours)]:
            yield Panels("", panels)
            yield Table("", ["Measure", *period_headers(plan)], [*_rows(lineup, plan)])

    return Section("environment", "Landfill and the environment", "", lineup.by_plan(view))


def _diversion(plan: Plan) -> Iterator[Chart]:
    if plan.network.layout.is_landfill.any():
        targets = np.where(plan.network.diversion > 0, 100 * plan.network.diversion, np.inf)
        yield _against(
            plan,
            ("Diversion", "The share of the waste that stays out of landfills.", "Target"),
            100 * _diverted(plan),
            targets,
            "% of waste",
        )


def _diverted(plan: Plan) -> Floats:
    """A period with no waste has no share to show."""
    return np.where(plan.network.generation.any(axis=0), plan.diversion, np.nan)


def _emissions(plan: Plan) -> Iterator[Chart]:
    if plan.emissions.any():
        scale = charts.scale(plan.emissions, "* t CO2e a year")
        yield _against(
            plan,
            ("Emissions", "Greenhouse gases, counted as CO2 (CO2e).", "Limit"),
            plan.emissions / scale.size,
            plan.network.max_emissions / scale.size,
            scale.unit,
        )


def _against(
    plan: Plan,
    words: tuple[str, str, str],
    values: Floats,
    limits: Floats,
    unit: str,
) -> Chart:
    (title, caption, limit), limited = words, bool(np.isfinite(limits).any())
    texts = (f"{title}: {number(each)} {unit}" for each in values)
    traces = [charts.columns(charts.numbers(values), PALE, texts)]
    if limited:
        texts = (f"{limit}: {number(each)} {unit}" for each in limits)
        traces.append(charts.levels(charts.numbers(limits), texts, "4px,3px"))
    x = charts.period_axis(plan.network.layout)
    figure = charts.figure(traces, x, charts.axis(unit), _HEIGHT)
    return Chart(title, figure, caption, [Key(limit, INK, "dashed")] * limited)


def _limited(plan: Plan) -> list[int]:
    """The facilities that have space, and only so much."""
    space = plan.network.space_with(plan.ordered)[:, -1]
    return [int(at) for at in np.flatnonzero(np.isfinite(space) & (space > 0))]


def _rows(lineup: Lineup, plan: Plan) -> Iterator[list[str | Cell]]:
    if plan.network.layout.is_landfill.any():
        yield ["Diversion", *("–" if np.isnan(each) else percent(each) for each in _diverted(plan))]
    if plan.emissions.any():
        yield ["Emissions (t CO2e a year)", *map(number, plan.emissions)]
    for at in _limited(plan):
        left = (f"{max(each, 0):z,.0f}" for each in plan.space_left[at])
        yield [lineup.facility(at, "space left at the period's end (t)"), *left]


def _space(plan: Plan, colours: list[str]) -> Iterator[Chart]:
    layout, left = plan.network.layout, np.maximum(plan.space_left, 0)
    before = left + plan.intake * layout.duration
    if not (shown := _limited(plan)):
        return
    # Two points a period, so that a new cell shows as a step.
    years = np.column_stack([layout.starts, layout.starts + layout.years]).ravel()
    tonnes = np.stack([before, left], axis=-1).reshape(len(left), -1)
    scale = charts.scale(tonnes[shown], "* t")
    traces = [
        charts.line(scale(tonnes[at]), colours[at], x=years.tolist(), cliponaxis=False)
        | charts.hover(
            f"{layout.facilities[at]}: {number(each)} t left after {year} years"
            for year, each in zip(years, tonnes[at], strict=True)
        )
        for at in shown
    ]
    x, y = charts.axis("Years from the start"), charts.axis(scale.unit, rangemode="tozero")
    yield Chart(
        "Landfill space left",
        charts.figure(traces, x, y, _HEIGHT),
        "At each site whose space is limited.",
        [Key(layout.facilities[at], colours[at], "line") for at in shown],
    )

"""Where a plan comes under strain, and what makes its cost uncertain."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from capplan.methods.simulate.result import Simulation
from capplan.network.measures import MEASURES
from capplan.plan.prose import year_name
from capplan.report import charts
from capplan.report.blocks import (
    Block,
    Cell,
    Chart,
    Drawing,
    Key,
    Panels,
    Section,
    Table,
    Text,
    drawing,
)
from capplan.report.colours import ACCENT, INK, PALE, QUIET
from capplan.report.sections.lineup import Lineup
from capplan.report.units import mass, period_headers, rate_unit
from capplan.support.result import Record
from capplan.support.words import counted, number, percent

_MOST_PANELS, _MOST_DRIVERS = 8, 8
_COLUMNS = {
    "outage_weeks": "breakdowns",
    "generation": "amount of waste",
    "km": "distance",
    "miles": "distance",
}


def weeks(lineup: Lineup, simulation: Simulation, outcomes: list[Record]) -> Section:
    sample = cache(lambda: _sample(lineup, simulation))

    def view(at: int, period: int) -> list[Block]:
        return [Drawing(lambda: [_year(lineup, sample()[at, period], outcomes[at], period)])]

    blocks = lineup.by_plan_and_period(view) if lineup.plans[0].network.uncertain else []
    return Section(
        "weeks",
        "A year, week by week",
        "This is the first year of the period in the first simulated future: an example, not a"
        " forecast. The figure above each chart counts all the weeks of the period in all futures.",
        blocks,
    )


def _sample(
    lineup: Lineup, simulation: Simulation
) -> "dict[tuple[int, int], dict[str, np.ndarray]]":
    """By plan and period, the columns of its rows of `weekly`, with tonnes turned into rates."""
    layout, weekly = lineup.layout, simulation.weekly
    rows = weekly[(weekly["run"] == 1) & weekly["year"].isin(layout.starts + 1)]
    rows = rows[rows["measure"].isin(["generation", "intake"])]
    columns = {str(name): values.to_numpy() for name, values in rows.items()}
    for name in ("value", "capacity"):
        columns[name] = columns[name] / columns["days"] * 365 / layout.units_per_year
    return {
        (at, period): {name: values[chosen] for name, values in columns.items()}
        for at in lineup.drawn
        for period, start in enumerate(layout.starts)
        for chosen in [(columns["plan"] == at + 1) & (columns["year"] == start + 1)]
    }


def _year(lineup: Lineup, rows: dict[str, np.ndarray], outcome: Record, period: int) -> Panels:
    layout, unit = lineup.layout, rate_unit(lineup.case)
    used = [
        row
        for row in outcome["facilities"]
        if row["period"] == layout.periods[period] and row["mean"]
    ]
    used.sort(key=lambda row: (-row["overflow_weeks"], -(row["utilisation"] or 0)))

    def panel(name: str, caption: str, chosen: np.ndarray, colour: str) -> Chart:
        intake, most = (charts.numbers(rows[key][chosen].round(3)) for key in ("value", "capacity"))
        steps = {"x0": 1, "dx": 1, "line": {"shape": "hvh", "color": colour, "width": 1.5}}
        filled = {"fill": "tozeroy", "hoverinfo": "all"}
        said = {"hovertemplate": f"Week %{{x}}: %{{y:,.1f}} {unit}<extra></extra>"}
        traces = [charts.line(intake, colour) | steps | filled | said]
        if any(most):
            dashes = {"shape": "hvh", "color": INK, "width": 1.5, "dash": "4px,3px"}
            traces.append(charts.line(most, INK) | steps | {"line": dashes})
        top = max((each for each in (*intake, *most) if each), default=1)
        x = charts.axis("Week", showgrid=False, tickvals=[1, 13, 26, 39, 52])
        y = charts.axis(unit, range=[0, 1.12 * top], nticks=4)
        return Chart(name, charts.figure(traces, x, y, 170, hovermode="x"), caption)

    everything = rows["measure"] == "generation"
    panels = [panel("All waste generated", "Before any of it is sent on", everything, QUIET)]
    for row in used[:_MOST_PANELS]:
        name, over = row["facility"], row["overflow_weeks"]
        caption = f"Sent more than it can take in {percent(over)} of weeks"
        if not over:
            caption = (
                "Never sent more than it can take" if row["capacity"] else "No limit on its rate"
            )
        colour = lineup.colours[layout.facilities.index(name)]
        panels.append(panel(name, caption, ~everything & (rows["name"] == name), colour))
    cut = f"Of the {len(used)} facilities in use, these are the most strained."
    return Panels(
        "Weekly intake against capacity",
        panels,
        cut * (len(used) > _MOST_PANELS),
        [Key("Intake", PALE), Key("Capacity, which drops in a breakdown", INK, "dashed")],
    )


def causes(lineup: Lineup, outcomes: list[Record]) -> Section:
    def view(at: int) -> Iterator[Block]:
        yield from _drivers(outcomes[at]["drivers"])
        yield from _intakes(lineup, outcomes[at])
        yield from _targets(lineup, outcomes[at])
        yield from _landfills(lineup, outcomes[at]["landfills"])

    return Section("drivers", "What drives the risk", "", lineup.by_plan(view))


def _drivers(drivers: list[Record]) -> Iterator[Block]:
    if len(drivers) == 1:
        yield Text(f"All the spread of cost is put down to {drivers[0]['input']}.")
    if len(drivers) < 2:
        return
    *named, rest = drivers
    shares = [(_input_name(row["input"]), row["share"]) for row in named[:_MOST_DRIVERS]]
    colours = [ACCENT] * len(shares) + [PALE] * 2
    if others := named[_MOST_DRIVERS:]:
        shares.append((counted(len(others), "other input"), sum(row["share"] for row in others)))
    shares.append((rest["input"].capitalize(), rest["share"]))
    yield _drivers_chart(shares, colours)
    rows = [[name, percent(share)] for name, share in shares]
    yield Table("What drives the spread of cost", ["Input", "Share of variance"], rows, folded=True)


@drawing
def _drivers_chart(shares: list[tuple[str, float]], colours: list[str]) -> Chart:
    bars = charts.row_bars(
        charts.numbers([100 * share for _, share in shares]),
        colours[: len(shares)],
        (f"{name}: {percent(share)}" for name, share in shares),
    )
    return Chart(
        "Why the cost is uncertain",
        charts.rows_figure([bars], len(shares), charts.axis("Share of the variance of cost (%)")),
        "Variance measures how widely the cost is spread over the futures. The inputs at the top"
        " account for most of it.",
        rows=[Cell(name, note=percent(share)) for name, share in shares],
    )


def _input_name(address: str) -> str:
    """`facilities.tip.cost` is `tip: cost`."""
    rest, _, column = address.rpartition(".")
    key, words = rest.partition(".")[2], _COLUMNS.get(column, column.replace("_", " "))
    joint = " → " if address.startswith("routes.") else ", "
    return f"{key.replace('>', joint)}: {words}" if key else words.capitalize()


def _intakes(lineup: Lineup, outcome: Record) -> Iterator[Block]:
    def use(row: Record) -> str:
        share = "" if row["utilisation"] is None else f" ({row['utilisation']:.0%})"
        return number(row["mean"]) + share

    def overflow(row: Record) -> str:
        return percent(row["overflow_weeks"]) if row["overflow_weeks"] else "–"

    for title, figure in (
        (f"Mean intake ({rate_unit(lineup.case)}, and share of capacity)", use),
        ("Weeks in which more is sent than it can take", overflow),
    ):
        cells = {(row["facility"], row["period"]): figure(row) for row in outcome["facilities"]}
        rows = [
            [name, *(cells.get((name, period), "–") for period in lineup.layout.periods)]
            for name in lineup.layout.facilities
        ]
        if rows := [row for row in rows if set(row[1:]) != {"–"}]:
            yield Table(title, ["Facility", *period_headers(lineup.layout)], rows, folded=True)


def _targets(lineup: Lineup, outcome: Record) -> Iterator[Block]:
    rows = [
        [
            f"{measure.name.capitalize()} {measure.goal_name}",
            *("–" if share is None else percent(share) for share in shares),
        ]
        for measure in MEASURES
        for shares in [[row.get(f"{measure.name}_missed") for row in outcome["periods"]]]
        if set(shares) != {None}
    ]
    if rows:
        headers = ["Target", *period_headers(lineup.layout)]
        yield Table("Share of futures in which a target is missed", headers, rows)


def _landfills(lineup: Lineup, landfills: list[Record]) -> Iterator[Block]:
    def after(years: float) -> Cell:
        year = year_name(lineup.case, max(math.ceil(years) - 1, 0))
        return Cell(f"{years:.1f} years", note=f"in {year}" * (lineup.case.first_year > 1))

    rows: list[list[str | Cell]] = [
        [
            lineup.place(row["facility"]),
            f"{percent(row['fills'])} of futures",
            *(after(row[key]) if row["fills"] else "–" for key in ("years_p50", "years_p5")),
            mass(lineup.case, row["space_left"]),
        ]
        for row in landfills
    ]
    if rows:
        headers = [
            "Site",
            "Fills up in",
            "If so, typically after",
            "1 in 20 of those by",
            "Left at the end, on average",
        ]
        yield Table("Landfill space", headers, rows)


def thresholds(lineup: Lineup, outcomes: list[Record]) -> Section:
    def view(at: int) -> Iterator[Block]:
        found, count = outcomes[at]["thresholds"], len(lineup.layout.periods)
        rows = [
            [
                found[first]["name"],
                f"{side} {found[first]['tonnes']:,.10g} {lineup.case.unit('t')}",
                *(percent(row[side]) for row in found[first : first + count]),
            ]
            for first in range(0, len(found), count)
            for side in ("above", "below")
        ]
        if rows:
            headers = ["Of", lineup.case.unit("Week's tonnes"), *period_headers(lineup.layout)]
            yield Table("", headers, rows, labels=2)

    introduction = "The share of full weeks on each side of the tonnages that were asked about."
    return Section("thresholds", "Heavy and light weeks", introduction, lineup.by_plan(view))

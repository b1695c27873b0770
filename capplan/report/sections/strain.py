"""Where a plan comes under strain, and what makes its cost uncertain."""

from collections.abc import Iterator

import numpy as np

from capplan.methods.simulate.result import Simulation
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Key, Panels, Section, Table, Text
from capplan.report.colours import ACCENT, INK, PALE, QUIET
from capplan.report.sections.building import period_headers
from capplan.report.sections.lineup import Lineup
from capplan.result import Record
from capplan.words import counted, number, percent

_MOST_PANELS, _MOST_DRIVERS = 8, 8
_COLUMNS = {"outage_weeks": "breakdowns", "generation": "amount of waste", "km": "distance"}


def weeks(lineup: Lineup, simulation: Simulation, outcomes: list[Record]) -> Section:
    blocks = []
    if lineup.plans[0].network.uncertain:
        sample = _sample(lineup, simulation)
        blocks = lineup.by_plan_and_period(
            lambda at, period: [_year(lineup, sample[at, period], outcomes[at], period)]
        )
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
    layout, unit = lineup.layout, lineup.case.rate_unit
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
        yield from _targets(lineup, at, outcomes[at])
        yield from _landfills(lineup, outcomes[at]["landfills"])

    uncertain = lineup.plans[0].network.uncertain
    return Section("drivers", "What drives the risk", "", lineup.by_plan(view) if uncertain else [])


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
    bars = charts.row_bars(
        charts.numbers([100 * share for _, share in shares]),
        colours[: len(shares)],
        (f"{name}: {percent(share)}" for name, share in shares),
    )
    yield Chart(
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
    return f"{key.replace('>', ' → ')}: {words}" if key else words.capitalize()


def _targets(lineup: Lineup, at: int, outcome: Record) -> Iterator[Block]:
    rows = [
        [words, *("–" if row[key] is None else percent(row[key]) for row in outcome["periods"])]
        for key, words in (
            ("diversion_missed", "Diversion target"),
            ("emissions_missed", "Emission limit"),
        )
        if any(row[key] is not None for row in outcome["periods"])
    ]
    if rows:
        headers = ["Target", *period_headers(lineup.plans[at])]
        yield Table("Share of futures in which a target is missed", headers, rows)


def _landfills(lineup: Lineup, landfills: list[Record]) -> Iterator[Block]:
    rows: list[list[str | Cell]] = [
        [
            lineup.facility(lineup.layout.facilities.index(row["facility"])),
            f"{percent(row['fills'])} of futures",
            f"{row['years_p50']:.1f} years" if row["fills"] else "–",
            f"{number(row['space_left'])} t",
        ]
        for row in landfills
    ]
    if rows:
        headers = ["Site", "Fills up in", "If so, typically after", "Left at the end, on average"]
        yield Table("Landfill space", headers, rows)


def thresholds(lineup: Lineup, outcomes: list[Record]) -> Section:
    def view(at: int) -> Iterator[Block]:
        found, count = outcomes[at]["thresholds"], len(lineup.layout.periods)
        rows = [
            [
                found[first]["name"],
                f"{side} {found[first]['tonnes']:,.10g} t",
                *(percent(row[side]) for row in found[first : first + count]),
            ]
            for first in range(0, len(found), count)
            for side in ("above", "below")
        ]
        if rows:
            headers = ["Of", "Week's tonnes", *period_headers(lineup.plans[at])]
            yield Table("", headers, rows, labels=2)

    introduction = "The share of full weeks on each side of the tonnages that were asked about."
    return Section("thresholds", "Heavy and light weeks", introduction, lineup.by_plan(view))

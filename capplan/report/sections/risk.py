"""How the plans hold up in simulated futures."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from capplan.methods.simulate.result import Simulation
from capplan.methods.simulate.wording import worst_misses
from capplan.report import charts
from capplan.report.blocks import Block, Cell, Chart, Figure, Key, Section, Table, drawing
from capplan.report.colours import ACCENT, INK, PALE, faded
from capplan.report.sections import bills, hazards, strain
from capplan.report.sections.costs import ON_PAPER, paper_cost
from capplan.report.sections.lineup import Lineup
from capplan.report.units import mass
from capplan.support.arrays import Floats
from capplan.support.result import Record
from capplan.support.words import counted, percent

# Fewer runs than this say nothing of one future in twenty.
_LEAST_RUNS = 20
# In pixels: from the lowest plan to the highest in the chart of cost against risk.
_PLOT_HEIGHT = 230
_LEADER = {"showarrow": True, "arrowhead": 0, "arrowwidth": 1, "arrowcolor": PALE, "standoff": 6}
TERMS = (
    f"{ON_PAPER} A simulated future is one way that the years might go, with heavy and light weeks"
    " and with each estimate drawn from its range."
)
_STATISTICS = {
    "sd": "Standard deviation",
    "min": "Cheapest future",
    "cvar95": "Average of the dearest 5%",
    "max": "Dearest future",
    "range": "Range",
}
_POLICIES = {
    "adaptive": "Waste that a facility cannot take goes to the next best outlet.",
    "fixed": "Waste keeps to the plan's shares, and breaking a limit is counted but costs nothing.",
}


def stress_test(
    lineup: Lineup, simulation: Simulation, outcomes: list[Record], *, asked: bool = False
) -> list[Section]:
    """Where nothing varies there is none, unless the simulation is what was `asked` for."""
    if not (asked or lineup.plans[0].network.uncertain):
        return []
    weeks = strain.thresholds(lineup, outcomes), strain.weeks(lineup, simulation, outcomes)
    risk, causes = _risk(lineup, simulation, outcomes), strain.causes(lineup, outcomes)
    if len(outcomes[lineup.chosen]["drivers"]) < 2:  # too little for a section of its own
        return [replace(risk, blocks=[*risk.blocks, *causes.blocks]), *weeks]
    return [risk, *weeks, causes]


def _risk(lineup: Lineup, simulation: Simulation, outcomes: list[Record]) -> Section:
    blocks: list[Block] = [outcomes_table(lineup, simulation, outcomes), *lineup.left_out()]
    if simulation.runs >= _LEAST_RUNS and np.ptp(simulation.costs, axis=1).any():
        blocks.append(_distributions(lineup, simulation.costs, outcomes))
        blocks += [_mean_against_risk(lineup, outcomes)] * (len(lineup.plans) > 1)
    blocks += [_statistics(lineup, outcomes)] * (simulation.runs > 1)
    blocks += lineup.by_plan(lambda at: bills.ranges(lineup, outcomes[at]))
    blocks += lineup.by_plan(lambda at: [hazards.hazards(simulation, outcomes[at])])
    return Section(
        "risk",
        "How the plans hold up" if len(lineup.plans) > 1 else "How the plan holds up",
        "No week is average, and no forecast is exact. So each plan was run week by week through"
        f" the same {counted(simulation.runs, 'simulated future')}, each with its own draw of all"
        " that the case marks as uncertain. " + _POLICIES[simulation.policy],
        blocks,
    )


def _statistics(lineup: Lineup, outcomes: list[Record]) -> Table:
    rows = [
        [label, *(lineup.money(cost, costs) for cost in costs)]
        for name, label in _STATISTICS.items()
        for costs in [[outcomes[at]["cost"][name] for at in lineup.drawn]]
    ]
    headers = ["Of the cost", *(lineup.names[at] for at in lineup.drawn)]
    return Table("More on the spread of cost", headers, rows, folded=True)


def outcomes_table(lineup: Lineup, simulation: Simulation, outcomes: list[Record]) -> Table:
    means = [outcomes[at]["cost"]["mean"] for at in lineup.drawn]

    def average(mean: Record, signed: bool = False) -> Cell:
        known = mean["mean_high"] is not None
        margin = f"± {lineup.money(mean['mean_high'] - mean['mean'])}" if known else ""
        return Cell(
            "+" * (signed and mean["mean"] > 0) + lineup.money(mean["mean"], means), note=margin
        )

    base = simulation.baseline
    columns: dict[str, list[str | Cell]] = {
        "Plan": [*map(lineup.cell, range(len(outcomes)))],
        "On paper": [lineup.money(plan.cost) for plan in lineup.plans],
        "On average": [average(each["cost"]) for each in outcomes],
    }
    misses = worst_misses(outcomes)
    for words, shares in misses.items():
        columns[f"Misses the {words} in"] = [*map(percent, shares)]
    if len(outcomes) > 1:
        columns[f"Against {lineup.names[base].lower()}"] = [
            "–" if at == base else average(each["difference"], signed=True)
            for at, each in enumerate(outcomes)
        ]
    if simulation.runs >= _LEAST_RUNS:
        columns["19 in 20 under"] = [lineup.money(each["cost"]["p95"]) for each in outcomes]
    if len(outcomes) > 1:
        columns["Cheapest in"] = [Cell(percent(each["cheapest"])) for each in outcomes]
    for key, words in (("unserved", "No outlet"), ("waiting", "Waiting at the end")):
        if any(each[key] for each in outcomes):
            columns[f"{words}, on average"] = [mass(lineup.case, each[key]) for each in outcomes]
    if any(each["breaches"] for each in outcomes):
        columns["Weeks past a limit, at worst"] = [
            percent(max((row["weeks"] for row in each["breaches"]), default=0)) for each in outcomes
        ]
    return Table(
        "Cost across the futures",
        list(columns),
        list(zip(*columns.values(), strict=True)),
        "The ± is how far an average may be off, with 95% confidence, because futures are sampled."
        + " “19 in 20 under” is the cost that only one future in twenty passes."
        * (simulation.runs >= _LEAST_RUNS)
        + " “Cheapest in” is the share of futures in which it costs least; a tie is shared."
        * (len(outcomes) > 1)
        + " A missed target is a share of futures in the worst period. It carries no fine."
        * bool(misses),
        marked=lineup.chosen if len(outcomes) > 1 else None,
    )


@drawing
def _distributions(lineup: Lineup, costs: Floats, outcomes: list[Record]) -> Chart:
    drawn = lineup.drawn
    scale = charts.money_scale(costs[drawn], lineup.case.currency)
    bins = int(np.clip(np.sqrt(costs.shape[1]), 8, 30))
    shapes = [np.histogram(costs[at], bins, density=True) for at in drawn]
    traces = []
    for row, ((heights, edges), colour) in enumerate(
        zip(shapes, lineup.drawn_colours, strict=True)
    ):
        outline = row + 0.32 - 0.54 * np.pad(np.repeat(heights / heights.max(), 2), 1)
        traces.append(
            charts.line(
                charts.numbers(outline.round(3)),
                colour,
                x=scale(np.repeat(edges, 2)),
                fill="toself",
                fillcolor=faded(colour, 0.45),
                line={"color": colour, "width": 1},
            )
        )
    points = {
        Key("On paper", INK, "ring"): ([lineup.plans[at].cost for at in drawn], "circle-open"),
        Key("On average", INK, "dot"): ([outcomes[at]["cost"]["mean"] for at in drawn], "circle"),
        Key("19 in 20 under", INK, "tick"): (
            [outcomes[at]["cost"]["p95"] for at in drawn],
            "line-ns-open",
        ),
    }
    rows = [row + 0.17 for row in range(len(drawn))]
    traces += [
        charts.marks(
            scale(values),
            rows,
            color=INK,
            size=9,
            symbol=symbol,
            line={"width": 2 * (symbol != "circle")},
        )
        | charts.hover(f"{key.text}: {lineup.money(each)}" for each in values)
        for key, (values, symbol) in points.items()
    ]
    return Chart(
        "The spread of cost",
        charts.rows_figure(traces, len(drawn), charts.axis(f"Cost ({scale.unit})", zeroline=False)),
        "A shape is tallest at the costs that came up most often. The wider it is, the less sure"
        " the cost.",
        list(points),
        rows=[*map(lineup.cell, drawn)],
    )


@drawing
def _mean_against_risk(lineup: Lineup, outcomes: list[Record]) -> Chart:
    costs = np.array([[each["cost"][name] for name in ("mean", "p95")] for each in outcomes])
    scale = charts.money_scale(costs, lineup.case.currency)
    x, y = (scale(column) for column in costs.T)
    texts = (
        f"{name}: {lineup.money(mean)} on average, 19 in 20 under {lineup.money(high)}"
        for name, (mean, high) in zip(lineup.names, costs, strict=True)
    )
    chosen, white = slice(lineup.chosen, lineup.chosen + 1), {"color": "#fff", "width": 1}
    traces = [
        charts.marks(x, y, size=13, color=PALE, line=white) | charts.hover(texts),
        charts.marks(x[chosen], y[chosen], size=13, color=ACCENT, line=white),
    ]
    span = np.maximum(np.ptp(costs, axis=0), 1e-4 * np.abs(costs).max())
    where = (costs - costs.min(axis=0)) / span
    labels = [
        {"x": x[at], "y": y[at], "text": charts.label(lineup.names[at]), **_LEADER, **place}
        for at, place in _label_places(where, lineup.drawn)
    ]
    ends = np.array([costs.min(axis=0) - 0.1 * span, costs.max(axis=0) + (0.1, 0.3) * span]).T
    across, up = (
        charts.axis(f"{title} ({scale.unit})", range=scale(pair), zeroline=False)
        for title, pair in zip(("Average cost", "19 in 20 under"), ends, strict=True)
    )
    return Chart(
        "Average cost against risk",
        charts.figure(traces, across, up, 380, annotations=labels),
        "Further left is cheaper on average, and further down is cheaper in a bad future.",
        [Key(lineup.tag.capitalize(), ACCENT, "dot")] if lineup.tag else [],
    )


def _label_places(where: Floats, plans: list[int]) -> Iterator[tuple[int, Record]]:
    """Labels point towards the middle. Those that would overlap on a phone are moved up."""
    placed: list[tuple[float, float]] = []
    for at in sorted(plans, key=lambda at: where[at, 1]):
        side = 1 if where[at, 0] < 0.5 else -1
        across, up = where[at, 0] + 0.2 * side, where[at, 1] * _PLOT_HEIGHT
        clear = max([up - 8, *(y + 17 for x, y in placed if abs(x - across) < 0.3)])
        placed.append((across, clear))
        yield (
            at,
            {"ax": 26 * side, "ay": round(up - clear), "xanchor": "left" if side > 0 else "right"},
        )


def figures(lineup: Lineup, simulation: Simulation, outcomes: list[Record]) -> list[Figure]:
    """The chosen plan's cost on paper, on average and, if it can be told, in a bad future."""
    cost = outcomes[lineup.chosen]["cost"]
    futures = f"of {counted(simulation.runs, 'simulated future')}"
    mean = Figure("Cost on average", lineup.money(cost["mean"]), futures)
    if simulation.runs > 1 and cost["range"] <= 1e-9 * abs(cost["mean"]):
        mean = Figure("Cost when simulated", mean.value, "the same in every future")
    high = Figure("In a bad future", lineup.money(cost["p95"]), "19 in 20 cost less")
    return [paper_cost(lineup), mean, *[high] * bool(simulation.runs >= _LEAST_RUNS and cost["sd"])]


def settings(simulation: Simulation) -> list[tuple[str, str]]:
    return [
        ("Simulated futures (runs)", f"{simulation.runs:,}, under the {simulation.policy} policy"),
        ("Seed of the random draws", str(simulation.seed)),
    ]


def warnings(simulation: Simulation) -> list[str]:
    done = counted(simulation.runs, "future")
    if simulation.runs < simulation.runs_asked:
        return [f"The simulation stopped early, after {done} of {simulation.runs_asked:,}."]
    few = simulation.runs < _LEAST_RUNS and simulation.plans[0].network.uncertain
    return [f"With only {done}, little can be said about risk."] * few

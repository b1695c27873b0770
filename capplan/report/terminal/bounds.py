"""Cost, builds and flows as intervals."""

from collections.abc import Iterable

import numpy as np

from capplan.arrays import Floats
from capplan.methods.bounds.result import END_WORDS, NEEDS, Bounds
from capplan.prose import proof
from capplan.report.terminal.plan import show_title
from capplan.report.terminal.style import bullets, heading, say, table
from capplan.words import money, number, percent

# With more routes in use than this, only the facilities' totals are shown.
_MOST_ROUTES = 30


def show_bounds(result: Bounds) -> None:
    show_title(result.high)
    _show_cost(result)
    if result.warnings:
        heading("Warnings")
        bullets(result.warnings)
    if result.comparisons:
        _show_comparisons(result)
    if result.case.options:
        _show_builds(result)
    _show_flows(result)
    _show_costs(result)
    heading(f"What the {result.method} method guarantees")
    say(result.guarantee)


def _show_cost(result: Bounds) -> None:
    case, years = result.case, result.high.network.layout.horizon
    low, high = (money(plan.cost, case.currency) for plan in (result.low, result.high))
    worth = " in present value" if case.discount_rate else ""
    say(f"Cost: {low} to {high} over {years} year{'s' * (years != 1)}{worth}.")
    if not result.comparisons:
        bullets(
            f"{end.capitalize()}, at the {END_WORDS[end]} end of every range. {proof(plan)}"
            for end, plan in (("low", result.low), ("high", result.high))
        )


def _show_comparisons(result: Bounds) -> None:
    currency, ends = result.case.currency, result.comparisons
    rows = [
        ["True cost of the plan", *(money(each.cost, currency) for each in ends)],
        ["Exact method's cost", *(money(each.optimum, currency) for each in ends)],
        ["Dearer by", *(percent(each.distance) for each in ends)],
    ]
    floors = (plan.bound for plan in (result.low, result.high))
    rows.append(["Proved floor", *("-" if at is None else money(at, currency) for at in floors)])
    if result.pieces:
        rows += [
            [
                "Cost on the fitted lines",
                *(money(each.fitted_cost or 0, currency) for each in ends),
            ],
            ["Error of the worst fit", *(percent(each.fit_error or 0) for each in ends)],
        ]
        heading(f"Lines fitted in {result.pieces} piece{'s' * (result.pieces != 1)}")
    else:
        heading(f"Genetic algorithm, seed {result.seed}")
    table(["", "Low", "High"], rows)


def _show_builds(result: Bounds) -> None:
    builds = result.build_records()
    for built, need in NEEDS.items():
        rows = [
            [each["facility"], each["option"], each["low"] or "-", each["high"] or "-"]
            for each in builds
            if each["need"] == need
        ]
        if rows:
            heading(f"Build {need}")
            table(
                ["Facility", "Option", "Low plan\norders in", "High plan\norders in"],
                rows,
                labels=2,
            )
        elif built[1]:
            heading(f"Build {need}")
            say("Nothing.")
    if result.method != "corners" and any(each["need"] == NEEDS[True, True] for each in builds):
        say()
        say(
            "'In any case' means that both of these plans build it. To see what each end"
            " needs by itself, use --method corners."
        )


def _show_flows(result: Bounds) -> None:
    layout, low, high = result.high.network.layout, result.low, result.high
    unit = f"({result.case.rate_unit}, low plan..high plan)"
    ends = [(route.origin, route.destination) for route in layout.routes]
    routes = _intervals(ends, low.route_rates, high.route_rates)
    if len(routes) <= _MOST_ROUTES:
        heading(f"Flows by period {unit}")
        table(["From", "To", *layout.periods], routes, labels=2)
    heading(f"Intake by period {unit}")
    names = [(name,) for name in layout.facilities]
    table(["Facility", *layout.periods], _intervals(names, low.intake, high.intake))
    if len(routes) > _MOST_ROUTES:
        say("For each route's flows, add --out results.xlsx or --json.", "dim")


def _intervals(labels: Iterable[tuple[str, ...]], low: Floats, high: Floats) -> list[list[str]]:
    return [
        [*label, *map(_interval, lows, highs)]
        for label, lows, highs in zip(labels, low, high, strict=True)
        if np.any(lows + highs)
    ]


def _interval(low: float, high: float) -> str:
    if not (low or high):
        return "-"
    return number(low) if number(low) == number(high) else f"{number(low)}..{number(high)}"


def _show_costs(result: Bounds) -> None:
    heading("Cost by kind")
    table(
        ["Kind", "Low plan", "High plan"],
        [
            [
                row["kind"].capitalize(),
                *(money(row[end], result.case.currency) for end in END_WORDS),
            ]
            for row in result.cost_records()
            if row["low"] or row["high"] or row["kind"] == "total"
        ],
    )

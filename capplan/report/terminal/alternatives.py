"""Alternatives: how each differs from the optimum, and what the band as a whole allows."""

from itertools import groupby

from capplan.methods.alternatives.result import METHODS, Alternatives
from capplan.report.terminal.plan import show_title
from capplan.report.terminal.style import bullets, heading, say, table
from capplan.words import extra, money, number, percent


def show_alternatives(found: Alternatives) -> None:
    best = found.plans[0]
    currency = best.case.currency
    show_title(best)
    say(
        f"The cheapest plan{' ' * bool(best.condition)}{best.condition} costs"
        f" {money(found.optimum, currency)}. The band of plans nearly as cheap ends at"
        f" {money(found.limit, currency)}. Method: {METHODS[found.method]}, varying {found.vary}."
    )
    for note in found.notes:
        say(note)
    heading("Plans")
    for plan, record in zip(found.plans, found.plan_records(), strict=True):
        more = "the cheapest" if plan is best else f"{extra(plan.cost, best.cost, currency)} plan 1"
        say(f"Plan {record['plan']}: {money(plan.cost, currency)}, {more}")
        bullets(record["differences"] or [f"builds {plan.describe()}"])
    show_spread(found)
    _show_judgements(found)
    show_verdicts(found)
    _show_ranges(found)


def show_spread(found: Alternatives) -> None:
    if len(found.plans) > 1:
        least, mean = found.spread
        say()
        say(
            f"Distance between these plans: at least {percent(least)}, on average {percent(mean)}"
            " (the share of the waste that is built for or routed differently)."
        )


def show_verdicts(found: Alternatives) -> None:
    if verdicts := found.verdicts():
        heading("Musts and choices")
        bullets(verdicts)


def _show_judgements(found: Alternatives) -> None:
    if not found.judgements:
        return
    currency = found.plans[0].case.currency
    heading(
        f"Simulated cost ({found.judgements[0].statistic}), in runs that the search did not see"
    )
    table(
        ["Plan", "Simulated", "Target", "Its limit"],
        [
            [
                str(at),
                money(each.value, currency),
                f"+{percent(each.target)}",
                money(each.limit, currency),
            ]
            for at, each in enumerate(found.judgements, 1)
        ],
    )


def _show_ranges(found: Alternatives) -> None:
    if not found.ranges:
        say()
        say("For each facility's least and most capacity and intake, add --ranges.", "dim")
        return
    best, rows = found.plans[0], []
    for facility, group in groupby(found.ranges, key=lambda each: each.facility):
        periods = list(group)
        capacity = [_span(each.least_capacity, each.most_capacity, each.proved) for each in periods]
        intake = [_span(each.least_intake, each.most_intake, each.proved) for each in periods]
        rows += [[facility, "capacity", *capacity], ["", "intake", *intake]]
    heading(f"Least and most of any plan in the band ({best.case.rate_unit})")
    table(["Facility", "", *best.network.layout.periods], rows, labels=2)
    if not all(each.proved for each in found.ranges):
        say("* Time ran out, so the true range may be wider. A longer --time-limit settles more.")


def _span(least: float | None, most: float | None, proved: bool) -> str:
    if least is None or most is None:
        return "unlimited"
    return " to ".join(dict.fromkeys(map(number, (least, most)))) + "*" * (not proved)

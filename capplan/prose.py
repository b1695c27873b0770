"""Builds, and the differences between plans, in plain words."""

import re
from collections.abc import Iterable
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from capplan.layout import Layout
from capplan.words import listed, number, percent

if TYPE_CHECKING:
    from capplan.plan import Plan


def option_name(layout: Layout, option: int) -> str:
    row = layout.case.options[option]
    return f"{row.facility} ({row.name})"


def period_name(layout: Layout, period: int) -> str:
    return period_called(layout.periods[period])


def period_called(name: str) -> str:
    """`2030` speaks for itself; `2` does not."""
    return f"period {name}" if len(name) < 4 else name


def without_flags(text: str) -> str:
    """For readers who will never run a command: less each sentence or last clause with a flag."""
    kept = []
    for sentence in re.split(r"(?<=\.)\s+", text):
        if not (flag := re.search(r"(?<!\S)--[a-z]{3}", sentence)):
            kept.append(sentence)
        elif fact := re.match(r"(.+)[:;] ", sentence[: flag.start()]):
            kept.append(f"{fact[1]}.")
    return " ".join(kept)


def describe_builds(layout: Layout, schedule: Iterable[tuple[int, int]]) -> str:
    by_period = groupby(schedule, key=lambda build: build[1])
    parts = [
        f"{listed(option_name(layout, option) for option, _ in builds)}"
        f" in {period_name(layout, period)}"
        for period, builds in by_period
    ]
    return "; ".join(parts) or "nothing"


def proof(plan: "Plan") -> str:
    """How sure it is that nothing is cheaper."""
    rivals = f"No plan{' ' * bool(plan.condition)}{plan.condition}"
    if plan.gap is None:
        return "It keeps every limit, but nothing is proved about cheaper plans."
    if plan.gap < 5e-7:
        return f"{rivals} is cheaper: this is proved."
    bound = f"{rivals} is cheaper by more than {percent(plan.gap)}"
    if plan.status == "optimal":
        return f"{bound}: this is proved."
    return f"The search stopped early, so this may not be the cheapest. {bound}."


def differences(plan: "Plan", base: "Plan") -> list[str]:
    """What `plan` does that `base` does not: in its builds or, if they agree, in its flows."""
    layout = plan.network.layout
    mine, theirs = dict(plan.schedule), dict(base.schedule)
    changes = []
    if added := [build for build in plan.schedule if build[0] not in theirs]:
        changes.append(f"adds {describe_builds(layout, added)}")
    if dropped := [option_name(layout, option) for option in theirs if option not in mine]:
        changes.append(f"drops {listed(dropped)}")
    changes += [
        f"moves {option_name(layout, option)} from {period_name(layout, theirs[option])}"
        f" to {period_name(layout, period)}"
        for option, period in mine.items()
        if theirs.get(option, period) != period
    ]
    return changes or _flow_differences(plan, base)


def _flow_differences(plan: "Plan", base: "Plan", most: int = 3) -> list[str]:
    layout = plan.network.layout
    noise = 1e-6 * plan.network.generation.sum(axis=0).max()
    change, places = plan.intake - base.intake, [f"to {name}" for name in layout.facilities]
    if np.abs(change).max() <= noise:
        change = plan.route_rates - base.route_rates
        places = [f"from {route.origin} to {route.destination}" for route in layout.routes]
    largest = np.argsort(-np.abs(change), axis=None, kind="stable")[:most]
    return [
        f"sends {number(abs(change[row, period]))} {plan.case.rate_unit}"
        f" {'more' if change[row, period] > 0 else 'less'} {places[row]}"
        f" in {period_name(layout, int(period))}"
        for row, period in zip(*np.unravel_index(largest, change.shape), strict=True)
        if abs(change[row, period]) > noise
    ]

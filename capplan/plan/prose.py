"""Decisions, and the differences between plans, in plain words."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from capplan.case.schema import Case
from capplan.network.decisions import Decision
from capplan.network.layout import Layout
from capplan.support.words import abridged, counted, listed, money, number, percent

if TYPE_CHECKING:
    from capplan.plan.plan import Plan

# What is done with a decision, by the table that declares it.
VERBS = {"options": "build", "programmes": "start", "facilities": "close"}
_ADDS = {"options": "adds", "programmes": "starts", "facilities": "closes"}
_DROPS = {"options": "drops {}", "programmes": "does not start {}", "facilities": "keeps {} open"}
_MOVES = {
    "options": "moves {}",
    "programmes": "moves the start of {}",
    "facilities": "moves the closing of {}",
}
_MOST_PLACES = 5


def row_name(layout: Layout, table: str, index: int) -> str:
    row = layout.rows(table)[index]
    return f"from {row.origin} to {row.destination}" if table == "routes" else str(row.key)


def amount(case: Case, unit: str, size: float, figure: Callable[[float], str] = number) -> str:
    """An amount in a column's unit, such as `5 t/d` or `$1.20 million`."""
    if unit in ("$", "%"):
        return money(size, case.currency) if unit == "$" else percent(size)
    words = "" if unit in ("build", "decision") else case.unit(unit).replace("e/yr", "e a year")
    return f"{figure(size)} {words}".strip()


def period_name(layout: Layout, period: int) -> str:
    """With the calendar year in which it starts, if the case has one and its name does not."""
    name, case = layout.periods[period], layout.case
    year = str(case.first_year + layout.starts[period])
    return period_called(name) + f" ({year})" * bool(case.start_year and year not in name)


def year_name(case: Case, year: int) -> str:
    """A year counted from 0, as `2031` or, if the case has no calendar, `year 5`."""
    return "year " * (case.first_year == 1) + str(case.first_year + year)


def period_called(name: str) -> str:
    """`2030` speaks for itself; `2` does not."""
    return f"period {name}" if len(name) < 4 else name


def together(decisions: Iterable[Decision]) -> list[list[Decision]]:
    """The groups that are spoken of as one: a programme at all its sources, or each alone."""
    groups: dict[str, list[Decision]] = {}
    for each in decisions:
        groups.setdefault(each.name if each.table == "programmes" else each.key, []).append(each)
    return list(groups.values())


def subject(case: Case, group: Sequence[Decision], at_all: str = "everywhere") -> str:
    """What a verb is said of: `mrf (large)`, `food bins in Eastfield`, or the site that closes."""
    first, places = group[0], [each.place for each in group]
    if first.table != "programmes":
        return first.label if first.table == "options" else first.place
    if len(places) == len(case.sources):
        return first.name + f" {at_all}" * (len(places) > 1)
    return f"{first.name} in {abridged(places, _MOST_PLACES)}"


def phrases(
    case: Case, decisions: Iterable[Decision], wording: dict[str, str], at_all: str = "everywhere"
) -> list[str]:
    """One for each kind of decision there is, with its subjects in place of the wording's `{}`."""
    groups = together(decisions)
    return [
        pattern.format(listed(subjects))
        for table, pattern in wording.items()
        if (subjects := [subject(case, each, at_all) for each in groups if each[0].table == table])
    ]


def _dated(layout: Layout, schedule: Iterable[tuple[int, int]], wording: dict[str, str]) -> str:
    parts = []
    for period, made in groupby(schedule, key=lambda each: each[1]):
        said = phrases(layout.case, (layout.decisions[at] for at, _ in made), wording)
        joint = ", and " if len(said) > 2 or " and " in "".join(said) else " and "
        both = joint.join(filter(None, [", ".join(said[:-1]), said[-1]]))
        parts.append(f"{both}{',' * (len(said) > 1)} in {period_name(layout, period)}")
    return "; ".join(parts)


def decided(layout: Layout) -> str:
    """What the case's decisions are called."""
    return "build" if layout.is_option.all() else "decision"


def only_builds(layout: Layout, schedule: Iterable[tuple[int, int]]) -> bool:
    """Whether it neither starts a programme nor closes a facility."""
    return all(layout.is_option[at] for at, _ in schedule)


def describe_builds(layout: Layout, schedule: Iterable[tuple[int, int]]) -> str:
    """What is built when. With programmes or closings among them, each has its verb."""
    made = list(schedule)
    if only_builds(layout, made):
        return _dated(layout, made, {"options": "{}"}) or "nothing"
    return actions(layout, made)


def actions(layout: Layout, schedule: Sequence[tuple[int, int]], ending: str = "") -> str:
    """Such as `build mrf (large) in 2030; close tip in 2035`. `ending` follows each verb."""
    if only_builds(layout, schedule):
        return f"build{ending} {describe_builds(layout, schedule)}"
    return _dated(layout, schedule, {table: f"{it}{ending} {{}}" for table, it in VERBS.items()})


def to_do(plan: "Plan") -> str:
    """The plan as an order: `build ...; close ...`."""
    return actions(plan.network.layout, plan.schedule) if plan.schedule else "build nothing new"


def does(plan: "Plan") -> str:
    """What follows "The plan": `builds ...; closes ...`."""
    return actions(plan.network.layout, plan.schedule, "s")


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
    """What `plan` does that `base` does not: in its decisions or, if they agree, in its flows."""
    return [*_decision_differences(plan, base)] or _flow_differences(plan, base)


def _decision_differences(plan: "Plan", base: "Plan") -> Iterator[str]:
    # By name, since a scenario can change which decisions and periods there are.
    layout, other = plan.network.layout, base.network.layout
    mine = {layout.decisions[at].key: period for at, period in plan.schedule}
    theirs = {other.decisions[at].key: period for at, period in base.schedule}
    added = [each for each in plan.schedule if layout.decisions[each[0]].key not in theirs]
    for table, verb in _ADDS.items():
        if made := [each for each in added if layout.decisions[each[0]].table == table]:
            yield f"{verb} {_dated(layout, made, {table: '{}'})}"
    before = (other.decisions[at] for at, _ in base.schedule)
    yield from phrases(
        plan.case, (each for each in before if each.key not in mine), _DROPS, "anywhere"
    )
    moves: dict[tuple[str, str], list[Decision]] = {}
    for at, period in plan.schedule:
        decision = layout.decisions[at]
        if (was := theirs.get(decision.key)) is not None and (
            other.stated[was] != layout.stated[period]
        ):
            dates = period_name(other, was), period_name(layout, period)
            moves.setdefault(dates, []).append(decision)
    for (old, new), moved in moves.items():
        for group in together(moved):
            yield f"{phrases(plan.case, group, _MOVES)[0]} from {old} to {new}"


def _flow_differences(plan: "Plan", base: "Plan", most: int = 3) -> list[str]:
    layout = plan.network.layout
    if plan.rates.shape != base.rates.shape:
        return []
    noise = 1e-6 * plan.network.generation.sum(axis=0).max()
    change, places = plan.intake - base.intake, [f"to {name}" for name in layout.facilities]
    if np.abs(change).max() <= noise:
        change = plan.route_rates - base.route_rates
        places = [f"from {route.origin} to {route.destination}" for route in layout.routes]
    largest = np.argsort(-np.abs(change), axis=None, kind="stable")[:most]
    shown = [
        f"sends {number(abs(change[row, period]))} {plan.case.unit(plan.case.rate_unit)}"
        f" {'more' if change[row, period] > 0 else 'less'} {places[row]}"
        f" in {period_name(layout, int(period))}"
        for row, period in zip(*np.unravel_index(largest, change.shape), strict=True)
        if abs(change[row, period]) > noise
    ]
    rest = int((np.abs(change) > noise).sum()) - len(shown)
    return shown + [f"makes {counted(rest, 'smaller change')} to its flows"] * (rest > 0)

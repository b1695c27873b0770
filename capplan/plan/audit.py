"""A check of a plan against its case that needs no solver."""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from capplan.case.column import RATE
from capplan.case.values import format_value
from capplan.errors import Shortfall, SolverError
from capplan.network.activity import Activity
from capplan.network.limits import LIMITS, Limit
from capplan.network.routing import imbalance
from capplan.plan.prose import amount, period_name, row_name
from capplan.support.words import number, percent

# Of the quantity checked or, if that is smaller, of the waste generated. Solvers are not exact.
TOLERANCE = 1e-6

A = TypeVar("A", bound=Activity)


def audited(plan: A) -> A:
    """The plan, if it keeps every limit. A solver's slip must never reach the user as an answer."""
    if found := breaches(plan):
        raise SolverError(
            f"The solver returned a plan that fails capplan's own check: {found[0].message}"
        )
    return plan


def breaches(plan: Activity) -> list[Shortfall]:
    """Every limit of the case that the plan breaks."""
    on_flows = (limit for limit in LIMITS.values() if limit.on_flows)
    broken = (each for limit in on_flows for each in _broken(limit, plan))
    return [*decision_breaches(plan), *_balances(plan), *broken]


def decision_breaches(plan: Activity) -> Iterator[Shortfall]:
    """The limits that its decisions break, whatever the flows."""
    layout = plan.network.layout

    def fault(index: int, column: str, by: float, words: str, period: str | None) -> Shortfall:
        decision = layout.decisions[index]
        address = f"{decision.table}.{layout.rows(decision.table)[decision.row].key}.{column}"
        return Shortfall(address, by, f"{decision.label} {words}.", period, alone=False)

    for index, period in np.argwhere(plan.ordered & ~layout.orderable):
        column, why = "capital", "it has no capital"
        if not layout.commissioned[index, period, -1]:
            column, why = "lead", "it would not be in service before the last period"
        if not layout.is_first_part[period]:
            column, why = "name", "decisions are made only where a period of the case starts"
        words = f"cannot be ordered in {period_name(layout, period)}: {why}"
        yield fault(index, column, 1.0, words, layout.periods[period])
    times = plan.ordered.sum(axis=1)
    for index in np.flatnonzero(times > 1).tolist():
        yield fault(index, "name", float(times[index] - 1), "can be built only once", None)
    closed = ~plan.is_open[layout.decision_facility] & layout.is_option[:, None]
    for index, period in np.argwhere(plan.ordered & closed):
        words = f"cannot be ordered in {period_name(layout, period)}: its facility has closed"
        yield fault(index, "name", 1.0, words, layout.periods[period])
    captures = layout.captures
    excess = captures.excess(plan.in_service) * plan.in_service[captures.decision]
    for capture in np.flatnonzero((excess > TOLERANCE).any(axis=1)).tolist():
        period = int((excess[capture] > TOLERANCE).argmax())
        stream, by = layout.streams[captures.stream[capture]], float(excess[capture, period])
        words = (
            f"takes the capture of {stream} to {percent(1 + by)} in {period_name(layout, period)}"
        )
        yield fault(captures.decision[capture], "capture", by, words, layout.periods[period])
    for limit in LIMITS.values():
        if not limit.on_flows:
            yield from _broken(limit, plan)


def _broken(limit: Limit, plan: Activity) -> Iterator[Shortfall]:
    layout, unit = plan.network.layout, limit.level_unit or limit.column.unit
    if not len(broken := np.argwhere(~(limit.relative_slack(plan) >= -TOLERANCE))):
        return
    levels, bounds = np.broadcast_arrays(limit.level(plan), limit.bound(plan))
    if limit.column.form == "whole":  # a count is of the whole horizon, so once is enough
        broken = broken[np.unique(broken[:, 0], return_index=True)[1]]
    for row, period in broken:
        level, bound = float(levels[row, period]), float(bounds[row, period])
        row = period if limit.table == "periods" else row
        when = period_name(layout, period)
        sizes = {"size": abs(level - bound), "level": level, "bound": bound}
        message = limit.breach.format(
            name=row_name(layout, limit.table, row),
            when=when,
            **{gap: amount(layout.case, unit, size) for gap, size in sizes.items()},
        )
        yield Shortfall(
            f"{limit.table}.{layout.rows(limit.table)[row].key}.{limit.column.heading}",
            sizes["size"],
            message,
            None if limit.column.form == "whole" else layout.periods[period],
            None if limit.on_flows else format_value(level),
            alone=False,
        )


def _balances(plan: Activity) -> Iterator[Shortfall]:
    network, layout = plan.network, plan.network.layout
    off = np.abs(imbalance(plan)).reshape(*layout.leaves.shape, -1).max(axis=1)
    nodes = [f"sources.{name}.generation" for name in layout.sources]
    nodes += [f"facilities.{name}.name" for name in layout.facilities]
    for excess, words in ((off, "is out of balance by {}"), (-plan.rates, "carries {} backwards")):
        for row, period in np.argwhere(~(excess <= TOLERANCE * network.waste_scale)):
            if excess is off:
                name, address = layout.nodes[row], nodes[row]
            else:
                name = layout.routes[layout.arc_route[row]].key
                address = f"routes.{name}.capacity"
            size = f"{number(excess[row, period])} {layout.case.unit(RATE)}"
            message = f"{name} {words.format(size)} in {period_name(layout, period)}."
            by = float(excess[row, period])
            yield Shortfall(address, by, message, layout.periods[period], alone=False)

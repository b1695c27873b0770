"""Conflicts and changes in the planner's words, and as text for `--set`."""

from collections.abc import Iterable, Sequence
from dataclasses import astuple
from decimal import ROUND_CEILING, Decimal
from itertools import groupby
from typing import Any

import numpy as np

from capplan.case.links import each_period
from capplan.case.schema import Amount
from capplan.case.values import format_value
from capplan.errors import Shortfall
from capplan.layout import Layout
from capplan.model.infeasibility.elastic import Change
from capplan.model.infeasibility.limits import KINDS, Limit
from capplan.model.program import NONE
from capplan.prose import period_name
from capplan.words import listed, money, rounded_up
from sim.distributions import Distribution, Lognormal, Normal

_MOST_NAMES = 4


def conflict_words(limits: Sequence[Limit]) -> str:
    parts = [limit_words(list(group)) for _, group in groupby(limits, lambda limit: limit.kind)]
    dated = [limit.rows != NONE for limit in limits if limit.column != "max_builds"]
    periods = np.flatnonzero(np.any(dated, axis=0))
    when = f" in {periods_words(limits[0].network.layout, periods)}" if dated else ""
    if len(limits) > 1:
        return f"These limits conflict{when}: {'; '.join(parts)}."
    return f"One limit cannot be kept{when * (limits[0].table != 'periods')}: {parts[0]}."


def limit_words(limits: Sequence[Limit]) -> str:
    """Limits of one kind, such as `the capacity of wte and mrf`."""
    first = limits[0]
    if first.table == "periods":
        names = periods_words(first.network.layout, [limit.index for limit in limits])
    else:
        keys = [_name(limit) for limit in limits]
        rest = [f"{len(keys) - _MOST_NAMES + 1} others"]
        names = listed(keys if len(keys) <= _MOST_NAMES else keys[: _MOST_NAMES - 1] + rest)
    return KINDS[first.kind].noun.format(names)


def periods_words(layout: Layout, periods: Iterable[int]) -> str:
    chosen = [int(period) for period in periods]
    names = [layout.periods[period] for period in chosen]
    if len(names) == 1:
        return period_name(layout, chosen[0])
    run = len(names) > 2 and chosen[-1] - chosen[0] == len(names) - 1
    bare = period_name(layout, chosen[0]) == names[0]
    return "periods " * (not bare) + (f"{names[0]} to {names[-1]}" if run else listed(names))


def shortfall(change: Change, *, alone: bool) -> Shortfall:
    limit, periods = change.limit, np.flatnonzero(change.by)
    period = None if limit.column == "max_builds" else limit.network.layout.periods[periods[0]]
    message = _message(change) + ("." if change.proved else " (less may do).")
    return Shortfall(limit.address, change.amount, message, period, _cell(change), alone)


def _name(limit: Limit) -> str:
    if limit.table != "routes":
        return limit.key
    route = limit.network.layout.routes[limit.index]
    return f"from {route.origin} to {route.destination}"


def _message(change: Change) -> str:
    limit, layout = change.limit, change.limit.network.layout
    case, name, periods = layout.case, _name(limit), np.flatnonzero(change.by)
    when, size = periods_words(layout, periods), _to_four_digits(change.amount)
    if limit.easier < 0 and change.amount >= limit.value.max():
        size = float(f"{change.amount:.12g}")  # all of it: rounding up would pass 0
    rate = f"{_figure(size)} {case.rate_unit}"
    points = f"{_figure(size * 100)} percentage point{'s' * (size != 0.01)}"
    match limit.kind:
        case "facilities.total_capacity":
            first = period_name(layout, periods[0])
            return f"{name} needs {_figure(size)} t more space, from {first}"
        case "facilities.capacity":
            return f"{name} needs {rate} more capacity in {when}"
        case "facilities.minimum":
            return f"The minimum intake of {name} must be {rate} lower in {when}"
        case "facilities.max_builds":
            return f"{name} must be allowed {size:.0f} more build{'s' * (size != 1)}"
        case "periods.budget":
            more = money(rounded_up(size), case.currency)
            return f"The budget of {when} must be {more} higher"
        case "periods.diversion":
            to = _figure(max(float(limit.value) - size, 0) * 100)
            return f"The diversion target of {when} must be {points} lower, at {to}%"
        case "periods.max_emissions":
            return f"The emissions limit of {when} must be {_figure(size)} t CO2e a year higher"
        case "routes.capacity":
            return f"The route {name} needs {rate} more capacity in {when}"
        case "routes.min_share":
            return f"The least share sent {name} must be {points} lower in {when}"
    most = "up to " * (len(set(change.by[periods])) > 1)
    return f"{name} would have to generate {most}{rate} less waste in {when}"


def _to_four_digits(amount: float) -> float:
    """Up, to four digits or a whole number: what the message says must be enough too."""
    exact = Decimal(repr(amount))
    return float(exact.quantize(Decimal(10) ** min(exact.adjusted() - 3, 0), ROUND_CEILING))


def _figure(value: float) -> str:
    return f"{Decimal(f'{value:.12g}'):,f}"


def _cell(change: Change) -> str:
    limit, case = change.limit, change.limit.network.case
    written = getattr(getattr(case, limit.table)[limit.index], limit.column)
    if not limit.value.ndim:
        return format_value(_moved(written, float(limit.value), limit.easier * change.amount))
    steps = (limit.easier * change.by).tolist()
    cells = list(map(_moved, each_period(written, case), limit.value.tolist(), steps))
    return format_value(cells[0] if len(set(cells)) == 1 else cells)


def _moved(cell: Amount | None, value: float, step: float) -> Amount | None:
    """A cell that stands for `value + step` wherever this one stands for `value`."""
    if not step:
        return cell
    goal = max(_plus(value, step), 0.0)
    if not isinstance(cell, Distribution):
        return goal
    kind: Any = type(cell)
    numbers: Sequence[float] = astuple(cell)  # type: ignore[call-overload]
    low, high = cell.ends
    if isinstance(cell, Normal) and low + step >= 0:
        numbers = [_plus(cell.average, step), cell.sd]
    elif not isinstance(cell, Normal | Lognormal) and low < high and value in (low, high):
        # The other end stays if it can, since an interval method's other step rests on it.
        rest = [max(each, goal) if value == low else min(each, goal) for each in numbers]
        numbers = [goal, *rest[1:]] if value == low else [*rest[:-1], goal]
        if len(set(numbers)) == 1:
            return goal
    elif not isinstance(cell, Normal | Lognormal) and low + step >= 0:
        numbers = [_plus(each, step) for each in numbers]
    elif goal:
        numbers = [each * goal / value for each in numbers]
    else:
        return goal
    moved: Distribution = kind(*numbers)
    return moved


def _plus(value: float, step: float) -> float:
    """As in decimals, where 0.1 + 0.2 is 0.3."""
    return float(Decimal(repr(value)) + Decimal(repr(step)))

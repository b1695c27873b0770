"""Conflicts and changes in the planner's words, and as the new text of a cell."""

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
from capplan.model.infeasibility.cells import LimitCell
from capplan.model.infeasibility.elastic import Change
from capplan.model.program import NONE
from capplan.network.layout import Layout
from capplan.plan.prose import amount, period_name, row_name
from capplan.support.words import listed, rounded_up
from sim.distributions import Distribution, Lognormal, Normal

_MOST_NAMES = 4


def conflict_words(limits: Sequence[LimitCell]) -> str:
    parts = [limit_words(list(group)) for _, group in groupby(limits, lambda limit: limit.kind)]
    dated = [limit.rows != NONE for limit in limits if not limit.is_count]
    periods = np.flatnonzero(np.any(dated, axis=0))
    when = f" in {periods_words(limits[0].network.layout, periods)}" if dated else ""
    if len(limits) > 1:
        return f"These limits conflict{when}: {'; '.join(parts)}."
    return f"One limit cannot be kept{when * (limits[0].table != 'periods')}: {parts[0]}."


def limit_words(limits: Sequence[LimitCell]) -> str:
    """Limits of one kind, such as `the capacity of wte and mrf`."""
    first = limits[0]
    if first.table == "periods":
        names = periods_words(first.network.layout, [limit.index for limit in limits])
    else:
        keys = [row_name(first.network.layout, first.table, each.index) for each in limits]
        rest = [f"{len(keys) - _MOST_NAMES + 1} others"]
        names = listed(keys if len(keys) <= _MOST_NAMES else keys[: _MOST_NAMES - 1] + rest)
    return first.kind.noun.format(name=names, s="s" * (len(limits) > 1))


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
    period = (
        None
        if limit.is_count
        else limit.network.layout.periods[limit.index if limit.table == "periods" else periods[0]]
    )
    message = _message(change) + ("." if change.proved else " (less may do).")
    return Shortfall(limit.address, change.amount, message, period, _cell(change), alone)


def _message(change: Change) -> str:
    limit, layout = change.limit, change.limit.network.layout
    unit, periods = limit.unit, np.flatnonzero(change.by)
    size = _to_four_digits(change.amount)
    if limit.easier < 0 and change.amount >= limit.value.max():
        size = float(f"{change.amount:.12g}")  # all of it: rounding up would pass 0
    words = amount(layout.case, unit, rounded_up(size) if unit == "$" else size, _figure)
    bound = _figure(max(float(limit.value.max()) - size, 0) * (100 if unit == "%" else 1))
    if unit == "%":
        words, bound = f"{_figure(size * 100)} percentage point{'s' * (size != 0.01)}", f"{bound}%"
    return limit.kind.remedy.format(
        name=row_name(layout, limit.table, limit.index),
        when=periods_words(layout, [limit.index] if limit.table == "periods" else periods),
        first=period_name(layout, periods[0]),
        size=words,
        bound=bound,
        s="s" * (size != 1),
        up_to="up to " * (len(set(change.by[periods])) > 1),
    )


def _to_four_digits(size: float) -> float:
    """Up, to four digits or a whole number: what the message says must be enough too."""
    exact = Decimal(repr(size))
    return float(exact.quantize(Decimal(10) ** min(exact.adjusted() - 3, 0), ROUND_CEILING))


def _figure(value: float) -> str:
    return f"{Decimal(f'{value:.12g}'):,f}"


def _cell(change: Change) -> str | None:
    limit, layout = change.limit, change.limit.network.layout
    case, least = layout.case, limit.kind.column.low
    written = getattr(layout.rows(limit.table)[limit.index], limit.column)
    if not limit.value.ndim:
        step = limit.easier * change.amount
        return format_value(_moved(written, float(limit.value), step, least))
    stated = getattr(limit.network, limit.kind.field)[limit.index]
    if not np.array_equal(stated, limit.value):
        return None  # the waste follows from other cells too
    first = np.flatnonzero(layout.is_first_part)
    steps = (limit.easier * np.maximum.reduceat(change.by, first)).tolist()
    triples = zip(each_period(written, case), stated[first].tolist(), steps, strict=True)
    cells = [_moved(*each, least) for each in triples]
    return format_value(cells[0] if len(set(cells)) == 1 else cells)


def _moved(cell: Amount | None, value: float, step: float, least: float) -> Amount | None:
    """A cell that stands for `value + step` wherever this one stands for `value`."""
    if not step:
        return cell
    goal = max(_plus(value, step), least)
    if not isinstance(cell, Distribution):
        return goal
    kind: Any = type(cell)
    numbers: Sequence[float] = astuple(cell)  # type: ignore[call-overload]
    low, high = cell.ends
    if isinstance(cell, Normal) and low + step >= least:
        numbers = [_plus(cell.average, step), cell.sd]
    elif not isinstance(cell, Normal | Lognormal) and low < high and value in (low, high):
        # The other end stays if it can, since an interval method's other step rests on it.
        rest = [max(each, goal) if value == low else min(each, goal) for each in numbers]
        numbers = [goal, *rest[1:]] if value == low else [*rest[:-1], goal]
        if len(set(numbers)) == 1:
            return goal
    elif not isinstance(cell, Normal | Lognormal) and low + step >= least:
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

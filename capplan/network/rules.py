"""What each rule of a case counts, and when it holds."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from capplan.support.arrays import Flags, Floats

if TYPE_CHECKING:
    from capplan.network.layout import Layout


class Count(NamedTuple):
    """A member, like the condition, is made once any of its decisions is."""

    members: list[list[int]]
    condition: list[int] | None
    periods: Flags  # in which it may hold: none, for a rule of another strategy


def counts_of(layout: "Layout") -> tuple[Count, ...]:
    case, counts = layout.case, []
    for rule in case.rules:
        members = {tuple(each): each for name in rule.of for each in layout.members(name)}
        periods = np.full(len(layout.periods), rule.strategy in (None, case.strategy))
        if not rule.condition:
            by = layout.periods.index(rule.by) if rule.by else len(periods) - 1
            periods &= np.arange(len(periods)) == by
        condition = layout.named[rule.condition] if rule.condition else None
        counts.append(Count(list(members.values()), condition, periods))
    return tuple(counts)


def counted(layout: "Layout", ordered: Flags) -> Floats:
    """[rule, period]: how many of its members are made by then."""
    counts = np.zeros((*ordered.shape[:-2], len(layout.rules), ordered.shape[-1]))
    for index, rule in enumerate(layout.rules):
        counts[..., index, :] = sum(_made(ordered, each) for each in rule.members)
    return counts


def holding(layout: "Layout", ordered: Flags) -> Flags:
    """[rule, period]: whether it holds."""
    holds = np.zeros((*ordered.shape[:-2], len(layout.rules), ordered.shape[-1]), dtype=bool)
    for index, (_, condition, periods) in enumerate(layout.rules):
        holds[..., index, :] = periods & (condition is None or _made(ordered, condition))
    return holds


def _made(ordered: Flags, decisions: list[int]) -> Flags:
    return np.logical_or.accumulate(ordered[..., decisions, :].any(axis=-2), axis=-1)

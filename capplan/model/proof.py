"""The one place that decides what is proved: from a cost that was checked, and a valid bound."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from capplan.plan import Plan

# Solvers prove nothing finer than this share, so a gap of 0 means this one.
FINEST_GAP = 1e-7
# A bound may pass a cost that was reached by this share, through the solver's tolerances.
_OVERSHOOT = 1e-6


def valid_bound(cost: float, bound: float, rounding: float) -> float:
    """A bound above a cost that was reached is wrong, and so proves nothing."""
    return min(bound, cost) if bound <= cost + _OVERSHOOT * abs(cost) + rounding else -math.inf


def is_proved(cost: float, bound: float, gap: float, rounding: float) -> bool:
    """Whether nothing is cheaper than `cost` by more than the share `gap`, rounding apart."""
    saving = cost - valid_bound(cost, bound, rounding)
    return saving <= max(gap, FINEST_GAP) * abs(cost) + rounding


def certified(plan: "Plan", bound: float | None, gap: float) -> "Plan":
    """The plan, audited, and claiming what `bound` proves, be that more or less than before."""
    from capplan.plan.audit import audited  # a solver's own process has no need of it

    cost, rounding = audited(plan).cost, plan.rounding
    bound = -math.inf if bound is None else valid_bound(cost, bound, rounding)
    return replace(
        plan,
        status="optimal" if is_proved(cost, bound, gap, rounding) else "feasible",
        bound=bound if math.isfinite(bound) else None,
    )

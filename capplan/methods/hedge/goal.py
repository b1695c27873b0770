"""What a search is asked for, and what it hands back."""

import math
from dataclasses import dataclass
from numbers import Real

from capplan.errors import Fault, InputError
from capplan.methods.arguments import one_of
from capplan.network import Network
from capplan.plan import Plan
from capplan.support.advice import Advice, Message, flag
from capplan.support.words import listed

OBJECTIVES = {
    "mean": "mean cost",
    "cvar95": "mean cost in the dearest 5% of runs",
    "p95": "95th percentile of cost",
    "max": "cost in the dearest run",
    "sd": "standard deviation of cost",
    "range": "range of cost",
}
SPREADS = ("sd", "range")  # objectives that are not themselves a cost
_METHODS = {"milp": ("mean", "cvar95", "max"), "ga": tuple(OBJECTIVES)}


@dataclass(frozen=True)
class Goal:
    method: str
    minimize: str
    policy: str
    allow_violation: float | None  # None if breaches do not count against a plan
    max_cost: float | None

    @classmethod
    def of(
        cls,
        network: Network,
        method: str,
        minimize: str,
        policy: str | None,
        allow_violation: float | None,
        max_cost: float | None,
    ) -> "Goal":
        if faults := _faults(cls(method, minimize, policy or "", allow_violation, max_cost)):
            raise InputError(faults)
        if policy is None:
            # An operator who reroutes leaves routing little to decide; but no fixed routing
            # survives a breakdown.
            routing_only = not network.layout.orderable.any() and not any(
                row.outage_weeks for row in network.case.facilities
            )
            fixed = method == "ga" and (routing_only or allow_violation is not None)
            policy = "fixed" if fixed else "adaptive"
        if policy == "fixed" and allow_violation is None:
            allow_violation = 0.0
        limits = (None if each is None else float(each) for each in (allow_violation, max_cost))
        return cls(method, minimize, policy, *limits)


@dataclass(frozen=True)
class Found:
    plan: Plan | None  # None if nothing beat the plan from `solve`
    complete: bool  # False if the time limit or Ctrl-C ended the search
    futures: int
    weeks: int | None = None  # that the MILP sampled for each period, over all futures
    plans_tried: int | None = None  # by the genetic search


def _faults(goal: Goal) -> list[Fault]:
    method, minimize, policy, allow_violation, max_cost = vars(goal).values()
    faults = one_of("method", method, _METHODS)
    faults += one_of("minimize", minimize, OBJECTIVES, "objective")
    if allow_violation is not None and not _between(allow_violation, 0, 1):
        remedy = "Give a share of weeks from 0 to 100%, such as 10% (0.1 in Python)."
        message = f"{allow_violation!r} is out of range. {remedy}"
        faults.append(Fault(flag("allow_violation"), message))
    if max_cost is not None and not _between(max_cost, -math.inf, math.inf):
        remedy = "Give the most that the mean cost may be, such as 17e6."
        faults.append(Fault(flag("max_cost"), f"{max_cost!r} is not an amount. {remedy}"))
    if faults or method == "ga":
        return faults
    use_ga = Advice("Add {method}.", method="ga")
    if minimize not in _METHODS[method]:
        fact = f"the milp method can minimise {listed(_METHODS[method], 'or')}, but not {minimize}."
        faults.append(Fault(flag("minimize"), Message(fact, use_ga)))
    only_ga = Message("only the genetic search can do this.", use_ga)
    for argument, given in (
        ("allow_violation", allow_violation is not None),
        ("max_cost", max_cost is not None),
        ("policy", policy == "fixed"),
    ):
        if given:
            faults.append(Fault(flag(argument), only_ga))
    return faults


def _between(value: object, least: float, most: float) -> bool:
    return isinstance(value, Real) and math.isfinite(value) and least <= float(value) <= most

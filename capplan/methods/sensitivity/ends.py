"""The cost at one end of one input: first with the base plan's builds, then with any."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from capplan.clock import Clock
from capplan.errors import InfeasibleError
from capplan.methods.sensitivity.inputs import Setting
from capplan.model.formulation import Model, formulate
from capplan.model.infeasibility import explain
from capplan.model.mathopt import Solution
from capplan.model.optimise import plan_of
from capplan.model.solver import Settings, minimise
from capplan.network import Network
from capplan.plan import Plan
from capplan.prose import differences

# Costs that differ by a smaller share are a tie.
TIE = 1e-8


@dataclass(frozen=True)
class End:
    """`held` means that time ran out before other builds were tried: the cost may be lower."""

    value: float | tuple[float | None, ...] | None
    status: Literal["optimal", "feasible", "held", "infeasible", "time-limit"]
    cost: float | None = None
    # With the base plan's builds. None if they do not work here.
    held_cost: float | None = None
    # None if it is not known, or there is no plan.
    changes_builds: bool | None = None
    differences: tuple[str, ...] = ()
    error: InfeasibleError | None = None


def holding(network: Network, base: Plan) -> Model:
    model = formulate(network)
    model.program.fix(model.orders, base.ordered)
    return model


def doubt(base: Plan) -> float:
    """A saving up to this might be had with no change to the case, so it proves nothing."""
    unproved = math.inf if base.bound is None else base.cost - base.bound
    return unproved + TIE * max(abs(base.cost), 1.0)


def with_builds_held(base: Plan, settings: Settings, setting: Setting, clock: Clock) -> End:
    network = setting.apply(base.network)
    found = minimise(holding(network, base).program, settings, clock)
    if found.values is None:
        return End(setting.value, "time-limit", changes_builds=None)
    cost = found.objective
    unmoved = setting.only_harder and cost <= base.cost + TIE * abs(base.cost)
    # No other builds gain from such a change, so the base plan is as good as it was.
    if unmoved or setting.field == "fixed_cost":
        same = False if base.status == "optimal" else None
        return End(setting.value, base.status, cost, cost, same)
    return End(setting.value, "held", cost, cost)


def with_any_builds(base: Plan, settings: Settings, setting: Setting, clock: Clock) -> End | None:
    """None if there was no time to learn anything."""
    network = setting.apply(base.network)
    held = minimise(holding(network, base).program, settings, clock.part(1 / 2))
    model = formulate(network)
    found = minimise(model.program, settings, clock, held.values)
    if found.status == "infeasible":
        return End(setting.value, "infeasible", error=explain(network, settings, clock))
    if found.values is None:
        return None
    plan = plan_of(model, found, clock)
    end = End(
        setting.value, plan.status, plan.cost, None if held.values is None else held.objective
    )
    if plan.schedule != base.schedule and _beaten(held, plan, base):
        return replace(end, changes_builds=True, differences=tuple(differences(plan, base)))
    if base.status == plan.status == "optimal" and held.status == "optimal":
        return replace(end, cost=min(plan.cost, held.objective), changes_builds=False)
    return replace(end, cost=min(plan.cost, held.objective))


def _beaten(held: Solution, plan: Plan, base: Plan) -> bool:
    return held.status == "infeasible" or held.bound - plan.cost > doubt(base)

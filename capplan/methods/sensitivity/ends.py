"""The cost at one end of one input: first with the base plan's builds, then with any."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from capplan.errors import InfeasibleError
from capplan.methods.sensitivity.inputs import Setting
from capplan.model.formulation import Model, formulate
from capplan.model.infeasibility import explain
from capplan.model.mathopt import Solution
from capplan.model.optimise import plan_of
from capplan.model.solver import Settings, solve_program
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.prose import differences
from capplan.support.clock import Clock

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


def unproved_saving(base: Plan) -> float:
    """A saving up to this might be had with no change to the case, so it proves nothing."""
    unproved = math.inf if base.bound is None else base.cost - base.bound
    return unproved + TIE * base.gross


@dataclass(frozen=True, eq=False)
class Held:
    """An end, solved with the base plan's builds."""

    setting: Setting
    solution: Solution

    @property
    def cost(self) -> float | None:
        return None if self.solution.values is None else self.solution.objective

    def end(self, base: Plan) -> End:
        """All that can be said without trying other builds."""
        setting, cost = self.setting, self.cost
        if cost is None:
            return End(setting.value, "time-limit")
        if not base.network.layout.orderable.any():
            proved = self.solution.status == "optimal"
            return End(setting.value, "optimal" if proved else "feasible", cost, cost, False)
        # No other builds gain from such changes, so the base plan is as good as it was.
        unmoved = setting.only_harder and cost <= base.cost + TIE * abs(base.cost)
        constant = setting.field == "fixed_cost" and not base.network.layout.is_closing.any()
        if (unmoved or constant) and self.solution.status == "optimal":
            same = False if base.status == "optimal" else None
            return End(setting.value, base.status, cost, cost, same)
        return End(setting.value, "held", cost, cost)


def with_builds_held(base: Plan, settings: Settings, setting: Setting, clock: Clock) -> Held:
    program = holding(setting.apply(base.network), base).program
    return Held(setting, solve_program(program, settings, clock))


def with_any_builds(base: Plan, settings: Settings, held: Held, clock: Clock) -> End | None:
    """None if there was no time to learn anything."""
    setting, network = held.setting, held.setting.apply(base.network)
    if held.solution.status == "stopped" and held.cost is None:
        held = with_builds_held(base, settings, setting, clock.part(1 / 2))
    model, kept = formulate(network), held.solution
    found = solve_program(model.program, settings, clock, kept.values)
    if found.status == "infeasible":
        return End(setting.value, "infeasible", error=explain(network, settings, clock))
    if found.values is None:
        return None
    plan = plan_of(model, found, settings, clock)
    end = End(setting.value, plan.status, min(plan.cost, kept.objective), held.cost)
    dearer = held.cost is not None and kept.bound - plan.cost > unproved_saving(base)
    if plan.schedule != base.schedule and (dearer or kept.status == "infeasible"):
        return replace(end, changes_builds=True, differences=tuple(differences(plan, base)))
    proved = base.status == plan.status == kept.status == "optimal"
    return replace(end, changes_builds=False if proved else None)

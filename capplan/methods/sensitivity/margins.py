"""What one more unit of each binding limit is worth.

Each is found by solving again, not from duals: where two limits bind together a dual promises a
saving that easing one of them does not bring, and with curves or builds there is no dual.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from capplan.case.column import RATE
from capplan.errors import TimeLimitError
from capplan.methods.sensitivity.ends import TIE, holding, unproved_saving
from capplan.model.formulation import formulate
from capplan.model.infeasibility.cells import LimitCell, cells_of
from capplan.model.infeasibility.wording import limit_words
from capplan.model.optimise import solve_model
from capplan.model.program import NONE
from capplan.model.solver import Settings, solve_program
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.prose import differences
from capplan.support.arrays import Flags
from capplan.support.clock import Clock


@dataclass(frozen=True)
class Margin:
    """Easing the limit by `step` units saves `saving`, a present value."""

    address: str
    name: str
    period: str | None  # None for a limit on the whole horizon
    unit: str
    step: float
    saving: float
    builds_held: bool
    # For a rate: the saving as a level price on each tonne that it lets through.
    per_tonne: float | None = None
    differences: tuple[str, ...] = ()

    @property
    def value(self) -> float:
        """The saving per unit."""
        return self.saving / self.step


@dataclass(frozen=True)
class Binding:
    limit: LimitCell
    period: int | None

    @property
    def on_builds(self) -> bool:
        return not self.limit.kind.on_flows

    @property
    def name(self) -> str:
        return limit_words([self.limit]).removeprefix("the ")

    @property
    def unit(self) -> tuple[str, float]:
        """The planner's unit, and how much of the cell's own unit it is."""
        case, unit = self.limit.network.case, self.limit.unit
        return ("percentage point", 0.01) if unit == "%" else (case.unit(unit), 1.0)

    @property
    def parts(self) -> Flags:
        """[period]: those that its cell is for, which are several if timing is exact."""
        stated = self.limit.network.layout.stated
        return np.asarray(stated == stated[self.period or 0])

    def eased(self, step: float) -> Network:
        limit = self.limit
        values = getattr(limit.network, limit.kind.field).copy()
        cell: Any = (limit.index, self.parts) if limit.value.ndim else limit.index
        cell = self.parts if limit.table == "periods" else cell
        moved = values[cell] + limit.easier * step * self.unit[1]
        values[cell] = np.maximum(moved, limit.kind.column.low)
        return replace(limit.network, **{limit.kind.field: values})

    def margin(self, step: float, saving: float) -> Margin:
        limit, layout, unit = self.limit, self.limit.network.layout, self.unit[0]
        period = None if self.period is None else layout.periods[self.period]
        margin = Margin(limit.address, self.name, period, unit, step, saving, not self.on_builds)
        if limit.kind.column.unit != RATE:
            return margin
        return replace(margin, per_tonne=margin.value / float(layout.weight[self.parts].sum()))


def bindings(base: Plan) -> list[Binding]:
    """The limits on flows that the plan presses against, and all that might limit its builds."""
    network, layout = base.network, base.network.layout
    found = []
    for limit in cells_of(formulate(network)):
        kind, own = limit.kind, limit.index if limit.table == "periods" else None
        if not kind.on_flows:
            options = np.count_nonzero(layout.is_option[layout.decision_facility == limit.index])
            if limit.column != "max_builds" or limit.value < options:
                found.append(Binding(limit, own))
            continue
        row = 0 if limit.table == "periods" else limit.index
        tight = (kind.relative_slack(base)[row] <= 1e-7) & (limit.rows != NONE)
        if limit.table == "facilities":  # a plant that is not there is no limit on the plan
            tight &= kind.bound(base)[row] > 0
        if limit.value.ndim:
            pressed = layout.is_first_part & np.isin(layout.stated, layout.stated[tight])
            found += [Binding(limit, int(period)) for period in np.flatnonzero(pressed)]
        elif tight.any():
            found.append(Binding(limit, own))
    return found


def held_cost(network: Network, base: Plan, settings: Settings, clock: Clock) -> float | None:
    """Exact, since the savings sought are far smaller than any gap. None if time ran out."""
    found = solve_program(holding(network, base).program, replace(settings, gap=0.0), clock)
    return found.objective if found.status == "optimal" else None


def with_builds_held(
    base: Plan, cost: float, settings: Settings, binding: Binding, clock: Clock
) -> list[Margin] | None:
    limit = binding.limit
    # One tonne among millions would be lost in the solver's rounding.
    step = 10.0 ** max(0, math.floor(math.log10(1e-5 * limit.scale / binding.unit[1])))
    if limit.easier < 0:
        left = limit.value[binding.period] if limit.value.ndim else limit.value
        step = min(step, float(left) / binding.unit[1])
    if (eased := held_cost(binding.eased(step), base, settings, clock)) is None:
        return None
    return [binding.margin(step, cost - eased if cost - eased > 1e-12 * abs(cost) else 0.0)]


def with_any_builds(
    base: Plan, settings: Settings, binding: Binding, clock: Clock
) -> list[Margin] | None:
    """One more build or one decision's leeway in a rule, or the least extra budget that pays.

    Empty if the limit does not bind, and None if time ran out before that was known.
    """
    limit, goal = binding.limit, base.cost - unproved_saving(base)
    is_budget = limit.column == "budget"
    try:
        model = formulate(binding.eased(math.inf if is_budget else 1))
        plan = solve_model(model, settings, clock.part(1 / 2 if is_budget else 1))
    except TimeLimitError:
        return None
    if plan is None or plan.cost >= goal:
        if not (plan and plan.status == base.status == "optimal"):
            return None
        slack = limit.kind.relative_slack(base)
        slack = slack[0, limit.index] if is_budget else slack[limit.index].min()
        return [binding.margin(1.0, 0.0)] if limit.value > 0 and slack <= TIE else []
    step = 1.0
    if is_budget:
        plan = _least_spending(binding, goal, settings, clock) or plan
        step = float(plan.spending[limit.index] - limit.value)
    margin = binding.margin(step, base.cost - plan.cost)
    return [replace(margin, differences=tuple(differences(plan, base)))]


def _least_spending(binding: Binding, goal: float, settings: Settings, clock: Clock) -> Plan | None:
    """The cheapest plan under the least budget that allows a cost below `goal`."""
    limit = binding.limit
    model = formulate(binding.eased(math.inf))
    program, orders = model.program, model.orders[:, limit.index]
    program.cap_objective(goal)
    capital = limit.network.capital[:, limit.index]
    program.cost[orders] = 1e4 * capital / limit.scale
    # The base plan is so near the goal that a solver's tolerance could let it through.
    over = program.add_rows(1e4 * (limit.value / limit.scale + 1e-6))
    program.add_terms(over, orders, program.cost[orders])
    values = solve_program(program, replace(settings, gap=0.0), clock.part(1 / 2)).values
    if values is None:
        return None
    extra = float(capital @ (values[orders] > 0.5) - limit.value)
    try:
        plan = solve_model(formulate(binding.eased(extra)), settings, clock)
    except TimeLimitError:
        return None
    return plan if plan and plan.spending[limit.index] > limit.value and plan.cost < goal else None

"""What one more unit of each binding limit is worth.

Each is found by solving again, not from duals: where two limits bind together a dual promises a
saving that easing one of them does not bring, and with curves or builds there is no dual.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from capplan.clock import Clock
from capplan.errors import TimeLimitError
from capplan.methods.sensitivity.ends import TIE, doubt, holding
from capplan.model.formulation import formulate
from capplan.model.infeasibility.limits import KINDS, Limit, limits_of
from capplan.model.infeasibility.wording import limit_words
from capplan.model.optimise import cheapest
from capplan.model.program import NONE
from capplan.model.solver import Settings, minimise
from capplan.network import Network
from capplan.plan import Plan
from capplan.prose import differences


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
    limit: Limit
    period: int | None

    @property
    def on_builds(self) -> bool:
        return self.limit.column in ("budget", "max_builds")

    @property
    def name(self) -> str:
        return limit_words([self.limit]).removeprefix("the ")

    @property
    def unit(self) -> tuple[str, float]:
        """The planner's unit, and how much of the cell's own unit it is."""
        case = self.limit.network.case
        return {
            "total_capacity": ("t", 1.0),
            "max_emissions": ("t CO2e/yr", 1.0),
            "diversion": ("percentage point", 0.01),
            "min_share": ("percentage point", 0.01),
            "budget": (case.currency, 1.0),
            "max_builds": ("build", 1.0),
        }.get(self.limit.column, (case.rate_unit, 1.0))

    def eased(self, step: float) -> Network:
        limit = self.limit
        field = KINDS[limit.kind].field
        values = getattr(limit.network, field).copy()
        cell = (limit.index, self.period) if limit.value.ndim else limit.index
        values[cell] = max(values[cell] + limit.easier * step * self.unit[1], 0.0)
        return replace(limit.network, **{field: values})

    def margin(self, step: float, saving: float) -> Margin:
        limit, layout, unit = self.limit, self.limit.network.layout, self.unit[0]
        period = None if self.period is None else layout.periods[self.period]
        margin = Margin(limit.address, self.name, period, unit, step, saving, not self.on_builds)
        if limit.column not in ("capacity", "minimum"):
            return margin
        return replace(margin, per_tonne=margin.value / float(layout.weight[self.period]))


def bindings(base: Plan) -> list[Binding]:
    """The limits on flows that the plan presses against, and all that might limit its builds."""
    network, layout = base.network, base.network.layout
    waste = network.generation.sum(axis=0)
    origin = np.minimum(layout.route_from, len(layout.sources) - 1)
    least = network.minimum_with(base.ordered)
    # A plant that is not there is no limit that the plan presses against.
    slack = {
        "facilities.capacity": np.where(base.capacity > 0, base.capacity - base.intake, np.inf),
        "facilities.minimum": np.where(least > 0, base.intake - least, np.inf),
        "facilities.total_capacity": np.where(
            network.space_with(base.ordered) > 0, base.space_left / layout.duration.sum(), np.inf
        ),
        "routes.capacity": network.route_capacity - base.route_rates,
        "routes.min_share": base.route_rates - network.min_share * network.generation[origin],
        "periods.diversion": (base.diversion - network.diversion) * waste,
        "periods.max_emissions": (network.max_emissions - base.emissions) / layout.units_per_year,
    }
    found = []
    for limit in limits_of(formulate(network)):
        own = limit.index if limit.table == "periods" else None
        if limit.kind not in slack:
            options = np.count_nonzero(layout.option_facility == limit.index)
            if limit.column == "budget" or limit.value < options:
                found.append(Binding(limit, own))
            continue
        tight = (slack[limit.kind][limit.index] <= 1e-7 * waste.max()) & (limit.rows != NONE)
        if limit.value.ndim:
            found += [Binding(limit, int(period)) for period in np.flatnonzero(tight)]
        elif tight.any():
            found.append(Binding(limit, own))
    return found


def held_cost(network: Network, base: Plan, settings: Settings, clock: Clock) -> float | None:
    """Exact, since the savings sought are far smaller than any gap. None if time ran out."""
    found = minimise(holding(network, base).program, replace(settings, gap=0.0), clock)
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
    """One more build, or the least extra budget that buys a cheaper plan: options come whole.

    Empty if the limit does not bind, and None if time ran out before that was known.
    """
    limit, goal = binding.limit, base.cost - doubt(base)
    is_budget = limit.column == "budget"
    try:
        model = formulate(binding.eased(math.inf if is_budget else 1))
        plan = cheapest(model, settings, clock.part(1 / 2 if is_budget else 1))
    except TimeLimitError:
        return None
    if plan is None or plan.cost >= goal:
        if not (plan and plan.status == base.status == "optimal"):
            return None
        here = base.network.layout.option_facility == limit.index
        used = base.spending[limit.index] if is_budget else base.ordered[here].sum()
        return [binding.margin(1.0, 0.0)] if 0 < limit.value <= used * (1 + TIE) else []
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
    values = minimise(program, replace(settings, gap=0.0), clock.part(1 / 2)).values
    if values is None:
        return None
    extra = float(capital @ (values[orders] > 0.5) - limit.value)
    try:
        plan = cheapest(formulate(binding.eased(extra)), settings, clock)
    except TimeLimitError:
        return None
    return plan if plan and plan.spending[limit.index] > limit.value and plan.cost < goal else None

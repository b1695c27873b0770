"""The plans that cost no more than a limit, as far as they are known."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

from capplan.methods.alternatives.distance import Metric
from capplan.model.choices import Choices
from capplan.model.formulation import Model
from capplan.model.mathopt import Relaxation
from capplan.model.proof import certified
from capplan.model.solver import Settings, solve_program
from capplan.network.activity import Activity
from capplan.plan import Plan
from capplan.plan.audit import decision_breaches
from capplan.support.arrays import Flags, Floats
from capplan.support.clock import Clock


def ceiling(cost: float, within: float) -> float:
    """Not `(1 + within) × cost`, which is below a negative cost."""
    return cost + within * abs(cost)


class Band:
    """The plans found `within` a share of the optimum, or up to `limit`, by any method."""

    def __init__(
        self,
        choices: Choices,
        settings: Settings,
        optimum: Plan,
        within: float = 0.0,
        limit: float | None = None,
    ) -> None:
        self.model = model = choices.formulate(optimum.network)
        self.required = choices.required(model.network.layout)
        self.settings, self.metric = settings, Metric(model.network)
        self.optimum = self._solved = optimum
        self._within, self._limit = within, limit
        self._cheapest: dict[bytes, Plan | None] = {optimum.ordered.tobytes(): self.optimum}
        # Whether `schedules` is known to hold every schedule in the band.
        self.complete = not model.program.upper[model.orders].any()
        # Groups of decisions, of each of which every plan in the band is known to make one.
        self.needed: list[set[int]] = []

    @property
    def limit(self) -> float:
        """It falls if a search beats an optimum that was proved only to a gap."""
        return ceiling(self.optimum.cost, self._within) if self._limit is None else self._limit

    @property
    def cutoff(self) -> float:
        """The limit, with room for rounding, so that a plan exactly on it is in."""
        return self.limit + self._solved.rounding

    @property
    def schedules(self) -> list[Plan]:
        """Each known schedule at its cheapest flows: the optimum, then by cost."""
        return self.inside(filter(None, self._cheapest.values()))

    @property
    def in_use(self) -> list[Plan]:
        """`schedules`, less those that build something they never use and were not told to."""
        return [
            plan for plan in self.schedules if plan is self.optimum or self._leaner(plan) is None
        ]

    def close(self, clock: Clock, tried: Iterable[Flags] = ()) -> None:
        """A search has run out of schedules, but for those `tried`. That alone makes it complete.

        Ctrl-C can strike between any two steps, so after one no search's word is taken.
        """
        priced = all(ordered.tobytes() in self._cheapest for ordered in tried)
        self.complete |= priced and not clock.interrupted

    def inside(self, plans: Iterable[Plan]) -> list[Plan]:
        """Those that are in the band: the optimum, then by cost."""
        cutoff = self.cutoff
        kept = (plan for plan in plans if plan.cost <= cutoff)
        return sorted(kept, key=lambda plan: (plan is not self.optimum, plan.cost, plan.schedule))

    def capped(self, limit: float | None = None) -> Model:
        """The model with its cost held to the limit, and no objective."""
        model = self.model.copy()
        model.program.cap_objective(self.limit if limit is None else limit)
        return model

    def record(self, values: Floats) -> Plan:
        """Keep a solution whose flows are the cheapest for its builds."""
        plan = self.model.plan(values)
        known = self._cheapest.get(key := plan.ordered.tobytes())
        if known is not None:
            return known
        self._cheapest[key] = plan
        if plan.cost < self.optimum.cost - 1e-9 * abs(self.optimum.cost):
            self.optimum = plan
        return plan

    def at_cheapest(self, ordered: Flags, clock: Clock) -> Plan | None:
        """These builds with their cheapest flows, in the band or not. None if they cannot work."""
        key, model = ordered.tobytes(), self.model
        if key not in self._cheapest:
            if (ordered > model.program.upper[model.orders]).any():
                return None
            if model.program.curves:
                program = model.program.fixed(model.orders, ordered)
                found = solve_program(program, self.settings, clock)
            else:
                chosen = ordered.ravel().astype(float)
                found = self._flows.solve(model.orders.ravel(), chosen, chosen)
            if found.status == "stopped":
                return None
            self._cheapest[key] = None if found.values is None else self.record(found.values)
        return self._cheapest[key]

    def without_waste(self, ordered: Flags, clock: Clock) -> Plan | None:
        """As `at_cheapest`, after dropping what would be built and never used."""
        plan = self.at_cheapest(ordered, clock)
        while plan and (fewer := self._leaner(plan)) is not None:
            plan = self.at_cheapest(fewer, clock)
        return plan

    def _leaner(self, plan: Plan) -> Flags | None:
        for option in plan.idle:
            fewer = plan.ordered.copy()
            fewer[option] = False
            broken = decision_breaches(Activity.without_flows(plan.network, fewer))
            wanted = bool(plan.case.rules) and any(broken)
            if not wanted and all(fewer[group].any() for group in self.required):
                return fewer
        return None

    def proved_optimum(self) -> Plan:
        """The optimum, with all that is known by now about cheaper plans."""
        best = replace(self._solved, ordered=self.optimum.ordered, rates=self.optimum.rates)
        exact = self.complete and not self.model.program.curves
        return certified(best, best.cost if exact else best.bound, self.settings.gap)

    @cached_property
    def _flows(self) -> Relaxation:
        return Relaxation(self.model.program)

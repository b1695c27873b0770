"""Alternatives from solving again with another objective: Hop, Skip and Jump, or a random one."""

from dataclasses import replace

import numpy as np

from capplan.methods.alternatives.band import Band
from capplan.methods.alternatives.distance import SAME
from capplan.methods.alternatives.request import Request
from capplan.model.formulation import Model
from capplan.model.search import has_many_decisions
from capplan.model.search.stages import search_locally
from capplan.model.solver import solve_program
from capplan.network.routing import most_flow
from capplan.plan import Plan
from capplan.support.arrays import Flags, Floats
from capplan.support.clock import Clock
from capplan.support.progress import announce, stage

# A direction is a means to an end, so there is no use in following it to the last digit.
_GAP = 0.02
# Where solves are quick, this many times the plans wanted are made, for the screen to choose from.
_SPARE = 3
# Prices tried for one direction.
_PRICES = 3
# Hop, Skip and Jump only shuns what was built. For `bbs`, a build is sought if a smaller share of
# the plans than this has it.
_RARE = 0.2


def explore(band: Band, request: Request, clock: Clock, *, quick: bool = False) -> list[Plan]:
    """Distinct plans in the band, the optimum first. If `quick`, by local search where it can."""
    count, vary, hsj = request.count or 0, request.vary, request.method != "random"
    explorer = _Explorer(band, np.random.default_rng(request.seed), clock)
    plans, misses, explorer.slow = explorer.plans, 0, quick
    patience = count if quick else 8 + 2 * count
    rare = _RARE if request.method == "bbs" else 0.0
    with clock.interruptible(), stage("Looking for different plans", clock):
        while not (clock.expired or explorer.exhausted or misses > patience):
            if len(plans) >= (count if explorer.slow else _SPARE * count):
                break
            announce("Another direction")
            turn = clock.part(1 / (max(count - len(plans), 1) + 0.5))
            if vary == "builds":
                plan = explorer.other_builds(turn, hsj, rare)
            else:
                # After a miss, Hop, Skip and Jump would only point the same way again. After
                # several, the far ends of the band are all known, so stop part of the way there.
                reach = 1.0 if misses < 3 else explorer.rng.uniform(0.1, 0.9)
                plan = explorer.other_flows(turn, hsj and not misses, reach)
            new = plan and plan.cost <= band.cutoff and band.metric.nearest(plan, plans) > SAME
            plans += [plan] if plan and new else []
            misses = 0 if new else misses + 1
    if vary == "builds" and explorer.exhausted:
        band.close(clock, explorer.tried)
    return plans


class _Explorer:
    def __init__(self, band: Band, rng: np.random.Generator, clock: Clock) -> None:
        self.band, self.rng, self.clock, self.plans = band, rng, clock, [band.optimum]
        self.settings = replace(band.settings, gap=_GAP)
        self.tried = [band.optimum.ordered]
        self.exhausted = self.slow = False
        self.large = has_many_decisions(band.model.program)
        # Money per unit of distance. A plan a third of the way across might use up the band.
        self.price = 6 * (band.cutoff - band.optimum.cost)

    def other_builds(self, clock: Clock, hsj: bool, rare: float) -> Plan | None:
        band, model = self.band, self.band.model
        if hsj:
            pull = np.mean([plan.ordered.cumsum(axis=1) for plan in self.plans], axis=0) - rare
        else:
            pull = self.rng.uniform(-1, 1, (len(model.orders), 1))
            pull = pull + self.rng.uniform(-0.5, 0.5, model.orders.shape)
        # An order counts in its own period and in all later ones.
        weights = (pull * band.metric.builds)[:, ::-1].cumsum(axis=1)[:, ::-1]
        if (self.large or self.slow) and not model.program.curves:
            return self._at_a_price(weights, clock)
        model = self._untried(band.capped())
        model.program.cost[model.orders] = weights
        values = self._solve(model, clock)
        return None if values is None else self._priced(values[model.orders] > 0.5)

    def _at_a_price(self, weights: Floats, clock: Clock) -> Plan | None:
        """Add the direction to the cost, at the highest price that keeps the plan in the band.

        On a large case a solver finds no plan at all under a cap on cost, and local search does.
        """
        best, step = None, 2.0
        for _ in range(_PRICES):
            model = self._untried(self.band.model.copy())
            model.program.cost[model.orders] += self.price * weights
            if (values := search_locally(model.program, clock)) is None:
                break
            plan = self._priced(values[model.orders] > 0.5)
            inside = plan is not None and plan.cost <= self.band.cutoff
            best = plan if inside else best
            self.price *= step if inside else 1 / step
            step **= 0.7
            if clock.expired:
                break
        return best

    def _untried(self, model: Model) -> Model:
        for ordered in self.tried:
            model.program.exclude(model.orders, ordered)
        return model

    def _priced(self, ordered: Flags) -> Plan | None:
        plan = self.band.without_waste(ordered, self.clock)
        self.tried += [ordered, plan.ordered] if plan else [ordered]
        return plan

    def other_flows(self, clock: Clock, hsj: bool, reach: float) -> Plan | None:
        band, model = self.band, self.band.capped()
        layout = model.network.layout
        if hsj:
            most = np.zeros(band.optimum.route_rates.shape)
            np.add.at(most, layout.arc_route, most_flow(model.network)[0])
            pull = np.mean([plan.route_rates for plan in self.plans], axis=0) / (most + 1e-12)
        else:
            pull = self.rng.uniform(-1, 1, band.optimum.route_rates.shape)
        weights = (pull * band.metric.flows)[layout.arc_route]
        model.program.cost[model.flows.rates] = weights
        if self.large or self.slow:
            model.program.fix(model.orders, band.optimum.ordered)
        if (values := self._solve(model, clock.part(0.7))) is None:
            return None
        # As cheap as that much difference allows.
        cheap = band.model.copy()
        rates = reach * values[model.flows.rates] + (1 - reach) * band.optimum.rates
        reached = float((weights * rates).sum())
        row = cheap.program.add_rows(upper=1e3 * reached + 1e-7)
        cheap.program.add_terms(row, model.flows.rates, 1e3 * weights)
        if self.large or self.slow:
            cheap.program.fix(model.orders, np.round(values[model.orders]))
        found = solve_program(cheap.program, band.settings, clock, values)
        if found.values is not None and found.objective <= band.model.program.objective(values):
            values = found.values
        return model.plan(values)

    def _solve(self, model: Model, clock: Clock) -> Floats | None:
        program = model.program
        program.cost *= 1e3 / max(np.abs(program.cost).max(), 1e-30)
        program.constant = 1e3  # so that the gap is a share of something, even at an optimum of 0
        found = solve_program(program, self.settings, clock)
        self.exhausted = found.status == "infeasible"
        self.slow |= found.status == "stopped"
        return found.values

"""Alternatives from solving again with another objective: Hop, Skip and Jump, or a random one."""

from dataclasses import replace

import numpy as np

from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.methods.alternatives.band import Band
from capplan.methods.alternatives.distance import SAME
from capplan.model.formulation import Model, most_flow
from capplan.model.solver import minimise
from capplan.plan import Plan
from capplan.progress import announce

# A direction is a means to an end, so there is no use in following it to the last digit.
_GAP = 0.02
# Where solves are quick, this many times the plans wanted are made, for the screen to choose from.
_SPARE = 3


def explore(band: Band, count: int, clock: Clock, *, vary: str, hsj: bool, seed: int) -> list[Plan]:
    """Distinct plans in the band, the optimum first."""
    explorer = _Explorer(band, np.random.default_rng(seed), clock)
    plans, misses = explorer.plans, 0
    with clock.interruptible():
        while not (clock.expired or explorer.exhausted or misses > 8 + 2 * count):
            if len(plans) >= (count if explorer.slow else _SPARE * count):
                break
            announce(f"Looking for different plans: {len(plans) - 1} so far", clock.used)
            turn = clock.part(1 / (max(count - len(plans), 1) + 0.5))
            if vary == "builds":
                plan = explorer.other_builds(turn, hsj)
            else:
                # After a miss, Hop, Skip and Jump would only point the same way again. After
                # several, the far ends of the band are all known, so stop part of the way there.
                reach = 1.0 if misses < 3 else explorer.rng.uniform(0.1, 0.9)
                plan = explorer.other_flows(turn, hsj and not misses, reach)
            new = plan and plan.cost <= band.cutoff and explorer.is_new(plan)
            plans += [plan] if plan and new else []
            misses = 0 if new else misses + 1
    if vary == "builds":
        band.complete |= explorer.exhausted
    return plans


class _Explorer:
    def __init__(self, band: Band, rng: np.random.Generator, clock: Clock) -> None:
        self.clock = clock
        self.band, self.rng, self.plans = band, rng, [band.optimum]
        self.settings = replace(band.settings, gap=_GAP)
        self.tried = [band.optimum.ordered]
        self.exhausted = self.slow = False

    def is_new(self, plan: Plan) -> bool:
        ruler = self.band.ruler
        return bool(
            np.abs(ruler.positions(self.plans) - ruler.position(plan)).sum(axis=1).min() > SAME
        )

    def other_builds(self, clock: Clock, hsj: bool) -> Plan | None:
        band, model = self.band, self.band.capped()
        if hsj:
            pull = np.mean([plan.ordered.cumsum(axis=1) for plan in self.plans], axis=0)
        else:
            pull = self.rng.uniform(-1, 1, (len(model.orders), 1))
            pull = pull + self.rng.uniform(-0.5, 0.5, model.orders.shape)
        # An order counts in its own period and in all later ones.
        weights = (pull * band.ruler.builds)[:, ::-1].cumsum(axis=1)[:, ::-1]
        model.program.cost[model.orders] = weights
        for ordered in self.tried:
            row = model.program.add_rows(1.0 - ordered.sum())
            model.program.add_terms(row, model.orders, 1.0 - 2 * ordered)
        if (values := self._solve(model, clock)) is None:
            return None
        self.tried.append(values[model.orders] > 0.5)
        plan = band.without_waste(self.tried[-1], self.clock)
        self.tried += [plan.ordered] if plan else []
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
        weights = (pull * band.ruler.flows)[layout.arc_route]
        model.program.cost[model.flows.rates] = weights
        if (values := self._solve(model, clock.part(0.7))) is None:
            return None
        # As cheap as that much difference allows.
        cheap = band.model.copy()
        rates = reach * values[model.flows.rates] + (1 - reach) * band.optimum.rates
        reached = float((weights * rates).sum())
        row = cheap.program.add_rows(upper=1e3 * reached + 1e-7)
        cheap.program.add_terms(row, model.flows.rates, 1e3 * weights)
        if self.slow:
            cheap.program.fix(model.orders, np.round(values[model.orders]))
        found = minimise(cheap.program, band.settings, clock, values)
        if found.values is not None and found.objective <= band.model.program.objective(values):
            values = found.values
        return model.plan(values)

    def _solve(self, model: Model, clock: Clock) -> Floats | None:
        program = model.program
        program.cost *= 1e3 / max(np.abs(program.cost).max(), 1e-30)
        program.constant = 1e3  # so that the gap is a share of something, even at an optimum of 0
        found = minimise(program, self.settings, clock)
        self.exhausted = found.status == "infeasible"
        self.slow |= found.status == "stopped"
        return found.values

"""One plan of the population method as genes. An LP decodes them, so plans keep every limit."""

import numpy as np

from capplan.methods.alternatives.band import Band, ceiling
from capplan.model.mathopt import Relaxation
from capplan.model.piecewise import linearised
from capplan.plan import Plan
from capplan.support.arrays import Floats
from capplan.support.clock import Clock


class BuildGenes:
    """For each option, the period in which it is ordered, or -1. Flows are the cheapest."""

    def __init__(self, band: Band, clock: Clock) -> None:
        self.band, self.clock = band, clock
        ordered = band.optimum.ordered
        self.periods = np.arange(ordered.shape[1])
        self.optimum: Floats = np.append(
            np.where(ordered.any(axis=1), ordered.argmax(axis=1), -1.0), -1.0
        )

    def plan(self, genes: Floats, target: float) -> Plan | None:
        return self.band.without_waste(genes[:-1, None] == self.periods, self.clock)

    def mutated(self, genes: Floats, rng: np.random.Generator) -> Floats:
        genes = genes.copy()
        for _ in range(rng.integers(1, 4)):
            one, other = rng.integers(len(genes), size=2)
            if rng.random() < 0.5:
                genes[one] = rng.integers(-1, len(self.periods))
            else:
                genes[[one, other]] = genes[[other, one]]
            # The spare last gene stays empty, so that swapping with it drops a build.
            genes[-1] = -1
        return genes


class FlowGenes:
    """A pull on each route and on each facility by period, then how far to follow it.

    The builds are the optimum's, so every mix of its flows with the pulled ones is feasible.
    """

    def __init__(self, band: Band) -> None:
        self.band, self.base = band, band.optimum
        self.routes = len(self.base.route_rates)
        self.optimum: Floats = np.zeros(self.routes + self.base.intake.size + 1)
        self._relaxations: dict[float, tuple[Relaxation, int]] = {}
        self._plans: dict[tuple[bytes, float], Plan | None] = {}

    def plan(self, genes: Floats, target: float) -> Plan | None:
        if not genes[-1]:
            return self.base
        if (key := (genes.tobytes(), target)) not in self._plans:
            self._plans[key] = self._pulled(genes, target)
        return self._plans[key]

    def mutated(self, genes: Floats, rng: np.random.Generator) -> Floats:
        redrawn = rng.random(len(genes)) < (rng.choice([0.0, 0.1, 0.3]) if genes[-1] else 1)
        mutant = np.where(redrawn, rng.normal(size=len(genes)), genes)
        mutant[-1] = np.clip((genes[-1] or 0.9) + rng.normal(0, 0.1), 0.05, 1)
        return mutant

    def _pulled(self, genes: Floats, target: float) -> Plan | None:
        model, layout = self.band.model, self.base.network.layout
        if target not in self._relaxations:
            program = linearised(self.band.capped(ceiling(self.base.cost, target)).program)
            self._relaxations[target] = Relaxation(program), len(program.cost)
        relaxation, size = self._relaxations[target]
        cost = np.zeros(size)
        cost[model.flows.rates] = genes[layout.arc_route, None]
        cost[model.flows.intake] = genes[self.routes : -1].reshape(self.base.intake.shape)
        relaxation.set_cost(cost)
        built = self.base.ordered.ravel().astype(float)
        found = relaxation.solve(model.orders.ravel(), built, built)
        if found.values is None:
            return None
        pulled, share = model.plan(found.values).rates, genes[-1]
        # The LP sees only a bound on any cost curves, so its flows may cost more than it thinks.
        for _ in range(12):
            rates = share * pulled + (1 - share) * self.base.rates
            plan = Plan(self.base.network, self.base.ordered, rates)
            if plan.cost <= ceiling(self.base.cost, target + 1e-9):
                return plan
            share *= 0.7
        return None

"""Yeomans's simultaneous method: each individual of a genetic search is a whole set of plans.

His equation 7 is zero once two plans share any one value, so sets are ranked by the least
distance between whole plans instead.
"""

from functools import partial

import numpy as np

from capplan.methods.alternatives.band import Band, ceiling
from capplan.methods.alternatives.distance import SAME, spread
from capplan.methods.alternatives.genes import BuildGenes, FlowGenes
from capplan.methods.alternatives.request import Request
from capplan.methods.alternatives.result import TargetCheck
from capplan.methods.evolution import Crossover, Mutation, run_ga
from capplan.methods.simulate.evaluate import evaluate
from capplan.plan import Plan
from capplan.support.arrays import Floats
from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from sim.statistics import statistic

_SIZE, _GENERATIONS = 24, 60
# Generations without a better set, after which the search ends.
_PATIENCE = 20
_SEARCH_RUNS, _FRESH_RUNS = 100, 1000
# The search keeps this far inside each target, since other runs will give other figures.
_CAUTION = 0.95

Checked = dict[Plan, TargetCheck | None]


def evolve(band: Band, request: Request, clock: Clock, team: Workers) -> Checked:
    """The optimum and a plan for each target that could be met, each with how it was judged."""
    if not request.targets:
        return {band.optimum: None}
    sets = _Sets(band, request, clock, team)
    start = np.tile(sets.genes.optimum, (_SIZE, len(request.targets)))
    run_ga(
        np.vstack([start[:1], sets.mutated(start[1:], 1.0)]),
        sets.fitness,
        _GENERATIONS,
        request.seed,
        clock.part(0.7),
        constraints=len(request.targets),
        stalled=sets.stalled,
        crossover=Crossover(sets.crossed, children=2, chance=0.9),
        mutation=Mutation(sets.mutated, chance=1.0),
    )
    return sets.confirmed(clock)


class _Sets:
    def __init__(self, band: Band, request: Request, clock: Clock, team: Workers) -> None:
        self.band, self.request, self.targets, self.team = band, request, request.targets, team
        self.genes = BuildGenes(band, clock) if request.vary == "builds" else FlowGenes(band)
        self.rng, self.uncertain = np.random.default_rng(request.seed), band.model.network.uncertain
        self.scores: dict[Plan, float] = {}
        self.best: tuple[float, list[Plan]] = (0.0, [band.optimum] * len(self.targets))
        self.history: list[float] = []  # the best merit after each generation

    def parts(self, individuals: Floats) -> Floats:
        return individuals.reshape(*individuals.shape[:-1], len(self.targets), -1)

    def crossed(self, parents: Floats) -> Floats:
        """Two sets trade whole plans, since half of one plan and half of another seldom works."""
        parts = self.parts(parents)
        traded = self.rng.random((*parts.shape[1:-1], 1)) < 0.5
        return np.where(traded, parts[::-1], parts).reshape(parents.shape)

    def mutated(self, individuals: Floats, chance: float = 0.0) -> Floats:
        """One plan of each set changes, and each of the others by `chance`."""
        parts = self.parts(individuals).copy()
        for plans in parts:
            changing = self.rng.random(len(plans)) < chance
            changing[self.rng.integers(len(plans))] = True
            for at in np.flatnonzero(changing).tolist():
                tries = (self.genes.mutated(plans[at], self.rng) for _ in range(8))
                plans[at] = next((g for g in tries if self.plan(g, self.targets[at])), plans[at])
        return parts.reshape(individuals.shape)

    def stalled(self) -> bool:
        merits = self.history
        return len(merits) > _PATIENCE and merits[-1] <= 1.001 * merits[-1 - _PATIENCE]

    def plan(self, genes: Floats, target: float) -> Plan | None:
        """None unless its planned cost is within the target."""
        plan = self.genes.plan(genes, target)
        limit = ceiling(self.band.optimum.cost, target + 1e-9)
        return plan if plan and plan.cost <= limit else None

    def fitness(self, individuals: Floats) -> tuple[Floats, Floats]:
        sets = [list(map(self.plan, each, self.targets)) for each in self.parts(individuals)]
        known = [self.band.optimum, *(plan for plans in sets for plan in plans if plan)]
        if new := [plan for plan in dict.fromkeys(known) if plan not in self.scores]:
            self.scores |= zip(new, self._judged(new, _SEARCH_RUNS, 1), strict=True)
        merits, excesses = [], []
        for plans in sets:
            excesses.append([*map(self._excess, plans, self.targets)])
            chosen = [plan or self.band.optimum for plan in plans]
            least, mean = spread(self.band.metric.positions([self.band.optimum, *chosen]))
            merits.append(least + 0.1 * mean)  # the mean leads the way while two plans are the same
            if max(excesses[-1]) <= 0 and merits[-1] > self.best[0]:
                self.best = merits[-1], chosen
        self.history.append(self.best[0])
        return -np.array(merits), np.array(excesses)

    def _excess(self, plan: Plan | None, target: float) -> float:
        if plan is None or not self.uncertain:
            return float(plan is None)
        base = self.scores[self.band.optimum]
        return (self.scores[plan] - ceiling(base, target * _CAUTION)) / max(abs(base), 1.0)

    def _judged(self, plans: list[Plan], runs: int, sample: int) -> list[float]:
        if not self.uncertain:
            return [plan.cost for plan in plans]
        costs = evaluate(
            plans, runs=runs, seed=self.request.seed, sample=sample, team=self.team
        ).costs
        return [float(each) for each in statistic(self.request.statistic, costs)]

    def confirmed(self, clock: Clock) -> Checked:
        """The best set, on fresh runs. A plan that fails is replaced by another, on newer runs."""
        optimum, nearest, chosen = self.band.optimum, self.band.metric.nearest, self.best[1]
        failed: set[Plan] = set()
        for sample in range(2, 7):
            kept: dict[Plan, float] = {optimum: 0.0}
            for slot, target in enumerate(self.targets):
                spare = [
                    plan
                    for plan in self.scores
                    if plan not in failed
                    and plan.cost <= ceiling(optimum.cost, target + 1e-9)
                    and self._excess(plan, target) <= 0
                ]
                others = [*kept, *chosen[slot + 1 :]]
                if chosen[slot] in failed or nearest(chosen[slot], others) <= SAME:
                    chosen[slot] = max(spare, key=partial(nearest, others=others), default=optimum)
                if nearest(chosen[slot], [*kept]) > SAME:
                    kept[chosen[slot]] = target
            if not self.uncertain:
                return dict.fromkeys(kept)
            runs = _SEARCH_RUNS if clock.expired else _FRESH_RUNS
            values = self._judged([*kept], runs, sample)
            judged = {
                plan: TargetCheck(self.request.statistic, value, target, ceiling(values[0], target))
                for (plan, target), value in zip(kept.items(), values, strict=True)
            }
            failed |= {plan for plan, each in judged.items() if each.value > each.limit}
            if failed.isdisjoint(kept) or clock.expired:
                break
        return {plan: each for plan, each in judged.items() if plan not in failed}

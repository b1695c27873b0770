"""Yeomans's simultaneous method: each individual of a genetic search is a whole set of plans.

His equation 7 is zero once two plans share any one value, so sets are ranked by the least
distance between whole plans instead.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.config import Config
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.methods.alternatives.band import Band, ceiling
from capplan.methods.alternatives.distance import SAME, spread
from capplan.methods.alternatives.genes import BuildGenes, FlowGenes
from capplan.methods.alternatives.result import Judgement
from capplan.methods.simulate.evaluate import evaluate
from capplan.parallel import Workers
from capplan.plan import Plan
from capplan.progress import announce
from sim.statistics import statistic

_SIZE, _GENERATIONS = 24, 60
# Generations without a better set, after which the search ends.
_PATIENCE = 20
_SEARCH_RUNS, _FRESH_RUNS = 100, 1000
# The search keeps this far inside each target, since other runs will give other figures.
_CAUTION = 0.95


def evolve(
    band: Band,
    targets: Sequence[float],
    vary: str,
    measure: str,
    seed: int,
    clock: Clock,
    workers: int | None,
    executor: Executor | None,
) -> dict[Plan, Judgement | None]:
    """The optimum and a plan for each target that could be met, each with how it was judged."""
    if not targets:
        return {band.optimum: None}
    Config.warnings["not_compiled"] = False
    genes = BuildGenes(band, clock) if vary == "builds" else FlowGenes(band)
    with Workers(workers, executor) as team:
        sets = _Sets(band, genes, targets, measure, seed, team)
        start = np.tile(genes.optimum, (_SIZE, len(targets)))
        mutation = _Mutation(sets, np.random.default_rng(seed))
        search = GA(
            pop_size=_SIZE,
            sampling=np.vstack([start[:1], mutation.mutated(start[1:], 1.0)]),
            crossover=_Exchange(sets, mutation.rng),
            mutation=mutation,
            eliminate_duplicates=False,
        )
        turn = clock.part(0.7)
        with clock.interruptible():
            search.setup(sets, termination=("n_gen", _GENERATIONS), seed=seed, verbose=False)
            merits: list[float] = []
            while search.has_next() and not turn.expired:
                announce("Evolving sets of plans", len(merits) / _GENERATIONS)
                search.next()
                merits.append(sets.best[0])
                if len(merits) > _PATIENCE and merits[-1] <= 1.001 * merits[-1 - _PATIENCE]:
                    break
        return sets.confirmed(clock)


class _Sets(Problem):  # type: ignore[misc]
    def __init__(
        self,
        band: Band,
        genes: BuildGenes | FlowGenes,
        targets: Sequence[float],
        measure: str,
        seed: int,
        team: Workers,
    ) -> None:
        super().__init__(n_var=len(targets) * len(genes.optimum), n_ieq_constr=len(targets))
        self.band, self.genes, self.targets = band, genes, targets
        self.measure, self.seed, self.team = measure, seed, team
        self.uncertain = band.model.network.uncertain
        self.scores: dict[Plan, float] = {}
        self.best: tuple[float, list[Plan]] = (0.0, [band.optimum] * len(targets))

    def parts(self, individuals: Floats) -> Floats:
        return individuals.reshape(*individuals.shape[:-1], len(self.targets), -1)

    def plan(self, genes: Floats, target: float) -> Plan | None:
        """None unless its planned cost is within the target."""
        plan = self.genes.plan(genes, target)
        limit = ceiling(self.band.optimum.cost, target + 1e-9)
        return plan if plan and plan.cost <= limit else None

    def _evaluate(self, individuals: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        sets = [list(map(self.plan, each, self.targets)) for each in self.parts(individuals)]
        known = [self.band.optimum, *(plan for plans in sets for plan in plans if plan)]
        if new := [plan for plan in dict.fromkeys(known) if plan not in self.scores]:
            self.scores |= zip(new, self._judged(new, _SEARCH_RUNS, 1), strict=True)
        merits, excesses = [], []
        for plans in sets:
            excesses.append([*map(self._excess, plans, self.targets)])
            chosen = [plan or self.band.optimum for plan in plans]
            least, mean = spread(self.band.ruler.positions([self.band.optimum, *chosen]))
            merits.append(least + 0.1 * mean)  # the mean leads the way while two plans are the same
            if max(excesses[-1]) <= 0 and merits[-1] > self.best[0]:
                self.best = merits[-1], chosen
        out["F"], out["G"] = -np.array(merits), np.array(excesses)

    def _excess(self, plan: Plan | None, target: float) -> float:
        if plan is None or not self.uncertain:
            return float(plan is None)
        base = self.scores[self.band.optimum]
        return (self.scores[plan] - ceiling(base, target * _CAUTION)) / max(abs(base), 1.0)

    def _judged(self, plans: list[Plan], runs: int, sample: int) -> list[float]:
        if not self.uncertain:
            return [plan.cost for plan in plans]
        costs = evaluate(plans, runs=runs, seed=self.seed, sample=sample, team=self.team).costs
        return [float(each) for each in statistic(self.measure, costs)]

    def confirmed(self, clock: Clock) -> dict[Plan, Judgement | None]:
        """The best set, on fresh runs. A plan that fails gives way to another, on newer runs."""
        optimum, ruler = self.band.optimum, self.band.ruler
        chosen = dict(enumerate(self.best[1]))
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
                others = ruler.positions([*kept, *(chosen[at] for at in chosen if at > slot)])
                if chosen[slot] in failed or _nearest(ruler.position(chosen[slot]), others) <= SAME:
                    chosen[slot] = max(
                        spare,
                        key=lambda plan: _nearest(ruler.position(plan), others),
                        default=optimum,
                    )
                if _nearest(ruler.position(chosen[slot]), ruler.positions([*kept])) > SAME:
                    kept[chosen[slot]] = target
            if not self.uncertain:
                return dict.fromkeys(kept)
            runs = _SEARCH_RUNS if clock.expired else _FRESH_RUNS
            values = self._judged([*kept], runs, sample)
            judged = {
                plan: Judgement(self.measure, value, target, ceiling(values[0], target))
                for (plan, target), value in zip(kept.items(), values, strict=True)
            }
            failed |= {plan for plan, each in judged.items() if each.value > each.limit}
            if failed.isdisjoint(kept) or clock.expired:
                break
        return {plan: each for plan, each in judged.items() if plan not in failed}


def _nearest(point: Floats, others: Floats) -> float:
    return float(np.abs(others - point).sum(axis=1).min())


class _Exchange(Crossover):  # type: ignore[misc]
    """Two sets trade whole plans, since half of one plan and half of another seldom works."""

    def __init__(self, sets: _Sets, rng: np.random.Generator) -> None:
        super().__init__(2, 2)
        self.sets, self.rng = sets, rng

    def _do(self, problem: Problem, parents: Floats, *_: Any, **__: Any) -> Floats:
        parts = self.sets.parts(parents)
        traded = self.rng.random((*parts.shape[1:-1], 1)) < 0.5
        return np.where(traded, parts[::-1], parts).reshape(parents.shape)


class _Mutation(Mutation):  # type: ignore[misc]
    def __init__(self, sets: _Sets, rng: np.random.Generator) -> None:
        super().__init__()
        self.sets, self.rng = sets, rng

    def _do(self, problem: Problem, individuals: Floats, *_: Any, **__: Any) -> Floats:
        return self.mutated(individuals, 0.0)

    def mutated(self, individuals: Floats, chance: float) -> Floats:
        """One plan of each set changes, and each of the others by `chance`."""
        parts = self.sets.parts(individuals).copy()
        for plans in parts:
            changing = self.rng.random(len(plans)) < chance
            changing[self.rng.integers(len(plans))] = True
            for slot in np.flatnonzero(changing).tolist():
                tries = (self.sets.genes.mutated(plans[slot], self.rng) for _ in range(8))
                target = self.sets.targets[slot]
                plans[slot] = next((g for g in tries if self.sets.plan(g, target)), plans[slot])
        return parts.reshape(individuals.shape)

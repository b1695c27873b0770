"""The genetic search with simulation of Yeomans, Huang and Yoogalingam (2003)."""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from capplan.errors import TimeLimitError
from capplan.methods.evolution import Crossover, Mutation, run_ga
from capplan.methods.hedge.breeding import MARGINS, Breeder
from capplan.methods.hedge.goal import Found, Goal
from capplan.methods.simulate.evaluate import Evaluation, evaluate
from capplan.model.formulation import formulate
from capplan.model.optimise import solve_model
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.audit import audited
from capplan.support.arrays import Floats
from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from capplan.support.progress import announce
from sim.statistics import statistic

# The search ends after this many generations that gain less than this share of the cost.
_PATIENCE, _GAIN = 8, 3e-5
# Starting plans need not be proved.
_START_GAP = 0.005


@dataclass(frozen=True)
class _Effort:
    """It follows from the case alone, never from the machine, so that a seed fixes the result."""

    runs: int
    population: int
    generations: int
    batch: int  # plans in a worker's task

    @classmethod
    def of(cls, network: Network, goal: Goal) -> "_Effort":
        size = network.layout.horizon * int(network.layout.leaves.sum())
        if size > 1000:
            return cls(50, 16, 20, 4)
        noisy = network.draws or goal.minimize != "mean"
        runs = 100 if not noisy else 500 if size <= 200 else 250
        generations = 40 if goal.policy == "fixed" else 20 if size <= 200 else 12
        return cls(runs, 32, generations, 16)


def evolve(
    optimum: Plan, goal: Goal, settings: Settings, clock: Clock, seed: int, team: Workers, runs: int
) -> Found:
    """`runs` is the number of fresh runs that will judge the result."""
    effort = _Effort.of(optimum.network, goal)
    trial = _Trial(optimum, goal, effort, clock, seed, team)
    breeder = trial.breeder
    with clock.interruptible():
        if goal.max_cost is not None:
            # The level of cost is far less sure than differences between plans, so it is taken
            # from the runs that the cap will be judged on.
            fresh = trial.simulate([optimum], runs=runs, sample=0, team=team)
            trial.level = float(fresh.costs.mean())
        turn = clock.part(0.3)
        others = map(breeder.adopted, _starts(optimum, goal, settings, turn))
        starts = [optimum, *filter(None, others)]
        trial.complete = not turn.expired
        plans = starts + [
            breeder.mutated(starts[index % len(starts)])
            for index in range(effort.population - len(starts))
        ]
        run_ga(
            np.array([breeder.genes(plan) for plan in plans]),
            trial.fitness,
            effort.generations,
            seed,
            clock,
            stalled=lambda: trial.stalled >= _PATIENCE,
            crossover=Crossover(trial.crossed, children=1, chance=0.5),
            mutation=Mutation(trial.mutated, chance=0.8),
        )
    return Found(
        None if trial.best is optimum else audited(trial.best),
        complete=trial.complete and not clock.expired,
        futures=effort.runs,
        plans_tried=len(trial.seen),
    )


def _starts(optimum: Plan, goal: Goal, settings: Settings, clock: Clock) -> Iterator[Plan]:
    """The interval plans and, where breaches count, plans that keep a margin to every limit."""
    network = optimum.network
    others = [network.at_end(favourable=end) for end in (False, True) if network.estimates]
    if goal.allow_violation is not None:
        others += [_with_margin(network, margin) for margin in MARGINS]
    rough = replace(settings, gap=max(settings.gap, _START_GAP))
    for index, other in enumerate(others):
        announce("Finding plans to start from", index / len(others))
        with suppress(TimeLimitError):
            if plan := solve_model(
                formulate(other), rough, clock.part(2 / (len(others) - index + 1))
            ):
                yield plan


def _with_margin(network: Network, margin: float) -> Network:
    # Heavy and light weeks all but cancel in a landfill; a wrong estimate does not.
    in_space = margin if network.estimates else margin / 20
    return replace(
        network,
        capacity=network.capacity / (1 + margin),
        option_size=network.option_size / (1 + margin),
        route_capacity=network.route_capacity / (1 + margin),
        minimum=network.minimum + network.hard_minimum * margin / (1 - margin),
        total_capacity=network.total_capacity / (1 + in_space),
        option_total=network.option_total / (1 + in_space),
    )


class _Trial:
    """Judges every plan on the same runs, and keeps the best, so that Ctrl-C loses nothing."""

    def __init__(
        self, optimum: Plan, goal: Goal, effort: _Effort, clock: Clock, seed: int, team: Workers
    ) -> None:
        self._optimum, self._goal = optimum, goal
        self.breeder = Breeder(optimum.network, goal, np.random.default_rng(seed))
        self._effort, self._clock, self._team = effort, clock, team
        self.simulate = partial(evaluate, runs=effort.runs, seed=seed, policy=goal.policy)
        self.best, self._score = optimum, (math.inf, math.inf)
        self.seen: set[bytes] = set()
        self.stalled, self.complete, self.level = 0, True, 0.0

    def crossed(self, parents: Floats) -> Floats:
        couples = (map(self.breeder.plan, couple) for couple in parents.swapaxes(0, 1))
        return np.array([[self.breeder.genes(self.breeder.crossed(*each)) for each in couples]])

    def mutated(self, population: Floats) -> Floats:
        plans = map(self.breeder.plan, population)
        return np.array([self.breeder.genes(self.breeder.mutated(plan)) for plan in plans])

    def fitness(self, population: Floats) -> tuple[Floats, Floats]:
        # A plan that was tried before ranks last, or copies of the best would crowd out the rest.
        scores, before = np.full((len(population), 2), 1e30), self._score
        rows = {_key(genes): row for row, genes in reversed(list(enumerate(population)))}
        new = sorted(row for key, row in rows.items() if key not in self.seen)
        plans = {row: self.breeder.plan(population[row]) for row in new}
        if not self.seen:
            plans[0] = self._optimum
        size, cost = self._effort.batch, abs(self._optimum.cost)
        batches = [new[first : first + size] for first in range(0, len(new), size)]
        tasks = [[plans[row] for row in batch] for batch in batches]
        with closing(self._team.map(self.simulate, tasks)) as evaluations:
            for batch, evaluation in zip(batches, evaluations, strict=True):
                scores[batch] = self._scores(evaluation)
                for row in batch:
                    self.seen.add(_key(population[row]))
                    if _beats(score := (scores[row, 0], scores[row, 1]), self._score, 1e-9 * cost):
                        self.best, self._score = plans[row], score
                if self._clock.expired:
                    break
        gained = _beats(self._score, before, _GAIN * cost)
        self.stalled = 0 if gained else self.stalled + 1
        return scores[:, 1], scores[:, 0]

    def _scores(self, evaluation: Evaluation) -> Floats:
        """[plan, 2]: how far it is from what is allowed, and the objective."""
        goal, costs = self._goal, evaluation.costs
        if not self.seen:
            self._optimum_costs = costs[0]
        excess = np.zeros(len(costs))
        if goal.allow_violation is not None:
            over = evaluation.breaches - self._aim(goal.allow_violation)
            excess += np.maximum(over, 0).sum(axis=(1, 2))
        if goal.max_cost is not None:
            extra = costs - self._optimum_costs
            mean = self.level + extra.mean(axis=1) + 3 * extra.std(axis=1) / costs.shape[1] ** 0.5
            excess += np.maximum(mean - goal.max_cost, 0) / max(abs(self.level), 1.0)
        return np.column_stack([excess, statistic(goal.minimize, costs)])

    def _aim(self, allowed: float) -> float:
        """A little less than is allowed, since other runs will breach in other weeks."""
        network = self._optimum.network
        weeks = 1 if network.estimates else 52 * int(network.layout.years.min())
        error = math.sqrt(allowed * (1 - allowed) / (self._effort.runs * weeks))
        return max(allowed - (1.5 if network.estimates else 3) * error, allowed / 2)


def _key(genes: Floats) -> bytes:
    return np.round(genes * 1e6).astype(np.int32).tobytes()


def _beats(score: tuple[float, float], other: tuple[float, float], by: float) -> bool:
    return score < (other[0], other[1] - by)

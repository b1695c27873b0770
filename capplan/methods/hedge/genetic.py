"""The genetic search with simulation of Yeomans, Huang and Yoogalingam (2003), on pymoo."""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.config import Config
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

from capplan.arrays import Floats
from capplan.audit import audited
from capplan.clock import Clock
from capplan.errors import TimeLimitError
from capplan.methods.hedge.breeding import MARGINS, Breeder
from capplan.methods.hedge.goal import Found, Goal
from capplan.methods.simulate.evaluate import Evaluation, evaluate
from capplan.model.formulation import formulate
from capplan.model.optimise import cheapest
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.parallel import Workers
from capplan.plan import Plan
from capplan.progress import announce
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
    Config.warnings["not_compiled"] = False
    effort = _Effort.of(optimum.network, goal)
    breeder = Breeder(optimum.network, goal, np.random.default_rng(seed))
    trial = _Trial(optimum, breeder, goal, effort, clock, seed, team)
    with clock.interruptible():
        if goal.max_cost is not None:
            # The level of cost is far less sure than differences between plans, so it is taken
            # from the runs that the cap will be judged on.
            fresh = evaluate(
                [optimum], runs=runs, seed=seed, policy=goal.policy, sample=0, team=team
            )
            trial.level = float(fresh.costs.mean())
        turn = clock.part(0.3)
        starts = [
            optimum,
            *filter(None, map(breeder.adopted, _starts(optimum, goal, settings, turn))),
        ]
        trial.complete = not turn.expired
        plans = starts + [
            breeder.mutated(starts[index % len(starts)])
            for index in range(effort.population - len(starts))
        ]
        search = GA(
            pop_size=effort.population,
            sampling=np.array([breeder.genes(plan) for plan in plans]),
            crossover=_Crossing(breeder),
            mutation=_Mutating(breeder),
            eliminate_duplicates=False,
        )
        search.setup(trial, termination=("n_gen", effort.generations), seed=seed, verbose=False)
        while search.has_next() and trial.stalled < _PATIENCE and not clock.expired:
            announce(
                "Evolving plans", max((search.n_gen or 0) / effort.generations, clock.used or 0)
            )
            search.next()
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
            if plan := cheapest(formulate(other), rough, clock.part(2 / (len(others) - index + 1))):
                yield plan


def _with_margin(network: Network, margin: float) -> Network:
    # Heavy and light weeks all but cancel in a landfill; a wrong estimate does not.
    in_space = margin if network.estimates else margin / 20
    return replace(
        network,
        capacity=network.capacity / (1 + margin),
        size=network.size / (1 + margin),
        route_capacity=network.route_capacity / (1 + margin),
        minimum=network.minimum / (1 - margin),
        total_capacity=network.total_capacity / (1 + in_space),
        total=network.total / (1 + in_space),
    )


class _Trial(Problem):  # type: ignore[misc]
    """Judges every plan on the same runs, and keeps the best, so that Ctrl-C loses nothing."""

    def __init__(
        self,
        optimum: Plan,
        breeder: Breeder,
        goal: Goal,
        effort: _Effort,
        clock: Clock,
        seed: int,
        team: Workers,
    ) -> None:
        super().__init__(n_var=len(breeder.genes(optimum)), n_ieq_constr=1)
        self._optimum, self._breeder, self._goal = optimum, breeder, goal
        self._effort, self._clock, self._team = effort, clock, team
        self._simulate = partial(evaluate, runs=effort.runs, seed=seed, policy=goal.policy)
        self.best, self._score = optimum, (math.inf, math.inf)
        self.seen: set[bytes] = set()
        self.stalled, self.complete, self.level = 0, True, 0.0

    def _evaluate(self, population: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        # A plan that was tried before ranks last, or copies of the best would crowd out the rest.
        scores, before = np.full((len(population), 2), 1e30), self._score
        rows = {_key(genes): row for row, genes in reversed(list(enumerate(population)))}
        new = sorted(row for key, row in rows.items() if key not in self.seen)
        plans = {row: self._breeder.plan(population[row]) for row in new}
        if not self.seen:
            plans[0] = self._optimum
        size = self._effort.batch
        batches = [new[first : first + size] for first in range(0, len(new), size)]
        tasks = [[plans[row] for row in batch] for batch in batches]
        with closing(self._team.map(self._simulate, tasks)) as evaluations:
            for batch, evaluation in zip(batches, evaluations, strict=True):
                scores[batch] = self._scores(evaluation)
                for row in batch:
                    self.seen.add(_key(population[row]))
                    if _beats(score := (scores[row, 0], scores[row, 1]), self._score, self._noise):
                        self.best, self._score = plans[row], score
                if self._clock.expired:
                    break
        gained = _beats(self._score, before, _GAIN * abs(self._optimum.cost))
        self.stalled = 0 if gained else self.stalled + 1
        out["G"], out["F"] = scores.T

    @property
    def _noise(self) -> float:
        return 1e-9 * abs(self._optimum.cost)

    def _scores(self, evaluation: Evaluation) -> Floats:
        """[plan, 2]: how far it is from what is allowed, and the objective."""
        goal, costs = self._goal, evaluation.costs
        if not self.seen:
            self._optimum_costs = costs[0]
        excess = np.zeros(len(costs))
        if goal.allow_violation is not None:
            excess += np.maximum(evaluation.breaches - self._aim(goal.allow_violation), 0).sum(
                (1, 2)
            )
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


class _Crossing(Crossover):  # type: ignore[misc]
    def __init__(self, breeder: Breeder) -> None:
        super().__init__(2, 1, prob=0.5)
        self._breeder = breeder

    def _do(self, problem: Problem, parents: Floats, *_: Any, **__: Any) -> Floats:
        breeder = self._breeder
        couples = (map(breeder.plan, couple) for couple in parents.swapaxes(0, 1))
        return np.array([[breeder.genes(breeder.crossed(*couple)) for couple in couples]])


class _Mutating(Mutation):  # type: ignore[misc]
    def __init__(self, breeder: Breeder) -> None:
        super().__init__(prob=0.8)
        self._breeder = breeder

    def _do(self, problem: Problem, population: Floats, *_: Any, **__: Any) -> Floats:
        breeder = self._breeder
        return np.array([breeder.genes(breeder.mutated(breeder.plan(each))) for each in population])

"""Plans run on common random numbers, in blocks that are the same however the work is shared."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any

import numpy as np

from capplan.methods.simulate.futures import sample_quantiles
from capplan.methods.simulate.inputs import Inputs, payments
from capplan.network import Network
from capplan.network.routing import follow, shares_of
from capplan.plan import Plan
from capplan.support import defaults
from capplan.support.arrays import Flags, Floats
from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from sim.draws import Draws
from sim.engine import Block, run_block
from sim.operator import POLICIES
from sim.space import OperatingPlan
from sim.tally import SAMPLE_RUNS, Detail, Tally

_PLANS_PER_JOB = 32
# Work is a case's size, times runs, years and plans.
_WORK_PER_SECOND, _WORK_PER_TASK = 400_000, 1_000_000
_BLOCKS = 500, 250, 125, 50, 25, 10  # each divides SAMPLE_RUNS


@dataclass(frozen=True, eq=False)
class Job:
    network: Network
    # The options ordered, the rates, and what is forbidden.
    plans: tuple[tuple[Flags, Floats, tuple[str, ...]], ...]
    runs: int
    seed: int
    policy: str
    detail: Detail | None = None
    sample: int = 0
    time_limit: float = math.inf

    @classmethod
    def of(cls, plans: Sequence[Plan], *settings: Any, **more: Any) -> "Job":
        choices = tuple((plan.ordered, plan.rates, plan.network.forbidden) for plan in plans)
        first = plans[0].network
        by_all = (name for name in first.forbidden if all(name in each[2] for each in choices))
        return cls(first.without(by_all), choices, *settings, **more)

    def __getstate__(self) -> dict[str, Any]:
        """What was worked out here is quicker to work out again than to send."""
        return {name: vars(self)[name] for name in self.__dataclass_fields__}

    @cached_property
    def inputs(self) -> Inputs:
        return Inputs(self.network)

    @cached_property
    def _operating_plans(self) -> dict[int, OperatingPlan]:
        return {}

    def operating_plan(self, index: int) -> OperatingPlan:
        if index not in self._operating_plans:
            self._operating_plans[index] = self.inputs.operating_plan(*self.plans[index])
        return self._operating_plans[index]

    @property
    def _size(self) -> int:
        return int(self.network.layout.leaves.sum()) + len(self.network.layout.facilities)

    @property
    def seed_runs(self) -> int:
        """The runs that share a seed. It depends on the case alone, so neither do the draws."""
        size = self._size
        return 500 if size <= 20 else 250 if size <= 400 else 125 if size <= 1200 else 50

    @property
    def block_runs(self) -> int:
        """The runs that are worked together. More are quicker, if they fit in memory and time."""
        most = 500 if self._size <= 400 else self.seed_runs
        work = len(self.plans) * self._size * self.network.layout.horizon
        affordable = max(self.time_limit / 4, 2.0) * _WORK_PER_SECOND / work
        return next((runs for runs in _BLOCKS if runs <= min(most, affordable)), _BLOCKS[-1])

    def draws(self, first_run: int, runs: int) -> Draws:
        """The random numbers of a block: the same, however the runs are cut into blocks."""
        parts, step = [], self.seed_runs
        for first in range(first_run - first_run % step, first_run + runs, step):
            seed = np.random.SeedSequence(self.seed, spawn_key=(self.sample, first))
            wanted = slice(max(first_run - first, 0), first_run + runs - first)
            parts.append((np.random.default_rng(seed), min(step, self.runs - first), wanted))
        return Draws(parts)

    @property
    def groups(self) -> list[range]:
        """The plans that share a task, and so the drawing of its waste.

        They are so few that a task is soon done, and a time limit or an idle core never waits long.
        """
        count, work = len(self.plans), self._size * self.block_runs * self.network.layout.horizon
        step = max(_WORK_PER_TASK // work, 1)
        return [range(first, min(first + step, count)) for first in range(0, count, step)]

    @property
    def tasks(self) -> "list[Task]":
        """Block by block."""
        groups = self.groups
        return [(self, at, each) for at in range(0, self.runs, self.block_runs) for each in groups]


Task = tuple[Job, int, range]  # with its first run, and its plans


@dataclass(frozen=True, eq=False)
class Batch:
    tallies: list[Tally]  # [plan]
    # For the runs of the sample: the quantiles, [run, draw], and weeks down, [facility, run].
    draws: list[tuple[Floats, Floats]]

    @property
    def runs(self) -> int:
        return self.tallies[0].runs

    def joined(self, later: "Batch") -> "Batch":
        """A new one, so that Ctrl-C cannot leave a block half counted."""
        pairs = zip(self.tallies, later.tallies, strict=True)
        return Batch([tally.joined(more) for tally, more in pairs], self.draws + later.draws)


def blocks(job: Job, outcomes: Iterator[Batch], clock: Clock | None = None) -> Iterator[Batch]:
    """Each block with all its plans, from the outcomes of `job.tasks`.

    Once there is one, it gives up when `clock` has no time for another.
    """
    groups, start = job.groups, time.monotonic()
    for done, first_run in enumerate(range(0, job.runs, job.block_runs)):
        # The first block also pays for starting up, so it overstates the others.
        if done and clock and clock.left < (time.monotonic() - start) / (done + 1):
            return
        tallies = []
        for _ in groups:
            if first_run and clock and clock.expired:
                return
            tallies += (outcome := next(outcomes)).tallies
        yield Batch(tallies, outcome.draws)


def run_task(task: Task) -> Batch:
    job, first_run, plans = task
    inputs, runs = job.inputs, min(job.block_runs, job.runs - first_run)
    estimates_rng, weekly_rng = job.draws(first_run, runs).spawn(2)
    quantiles = sample_quantiles(job.network, runs, estimates_rng)
    future = job.network.drawn(quantiles)
    conditions = inputs.conditions(future)
    block = Block(
        inputs.system, inputs.calendar, inputs.variation, conditions, first_run, runs, weekly_rng
    )
    operators = []
    for index in plans:
        plan, (ordered, rates, forbidden) = job.operating_plan(index), job.plans[index]
        works, paid = inputs.works(future, ordered, rates, forbidden), payments(future, ordered)
        operators.append(POLICIES[job.policy](plan, works, paid, runs))
    tallies, weeks_down = run_block(block, operators, job.detail)
    sampled = job.detail is not None and first_run < SAMPLE_RUNS
    return Batch(tallies, [(quantiles, weeks_down)] if sampled else [])


@dataclass(frozen=True, eq=False)
class Evaluation:
    costs: Floats  # [plan, run]
    limits: tuple[str, ...]  # the address of each that a week could breach, set or not
    breaches: Floats  # [plan, limit, period]: share of weeks


def evaluate(
    plans: Sequence[Plan],
    *,
    runs: int,
    seed: int = defaults.SEED,
    policy: str = "adaptive",
    sample: int = 1,
    team: Workers | None = None,
) -> Evaluation:
    """Costs and breaches of many plans of one network, which need not keep its limits.

    Each `sample` of a seed has its own draws. `simulate` uses sample 0, so by default it judges a
    plan on runs that a search did not see.
    """
    jobs = [
        Job.of(plans[first : first + _PLANS_PER_JOB], runs, seed, policy, sample=sample)
        for first in range(0, len(plans), _PLANS_PER_JOB)
    ]
    tasks, tallies = [task for job in jobs for task in job.tasks], []
    with closing((team or Workers(1)).map(run_task, tasks)) as outcomes:
        for job in jobs:
            tallies += reduce(Batch.joined, blocks(job, outcomes)).tallies
    breaches = [breached_weeks(jobs[0].inputs, tally, policy) for tally in tallies]
    costs = np.array([np.concatenate(tally.cost) for tally in tallies])
    return Evaluation(costs, tuple(breaches[0]), np.array([[*each.values()] for each in breaches]))


def breached_weeks(inputs: Inputs, tally: Tally, policy: str) -> dict[str, Floats]:
    """By a limit's address, [period]: the share of weeks in which it is broken."""
    layout = inputs.network.layout
    facilities = [f"facilities.{name}" for name in layout.facilities]
    routes = [f"routes.{layout.routes[route].key}" for route in inputs.routes]
    floors = [f"{each}.minimum" for each in facilities] + [f"{each}.min_share" for each in routes]
    addresses = [f"{each}.capacity" for each in facilities + routes] + floors
    addresses += [f"{each}.total_capacity" for each in facilities]
    weeks = np.vstack([tally.over * (policy == "fixed"), tally.under, tally.overfilled])
    return dict(zip(addresses, weeks / (tally.runs * inputs.calendar.weeks), strict=True))


def routed(network: Network, ordered: Flags, weights: Floats) -> Plan:
    """The plan that splits each stream at each place in proportion to `weights`, [arc, period].

    It may break any limit. Where a stream has no weight at all, the plan leaves it out, and a
    simulation sends it the cheapest way that is open.
    """
    return Plan(network, ordered.copy(), follow(network, ordered, shares_of(network, weights)))

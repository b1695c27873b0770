"""Plans run on common random numbers, in blocks that are the same however the work is shared."""

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import islice
from typing import Any

import numpy as np

from capplan import defaults
from capplan.arrays import Flags, Floats, sum_by
from capplan.methods.simulate.futures import sample_misfortune
from capplan.methods.simulate.staging import Stage
from capplan.network import Network
from capplan.parallel import Workers
from capplan.plan import Plan
from sim.engine import Block, run_block
from sim.operator import POLICIES
from sim.space import Strategy
from sim.tally import SAMPLE_RUNS, Detail, Tally

_PLANS_PER_TASK = 32


@dataclass(frozen=True, eq=False)
class Job:
    network: Network
    plans: tuple[tuple[Flags, Floats], ...]  # the options ordered, and the rates
    runs: int
    seed: int
    policy: str
    detail: Detail | None = None
    sample: int = 0

    @classmethod
    def of(cls, plans: Sequence[Plan], *settings: Any, **more: Any) -> "Job":
        choices = tuple((plan.ordered, plan.rates) for plan in plans)
        return cls(plans[0].network, choices, *settings, **more)

    def __getstate__(self) -> dict[str, Any]:
        """What was worked out here is quicker to work out again than to send."""
        return {name: vars(self)[name] for name in self.__dataclass_fields__}

    @cached_property
    def stage(self) -> Stage:
        return Stage(self.network)

    @cached_property
    def strategies(self) -> list[Strategy]:
        return [self.stage.strategy(*plan) for plan in self.plans]

    @property
    def block_runs(self) -> int:
        """It depends on the case alone, so neither do the draws. Each size divides SAMPLE_RUNS."""
        layout = self.network.layout
        size = int(layout.leaves.sum()) + len(layout.facilities)
        return 500 if size <= 20 else 250 if size <= 400 else 125 if size <= 1200 else 50

    @property
    def tasks(self) -> "list[tuple[Job, int]]":
        return [(self, first_run) for first_run in range(0, self.runs, self.block_runs)]


@dataclass(frozen=True, eq=False)
class Outcome:
    tallies: list[Tally]  # [plan]
    # For the runs of the sample: the misfortune, [run, draw], and weeks down, [facility, run].
    luck: list[tuple[Floats, Floats]]

    @property
    def runs(self) -> int:
        return self.tallies[0].runs

    def joined(self, later: "Outcome") -> "Outcome":
        """A new one, so that Ctrl-C cannot leave a block half counted."""
        pairs = zip(self.tallies, later.tallies, strict=True)
        return Outcome([tally.joined(more) for tally, more in pairs], self.luck + later.luck)


def run_task(task: tuple[Job, int]) -> Outcome:
    job, first_run = task
    stage, runs = job.stage, min(job.block_runs, job.runs - first_run)
    seed = np.random.SeedSequence(job.seed, spawn_key=(job.sample, first_run))
    estimates_luck, weekly_luck = np.random.default_rng(seed).spawn(2)
    misfortune = sample_misfortune(job.network, runs, estimates_luck)
    future = job.network.drawn(misfortune)
    conditions = stage.conditions(future)
    block = Block(
        stage.system, stage.calendar, stage.variation, conditions, first_run, runs, weekly_luck
    )
    operators = [
        POLICIES[job.policy](strategy, stage.works(future, *plan), runs)
        for strategy, plan in zip(job.strategies, job.plans, strict=True)
    ]
    tallies, weeks_down = run_block(block, operators, job.detail)
    sampled = job.detail is not None and first_run < SAMPLE_RUNS
    return Outcome(tallies, [(misfortune, weeks_down)] if sampled else [])


@dataclass(frozen=True, eq=False)
class Evaluation:
    costs: Floats  # [plan, run]
    # Addresses, as in `--set`, of every limit that a week could breach. Those that the case does
    # not set are never breached; nor, under `adaptive`, are capacities and space.
    limits: tuple[str, ...]
    breaches: Floats  # [plan, limit, period]: share of weeks
    missed: Floats  # [plan, diversion or emissions, period]: share of runs
    unserved: Floats  # [plan]: mean tonnes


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
        Job.of(plans[first : first + _PLANS_PER_TASK], runs, seed, policy, sample=sample)
        for first in range(0, len(plans), _PLANS_PER_TASK)
    ]
    tasks, tallies = [task for job in jobs for task in job.tasks], []
    with closing((team or Workers(1)).map(run_task, tasks)) as outcomes:
        for job in jobs:
            tallies += reduce(Outcome.joined, islice(outcomes, len(job.tasks))).tallies
    stage = jobs[0].stage
    breaches = [breached_weeks(stage, tally, policy) for tally in tallies]
    return Evaluation(
        costs=np.array([np.concatenate(tally.cost) for tally in tallies]),
        limits=tuple(breaches[0]),
        breaches=np.array([list(each.values()) for each in breaches]) / runs / stage.calendar.weeks,
        missed=np.array([tally.missed for tally in tallies]) / runs,
        unserved=np.array([tally.unserved.sum() for tally in tallies]) / runs,
    )


def breached_weeks(stage: Stage, tally: Tally, policy: str) -> dict[str, Floats]:
    """By a limit's address, [period]: the weeks, over all runs, in which it is broken."""
    layout = stage.network.layout
    facilities = [f"facilities.{name}" for name in layout.facilities]
    routes = [f"routes.{layout.routes[route].key}" for route in stage.routes]
    floors = [f"{each}.minimum" for each in facilities] + [f"{each}.min_share" for each in routes]
    addresses = [f"{each}.capacity" for each in facilities + routes] + floors
    addresses += [f"{each}.total_capacity" for each in facilities]
    weeks = np.vstack([tally.over * (policy == "fixed"), tally.under, tally.overfilled])
    return dict(zip(addresses, weeks, strict=True))


def routed(network: Network, ordered: Flags, weights: Floats) -> Plan:
    """The plan that splits each stream at each place in proportion to `weights`, [arc, period].

    It may break any limit. Where a stream has no weight at all, the plan leaves it out, and a
    simulation sends it the cheapest way that is open.
    """
    layout = network.layout
    first, streams = len(layout.sources), len(layout.streams)
    pile = layout.arc_from * streams + layout.arc_stream
    totals = sum_by(pile, weights, len(layout.nodes) * streams)[pile]
    shares = np.divide(weights, totals, out=np.zeros(weights.shape), where=totals > 0)
    leaving = np.zeros((*layout.leaves.shape, len(layout.periods)))
    leaving[:first] = network.supply
    rates = np.zeros(weights.shape)
    for facility in layout.downstream:
        arcs, outputs = layout.arc_to == facility, layout.output_facility == facility
        rates[arcs] = shares[arcs] * leaving[layout.arc_from[arcs], layout.arc_stream[arcs]]
        if layout.is_transfer[facility]:
            leaving[first + facility] = sum_by(layout.arc_stream[arcs], rates[arcs], streams)
        made = network.output_share[outputs] * rates[arcs].sum(axis=0)
        leaving[first + facility, layout.output_stream[outputs]] = made
    return Plan(network, ordered.copy(), rates)

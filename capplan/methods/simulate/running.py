"""Find the plans that were asked for, and run them block by block."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

import numpy as np

from capplan.case.formats.yamltext import read_document
from capplan.case.schema import Case
from capplan.errors import InfeasibleError, InputError, TimeLimitError
from capplan.methods.simulate.evaluate import Batch, Job, blocks, routed, run_task
from capplan.methods.simulate.result import Simulation
from capplan.methods.simulate.thresholds import Thresholds, read_thresholds
from capplan.methods.solve import solve
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.audit import breaches
from capplan.plan.proposal import PlanSource, Proposal
from capplan.support import defaults
from capplan.support.clock import Clock
from capplan.support.files import user_path
from capplan.support.parallel import Workers, ordered_map
from capplan.support.progress import announce
from capplan.support.words import counted, did_you_mean
from sim.operator import POLICIES
from sim.tally import Detail

MOST_RUNS = 100_000_000


def simulate(
    case: Case,
    plans: PlanSource | Iterable[PlanSource] | None = None,
    *,
    runs: int = 1000,
    seed: int = defaults.SEED,
    policy: str = "adaptive",
    thresholds: Thresholds | None = None,
    within: float | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    solver: str = defaults.SOLVER,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
) -> Simulation:
    """Run plans through the same `runs` futures, week by week.

    Args:
        case: From `load`.
        plans: Plans, their documents or their files. By default, the optimum.
        runs: How many futures. Ctrl-C ends them, and keeps those that are done.
        seed: Which futures.
        policy: `adaptive` reroutes as an operator would. `fixed` keeps the plan's shares.
        thresholds: By stream, source or facility, the tonnes a week whose odds are wanted.
        within: Also run the plans that `alternatives` picks from this band, such as 0.05.
        workers: How many processes. By default, all cores if the work is long.
        executor: A `concurrent.futures` executor to use in their place.
        solver: As in `solve`.
        gap: As in `solve`.
        time_limit: Seconds for finding the plans, or None. Any but the default also ends the runs.

    Returns:
        Each plan's cost in each run, and where it comes under strain.

    Raises:
        InputError: An argument or a plan is wrong.
        InfeasibleError: The case has no plan, or a given one cannot be completed.
        TimeLimitError: It was stopped before it had a plan and a run.

    Example:
        >>> import capplan
        >>> capplan.simulate(capplan.load("huang1997"), runs=50).costs.shape
        (1, 50)
    """
    # Every argument is checked before the solver starts.
    network, clock = Network.of(case), Clock(time_limit)
    check_settings(runs, seed, policy)
    read_thresholds(network.layout, thresholds)
    Workers(workers, executor)
    Settings(solver, gap)
    sources = [each for source in _sources(plans) for each in _unpacked(source)]

    def seconds() -> float | None:
        return None if time_limit is None else max(clock.left, 1.0)

    found = [_plan(network, source, solver, gap, seconds()) for source, _ in sources]
    if within is not None:
        from capplan.methods.alternatives import alternatives

        limit = min(seconds() or math.inf, defaults.SEARCH_TIME_LIMIT)
        found += alternatives(case, within=within, solver=solver, gap=gap, time_limit=limit).plans
    elif not found:
        found.append(solve(case, solver=solver, gap=gap, time_limit=time_limit))
    run = partial(stress, runs=runs, seed=seed, policy=policy, thresholds=thresholds)
    # Whoever asks for many runs and sets no limit expects them all.
    limited = time_limit != defaults.TIME_LIMIT and not clock.interrupted
    simulation = run(found, workers=workers, executor=executor, clock=clock if limited else None)
    return replace(simulation, files=tuple(file for _, file in sources))


def stress(
    plans: Sequence[Plan],
    *,
    runs: int = 1000,
    seed: int = defaults.SEED,
    policy: str = "adaptive",
    thresholds: Thresholds | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    clock: Clock | None = None,
    team: Workers | None = None,
) -> Simulation:
    """`simulate`, for plans of one case. When `clock` expires it keeps the blocks that are done.

    There is always one, unless Ctrl-C comes first. A `team` serves in place of new workers.
    """
    check_settings(runs, seed, policy)
    clock, watched = clock or Clock(), read_thresholds(plans[0].network.layout, thresholds)
    job = Job.of(plans, int(runs), int(seed), policy, Detail(runs, watched), 0, clock.limit)
    task = f"Simulating {counted(runs, 'run')} of {counted(len(plans), 'plan')}"
    done: Batch | None = None
    announce(task, 0.0)
    spread = team.map if team else partial(ordered_map, workers=workers, executor=executor)
    outcomes = spread(run_task, job.tasks)
    with closing(outcomes), clock.interruptible():
        for block in blocks(job, outcomes, clock):
            done = block if done is None else done.joined(block)
            announce(task, done.runs / runs)
    if done is None:
        raise TimeLimitError("The simulation was stopped before any run had finished.")
    return Simulation(tuple(plans), done.runs, int(seed), policy, job, done)


def check_settings(runs: int, seed: int, policy: str) -> None:
    if not isinstance(runs, Integral) or not 1 <= runs <= MOST_RUNS:
        raise InputError(f"runs must be a whole number from 1 to {MOST_RUNS:,}, not {runs!r}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"The seed must be a whole number from 0, not {seed!r}.")
    if not isinstance(policy, str) or policy not in POLICIES:
        raise InputError(f"There is no policy '{policy}'. {did_you_mean(str(policy), POLICIES)}")


def _sources(plans: Any) -> list[PlanSource]:
    if plans is None:
        return []
    one = (Plan, Mapping, str, os.PathLike)
    several = isinstance(plans, Iterable) and not isinstance(plans, one)
    sources = list(plans) if several else [plans]
    if not sources:
        raise InputError("The list of plans is empty. Give some, or None for the optimum.")
    if wrong := [each for each in sources if not isinstance(each, one)]:
        raise InputError(
            f"An object of type {type(wrong[0]).__name__} is not a plan. Give Plan objects (such as"
            " a result's .plans), plan documents or their files."
        )
    return sources


def _unpacked(source: PlanSource) -> list[tuple[PlanSource, Path | None]]:
    """Each plan that it holds, with its file if it has one."""
    if not isinstance(source, str | os.PathLike):
        return [(source, None)]
    document = read_document(file := user_path(source))
    listed = document.get("plans") if isinstance(document, Mapping) else None
    if isinstance(listed, list) and listed and all(isinstance(each, Mapping) for each in listed):
        return [(each, file) for each in listed]
    return [(source, file)]


def _plan(
    network: Network, source: PlanSource, solver: str, gap: float, seconds: float | None
) -> Plan:
    """As `solve` prices it or, if its flows do not fit but route all the waste, as their shares."""
    if isinstance(source, Plan) and source.case == network.case:
        return source
    proposal = Proposal.read(network.layout, source)
    proposal.check_builds(network)
    try:
        return solve(network.case, plan=source, solver=solver, gap=gap, time_limit=seconds)
    except InfeasibleError:
        weights = np.zeros((len(network.layout.arc_route), len(network.layout.periods)))
        for flow in proposal.held:
            if len(flow.arcs) > 1:
                raise
            weights[flow.arcs, flow.period] = flow.rate
        for part in np.flatnonzero(~network.layout.is_first_part):
            if not weights[:, part].any():  # the plan was made for undivided periods
                weights[:, part] = weights[:, part - 1]
        plan = routed(network.without(proposal.forbid), proposal.ordered, weights)
        if any(each.address.endswith((".generation", ".name")) for each in breaches(plan)):
            raise  # some waste has no flow at all
        return plan

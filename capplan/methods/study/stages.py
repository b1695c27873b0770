"""The stages of a study, and how they share its time."""

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace

from capplan import defaults
from capplan.audit import audited
from capplan.case.schema import Case
from capplan.clock import Clock
from capplan.errors import InputError, TimeLimitError
from capplan.methods.alternatives.band import Band
from capplan.methods.alternatives.branching import Listing
from capplan.methods.alternatives.extents import in_view_of
from capplan.methods.alternatives.result import Alternatives
from capplan.methods.alternatives.search import check_request, find, open_band, summarise
from capplan.methods.simulate import check_settings, stress
from capplan.methods.study.result import Study
from capplan.model.choices import Choices
from capplan.model.optimise import FEW_DECISIONS
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.parallel import Workers
from capplan.plan import Plan
from capplan.progress import stage
from capplan.result import finite

_RUNNERS_UP = 2


def study(
    case: Case,
    *,
    within: float = defaults.WITHIN,
    count: int = defaults.COUNT,
    runs: int | None = None,
    seed: int = defaults.SEED,
    solver: str = defaults.SOLVER,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.STUDY_TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Study:
    """Stress-test `count` different plans `within` a band, the runners-up and the hedged plan.

    `runs` is 1,000 by default, and 250 for a large case. The stages share `time_limit`, and
    Ctrl-C ends the study with what it has.
    """
    if count is None:
        raise InputError("A study needs a count of plans, such as 5.")
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    decisions = int(network.layout.orderable.sum())
    method = "bbs" if 0 < decisions <= FEW_DECISIONS else "hsj"
    vary = "builds" if decisions else "flows"
    if runs is None:
        runs = 1000 if len(network.layout.arc_route) <= 400 else 250
    check_settings(runs, seed, "adaptive")
    check_request(method, vary, count, (within,), "mean", seed)
    within = float(within)
    Workers(workers, executor)

    band = open_band(network, Choices(), settings, clock.part(0.8), within)
    if method == "hsj":
        Listing(band).run(clock.part(0.05))  # for the runners-up
    plans = find(band, count, method, vary, seed, clock.part(0.35))
    found = summarise(band, plans, count, method, vary, clock.part(0.3), ranges=True)
    candidates = _candidates(band, found)
    if network.uncertain and not clock.expired:
        _add_hedged(candidates, settings, clock.part(0.4), seed)
    in_band = [plan for plan in candidates if plan.cost <= band.cutoff]
    found = replace(found, standings=in_view_of(found.standings, in_band))
    simulation = None
    if not clock.expired:
        with suppress(TimeLimitError):
            simulation = stress(
                [*candidates], runs=runs, seed=seed, workers=workers, executor=executor, clock=clock
            )
    asked = {"within": within, "count": int(count), "runs": int(runs), "seed": int(seed)}
    solving = {"solver": solver, "gap": float(gap), "time_limit": finite(clock.seconds)}
    return Study(
        tuple(candidates),
        tuple(map(tuple, candidates.values())),
        found,
        simulation,
        tuple({**asked, **solving}.items()),
        clock.interrupted,
    )


def _candidates(band: Band, found: Alternatives) -> dict[Plan, list[str]]:
    """The alternatives come first, so that a plan has one number throughout."""
    candidates = {plan: ["different"] for plan in found.plans} | {found.plans[0]: ["cheapest"]}
    for plan in band.in_use[1 : 1 + _RUNNERS_UP]:
        _add(candidates, audited(plan), "runner-up")
    return candidates


def _add_hedged(
    candidates: dict[Plan, list[str]], settings: Settings, clock: Clock, seed: int
) -> None:
    from capplan.methods.hedge import hedged_plan

    with clock.interruptible(), stage("Hedging against uncertainty", clock):
        if plan := hedged_plan(next(iter(candidates)), settings, clock, seed):
            _add(candidates, plan, "hedged")


def _add(candidates: dict[Plan, list[str]], plan: Plan, role: str) -> None:
    twins = (
        known
        for known in candidates
        if known.schedule == plan.schedule and abs(known.cost - plan.cost) <= 1e-7 * abs(plan.cost)
    )
    candidates.setdefault(next(twins, plan), []).append(role)

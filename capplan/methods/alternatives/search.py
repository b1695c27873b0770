"""Solve, fill the band by the chosen method, and screen what it holds."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace

from capplan.case.schema import Case
from capplan.errors import InputError, TimeLimitError
from capplan.methods.alternatives import extents
from capplan.methods.alternatives.band import Band
from capplan.methods.alternatives.branching import MOST_SCHEDULES, Listing
from capplan.methods.alternatives.directions import explore
from capplan.methods.alternatives.distance import most_different
from capplan.methods.alternatives.request import Request
from capplan.methods.alternatives.result import Alternatives
from capplan.model.choices import Choices
from capplan.model.optimise import solve_network
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.audit import audited
from capplan.plan.prose import proof
from capplan.support import defaults
from capplan.support.advice import Advice, Message, flag
from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from capplan.support.progress import stage
from capplan.support.words import counted, money


def alternatives(
    case: Case,
    *,
    within: float | Sequence[float] | None = None,
    limit: float | None = None,
    count: int | None = defaults.COUNT,
    method: str | None = None,
    vary: str | None = None,
    ranges: bool = False,
    statistic: str = "mean",
    require: str | Sequence[str] = (),
    forbid: str | Sequence[str] = (),
    seed: int = defaults.SEED,
    solver: str = defaults.SOLVER,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.SEARCH_TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Alternatives:
    """Find plans that cost little more than the optimum, and differ as much as they can.

    Args:
        case: From `load`.
        within: The band of cost, as a share of the optimum: 0.05 by default. The population method
            also takes a list, with a share for each alternative.
        limit: The most that a plan may cost, in place of `within`.
        count: How many plans, the optimum among them. None lists every build schedule in the band.
        method: "bbs" (the default for builds), "hsj" (for flows), "random" or "population".
        vary: "builds" or "flows". By default, builds if the case has any.
        ranges: Also find each facility's least and most capacity and intake in the band.
        statistic: The simulated cost by which the population method judges an uncertain case:
            "mean", "p95", "cvar95" or "max".
        require: What every plan must build, as `facility` or `facility>option`.
        forbid: What no plan may build, in the same forms.
        seed: Fixes the random choices.
        solver: "highs", "scip" or "cp-sat".
        gap: The share by which a plan may cost more than the least, and count as optimal.
        time_limit: Seconds in all, or None. Ctrl-C, too, keeps what was found by then.
        workers: How many processes simulate. By default, one for each core.
        executor: A pool of your own, in place of those processes.

    Returns:
        An `Alternatives`, with the optimum first.

    Raises:
        InputError: An argument is wrong, or `limit` is below the least cost.
        InfeasibleError: The case has no plan.
        TimeLimitError: No plan was found in time.

    Example:
        >>> import capplan
        >>> len(capplan.alternatives(capplan.load("huang1997"), within=0.02, count=3).plans)
        3
    """
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    targets = _targets(within, limit)
    vary = vary or ("builds" if network.layout.orderable.any() or count is None else "flows")
    method = method or ("population" if len(targets) > 1 else "bbs" if vary == "builds" else "hsj")
    request = Request(method, vary, count, targets, seed, statistic)
    request.check()
    targets = tuple(map(float, targets))
    choices = Choices.read(network.layout, require, forbid)
    band = open_band(network, choices, settings, clock, max(targets), limit)
    turn = clock.part(0.5 if ranges else 1.0)
    if method != "population":
        return summarise(band, find(band, request, turn), request, clock, ranges=ranges)
    from capplan.methods.alternatives.population import evolve

    assert count is not None
    if limit is not None:
        targets = ((limit - band.optimum.cost) / (abs(band.optimum.cost) or 1),)
    targets = targets if len(targets) > 1 else targets * (count - 1)
    request = replace(request, targets=targets, count=len(targets) + 1)
    with Workers(workers, executor) as team:
        checks = evolve(band, request, turn, team)
    plans = band.inside(checks)
    found = summarise(band, plans, request, clock, ranges=ranges)
    return replace(found, judgements=tuple(filter(None, map(checks.get, plans))))


def open_band(
    network: Network,
    choices: Choices,
    settings: Settings,
    clock: Clock,
    within: float,
    limit: float | None = None,
) -> Band:
    """The band, holding only the optimum so far."""
    try:
        best = solve_network(network, settings, clock.part(0.4), choices)
    except TimeLimitError:  # one plan is better than none
        best = solve_network(network, settings, clock, choices)
    band = Band(choices, settings, best, within, limit and float(limit))
    if best.cost > band.cutoff:
        currency = network.case.currency
        asked, least = (money(each, currency) for each in (band.limit, best.cost))
        fact = f"{flag('limit')} is {asked}, but the cheapest plan found costs {least}."
        raise InputError(Message(fact, Advice("Raise the limit, or use {within}.", within="5%")))
    return band


def find(band: Band, request: Request, clock: Clock) -> list[Plan]:
    """Search the band, and pick the plans that are farthest apart."""
    count, flows = request.count, request.vary == "flows"
    if count is None:
        Listing(band).run(clock)
        return band.schedules
    if request.method != "bbs":
        pool = explore(band, request, clock.part(0.9))
        if not flows and len(band.in_use) < count:
            Listing(band).run(clock)  # near plans are better than none
    else:
        (listing := Listing(band)).run(clock.part(0.2))
        if not band.complete:
            # What is listed so far is all near the optimum, so reach for the far ends of the band.
            explore(band, request, clock.part(0.9))
            listing.run(clock)
    return screen(band, pool if flows else band.in_use, count)


def screen(band: Band, plans: list[Plan], count: int) -> list[Plan]:
    """The optimum, and those of `plans` that are farthest apart."""
    pool = band.inside({band.optimum, *plans})
    return band.inside(pool[at] for at in most_different(band.metric.positions(pool), count))


def summarise(
    band: Band,
    plans: list[Plan],
    request: Request,
    clock: Clock,
    *,
    ranges: bool,
    listed_only: bool = False,
) -> Alternatives:
    """If `listed_only`, a band that is not complete gets the ranges of its known plans alone."""
    notes = _notes(band, len(plans), request, clock)
    with stage("Finding what is a must and what is a choice", clock):
        standings = extents.standings(band, clock.part(0.5 if ranges else 0.0))
        clock = clock.part(0.0) if listed_only and not band.complete else clock
        found = extents.ranges(band, plans, clock) if ranges else ()
    best = band.proved_optimum()
    others = (
        replace(plan, status="feasible", bound=best.bound)
        for plan in plans
        if plan is not band.optimum and plan.cost <= band.cutoff
    )
    if best.status != "optimal":
        notes.append(f"The band is measured from the best plan found. {proof(best)}")
    return Alternatives(
        tuple(map(audited, [best, *others][: request.count])),
        band.limit,
        band.complete and request.vary == "builds",
        len(band.schedules),
        request.method,
        request.vary,
        standings,
        found,
        notes=tuple(notes),
    )


def _notes(band: Band, shown: int, request: Request, clock: Clock) -> list[str]:
    notes, known, count = [], len(band.schedules), request.count
    if exists := request.vary == "builds" and band.complete:
        notes.append(f"The band holds {counted(known, 'build schedule')}, and all were searched.")
    elif request.method == "bbs":
        cause = f"the list stopped at {MOST_SCHEDULES:,}"
        if known < MOST_SCHEDULES:
            cause = "it was interrupted" if clock.interrupted else "the time limit passed"
        fact = f"The list is incomplete: {cause} with {counted(known, 'build schedule')} found."
        advice = Advice("A narrower band or a longer {time_limit} gets further.")
        notes.append(Message(fact, advice))
    else:
        notes.append("This method samples the band, which may hold other plans too.")
    if count is not None and shown < count:
        found = ("exists" if shown == 1 else "exist") if exists else "could be found"
        if exists and known > shown:
            found += ", leaving out those that build something and never use it"
        notes.append(f"You asked for {count} plans, but only {shown} {found}. Try a wider band.")
    return notes


def _targets(within: float | Sequence[float] | None, limit: float | None) -> tuple[float, ...]:
    if limit is not None and within is not None:
        raise InputError(Advice("Give {within} or {limit}, not both."))
    if limit is not None and not math.isfinite(limit):
        raise InputError(f"{flag('limit')} must be a cost, such as 175e6, not {limit}.")
    within = defaults.WITHIN if within is None else within
    return tuple(within) if isinstance(within, Sequence) else (within,)

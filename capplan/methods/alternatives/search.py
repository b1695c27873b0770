"""Solve, fill the band by the chosen method, and screen what it holds."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Integral, Real

from capplan import defaults
from capplan.audit import audited
from capplan.case.schema import Case
from capplan.clock import Clock
from capplan.errors import InputError, TimeLimitError
from capplan.methods.alternatives import extents
from capplan.methods.alternatives.band import Band
from capplan.methods.alternatives.branching import MOST_SCHEDULES, Listing
from capplan.methods.alternatives.directions import explore
from capplan.methods.alternatives.distance import most_different
from capplan.methods.alternatives.result import METHODS, Alternatives
from capplan.model.choices import Choices
from capplan.model.optimise import optimise
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.progress import stage
from capplan.prose import proof
from capplan.words import counted, did_you_mean, money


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
    """`count` plans, the optimum among them, as different as can be found in a band of cost.

    The band is a share `within` of the optimum (5% by default) or ends at the cost `limit`.
    `count=None` lists every build schedule in it. `vary` is "builds", or "flows" for a case with
    nothing to build. `method` is "bbs" for builds and "hsj" for flows, unless it is given.
    "population" takes one share `within` for each alternative, and judges uncertain cases on the
    simulated `statistic`. `ranges` adds each facility's least and most capacity and intake.
    """
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    targets = _targets(within, limit)
    vary = vary or ("builds" if network.layout.orderable.any() or count is None else "flows")
    method = method or ("population" if len(targets) > 1 else "bbs" if vary == "builds" else "hsj")
    check_request(method, vary, count, targets, statistic, seed)
    targets = tuple(map(float, targets))
    choices = Choices.read(network.layout, require, forbid)
    band = open_band(network, choices, settings, clock, max(targets), limit)

    turn = clock.part(0.5 if ranges else 1.0)
    if method == "population":
        from capplan.methods.alternatives.population import evolve

        assert count is not None
        targets = targets if len(targets) > 1 else targets * (count - 1)
        if limit is not None:
            targets = ((limit - band.optimum.cost) / max(abs(band.optimum.cost), 1),) * len(targets)
        count = len(targets) + 1
        judged = evolve(band, targets, vary, statistic, seed, turn, workers, executor)
        plans = band.in_order(plan for plan in judged if plan.cost <= band.cutoff)
        judgements = tuple(judged[plan] for plan in plans)
        found = summarise(band, plans, count, method, vary, clock, ranges=ranges)
        return replace(found, judgements=tuple(filter(None, judgements)))
    plans = find(band, count, method, vary, seed, turn)
    return summarise(band, plans, count, method, vary, clock, ranges=ranges)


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
        best = optimise(network, settings, clock.part(0.4), choices.formulate)
    except TimeLimitError:  # one plan is better than none
        best = optimise(network, settings, clock, choices.formulate)
    band = Band(choices, settings, best, within, limit and float(limit))
    if best.cost > band.cutoff:
        currency = network.case.currency
        raise InputError(
            f"--limit is {money(band.limit, currency)}, but the cheapest plan found costs"
            f" {money(best.cost, currency)}. Raise the limit, or use --within 5%."
        )
    return band


def find(
    band: Band, count: int | None, method: str, vary: str, seed: int, clock: Clock
) -> list[Plan]:
    """The plans to show."""
    if method != "bbs":
        assert count is not None
        pool = explore(band, count, clock.part(0.9), vary=vary, hsj=method == "hsj", seed=seed)
        if vary == "builds" and len(band.in_use) < count:
            Listing(band).run(clock)  # near plans are better than none
        return _screened(band, pool if vary == "flows" else band.in_use, count)
    listing = Listing(band)
    listing.run(clock if count is None else clock.part(0.2))
    if count is None:
        return band.schedules
    if not band.complete:
        # What is listed so far is all near the optimum, so reach for the far ends of the band.
        explore(band, count, clock.part(0.9), vary="builds", hsj=True, seed=seed)
        listing.run(clock)
    return _screened(band, band.in_use, count)


def _screened(band: Band, pool: list[Plan], count: int) -> list[Plan]:
    pool = band.in_order({band.optimum, *(plan for plan in pool if plan.cost <= band.cutoff)})
    return band.in_order(pool[at] for at in most_different(band.ruler.positions(pool), count))


def summarise(
    band: Band,
    plans: list[Plan],
    count: int | None,
    method: str,
    vary: str,
    clock: Clock,
    *,
    ranges: bool,
) -> Alternatives:
    notes = _notes(band, len(plans), count, method, vary, clock)
    with stage("Finding what is a must and what is a choice", clock):
        standings = extents.standings(band, clock.part(0.5 if ranges else 0.0))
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
        tuple(map(audited, [best, *others][:count])),
        band.limit,
        band.complete and vary == "builds",
        len(band.schedules),
        method,
        vary,
        standings,
        found,
        notes=tuple(notes),
    )


def _notes(
    band: Band, shown: int, count: int | None, method: str, vary: str, clock: Clock
) -> list[str]:
    notes, known = [], len(band.schedules)
    if vary == "builds" and band.complete:
        notes.append(f"The band holds {counted(known, 'build schedule')}, and all were searched.")
    elif method == "bbs":
        cause = f"the list stopped at {MOST_SCHEDULES:,}"
        if known < MOST_SCHEDULES:
            cause = "it was interrupted" if clock.interrupted else "the time limit passed"
        notes.append(
            f"The list is incomplete: {cause} with {counted(known, 'build schedule')} found. "
            "A narrower band or a longer --time-limit gets further."
        )
    else:
        notes.append("This method samples the band, which may hold other plans too.")
    if count is not None and shown < count:
        exists = vary == "builds" and band.complete
        found = ("exists" if shown == 1 else "exist") if exists else "could be found"
        if exists and known > shown:
            found += ", leaving out those that build something and never use it"
        notes.append(f"You asked for {count} plans, but only {shown} {found}. Try a wider band.")
    return notes


def _targets(within: float | Sequence[float] | None, limit: float | None) -> tuple[float, ...]:
    if limit is not None and within is not None:
        raise InputError("Give --within or --limit, not both.")
    if limit is not None and not math.isfinite(limit):
        raise InputError(f"--limit must be a cost, such as 175e6, not {limit}.")
    within = defaults.WITHIN if within is None else within
    return tuple(within) if isinstance(within, Sequence) else (within,)


def check_request(
    method: str, vary: str, count: int | None, targets: Sequence[float], statistic: str, seed: int
) -> None:
    statistics = ("mean", "p95", "cvar95", "max")
    for flag, name, known in (
        ("--method", method, METHODS),
        ("--vary", vary, ("builds", "flows")),
        ("--statistic", statistic, statistics),
    ):
        if name not in known:
            raise InputError(f"{flag} cannot be '{name}'. {did_you_mean(name, known)}")
    shares = all(isinstance(each, Real) and 0 <= float(each) < math.inf for each in targets)
    for wrong, message in (
        (not (targets and shares), "within must be a share of 0 or more, such as 0.05 for 5%."),
        (
            count is not None and not (isinstance(count, Integral) and count >= 1),
            f"--count must be a whole number, 1 or more, not {count!r}.",
        ),
        (
            not (isinstance(seed, Integral) and seed >= 0),
            f"The seed must be a whole number from 0, not {seed!r}.",
        ),
        (
            count is None and (method, vary) != ("bbs", "builds"),
            "--all lists build schedules, which only --method bbs does. Use --count instead.",
        ),
        (
            (method, vary) == ("bbs", "flows"),
            "--method bbs varies only builds. For flows, use hsj, random or population.",
        ),
        (
            (len(targets) > 1 or statistic != "mean") and method != "population",
            "Several --within targets, and --statistic, need --method population.",
        ),
    ):
        if wrong:
            raise InputError(message)

"""The stages of a study, and how they share its time."""

import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from capplan.case.schema import Case
from capplan.errors import InputError, TimeLimitError
from capplan.methods.alternatives import extents
from capplan.methods.alternatives.band import Band
from capplan.methods.alternatives.branching import Listing
from capplan.methods.alternatives.directions import explore
from capplan.methods.alternatives.request import Request
from capplan.methods.alternatives.result import Alternatives
from capplan.methods.alternatives.search import find, open_band, screen, summarise
from capplan.methods.batch import solve_each
from capplan.methods.simulate import check_settings, stress
from capplan.methods.study.need import need
from capplan.methods.study.result import Study
from capplan.methods.study.worth import decision_names, worth_of_decisions
from capplan.model.choices import Choices
from capplan.model.optimise import solve_model
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.audit import audited
from capplan.support import defaults
from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from capplan.support.result import finite

_RUNNERS_UP = 2
_RIVALS = ("hedged", "strategy")
# About two seconds of listing. A band that takes more is sampled.
_LISTING_WORK = 1.5e6
_FEW_ARCS = 400
_WRITTEN_PER_SECOND = 500  # arcs times periods
_MOST_ARCS = 2000  # for 1,000 runs

Question = Callable[[Clock], Any]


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
    """Answer a council: the need, the plan, its cost, the other choices, and the risks.

    It stress-tests `count` different plans `within` a band, the runners-up, the hedged plan and the
    case's named strategies.

    Args:
        case: From `load`.
        within: How much dearer than the optimum a plan may be, such as 0.05.
        count: How many different plans to pick from that band.
        runs: How many futures: by default 1,000, or 250 for a very large case.
        seed: For the search and the futures.
        solver: As in `solve`.
        gap: As in `solve`.
        time_limit: Seconds for all stages, or None. It, or Ctrl-C, keeps what is done.
        workers: As in `simulate`.
        executor: As in `simulate`.

    Returns:
        The candidates, how each fared, and which to choose.

    Raises:
        InputError: An argument is wrong.
        InfeasibleError: The case has no plan.
        TimeLimitError: It was stopped before it had a plan.

    Example:
        >>> import capplan
        >>> capplan.study(capplan.load("huang1997"), within=0.01, count=2, runs=20).complete
        True
    """
    if count is None:
        raise InputError("A study needs a count of plans, such as 5.")
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    if runs is None:
        runs = 1000 if len(network.layout.arc_route) <= _MOST_ARCS else 250
    check_settings(runs, seed, "adaptive")
    builds = network.layout.orderable.any()
    request = Request(*(("bbs", "builds") if builds else ("hsj", "flows")), count, (within,), seed)
    request.check()
    within = float(within)
    # The limit is for the whole command, which has still to write the report.
    writing = len(network.layout.arc_route) * len(network.layout.periods) / _WRITTEN_PER_SECOND
    clock = clock.part(max(1 - writing / clock.seconds, 0.7))

    with Workers(workers, executor) as team:
        start = time.perf_counter()
        band = open_band(network, Choices(), settings, clock.part(0.8), within)
        seconds = time.perf_counter() - start
        Listing(band).run(clock.part(0.1), _LISTING_WORK)
        questions = _questions(band, seed)
        team.expect(seconds * len(questions))
        answers = _answers(questions, team, clock.part(0.5))
        without = {name: each for (kind, name), each in answers.items() if kind == "without"}
        _learn(band, without, clock)
        # Strategies differ from the case only in rules, so their plans are its plans too.
        others = {
            key: _priced(band, each, clock) for key, each in answers.items() if key[0] in _RIVALS
        }
        found = _alternatives(band, request, clock.part(0.4))
        candidates = _candidates(band, found, others)
        plans = sorted(candidates, key=lambda plan: (plan is not found.plan, plan.cost))
        in_band = [plan for plan in plans if plan.cost <= band.cutoff]
        found = replace(found, standings=extents.in_view_of(found.standings, in_band))
        simulation = None
        if not clock.expired:
            with suppress(TimeLimitError):
                simulation = stress(plans, runs=runs, seed=seed, clock=clock, team=team)
    asked = {"within": within, "count": int(count), "runs": int(runs), "seed": int(seed)}
    given = asked | {"solver": solver, "gap": float(gap), "time_limit": finite(clock.limit)}
    strategies: dict[str, int | str] = {}
    for name in (name for kind, name in questions if kind == "strategy"):
        plan = others.get(("strategy", name), "time-limit")
        strategies[name] = plan if isinstance(plan, str) else plans.index(_twin(plan, plans))
    return Study(
        tuple(plans),
        tuple(tuple(dict.fromkeys(candidates[plan])) for plan in plans),
        found,
        simulation,
        (*given.items(),),
        clock.interrupted,
        answers.get(("need", "")),
        worth_of_decisions(found.plan, without),
        strategies,
    )


def _questions(band: Band, seed: int) -> dict[tuple[str, str], Question]:
    """The solves that need only the optimum, and so can run side by side."""
    optimum, settings = band.optimum, band.settings
    network, case = optimum.network, optimum.case
    questions: dict[tuple[str, str], Question] = {("need", ""): partial(need, case)}
    if network.uncertain and network.layout.orderable.any():
        questions["hedged", ""] = partial(_hedged, optimum, settings, seed, band.complete)
    for name in () if case.strategy else case.strategy_names:
        ruled = Network.of(case.with_strategy(name))
        questions["strategy", name] = partial(_cheapest, ruled, (), settings)
    for name in decision_names(optimum):
        questions["without", name] = partial(_cheapest, network, (name,), settings)
    return questions


def _answers(
    questions: dict[tuple[str, str], Question], team: Workers, clock: Clock
) -> dict[tuple[str, str], Any]:
    asked: list[Any] = list(questions.values())
    doing, abreast = "Weighing each decision", team.abreast(len(asked))
    found = solve_each(team, _ask, asked, clock, doing=doing, turns=6, abreast=abreast)
    return {key: found[each] for key, each in questions.items() if each in found}


def _ask(question: Question, clock: Clock) -> Any:
    return question(clock)


def _hedged(optimum: Plan, settings: Settings, seed: int, small: bool, clock: Clock) -> Plan | None:
    from capplan.methods.hedge import hedged_plan

    # In a large case, a saving that would be called a tie is not worth the search.
    settings = settings if small else replace(settings, gap=max(settings.gap, defaults.TIE))
    with clock.interruptible():
        return hedged_plan(optimum, settings, clock, seed, nearby=not small)
    return None


def _cheapest(
    network: Network, forbid: tuple[str, ...], settings: Settings, clock: Clock
) -> Plan | str:
    try:
        plan = solve_model(Choices(forbid=forbid).formulate(network), settings, clock)
    except TimeLimitError:
        return "time-limit"
    return plan or "infeasible"


def _learn(band: Band, without: dict[str, Plan | str], clock: Clock) -> None:
    """The best plan without a decision is in the band, or may prove that the decision is a must."""
    for name, plan in without.items():
        if isinstance(plan, Plan):
            band.without_waste(plan.ordered, clock)
        if plan == "infeasible" or (
            isinstance(plan, Plan) and plan.bound is not None and plan.bound > band.cutoff
        ):
            band.needed.append(set(band.model.network.layout.named[name]))


def _priced(band: Band, plan: Plan | str, clock: Clock) -> Plan | str:
    if isinstance(plan, str):
        return plan
    same = band.at_cheapest(plan.ordered, clock)
    return replace(same or plan, network=band.model.network, status="feasible", bound=None)


def _alternatives(band: Band, request: Request, clock: Clock) -> Alternatives:
    if request.vary == "flows":
        plans = find(band, request, clock.part(0.5))
    else:
        if not band.complete:
            request = replace(request, method="hsj")
            explore(band, request, clock.part(0.5), quick=True)
        plans = screen(band, band.in_use, request.count or 1)
    return summarise(band, plans, request, clock, ranges=True, listed_only=True)


def _candidates(
    band: Band, found: Alternatives, others: dict[tuple[str, str], Plan | str]
) -> dict[Plan, list[str]]:
    """Each plan, with why it is a candidate."""
    candidates = {plan: ["different"] for plan in found.plans} | {found.plan: ["cheapest"]}
    # Near twins of the optimum are not worth a slow simulation each.
    small = len(band.model.network.layout.arc_route) <= _FEW_ARCS
    more = [("runner-up", plan) for plan in band.in_use[1 : 1 + _RUNNERS_UP * small]]
    more += [(role, plan) for (role, _), plan in others.items() if isinstance(plan, Plan)]
    for role, plan in more:
        candidates.setdefault(_twin(audited(plan), [*candidates]), []).append(role)
    return candidates


def _twin(plan: Plan, known: list[Plan]) -> Plan:
    """The same plan among those known, or else itself."""
    same = (each for each in known if each.schedule == plan.schedule)
    return next((it for it in same if abs(it.cost - plan.cost) <= 1e-7 * abs(plan.cost)), plan)

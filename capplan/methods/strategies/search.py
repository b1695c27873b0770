"""Hold each strategy's first decisions, let the rest adapt to each scenario, and find regrets."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from capplan.case.schema import LEAST_COST, Case
from capplan.errors import CapplanError, InfeasibleError, InputError, TimeLimitError
from capplan.methods import arguments
from capplan.methods.batch import solve_each
from capplan.methods.compare import Outcome, base_name
from capplan.methods.strategies.result import Regret, Strategies, Strategy
from capplan.model.choices import UNRESTRICTED
from capplan.model.formulation import Model, formulate
from capplan.model.optimise import no_plan_in_time, solve_network
from capplan.model.proof import certified
from capplan.model.solver import Settings
from capplan.network import Layout, Network
from capplan.plan import Plan
from capplan.plan.prose import period_called
from capplan.support import defaults
from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from capplan.support.words import listed


def strategies(
    case: Case,
    *,
    commit: int = 1,
    solver: str = defaults.SOLVER,
    gap: float = defaults.FINE_GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Strategies:
    """Each strategy's cost and regret in each scenario, when only its first decisions are held.

    The strategies are `least-cost`, those that the case's rules name, and each scenario's own
    optimum where that starts differently. The base case counts as the first scenario.

    Args:
        case: From `load`.
        commit: The number of periods for which what a strategy does, and does not do, is held.

    Returns:
        The strategies. One that fails in a scenario says why. Ctrl-C keeps what was solved.

    Raises:
        InputError: An argument is wrong.
        InfeasibleError: Neither the base case nor any scenario has a plan.
        TimeLimitError: Time ran out before any plan was found.

    Example:
        >>> import capplan
        >>> capplan.strategies(capplan.load("huang1997")).strategies[0].name
        'least-cost'
    """
    settings, clock = Settings(solver, gap), Clock(time_limit)
    Network.of(case)
    if faults := arguments.whole_number("commit", commit, 1, len(case.periods)):
        raise InputError(faults)
    with Workers(workers, executor) as team:
        search = _Search(case, int(commit), settings, team)
        starts = search.starts(clock)
        trials = {question: search.trials(question, held) for question, held in starts.items()}
        every = [each for some in trials.values() for each in some]
        search.ask(every, clock, "Trying each strategy in each scenario")
    optima = {scenario: search.optimum(scenario) for scenario in search.scenarios}
    found: list[Strategy] = []
    for question, held in starts.items():
        kind = "rules" if question.strategy else "scenario" if question.scenario else LEAST_COST
        name = question.strategy or question.scenario or LEAST_COST
        name += " (scenario)" * any(each.name == name for each in found)
        outcomes = (_regret(search.answers[it], optima[it.scenario]) for it in trials[question])
        found.append(Strategy(name, kind, held.made if held else (), tuple(outcomes)))
    return Strategies(case, int(commit), tuple(found), tuple(optima.values()))


@dataclass(frozen=True)
class _Commitments:
    """Just these decisions, as (place, name, period), are made in the first `periods`."""

    made: tuple[tuple[str, str, str], ...]
    periods: int

    @classmethod
    def of(cls, plan: Plan, periods: int) -> "_Commitments":
        layout = plan.network.layout
        early = ((layout.decisions[at], t) for at, t in plan.schedule if layout.stated[t] < periods)
        return cls(tuple((each.place, each.name, layout.periods[t]) for each, t in early), periods)

    def __str__(self) -> str:
        return "that keeps to these first decisions"

    def not_offered(self, layout: Layout) -> str:
        """Those that cannot be made in a changed case, in words."""
        return listed(
            f"{place}>{name} in {period_called(period)}"
            for place, name, period in self.made
            if not layout.orderable[self._cell(layout, place, name, period)].any()
        )

    def formulate(self, network: Network) -> Model:
        model, layout = formulate(network), network.layout
        made = np.zeros(model.orders.shape, dtype=bool)
        for each in self.made:
            made[self._cell(layout, *each)] = True
        # Rows, since the local search may move an order that only its bounds hold.
        model.program.add_terms(model.program.add_rows(np.ones(made.sum())), model.orders[made])
        model.program.fix(model.orders[~made & (layout.stated < self.periods)], 0.0)
        return model

    @staticmethod
    def _cell(layout: Layout, place: str, name: str, period: str) -> tuple[list[int], int]:
        return layout.named.get(f"{place}>{name}", []), layout.periods.index(period)


class _Question(NamedTuple):
    scenario: str | None
    strategy: str | None
    held: _Commitments | None = None


class _Search:
    """The answers so far, so that no question is solved twice."""

    def __init__(self, case: Case, commit: int, settings: Settings, team: Workers) -> None:
        self.case, self.commit, self.settings, self.team = case, commit, settings, team
        self.scenarios = [None, *case.scenario_names]
        self.answers: dict[_Question, Plan | CapplanError] = {}

    def ask(self, questions: Sequence[_Question], clock: Clock, doing: str) -> None:
        for question in questions:
            # Where nothing works, holding decisions cannot help.
            free = self.answers.get(_Question(question.scenario, None))
            if isinstance(free, InfeasibleError | InputError):
                self.answers[question] = free
        new = [each for each in dict.fromkeys(questions) if each not in self.answers]
        solve, abreast = partial(_answer, self.case, self.settings), self.team.abreast(len(new))
        # Equal shares of a short limit might solve none.
        found = solve_each(self.team, solve, new, clock, doing=doing, turns=3, abreast=abreast)
        self.answers |= {each: found.get(each, no_plan_in_time(clock)) for each in new}

    def starts(self, clock: Clock) -> dict[_Question, _Commitments | None]:
        """What each strategy commits to, by the question whose answer decides that."""
        questions = [_Question(None, name) for name in (None, *self.case.strategy_names)]
        questions += [_Question(name, None) for name in self.case.scenario_names]
        doing = "Solving each strategy and scenario"
        self.ask(questions, clock.part(0.6 if self.case.scenarios else 1.0), doing)
        if isinstance(self.answers[questions[0]], TimeLimitError):
            del self.answers[questions[0]]  # the cheapest plan matters more than any regret
            self.ask(questions[:1], clock, doing)
        errors = [each for each in self.answers.values() if isinstance(each, CapplanError)]
        if len(errors) == len(questions):
            raise errors[0]
        starts: dict[_Question, _Commitments | None] = {}
        for question in questions:
            plan = self.answers[question]
            held = _Commitments.of(plan, self.commit) if isinstance(plan, Plan) else None
            # Where it was solved, holding its own first decisions changes nothing.
            self.answers[question._replace(held=held)] = plan
            unruled = [each for asked, each in starts.items() if not asked.strategy]
            if not question.scenario or (held and held not in unruled):
                starts[question] = held
        return starts

    def trials(self, start: _Question, held: _Commitments | None) -> list[_Question]:
        """One for each scenario. Without a plan to start from, there is nothing to try."""
        scenarios = self.scenarios if held else [None]
        return [_Question(each, start.strategy, held) for each in scenarios]

    def optimum(self, scenario: str | None) -> Outcome:
        name, own = scenario or base_name(self.case), self.answers[_Question(scenario, None)]
        # It is proved only to the gap, or not at all, so a strategy may have done better.
        rivals = [each for asked, each in self.answers.items() if asked.scenario == scenario]
        plans = [each for each in rivals if isinstance(each, Plan)]
        if not plans and not isinstance(own, Plan):
            return Outcome(name, error=own)
        best = replace(min(plans, key=lambda plan: plan.cost), condition="")
        bound = own.bound if isinstance(own, Plan) else None
        return Outcome(name, certified(best, bound, self.settings.gap))


def _regret(answer: Plan | CapplanError, optimum: Outcome) -> Regret:
    if not isinstance(answer, Plan):
        return Regret(optimum.name, error=answer, proved=not isinstance(answer, TimeLimitError))
    assert optimum.plan
    extra, proved = answer.cost - optimum.plan.cost, answer.complete and optimum.plan.complete
    plan = replace(answer)  # a copy from a worker has lost its write locks
    return Regret(optimum.name, plan, regret=extra if extra > plan.rounding else 0.0, proved=proved)


def _answer(
    case: Case, settings: Settings, question: _Question, clock: Clock
) -> Plan | CapplanError:
    try:
        changed = case.with_scenario(question.scenario) if question.scenario else case
        network = Network.of(changed.with_strategy(question.strategy))
        if missing := question.held and question.held.not_offered(network.layout):
            return InfeasibleError(f"It commits to {missing}, which this scenario does not offer.")
        return solve_network(network, settings, clock, question.held or UNRESTRICTED)
    except InfeasibleError as error:
        # Otherwise it would seem to speak of every plan of the scenario.
        reason = f"Under its rules, {error.reason[0].lower()}{error.reason[1:]}"
        return InfeasibleError(reason if question.strategy else error.reason, error.shortfalls)
    except (TimeLimitError, InputError) as error:
        return error.with_traceback(None)

"""Each strategy in each scenario, and the one to commit to."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from capplan.case.schema import Case
from capplan.case.text import fold
from capplan.methods.compare import Outcome
from capplan.plan import Plan
from capplan.support.advice import MORE_TIME, Message, flag
from capplan.support.defaults import TIE
from capplan.support.result import Record, Result, frame, joined_tables
from capplan.support.words import listed

if TYPE_CHECKING:
    from pandas import DataFrame

_BUILD = ("facility", "option", "period")


@dataclass(frozen=True)
class Regret(Outcome):
    """A strategy in the scenario `name`, with its first decisions held and the rest made afresh.

    Attributes:
        regret: Its cost less the scenario's own optimum. None if it has no plan there.
        proved: Whether both costs are proved or, if it has no plan, that there is none.
    """

    regret: float | None = None
    proved: bool = False


@dataclass(frozen=True)
class Strategy:
    """What to do first, and how that turns out.

    Attributes:
        name: As in the rules, `least-cost`, or that of the scenario whose optimum it starts like.
        kind: `least-cost`, `rules` or `scenario`.
        commitments: The decisions that it makes now, as (facility, option, period).
        outcomes: In the base case, and then in each scenario.
    """

    name: str
    kind: str
    commitments: tuple[tuple[str, str, str], ...]
    outcomes: tuple[Regret, ...]

    @property
    def plan(self) -> Plan | None:
        """Its plan for the base case, if it has one."""
        return self.outcomes[0].plan

    @property
    def worst_regret(self) -> float | None:
        """None if it fails anywhere."""
        regrets = [each.regret for each in self.outcomes if each.regret is not None]
        return max(regrets) if len(regrets) == len(self.outcomes) else None


@dataclass(frozen=True, eq=False, repr=False)
class Strategies(Result):
    """What `strategies` found.

    Attributes:
        case: The case that was asked about.
        commit: How many of its first periods are held.
        strategies: `least-cost`, those that the rules name, and then the scenarios' own.
        optima: The cheapest plan of the base case and of each scenario, or why there is none.
    """

    case: Case
    commit: int
    strategies: tuple[Strategy, ...]
    optima: tuple[Outcome, ...]

    def __repr__(self) -> str:
        return f"Strategies({', '.join(each.name for each in self.strategies)})"

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.case.files

    @property
    def plans(self) -> tuple[Plan, ...]:
        """The base case's plan of each strategy that has one."""
        return tuple(each.plan for each in self.strategies if each.plan)

    @property
    def plan(self) -> Plan | None:
        """The recommended strategy's plan for the base case, if there is one."""
        return self.recommended.plan if self.recommended else None

    @property
    def complete(self) -> bool:
        """Whether nothing was cut short by the time limit or Ctrl-C."""
        outcomes = [*self.optima, *(each for one in self.strategies for each in one.outcomes)]
        return not any(each.status in ("feasible", "time-limit") for each in outcomes)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a reader should know before trusting the comparison."""
        case = self.case
        notes: list[str] = []
        if not self.complete:
            fact = "The search stopped early. Regrets that are not proved may be higher or lower,"
            notes.append(Message(f"{fact} and another strategy may be the best.", MORE_TIME))
        if hopeless := [each.name for each in self.optima if is_failure(each)]:
            notes.append(f"No strategy has a plan in {listed(hopeless)}, so the ranking omits it.")
        if case.strategy:
            notes.append(f"Choosing {case.strategy} changes nothing here: every strategy is tried.")
        if names := [row.name for row in case.scenarios if fold(row.set) == "strategy"]:
            notes.append(f"The choice of strategy in {listed(dict.fromkeys(names))} is set aside.")
        if flag("scenario") in case.changes:
            notes.append("Each scenario is applied on top of the one that was already chosen.")
        return tuple(notes)

    def worst(self, strategy: Strategy) -> Regret | None:
        """Where its regret is greatest, of the scenarios in which any plan is known.

        None if it has no plan in one of those.
        """
        possible = {each.name for each in self.optima if each.plan}
        outcomes = [each for each in strategy.outcomes if each.name in possible and each.plan]
        if len(outcomes) < len(possible):
            return None
        return max(outcomes, key=lambda each: each.regret or 0.0)

    @cached_property
    def leaders(self) -> tuple[Strategy, ...]:
        """The strategy with the least worst regret, and then those that tie with it."""
        found = ((each, self.worst(each)) for each in self.strategies)
        worst = [(each, outcome.regret or 0.0) for each, outcome in found if outcome]
        least = min((regret for _, regret in worst), default=0.0)
        plan = next(each.plan for each in self.optima if each.plan)
        # Among equals the earliest leads, whatever the rounding.
        worst.sort(key=lambda each: max(each[1], least + plan.rounding))
        return tuple(each for each, regret in worst if regret - least <= TIE * abs(plan.cost))

    @property
    def recommended(self) -> Strategy | None:
        """The one with the least worst regret, leaving aside scenarios in which nothing works."""
        return next(iter(self.leaders), None)

    @property
    def summary(self) -> "DataFrame":
        """A row for each strategy, with its cost in the base case."""
        return frame(
            [
                {"strategy": each.name, "kind": each.kind, "status": each.outcomes[0].status}
                | {"cost": each.plan and each.plan.cost, "worst_regret": each.worst_regret}
                | {"recommended": each is self.recommended}
                | {"builds": each.plan and each.plan.describe()}
                for each in self.strategies
            ]
        )

    def tables(self) -> "dict[str, DataFrame]":
        outcomes = [
            {"strategy": strategy.name, **_record(each)}
            for strategy in self.strategies
            for each in strategy.outcomes
        ]
        plans = {each.name: each.plan for each in self.strategies if each.plan}
        tables = {"summary": self.summary, "outcomes": frame(outcomes)}
        return tables | joined_tables("strategy", plans)

    def to_dict(self) -> Record:
        return {
            "commit": self.commit,
            "complete": self.complete,
            "notes": list(self.notes),
            "recommended": self.recommended and self.recommended.name,
            "ties": [each.name for each in self.leaders[1:]],
            "strategies": [
                {"name": each.name, "kind": each.kind, "worst_regret": each.worst_regret}
                | {"status": each.outcomes[0].status, "cost": None}
                | (each.plan.to_dict() if each.plan else {})
                | {"commitments": [dict(zip(_BUILD, one, strict=True)) for one in each.commitments]}
                | {"outcomes": [_record(outcome) for outcome in each.outcomes]}
                for each in self.strategies
            ],
        }


def is_failure(outcome: Outcome) -> bool:
    """Whether it is known to have no plan, and was not merely cut short."""
    return outcome.status in ("infeasible", "invalid")


def _record(outcome: Regret) -> Record:
    return {
        "scenario": outcome.name,
        "status": outcome.status,
        "cost": outcome.plan and outcome.plan.cost,
        "regret": outcome.regret,
        "proved": outcome.proved,
        "builds": outcome.plan and outcome.plan.describe(),
        "reason": outcome.reason,
    }

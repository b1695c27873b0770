"""How do the scenarios differ?"""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from capplan.case.schema import Case
from capplan.case.text import fold
from capplan.errors import CapplanError, InfeasibleError, InputError, TimeLimitError
from capplan.methods.batch import solve_each
from capplan.model.optimise import solve_network
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.prose import differences
from capplan.support import defaults
from capplan.support.advice import MORE_TIME, Message
from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from capplan.support.result import Record, Result, frame, joined_tables

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Outcome:
    """A scenario's cheapest plan or, if it has none, the error that says why."""

    name: str
    plan: Plan | None = None
    error: CapplanError | None = None

    @property
    def status(self) -> str:
        """`optimal`, `feasible`, `infeasible`, `time-limit` or `invalid`."""
        return str(self.error.to_dict()["status"] if self.error else self.plan and self.plan.status)

    @property
    def reason(self) -> str | None:
        return " ".join(str(self.error).replace("\n- ", "\n").splitlines()) if self.error else None


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """The cheapest plan of a case and of each of its scenarios.

    Attributes:
        outcomes: The base first. Each has a `name`, a `status`, and a `plan` or else an `error`.
    """

    case: Case
    outcomes: tuple[Outcome, ...]

    def __repr__(self) -> str:
        return f"Comparison({', '.join(f'{each.name}: {each.status}' for each in self.outcomes)})"

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.case.files

    @property
    def plans(self) -> dict[str, Plan]:
        """By name, for the base and the scenarios that have one."""
        return {each.name: each.plan for each in self.outcomes if each.plan}

    @property
    def plan(self) -> Plan | None:
        """That of the base, if it has one."""
        return self.outcomes[0].plan

    @property
    def notes(self) -> tuple[str, ...]:
        """Why each scenario that has no plan has none."""
        return tuple(Message(f"{it.name}:", str(it.error)) for it in self.outcomes if it.error)

    @property
    def complete(self) -> bool:
        return not any(each.status in ("feasible", "time-limit") for each in self.outcomes)

    def extra_cost(self, outcome: Outcome) -> float | None:
        """What it costs beyond the base."""
        return outcome.plan.cost - self.plan.cost if outcome.plan and self.plan else None

    def differences(self, outcome: Outcome) -> list[str]:
        """How its builds differ from those of the base."""
        base, plan = self.plan, outcome.plan
        return differences(plan, base) if plan and base and plan.schedule != base.schedule else []

    @property
    def summary(self) -> "DataFrame":
        """A row for each scenario: its status, cost, extra cost and builds."""
        return frame(
            [
                {
                    "scenario": each.name,
                    "status": each.status,
                    "cost": each.plan and each.plan.cost,
                    "extra_cost": self.extra_cost(each),
                    "cost_per_tonne": each.plan and each.plan.cost_per_tonne,
                    "gap": each.plan and each.plan.gap,
                    "builds": each.plan and each.plan.describe(),
                    "reason": each.reason,
                }
                for each in self.outcomes
            ]
        )

    def tables(self) -> "dict[str, DataFrame]":
        tables = {"summary": self.summary} | joined_tables("scenario", self.plans)
        tables["shortfalls"] = frame(
            [
                {"scenario": each.name, **vars(shortfall)}
                for each in self.outcomes
                if isinstance(each.error, InfeasibleError)
                for shortfall in each.error.shortfalls
            ],
            *("scenario", "address", "amount", "period", "to", "alone", "message"),
        )
        return tables

    def to_dict(self) -> Record:
        return {
            "scenarios": [
                {
                    "name": each.name,
                    "cost": None,
                    "extra_cost": self.extra_cost(each),
                    "differences": self.differences(each),
                    **(each.plan.to_dict() if each.plan else {}),
                    **(each.error.to_dict() if each.error else {}),
                }
                for each in self.outcomes
            ]
        }


def compare(
    case: Case,
    *,
    solver: str = defaults.SOLVER,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Comparison:
    """Solve the case as it is, and with each of its scenarios.

    A scenario that has no plan is a row with the reason, and not an error.

    Raises:
        TimeLimitError: No plan at all was found in time.

    Example:
        >>> case = capplan.load(*capplan.init("town.yaml"))
        >>> list(capplan.compare(case).plans) == ["base", *case.scenario_names]
        True
    """
    settings, clock = Settings(solver, gap), Clock(time_limit)
    scenarios = [None, *case.scenario_names]
    with Workers(workers, executor) as team:
        answers = solve_each(
            team,
            partial(_solve, case, settings),
            scenarios,
            clock,
            doing="Solving the scenarios",
            turns=len(scenarios),
            abreast=team.abreast(len(scenarios)),
        )
    cause = "Interrupted" if clock.interrupted else "The time limit passed"
    unreached = TimeLimitError(Message(f"{cause} before this was solved.", MORE_TIME))
    if all(isinstance(answer, TimeLimitError) for answer in answers.values()):
        raise TimeLimitError(Message(f"{cause} before any plan was found.", MORE_TIME))
    base = base_name(case)
    outcomes = (
        Outcome(name or base, replace(answer))  # a copy from a worker has lost its write locks
        if isinstance(answer, Plan)
        else Outcome(name or base, error=answer)
        for name, answer in (dict.fromkeys(scenarios, unreached) | answers).items()
    )
    return Comparison(case, tuple(outcomes))


def base_name(case: Case) -> str:
    """What to call the case as it stands, beside its scenarios."""
    name = "base"
    while name in map(fold, case.scenario_names):
        name = f"({name})"
    return name


def _solve(
    case: Case, settings: Settings, scenario: str | None, clock: Clock
) -> Plan | CapplanError:
    try:
        changed = case if scenario is None else case.with_scenario(scenario)
        return solve_network(Network.of(changed), settings, clock)
    except (InfeasibleError, TimeLimitError, InputError) as error:
        return error.with_traceback(None)

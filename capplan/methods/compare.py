"""How do the scenarios differ?"""

from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from capplan import defaults
from capplan.case.schema import Case
from capplan.case.text import fold
from capplan.clock import Clock
from capplan.errors import CapplanError, InfeasibleError, InputError, TimeLimitError
from capplan.methods.batch import solve_each
from capplan.model.optimise import optimise
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.parallel import Workers
from capplan.plan import Plan
from capplan.prose import differences
from capplan.result import Record, Result, frame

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
    case: Case
    outcomes: tuple[Outcome, ...]  # the base first

    def __repr__(self) -> str:
        return f"Comparison({', '.join(f'{each.name}: {each.status}' for each in self.outcomes)})"

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.case.files

    @property
    def plans(self) -> dict[str, Plan]:
        """By name, for the base and the scenarios that have one."""
        return {each.name: each.plan for each in self.outcomes if each.plan}

    def extra_cost(self, outcome: Outcome) -> float | None:
        """What it costs beyond the base."""
        base = self.outcomes[0].plan
        return outcome.plan.cost - base.cost if outcome.plan and base else None

    def differences(self, outcome: Outcome) -> list[str]:
        """How its builds differ from those of the base."""
        base, plan = self.outcomes[0].plan, outcome.plan
        return differences(plan, base) if plan and base and plan.schedule != base.schedule else []

    @property
    def summary(self) -> "DataFrame":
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
        import pandas as pd

        tables = {"summary": self.summary}
        by_scenario = {name: plan.tables() for name, plan in self.plans.items()}
        for table in next(iter(by_scenario.values()), {}):
            parts = {name: own[table] for name, own in by_scenario.items()}
            filled = {name: part for name, part in parts.items() if len(part)} or parts
            joined = pd.concat(filled, names=["scenario"])
            tables[table] = joined.reset_index("scenario").reset_index(drop=True)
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
    """The cheapest plan of the case as it is, and of each of its scenarios applied to it.

    A scenario without a plan is a row with the reason. `time_limit` is for all of them together.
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
            abreast=len(scenarios) if executor else workers or 1,
        )
    cause = "Interrupted" if clock.interrupted else "The time limit passed"
    unreached = TimeLimitError(f"{cause} before this was solved. Allow more with --time-limit.")
    if all(isinstance(answer, TimeLimitError) for answer in answers.values()):
        raise TimeLimitError(f"{cause} before any plan was found. Allow more with --time-limit.")
    base = "base"
    while base in map(fold, case.scenario_names):
        base = f"({base})"
    outcomes = (
        Outcome(name or base, replace(answer))  # a copy from a worker has lost its write locks
        if isinstance(answer, Plan)
        else Outcome(name or base, error=answer)
        for name, answer in (dict.fromkeys(scenarios, unreached) | answers).items()
    )
    return Comparison(case, tuple(outcomes))


def _solve(
    case: Case, settings: Settings, scenario: str | None, clock: Clock
) -> Plan | CapplanError:
    try:
        changed = case if scenario is None else case.with_scenario(scenario)
        return optimise(Network.of(changed), settings, clock)
    except (InfeasibleError, TimeLimitError, InputError) as error:
        return error.with_traceback(None)

"""What a study found."""

import shlex
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from capplan.methods.alternatives.result import Alternatives
from capplan.methods.simulate.result import Simulation
from capplan.methods.study import advice
from capplan.plan import Plan
from capplan.prose import differences
from capplan.result import Record, Result, frame
from capplan.version import __version__

if TYPE_CHECKING:
    from pandas import DataFrame

ROLES = {
    "cheapest": "cheapest on paper",
    "different": "a different way",
    "runner-up": "runner-up on paper",
    "hedged": "made for uncertainty",
}


@dataclass(frozen=True, eq=False, repr=False)
class Study(Result):
    """`plans` are the candidates: the alternatives, with the optimum first, and then the others."""

    plans: tuple[Plan, ...]
    # Why each is a candidate: keys of ROLES.
    roles: tuple[tuple[str, ...], ...]
    alternatives: Alternatives
    # Of all the candidates, in their order. None if no time was left for it.
    simulation: Simulation | None
    settings: tuple[tuple[str, Any], ...]
    interrupted: bool

    def __repr__(self) -> str:
        return f"Study({self.recommendation[0]})"

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.plans[0].inputs

    @cached_property
    def outcomes(self) -> list[Record]:
        """Each candidate's simulated figures, as in the document of `simulate`."""
        return self.simulation.to_dict()["results"] if self.simulation else []

    @cached_property
    def recommended(self) -> int:
        """Its index in `plans`."""
        return advice.pick(self.outcomes)

    @property
    def plan(self) -> Plan:
        """The recommended plan."""
        return self.plans[self.recommended]

    @cached_property
    def recommendation(self) -> tuple[str, ...]:
        """A few plain sentences."""
        return tuple(advice.sentences(self))

    @property
    def command(self) -> str:
        """The command line that runs it again."""
        case = self.plans[0].case
        words = ["capplan", "study", case.origin or "CASE", *case.changes]
        for name, value in self.settings:
            words += [f"--{name.replace('_', '-')}", "inf" if value is None else str(value)]
        return shlex.join(words)

    def beyond_band(self, index: int) -> bool:
        """Only the hedged plan can be. The musts and ranges then say nothing about it."""
        limit = self.alternatives.limit
        return self.plans[index].cost > limit + 1e-9 * max(abs(limit), 1.0)

    def reasons(self) -> list[str]:
        """Why each plan is a candidate, in words."""
        return [
            ", ".join(
                [*(ROLES[role] for role in roles), *["beyond the band"] * self.beyond_band(at)]
            )
            for at, roles in enumerate(self.roles)
        ]

    def candidate_records(self) -> list[Record]:
        return [
            {
                "plan": number,
                "roles": list(roles),
                "cost": plan.cost,
                "builds": plan.describe(),
                "differences": differences(plan, self.plans[0]),
            }
            for number, (plan, roles) in enumerate(zip(self.plans, self.roles, strict=True), 1)
        ]

    @property
    def summary(self) -> "DataFrame":
        """A row for each candidate."""
        records = [
            record
            | {"recommended": record["plan"] == self.recommended + 1}
            | {key: "; ".join(record[key]) for key in ("roles", "differences")}
            for record in self.candidate_records()
        ]
        for record, outcome in zip(records, self.outcomes, strict=False):
            record |= outcome["cost"] | {key: outcome[key] for key in ("cheapest", "unserved")}
        return frame(records)

    def tables(self) -> "dict[str, DataFrame]":
        import pandas as pd  # slow to import, and the terminal does without it

        each = [plan.tables() for plan in self.plans]
        tables = {"plans": self.summary}
        for name in each[0]:
            numbered = {number: plan[name] for number, plan in enumerate(each, 1)}
            tables[name] = pd.concat(numbered, names=["plan"]).reset_index(0).reset_index(drop=True)
        band = self.alternatives.tables()
        tables |= {name: band[name] for name in ("standings", "ranges")}
        simulated = self.simulation.tables() if self.simulation else {}
        return tables | {f"simulated_{name}": table for name, table in simulated.items()}

    def to_dict(self) -> Record:
        return {
            "recommendation": " ".join(self.recommendation),
            "recommended": self.recommended + 1,
            "interrupted": self.interrupted,
            "version": __version__,
            "settings": dict(self.settings),
            "command": self.command,
            "candidates": self.candidate_records(),
            "plan": self.plan.to_dict(),
            "alternatives": self.alternatives.to_dict(),
            "simulation": self.simulation.to_dict() if self.simulation else None,
        }

"""What a study found."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

from capplan.case.schema import Case
from capplan.methods.alternatives.names import plan_names
from capplan.methods.alternatives.result import Alternatives
from capplan.methods.simulate.result import Simulation
from capplan.methods.study import advice, briefing
from capplan.methods.study.need import Need
from capplan.methods.study.worth import Worth
from capplan.plan import Plan
from capplan.plan.prose import differences
from capplan.support.advice import flag
from capplan.support.quoting import command_line
from capplan.support.result import Record, Result, frame, joined_tables
from capplan.version import __version__

if TYPE_CHECKING:
    from pandas import DataFrame

ROLES = {
    "cheapest": "cheapest on paper",
    "different": "a different way",
    "runner-up": "runner-up on paper",
    "hedged": "made for uncertainty",
    "strategy": "a named strategy",
}


@dataclass(frozen=True, eq=False, repr=False)
class Study(Result):
    """Some good plans, how each held up in a simulation, and which to choose.

    Attributes:
        plans: The candidates: the optimum, and then the others by their cost on paper.
        roles: Why each is one: `cheapest`, `different`, `runner-up`, `hedged` or `strategy`.
        alternatives: The band of plans that are nearly as cheap.
        simulation: Of all the candidates, in their order. None if no time was left for it.
        settings: The name and value of each argument that shaped it.
        interrupted: Whether Ctrl-C ended it.
        need: What happens if nothing is decided. None if no time was left for it.
        worth: For each decision of the optimum, the extra cost of the best plan without it.
        strategies: The index in `plans` of each named strategy, or the status of one with no plan.
    """

    plans: tuple[Plan, ...]
    roles: tuple[tuple[str, ...], ...]
    alternatives: Alternatives
    simulation: Simulation | None
    settings: tuple[tuple[str, Any], ...]
    interrupted: bool
    need: Need | None = None
    worth: tuple[Worth, ...] = ()
    strategies: dict[str, int | str] = field(default_factory=dict)

    def __repr__(self) -> str:
        return f"Study({self.recommendation[0]})"

    @property
    def case(self) -> Case:
        """The case that was studied."""
        return self.plans[0].case

    @property
    def complete(self) -> bool:
        """Whether the optimum was proved and every run was finished."""
        proved = self.plans[0].status == "optimal"
        return proved and self.simulation is not None and self.simulation.complete

    @property
    def notes(self) -> tuple[str, ...]:
        """The recommendation, and then the notes of the alternatives."""
        return (*self.recommendation, *self.alternatives.notes)

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.plans[0].inputs

    @cached_property
    def outcomes(self) -> list[Record]:
        """Each candidate's simulated figures, as in the document of `simulate`."""
        return self.simulation.to_dict()["results"] if self.simulation else []

    @cached_property
    def recommended(self) -> int:
        """The index of `plan` in `plans`."""
        return advice.pick(self.simulation.findings) if self.simulation else 0

    @property
    def plan(self) -> Plan:
        """The recommended plan."""
        return self.plans[self.recommended]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """What sets each plan apart from the cheapest, such as "without digester"."""
        ruled = {at: f"strategy {name}" for name, at in self.strategies.items() if at != 0}
        return tuple(plan_names(self.plans, [ruled.get(at, "") for at in range(len(self.plans))]))

    @cached_property
    def ties(self) -> tuple[int, ...]:
        """The indexes of the other plans that cost the same as `plan`, to within 0.25%."""
        return advice.ties(self)

    @cached_property
    def decide_now(self) -> list[Record]:
        """The rows of `plan.builds` that fall in the case's first period."""
        rows = zip(self.plan.schedule, self.plan.build_records(), strict=True)
        return [row for (_, period), row in rows if not self.plan.network.layout.stated[period]]

    @cached_property
    def briefing(self) -> dict[str, list[str]]:
        """A few sentences under each heading, from the need to what must be decided now."""
        return briefing.answers(self)

    @cached_property
    def recommendation(self) -> tuple[str, ...]:
        """Which plan to choose, and then the briefing's sentences and the plan's caveats."""
        return (advice.headline(self), *chain(*self.briefing.values()), *self.plan.caveats)

    @property
    def command(self) -> str:
        """The command line that runs it again."""
        words = ["capplan", "study", self.case.origin or "CASE", *self.case.changes]
        for name, value in self.settings:
            words += [flag(name), "inf" if value is None else str(value)]
        return command_line(words)

    def beyond_band(self, index: int) -> bool:
        """Whether that plan costs more than the band allows, as a hedged plan or strategy may."""
        limit = self.alternatives.limit
        return self.plans[index].cost > limit + 1e-9 * max(abs(limit), 1.0)

    def reasons(self) -> list[str]:
        """Why each plan is a candidate, in words."""
        words = (", ".join(ROLES[role] for role in roles) for roles in self.roles)
        return [each + ", beyond the band" * self.beyond_band(at) for at, each in enumerate(words)]

    def candidate_records(self) -> list[Record]:
        return [
            {
                "plan": number,
                "name": self.names[number - 1],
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
        findings = self.simulation.findings if self.simulation else ()
        for record, one in zip(records, findings, strict=False):
            record |= one.cost | {"cheapest": one.cheapest, "unserved": one.left_over["unserved"]}
        return frame(records)

    def tables(self) -> "dict[str, DataFrame]":
        tables = {"plans": self.summary} | joined_tables("plan", dict(enumerate(self.plans, 1)))
        band = self.alternatives.tables()
        tables |= {name: band[name] for name in ("standings", "ranges")}
        if self.need:
            tables["need"] = frame(self.need.year_records())
        worth = [it.to_dict() | {"differences": "; ".join(it.differences)} for it in self.worth]
        tables["worth"] = frame(worth, *(each.name for each in fields(Worth)))
        simulated = self.simulation.tables() if self.simulation else {}
        return tables | {f"simulated_{name}": table for name, table in simulated.items()}

    def to_dict(self) -> Record:
        return {
            "recommendation": " ".join(self.recommendation),
            "recommended": self.recommended + 1,
            "typical_figures": self.plan.typical_figures,
            "ties": [at + 1 for at in self.ties],
            "briefing": {heading: " ".join(said) for heading, said in self.briefing.items()},
            "need": self.need and self.need.to_dict(),
            "worth": [each.to_dict() for each in self.worth],
            "decide_now": self.decide_now,
            "strategies": [
                {"name": name, "status": at, "plan": None}
                if isinstance(at, str)
                else {"name": name, "status": "feasible", "plan": at + 1}
                for name, at in self.strategies.items()
            ],
            "interrupted": self.interrupted,
            "version": __version__,
            "settings": dict(self.settings),
            "command": self.command,
            "candidates": self.candidate_records(),
            "plan": self.plan.to_dict(),
            "alternatives": self.alternatives.to_dict(),
            "simulation": self.simulation.to_dict() if self.simulation else None,
        }

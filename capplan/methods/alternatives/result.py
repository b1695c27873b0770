"""A set of alternatives, whichever method found them."""

from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from capplan.case.schema import Case
from capplan.methods.alternatives.distance import Metric, spread
from capplan.methods.alternatives.extents import BuildVerdict, Range, in_view_of
from capplan.network.decisions import Decision
from capplan.plan import Plan
from capplan.plan.prose import VERBS, decided, differences, period_called, subject, together
from capplan.support.arrays import Floats
from capplan.support.result import Record, Result, frame
from capplan.support.words import listed

if TYPE_CHECKING:
    from pandas import DataFrame

METHODS = {
    "bbs": "branch-and-bound and screen",
    "hsj": "Hop, Skip and Jump",
    "random": "random directions",
    "population": "a genetic search over whole sets of plans",
}
# By verdict, and whether it is proved.
_OPENINGS = {
    ("must", True): "Every plan in the band",
    ("must", False): "Not proved for the whole band, but every plan found",
    ("ruled out", True): "No plan in the band",
    ("ruled out", False): "Not proved for the whole band, but no plan found",
    ("choice", True): "Some plans, and not others,",
}


@dataclass(frozen=True)
class TargetCheck:
    """How a plan of the population method did in runs that the search did not see."""

    statistic: str
    value: float
    target: float  # the share by which it may pass the optimum's value
    limit: float


@dataclass(frozen=True, eq=False, repr=False)
class Alternatives(Result):
    """Plans in a band of cost, and what the band as a whole allows.

    Attributes:
        plans: The optimum first, then the others by cost.
        limit: The cost at which the band ends.
        complete: Whether the search covered every build schedule in the band.
        schedules: How many build schedules it found there.
        method: The method that was used.
        vary: "builds" or "flows".
        standings: For each option and facility, whether building is a must, a choice or ruled out.
        ranges: Each facility's least and most capacity and intake by period, if asked for.
        judgements: How each plan of the population method did against its target in fresh runs.
        notes: Sentences on how far the search got.
    """

    plans: tuple[Plan, ...]
    limit: float
    complete: bool
    schedules: int
    method: str
    vary: str
    standings: tuple[BuildVerdict, ...]
    ranges: tuple[Range, ...] = ()
    judgements: tuple[TargetCheck, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # A plan with other flows may also build otherwise, and no verdict may contradict it.
        object.__setattr__(self, "standings", in_view_of(self.standings, self.plans))

    def __repr__(self) -> str:
        return (
            f"Alternatives({len(self.plans)} plans from {self.optimum:,.0f} to {self.limit:,.0f})"
        )

    @property
    def plan(self) -> Plan:
        """The cheapest plan."""
        return self.plans[0]

    @property
    def case(self) -> Case:
        """The case that was searched."""
        return self.plan.case

    @property
    def optimum(self) -> float:
        """The cost of the cheapest plan."""
        return self.plan.cost

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.plan.inputs

    @cached_property
    def _positions(self) -> Floats:
        return Metric(self.plan.network).positions(self.plans)

    @cached_property
    def spread(self) -> tuple[float, float]:
        """The least and the mean distance between two of the plans."""
        return spread(self._positions)

    def plan_records(self) -> list[Record]:
        return [
            {
                "plan": number + 1,
                "cost": plan.cost,
                "extra_cost": plan.cost - self.optimum,
                "distance": float(abs(self._positions[number] - self._positions[0]).sum()),
                "differences": differences(plan, self.plan),
            }
            for number, plan in enumerate(self.plans)
        ]

    @cached_property
    def _not_builds(self) -> dict[tuple[str, str | None], Decision]:
        decisions = self.plan.network.layout.decisions
        return {(each.place, each.name): each for each in decisions if each.table != "options"}

    @property
    def build_standings(self) -> list[BuildVerdict]:
        """The `standings` of options and their sites."""
        return [it for it in self.standings if (it.facility, it.option) not in self._not_builds]

    @property
    def other_standings(self) -> list[tuple[BuildVerdict, list[Decision]]]:
        """Those of programmes and closings, each with all the decisions that it stands for."""
        alike: dict[BuildVerdict, list[Decision]] = {}
        for each in self.standings:
            if decision := self._not_builds.get((each.facility, each.option)):
                alike.setdefault(replace(each, facility="", option=""), []).append(decision)
        return [(each, group) for each, made in alike.items() for group in together(made)]

    def verdicts(self) -> list[str]:
        """The must, choice and ruled-out decisions, in sentences."""
        sites = {each.facility: each for each in self.build_standings if each.option is None}
        options = [each for each in self.build_standings if each.option is not None]
        fixed = {(each.facility, each.proved) for each in options if each.verdict == "must"}
        closed = {name: each for name, each in sites.items() if each.verdict == "ruled out"}
        # Dated builds come first and sites last, so that no "in" or "at" seems to cover the others.
        shown = [each for each in options if each.facility not in closed]
        shown.sort(key=lambda each: each.period is None)
        # A site is named where its options alone would not say as much.
        shown += [
            each
            for name, each in sites.items()
            if each.verdict == "must" and not fixed & {(name, True), (name, each.proved)}
        ]
        shown += closed.values()
        named = [(each, "build", _name(each)) for each in shown]
        named += [
            (each, VERBS[group[0].table], _dated(subject(self.case, group, each.extent), each))
            for each, group in self.other_standings
        ]
        condition = self.plan.condition
        sentences = [f"By request, the band holds only plans {condition}."] * bool(condition)
        for key, opening in _OPENINGS.items():
            if found := [
                (verb, name) for it, verb, name in named if (it.verdict, it.proved) == key
            ]:
                sentences.append(_sentence(opening, key[0], found))
            elif key == ("must", True) and named and all(it.verdict != "must" for it, *_ in named):
                noun = decided(self.plan.network.layout)
                sentences.append(f"No {noun} is shared by every plan in the band.")
        return sentences

    @property
    def summary(self) -> "DataFrame":
        """A row for each plan: its cost, its builds, and how it differs from the cheapest."""
        records = [
            record | {"differences": "; ".join(record["differences"]), "builds": plan.describe()}
            for record, plan in zip(self.plan_records(), self.plans, strict=True)
        ]
        for record, judgement in zip(records, self.judgements, strict=False):
            record |= asdict(judgement)
        return frame(records)

    def tables(self) -> "dict[str, DataFrame]":
        numbered = list(enumerate(self.plans, 1))
        return {
            "plans": self.summary,
            "builds": frame([{"plan": n} | r for n, p in numbered for r in p.build_records()]),
            "flows": frame([{"plan": n} | r for n, p in numbered for r in p.flow_records()]),
            "standings": frame(
                [*map(asdict, self.standings)], *(f.name for f in fields(BuildVerdict))
            ),
            "ranges": frame([*map(asdict, self.ranges)], *(f.name for f in fields(Range))),
        }

    def to_dict(self) -> Record:
        extras = ("extra_cost", "distance", "differences")
        return {
            "optimum": self.optimum,
            "limit": self.limit,
            "complete": self.complete,
            "schedules": self.schedules,
            "method": self.method,
            "vary": self.vary,
            "distance": dict(zip(("least", "mean"), self.spread, strict=True)),
            "notes": list(self.notes),
            "standings": [*map(asdict, self.standings)],
            "ranges": [*map(asdict, self.ranges)],
            "judgements": [*map(asdict, self.judgements)],
            "plans": [
                plan.to_dict() | {key: record[key] for key in extras}
                for plan, record in zip(self.plans, self.plan_records(), strict=True)
            ],
        }


def _sentence(opening: str, verdict: str, found: list[tuple[str, str]]) -> str:
    """`found` has a verb and a name for each thing of which the verdict holds."""
    last = "or" if verdict == "ruled out" else "and"
    by_verb = {verb: [name for own, name in found if own == verb] for verb in VERBS.values()}
    if verdict == "choice" and len(by_verb["build"]) == len(found):
        return f"Some plans build, and some do without, {listed(by_verb['build'])}."
    ending = "s" * (verdict != "choice")
    said = [f"{verb}{ending} {listed(names, last)}" for verb, names in by_verb.items() if names]
    return f"{opening} {f'; {last} '.join(said)}."


def _name(standing: BuildVerdict) -> str:
    if standing.option is None:
        return f"{'something' if standing.verdict == 'must' else 'anything'} at {standing.facility}"
    return _dated(f"{standing.facility} ({standing.option})", standing)


def _dated(name: str, standing: BuildVerdict) -> str:
    return f"{name} in {period_called(standing.period)}" if standing.period else name

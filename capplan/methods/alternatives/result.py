"""A set of alternatives, whichever method found them."""

from dataclasses import asdict, dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from capplan.arrays import Floats
from capplan.methods.alternatives.distance import Ruler, spread
from capplan.methods.alternatives.extents import Range, Standing, in_view_of
from capplan.plan import Plan
from capplan.prose import differences, period_called
from capplan.result import Record, Result, frame
from capplan.words import listed

if TYPE_CHECKING:
    from pandas import DataFrame

METHODS = {
    "bbs": "branch-and-bound and screen",
    "hsj": "Hop, Skip and Jump",
    "random": "random directions",
    "population": "a genetic search over whole sets of plans",
}


@dataclass(frozen=True)
class Judgement:
    """How a plan of the population method did in runs that the search did not see."""

    statistic: str
    value: float
    target: float  # the share by which it may pass the optimum's value
    limit: float


@dataclass(frozen=True, eq=False, repr=False)
class Alternatives(Result):
    """`plans` has the optimum first, then the others by cost."""

    plans: tuple[Plan, ...]
    limit: float
    # Whether the search covered every build schedule in the band, and how many it found there.
    complete: bool
    schedules: int
    method: str
    vary: str
    standings: tuple[Standing, ...]
    ranges: tuple[Range, ...] = ()
    judgements: tuple[Judgement, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        # A plan with other flows may also build otherwise, and no verdict may contradict it.
        object.__setattr__(self, "standings", in_view_of(self.standings, self.plans))

    def __repr__(self) -> str:
        return (
            f"Alternatives({len(self.plans)} plans from {self.optimum:,.0f} to {self.limit:,.0f})"
        )

    @property
    def optimum(self) -> float:
        return self.plans[0].cost

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.plans[0].inputs

    @cached_property
    def _positions(self) -> Floats:
        return Ruler(self.plans[0].network).positions(self.plans)

    @cached_property
    def spread(self) -> tuple[float, float]:
        """The least and the mean distance between two of the plans."""
        return spread(self._positions)

    def plan_records(self) -> list[Record]:
        best = self.plans[0]
        return [
            {
                "plan": number + 1,
                "cost": plan.cost,
                "extra_cost": plan.cost - best.cost,
                "distance": float(abs(self._positions[number] - self._positions[0]).sum()),
                "differences": differences(plan, best),
            }
            for number, plan in enumerate(self.plans)
        ]

    def verdicts(self) -> list[str]:
        """The must, choice and ruled-out builds, in sentences."""
        sites = {each.facility: each for each in self.standings if each.option is None}
        options = [each for each in self.standings if each.option is not None]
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
        openings = {
            ("must", True): "Every plan in the band builds",
            ("must", False): "Not proved for the whole band, but every plan found builds",
            ("ruled out", True): "No plan in the band builds",
            ("ruled out", False): "Not proved for the whole band, but no plan found builds",
            ("choice", True): "Some plans build, and some do without,",
        }
        condition = self.plans[0].condition
        sentences = [f"By request, the band holds only plans {condition}."] * bool(condition)
        for key, opening in openings.items():
            if names := [_name(each) for each in shown if (each.verdict, each.proved) == key]:
                sentences.append(
                    f"{opening} {listed(names, 'or' if 'ruled out' in key else 'and')}."
                )
            elif key == ("must", True) and shown and all(each.verdict != "must" for each in shown):
                sentences.append("No build is shared by every plan in the band.")
        return sentences

    @property
    def summary(self) -> "DataFrame":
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
            "builds": frame(
                [{"plan": n} | r for n, plan in numbered for r in plan.build_records()]
            ),
            "flows": frame([{"plan": n} | r for n, plan in numbered for r in plan.flow_records()]),
            "standings": frame([*map(asdict, self.standings)], *(f.name for f in fields(Standing))),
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


def _name(standing: Standing) -> str:
    if standing.option is None:
        return f"{'something' if standing.verdict == 'must' else 'anything'} at {standing.facility}"
    name = f"{standing.facility} ({standing.option})"
    return f"{name} in {period_called(standing.period)}" if standing.period else name

"""Plans from the cheapest to the best in one measure."""

from dataclasses import dataclass
from itertools import pairwise, starmap
from pathlib import Path
from typing import TYPE_CHECKING

from capplan.case.schema import Case
from capplan.network.measures import TARGETED, Measure
from capplan.plan import Plan
from capplan.support.result import Record, Result, frame, joined_tables

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Point:
    """One plan on a frontier.

    Attributes:
        plan: The cheapest plan that reaches `value`.
        value: The measure over the whole horizon: t CO2e, or a share of all the waste.
        step_cost: The extra present cost for each unit of `value` gained since the point before.
            A share's unit is 1, so a percentage point costs a hundredth of it. None for the first.
        differences: What it does that the point before does not.
        proved: Whether it is proved the cheapest for its target, and the best at that cost.
    """

    plan: Plan
    value: float
    step_cost: float | None
    differences: tuple[str, ...]
    proved: bool


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Result):
    """What `frontier` found.

    Attributes:
        of: `emissions`, `recycling` or `diversion`.
        points: From the cheapest plan to the best in the measure.
        complete: Whether every target was solved to the gap.
        notes: What a reader should know of the search.
    """

    of: str
    points: tuple[Point, ...]
    complete: bool
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Frontier({self.of}, {len(self.points)} points)"

    @property
    def measure(self) -> Measure:
        """What `of` names, with its unit."""
        return TARGETED[self.of]

    @property
    def plans(self) -> tuple[Plan, ...]:
        """The plan of each point."""
        return tuple(point.plan for point in self.points)

    @property
    def plan(self) -> Plan:
        """The cheapest plan."""
        return self.points[0].plan

    @property
    def case(self) -> Case:
        """The case that was asked about."""
        return self.plan.case

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.plan.inputs

    def price(self, start: Point, end: Point) -> float:
        """The extra cost of going from one to the other: per t CO2e, or per percentage point."""
        gain = abs(end.value - start.value) * (1 if self.measure.unit else 100)
        return (end.plan.cost - start.plan.cost) / gain

    @property
    def summary(self) -> "DataFrame":
        """A row for each point, with the `price` of its step."""
        step = "step_per_t_co2e" if self.measure.unit else "step_per_point"
        prices = [None, *starmap(self.price, pairwise(self.points))]
        return frame(
            [
                {"plan": number, f"total_{self.of}": point.value, "cost": point.plan.cost}
                | {step: prices[number - 1], "proved": point.proved}
                | {"differences": "; ".join(point.differences), "builds": point.plan.describe()}
                for number, point in enumerate(self.points, 1)
            ]
        )

    def tables(self) -> "dict[str, DataFrame]":
        return {"summary": self.summary} | joined_tables("plan", dict(enumerate(self.plans, 1)))

    def to_dict(self) -> Record:
        return {
            "of": self.of,
            "complete": self.complete,
            "notes": list(self.notes),
            "points": [
                {"value": point.value, "step_cost": point.step_cost, "proved": point.proved}
                | {"differences": list(point.differences), **point.plan.to_dict()}
                for point in self.points
            ],
        }

"""Two plans, read as intervals of cost, flow and building."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from capplan.case.schema import Case
from capplan.plan import Plan
from capplan.support.advice import Advice, Message
from capplan.support.result import Record, Result, frame

if TYPE_CHECKING:
    from pandas import DataFrame

END_WORDS = {"low": "favourable", "high": "unfavourable"}
# By whether an option is built at the low end and at the high end.
NEEDS = {
    (True, True): "in any case",
    (False, True): "only if things go badly",
    (True, False): "only if things go well",
}

_TIED = Message(
    "So every flow is a proper interval. A plan free of that tie may cost less.",
    Advice("See {method}.", method="corners"),
)
_UNRELATED = "The plans are unrelated, so a flow may be larger in the low one."
_GUARANTEES = {
    "two-step": Message(
        "The high plan is made for the unfavourable end of every range. The low plan is made for"
        " the favourable end, but carries no more on any route and builds nothing that the high"
        " plan does not.",
        _TIED,
    ),
    "corners": "Each plan is made for its own end of every range, as if that end were known in"
    " advance. Unless a warning says otherwise, the least cost of any outcome within the ranges"
    f" lies between the two. {_UNRELATED}",
    "classic": Message(
        "The low plan is made for the favourable end of every range. The high plan is made for the"
        " unfavourable end, but carries no less on any route and builds all that the low plan"
        " does.",
        _TIED,
    ),
    "ga": Message(
        "Each plan is the best that a genetic algorithm found for its own end of the ranges. It"
        " keeps every limit, but may cost more than it need.",
        Advice("{method} gives the cheapest.", method="corners"),
        _UNRELATED,
    ),
}
_EITHER = (
    "Each plan is checked at its own end only: not every choice of flows between the two will work."
)


@dataclass(frozen=True)
class OptimalityGap:
    """A plan from one of the papers' methods, beside the exact method's for the same step."""

    end: str
    cost: float  # on the true curves
    optimum: float
    # What the fitted lines say that the plan costs.
    fitted_cost: float | None = None
    # Of the worst fitted curve: root-mean-square error, as a share of its charge per tonne.
    fit_error: float | None = None

    @property
    def distance(self) -> float:
        """How much dearer than the optimum, as a share of it."""
        return (self.cost - self.optimum) / max(abs(self.optimum), 1.0)


@dataclass(frozen=True, eq=False, repr=False)
class Bounds(Result):
    """A plan for each end of the ranges.

    In every table `low` is the low plan's figure. So it may be the larger: revenue, say, or a flow
    where the plans are not tied.

    Attributes:
        low: The plan for the favourable end.
        high: The plan for the unfavourable end.
        method: The method that was used.
        pieces: How many lines were fitted to a cost curve, or None for the exact curves.
        seed: That of the genetic algorithm, or None.
        comparisons: For fitted lines and "ga", each plan's cost beside the exact method's.
        warnings: Sentences on where the cost may lie outside the range. Also called `notes`.
    """

    low: Plan
    high: Plan
    method: str
    pieces: int | None = None
    seed: int | None = None
    comparisons: tuple[OptimalityGap, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Bounds({self.method}, low={self.low.cost:,.2f}, high={self.high.cost:,.2f})"

    @property
    def case(self) -> Case:
        """The case, with its ranges."""
        return self.high.case

    @property
    def plan(self) -> Plan:
        """The plan for the unfavourable end."""
        return self.high

    @property
    def plans(self) -> tuple[Plan, Plan]:
        """`low` and `high`."""
        return self.low, self.high

    @property
    def notes(self) -> tuple[str, ...]:
        """The same as `warnings`."""
        return self.warnings

    @property
    def complete(self) -> bool:
        """Whether each plan is proved the cheapest for its step."""
        return self.low.status == self.high.status == "optimal"

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.case.files

    @property
    def guarantee(self) -> str:
        """What the method promises, and what it does not."""
        fitted = "The plans were chosen on fitted lines, and are priced on the true curves."
        return Message(_GUARANTEES[self.method], fitted * bool(self.pieces), _EITHER)

    @property
    def costs(self) -> "DataFrame":
        """Present cost at each end, by kind and in total. Also called `summary`."""
        return frame(self.cost_records())

    summary = costs

    @property
    def flows(self) -> "DataFrame":
        """The rate at each end, for each route and period that either plan uses."""
        return frame(self.flow_records(), "from", "to", "period", "low", "high")

    @property
    def builds(self) -> "DataFrame":
        """When each plan orders each option, and whether both need it."""
        return frame(self.build_records(), "facility", "option", "need", "low", "high")

    def tables(self) -> "dict[str, DataFrame]":
        tables = {"costs": self.costs, "builds": self.builds, "flows": self.flows}
        tables["intake"] = frame(self.intake_records())
        if self.comparisons:
            tables["comparisons"] = frame(self.comparison_records())
        return tables

    def to_dict(self) -> Record:
        return {
            "method": self.method,
            "curve": "quadratic" if self.pieces else "exact",
            "pieces": self.pieces,
            "seed": self.seed,
            "guarantee": self.guarantee,
            "warnings": list(self.warnings),
            "low": self.low.to_dict(),
            "high": self.high.to_dict(),
            "costs": self.cost_records(),
            "builds": self.build_records(),
            "flows": self.flow_records(),
            "comparisons": self.comparison_records(),
        }

    def cost_records(self) -> list[Record]:
        low, high = ({k: float(v.sum()) for k, v in p.cost_by_kind.items()} for p in self.plans)
        return [
            {"kind": kind, "low": low.get(kind, 0.0), "high": high.get(kind, 0.0)}
            for kind in low | high
        ] + [{"kind": "total", "low": self.low.cost, "high": self.high.cost}]

    def build_records(self) -> list[Record]:
        """`low` and `high` are the periods in which each plan orders the option, or None."""
        layout = self.high.network.layout
        low, high = ({at: layout.periods[when] for at, when in p.schedule} for p in self.plans)
        return [
            {
                "facility": layout.decisions[option].place,
                "option": layout.decisions[option].name,
                "need": need,
                "low": low.get(option),
                "high": high.get(option),
            }
            for built, need in NEEDS.items()
            for option in high | low
            if (option in low, option in high) == built
        ]

    def flow_records(self) -> list[Record]:
        layout, low, high = self.high.network.layout, self.low.route_rates, self.high.route_rates
        return [
            {
                "from": layout.routes[route].origin,
                "to": layout.routes[route].destination,
                "period": layout.periods[period],
                "low": float(low[route, period]),
                "high": float(high[route, period]),
            }
            for route, period in np.argwhere(low + high > 0)
        ]

    def intake_records(self) -> list[Record]:
        layout = self.high.network.layout
        return [
            {
                "facility": layout.facilities[at[0]],
                "period": layout.periods[at[1]],
                "low": float(self.low.intake[at]),
                "high": float(self.high.intake[at]),
            }
            for at in np.ndindex(self.high.intake.shape)
        ]

    def comparison_records(self) -> list[Record]:
        return [asdict(each) | {"distance": each.distance} for each in self.comparisons]

"""Two plans, read as intervals of cost, flow and building."""

from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from capplan.case.schema import Case
from capplan.plan import Plan
from capplan.result import Record, Result, frame

if TYPE_CHECKING:
    from pandas import DataFrame

END_WORDS = {"low": "favourable", "high": "unfavourable"}
# By whether an option is built at the low end and at the high end.
NEEDS = {
    (True, True): "in any case",
    (False, True): "only if things go badly",
    (True, False): "only if things go well",
}

_GUARANTEES = {
    "two-step": "The high plan is made for the unfavourable end of every range. The low plan is"
    " made for the favourable end, but carries no more on any route and builds nothing that the"
    " high plan does not. So every flow is a proper interval. A plan free of that tie may cost"
    " less: see --method corners.",
    "corners": "Each plan is made for its own end of every range, as if that end were known in"
    " advance. Unless a warning says otherwise, the least cost of any outcome within the ranges"
    " lies between the two. The plans are unrelated, so a flow may be larger in the low one.",
    "classic": "The low plan is made for the favourable end of every range. The high plan is made"
    " for the unfavourable end, but carries no less on any route and builds all that the low plan"
    " does. So every flow is a proper interval. A plan free of that tie may cost less: see"
    " --method corners.",
    "ga": "Each plan is the best that a genetic algorithm found for its own end of the ranges. It"
    " keeps every limit, but may cost more than it need: --method corners gives the cheapest. The"
    " plans are unrelated, so a flow may be larger in the low one.",
}
_EITHER = (
    "Each plan is checked at its own end only: not every choice of flows between the two will work."
)


@dataclass(frozen=True)
class Comparison:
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
    """In every table `low` is the low plan's figure, and `high` the high plan's.

    So `low` may be the larger: revenue, say, or a flow where the plans are not tied.
    """

    low: Plan
    high: Plan
    method: str
    pieces: int | None = None  # of the fitted lines; None for the exact curves
    seed: int | None = None
    comparisons: tuple[Comparison, ...] = ()
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"Bounds({self.method}, low={self.low.cost:,.2f}, high={self.high.cost:,.2f})"

    @property
    def case(self) -> Case:
        return self.high.case

    @property
    def inputs(self) -> tuple[Path, ...]:
        return self.case.files

    @property
    def guarantee(self) -> str:
        """What the method promises, and what it does not."""
        fitted = "The plans were chosen on fitted lines, and are priced on the true curves."
        return " ".join([_GUARANTEES[self.method], *[fitted] * bool(self.pieces), _EITHER])

    @property
    def costs(self) -> "DataFrame":
        return frame(self.cost_records())

    @property
    def flows(self) -> "DataFrame":
        return frame(self.flow_records(), "from", "to", "period", "low", "high")

    @property
    def builds(self) -> "DataFrame":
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
        """Present values by kind, and last their total."""
        high = self.high.cost_by_kind
        return [
            {"kind": kind, "low": float(low.sum()), "high": float(high[kind].sum())}
            for kind, low in self.low.cost_by_kind.items()
        ] + [{"kind": "total", "low": self.low.cost, "high": self.high.cost}]

    def build_records(self) -> list[Record]:
        """`low` and `high` are the periods in which each plan orders the option, or None."""
        periods = self.high.network.layout.periods
        low, high = (
            {option: periods[period] for option, period in plan.schedule}
            for plan in (self.low, self.high)
        )
        return [
            {
                "facility": self.case.options[option].facility,
                "option": self.case.options[option].name,
                "need": need,
                "low": low.get(option),
                "high": high.get(option),
            }
            for built, need in NEEDS.items()
            for option in high | low
            if (option in low, option in high) == built
        ]

    def flow_records(self) -> list[Record]:
        """Each route's total, where either plan uses it."""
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

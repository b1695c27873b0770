"""Every limit, declared once. The audit, remedies, shadow prices and penalties follow.

Its rows in the program are written apart, in `model/formulation.py`, so that the audit is a check.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from capplan.case.column import RATE, Column
from capplan.case.schema import columns
from capplan.network.activity import Activity
from capplan.network.measures import DIVERSION, EMISSIONS, RECYCLING, Measure
from capplan.network.network import FIELDS, Network
from capplan.network.rules import counted, holding
from capplan.support.arrays import Floats, sum_rows


@dataclass(frozen=True)
class Limit:
    """A column whose cells limit a plan. Its arrays are [row, period].

    A column of `periods` has one row, and a limit on the whole horizon one period.
    """

    address: str  # `table.column`
    # Sentences, with gaps for the row's `name`, `when`, a `size`, a `level` and a `bound`.
    noun: str
    breach: str
    remedy: str
    # What a plan comes to, and what is allowed it: by default, what the cell says.
    level: Callable[[Activity], Floats]
    allowed: Callable[[Activity], Floats] | None = None
    # How far the cell must rise to raise the bound of its rows in the program by 1.
    per_row: Callable[[Network], Floats] = lambda _: np.ones(())
    # The size against which a breach is large or small: by default, all the waste.
    size: Callable[[Network], Floats] | None = None
    level_unit: str = ""  # if it is not the column's
    on_flows: bool = True  # or else on the decisions alone

    @property
    def table(self) -> str:
        return self.address.partition(".")[0]

    @property
    def column(self) -> Column:
        return columns(self.table)[self.address.partition(".")[2]]

    @property
    def field(self) -> str:
        """Of a Network."""
        return FIELDS[self.address]

    @property
    def easier(self) -> int:
        """1 if more allows more plans, -1 if less does."""
        return 1 if self.column.favourable else -1

    def bound(self, activity: Activity) -> Floats:
        if self.allowed:
            return self.allowed(activity)
        cells: Floats = getattr(activity.network, self.field)
        if self.column.form == "series":
            return cells
        return cells[..., None, :] if self.table == "periods" else cells[..., None]

    def slack(self, activity: Activity) -> Floats:
        """Negative where it is broken."""
        return self.easier * (self.bound(activity) - self.level(activity))

    def relative_slack(self, activity: Activity) -> Floats:
        """As a share of its size, so that limits of all kinds can be compared."""
        network = activity.network
        size = (
            self.size(network) if self.size else network.waste_scale * np.abs(self.per_row(network))
        )
        return self.slack(activity) / size


def _target(measure: Measure, noun: str, breach: str, remedy: str) -> Limit:
    return Limit(
        f"periods.{measure.target}",
        noun,
        breach,
        remedy,
        lambda a: measure.of(a)[..., None, :],
        # A period without waste has no share to keep.
        lambda a: np.where(
            a.network.generation.any(axis=-2) | bool(measure.unit), measure.goal(a.network), -np.inf
        )[..., None, :],
        per_row=lambda n: measure.sign * measure.per_rate(n),
    )


def _rule(column: str, easiest: float, asks: str, remedy: str) -> Limit:
    return Limit(
        f"rules.{column}",
        "the rule{s} {name}",
        f"The rule {{name}} {asks} {{bound}} of its decisions by {{when}}, not {{level}}.",
        f"The rule {{name}} {remedy} of its decisions",
        lambda a: counted(a.network.layout, a.ordered),
        lambda a: np.where(
            holding(a.network.layout, a.ordered), getattr(a.network, column)[:, None], easiest
        ),
        size=lambda _: np.ones(()),
        on_flows=False,
    )


def _builds(activity: Activity) -> Floats:
    layout = activity.network.layout
    times = activity.ordered.sum(axis=-1, keepdims=True) * layout.is_option[:, None]
    return sum_rows(layout.decision_facility, times, len(layout.facilities))


def _source_waste(network: Network) -> Floats:
    """[route, period]: that of the source where it starts, if it does at one."""
    layout = network.layout
    return network.collected[..., np.minimum(layout.route_from, len(layout.sources) - 1), :]


_DECLARED = (
    _target(
        DIVERSION,
        "the diversion target of {name}",
        "{when} diverts {level}, not {bound}.",
        "The diversion target of {when} must be {size} lower, at {bound}",
    ),
    _target(
        RECYCLING,
        "the recycling target of {name}",
        "{when} recycles {level}, not {bound}.",
        "The recycling target of {when} must be {size} lower, at {bound}",
    ),
    _target(
        EMISSIONS,
        "the emissions limit of {name}",
        "{when} emits {size} too much.",
        "The emissions limit of {when} must be {size} higher",
    ),
    Limit(
        "periods.budget",
        "the budget of {name}",
        "{when} is {size} over budget.",
        "The budget of {when} must be {size} higher",
        lambda a: a.spending[..., None, :],
        size=lambda n: np.clip(n.budget, 1e-9, 1e30),
        on_flows=False,
    ),
    Limit(
        "facilities.total_capacity",
        "the space at {name}",
        "{name} is {size} short of space in {when}.",
        "{name} needs {size} more space, from {first}",
        lambda a: a.filled,
        lambda a: a.network.space_with(a.ordered),
        # Rows count space in the rate that would fill it over the horizon, to keep factors near 1.
        per_row=lambda n: n.layout.duration.sum() / n.density[:, None],
        size=lambda n: n.waste_scale * np.cumsum(n.layout.duration),
    ),
    Limit(
        "facilities.capacity",
        "the capacity of {name}",
        "{name} is {size} over its capacity in {when}.",
        "{name} needs {size} more capacity in {when}",
        lambda a: a.intake,
        lambda a: a.capacity,
    ),
    Limit(
        "facilities.minimum",
        "the minimum intake of {name}",
        "{name} is {size} below its minimum intake in {when}.",
        "The minimum intake of {name} must be {size} lower in {when}",
        lambda a: a.intake,
        lambda a: a.network.minimum_with(a.ordered),
    ),
    Limit(
        "facilities.max_builds",
        "the number of builds at {name}",
        "{name} gets {level} builds, and may have {bound}.",
        "{name} must be allowed {size} more build{s}",
        _builds,
        size=lambda _: np.ones(()),
        on_flows=False,
    ),
    Limit(
        "routes.capacity",
        "the capacity of the route {name}",
        "The route {name} is {size} over its capacity in {when}.",
        "The route {name} needs {size} more capacity in {when}",
        lambda a: a.route_rates,
    ),
    Limit(
        "routes.min_share",
        "the least share on the route {name}",
        "The route {name} is {size} below its least share in {when}.",
        "The least share sent {name} must be {size} lower in {when}",
        lambda a: a.route_rates,
        lambda a: a.network.min_share * _source_waste(a.network),
        per_row=lambda n: 1 / np.maximum(_source_waste(n), 1e-12),
        size=lambda n: n.waste_scale,
        level_unit=RATE,
    ),
    _rule("at_least", -np.inf, "needs at least", "must ask for {size} fewer"),
    _rule("at_most", np.inf, "allows at most", "must allow {size} more"),
)
LIMITS = {limit.address: limit for limit in _DECLARED}

"""Decisions and flows, with the quantities that costs, measures and limits go by."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from capplan.network.layout import Layout
from capplan.network.network import Network
from capplan.support.arrays import Flags, Floats, Ints, sum_rows
from capplan.support.scale import scale_charge

# The attributes of an Activity that a price or a weight can be put on.
Flow = Literal["route_rates", "intake", "rates"]
Quantity = Flow | Literal[
    "route_curves", "facility_curves", "collected", "shortfall",
    "ordered", "in_service", "kept", "is_open", "left_open",
]  # fmt: skip
# Something that each tonne adds to, as an amount per tonne of some flows, [row, period].
PerTonne = Mapping[Flow, Callable[[Network], Floats]]


@dataclass(frozen=True, eq=False)
class Activity:
    """It need not keep any limit. Its arrays, or the network's, may have more axes in front."""

    network: Network
    ordered: Flags  # [decision, period]
    rates: Floats  # [arc, period]

    @classmethod
    def without_flows(cls, network: Network, ordered: Flags) -> "Activity":
        """The decisions alone, with no waste moving."""
        return cls(network, ordered, np.zeros((len(network.layout.arc_to), ordered.shape[-1])))

    @cached_property
    def route_rates(self) -> Floats:
        """[route, period]"""
        layout = self.network.layout
        return sum_rows(layout.arc_route, self.rates, len(layout.routes))

    @cached_property
    def intake(self) -> Floats:
        """[facility, period]"""
        layout = self.network.layout
        return sum_rows(layout.arc_to, self.rates, len(layout.facilities))

    @property
    def route_curves(self) -> Floats:
        """[route, period]: money per tonne that the scale curve adds, times the rate."""
        return scale_charge(self.route_rates, *self.network.route_curve)

    @property
    def facility_curves(self) -> Floats:
        """[facility, period]: as `route_curves`."""
        return scale_charge(self.intake, *self.network.facility_curve)

    @property
    def collected(self) -> Floats:
        """[source, period]"""
        return self.network.collected

    @cached_property
    def shortfall(self) -> Floats:
        """[facility, period]: the rate by which it is below a put-or-pay minimum."""
        if np.isnan(self.network.shortfall_cost).all():
            return np.zeros(self.intake.shape)
        return np.maximum(self.network.contracted_with(self.ordered) - self.intake, 0)

    @cached_property
    def is_open(self) -> Flags:
        """[facility, period]: whether it has not been closed."""
        return ~self.network.closed_with(self.ordered)

    @property
    def left_open(self) -> Flags:
        """[facility, period]: in the last period alone, whether it is open at the horizon."""
        periods = self.ordered.shape[-1]
        return np.asarray(self.is_open & (np.arange(periods) == periods - 1))

    @cached_property
    def in_service(self) -> Flags:
        """[decision, period]"""
        serving = (self.network.layout.serves & self.ordered[..., None]).any(axis=-2)
        return np.asarray(serving & ~self._shut)

    @property
    def kept(self) -> Flags:
        """[decision, period]: as `ordered`, less the options of a facility that closes."""
        return self.ordered & ~self._shut[..., -1:]

    @cached_property
    def _shut(self) -> Flags:
        """[decision, period]: whether it is an option of a facility that has closed."""
        layout = self.network.layout
        closed = ~self.is_open[..., layout.decision_facility, :]
        return np.asarray(closed & layout.is_option[:, None])

    @cached_property
    def capacity(self) -> Floats:
        """[facility, period]"""
        return self.network.capacity_with(self.ordered)

    @cached_property
    def filled(self) -> Floats:
        """[facility, period]: tonnes, by the period's end."""
        return np.cumsum(self.intake * self.network.layout.duration, axis=-1)

    @cached_property
    def space_left(self) -> Floats:
        """[facility, period]: tonnes, at the period's end."""
        return self.network.space_with(self.ordered) - self.filled

    @cached_property
    def spending(self) -> Floats:
        """[period]: capital ordered, undiscounted."""
        return np.asarray((self.network.capital * self.ordered).sum(axis=-2))


def by_arc(network: Network, flow: Flow, values: Floats) -> Floats:
    """An amount per tonne of that flow, as one per tonne on each arc: [arc, period]."""
    layout = network.layout
    if flow == "rates":
        return values
    return values[..., layout.arc_route if flow == "route_rates" else layout.arc_to, :]


def payers(layout: Layout, quantity: Quantity) -> Ints:
    """[row]: the node that pays what is priced on each row of a quantity."""
    first = len(layout.sources)
    match quantity:
        case "route_rates" | "route_curves":
            return layout.route_from
        case "rates":
            return first + layout.arc_to
        case "collected":
            return np.arange(first)
        case "ordered" | "in_service" | "kept":
            return np.array([layout.nodes.index(each.place) for each in layout.decisions], np.int64)
        case "intake" | "facility_curves" | "shortfall" | "is_open" | "left_open":
            return first + np.arange(len(layout.facilities))

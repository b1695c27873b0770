"""Every quantity that tonnes add up to, declared once: targets and tables follow."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from capplan.network.activity import Activity, PerTonne, by_arc
from capplan.network.network import Network
from capplan.support.arrays import Floats


@dataclass(frozen=True)
class Measure:
    """A share of the waste generated or, if it has a `unit`, an amount a year."""

    name: str
    per_tonne: PerTonne
    target: str = ""  # the column of `periods` that limits it
    more_is_better: bool = True
    unit: str = ""
    # [source, period]: what a tonne generated counts for before it goes anywhere.
    at_source: Callable[[Network], Floats | float] = lambda _: 0.0
    # What a tonne that finds no outlet adds.
    unserved: float = 0.0

    @property
    def goal_name(self) -> str:
        return "target" if self.more_is_better else "limit"

    @property
    def sign(self) -> int:
        """Times this, less is better."""
        return -1 if self.more_is_better else 1

    def by_arc(self, network: Network) -> Floats:
        """[arc, period]: what a tonne adds."""
        parts = (by_arc(network, flow, weight(network)) for flow, weight in self.per_tonne.items())
        return np.asarray(sum(parts))

    def base(self, network: Network) -> Floats:
        """[period]: the part of its rate that no flow changes."""
        return np.asarray((self.at_source(network) * network.generation).sum(axis=-2))

    def per_rate(self, network: Network) -> Floats:
        """[period]: how much of the measure a rate of 1 makes."""
        waste = network.generation.sum(axis=-2)
        if self.unit:
            return np.full(waste.shape, network.layout.units_per_year)
        return np.asarray(1 / np.maximum(waste, 1e-12))

    def of(self, activity: Activity) -> Floats:
        """[period]"""
        network = activity.network
        rate = self.base(network) + sum(
            (weight(network) * getattr(activity, flow)).sum(axis=-2)
            for flow, weight in self.per_tonne.items()
        )
        # With no waste at all, a share is what it would be before any flow.
        idle = 0.0 if self.unit else np.mean(self.at_source(network))
        return np.where(network.generation.any(axis=-2), rate * self.per_rate(network), idle)

    def goal(self, network: Network) -> Floats:
        """[period]: its target, which is infinitely easy where there is none."""
        if not self.target:
            return np.full(len(network.layout.periods), -np.inf if self.more_is_better else np.inf)
        target = getattr(network, self.target)
        return np.where(target > 0, target, -np.inf) if self.more_is_better else target


def _buried(network: Network) -> Floats:
    layout = network.layout
    return np.outer(-1.0 * layout.is_landfill, np.ones(len(layout.periods)))


def _at_facilities(column: str) -> PerTonne:
    return {"intake": lambda n: getattr(n, column), "rates": lambda n: n.by_stream(column)}


# Waste that is not collected is generated, but not diverted.
DIVERSION = Measure(
    "diversion", {"intake": _buried}, "diversion", at_source=lambda n: n.coverage, unserved=-1.0
)
EMISSIONS = Measure(
    "emissions",
    {**_at_facilities("emissions"), "route_rates": lambda n: n.route_emissions},
    "max_emissions",
    more_is_better=False,
    unit="t CO2e",
)
RECYCLING = Measure("recycling", _at_facilities("recycled"), "recycling")
ENERGY = Measure("energy", _at_facilities("energy"), unit="MWh")
MEASURES = (DIVERSION, EMISSIONS, RECYCLING, ENERGY)
# Those that a period can set a target for, by name.
TARGETED = {measure.name: measure for measure in MEASURES if measure.target}

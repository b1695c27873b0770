"""A case as arrays, with every estimate given a value."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from capplan.arrays import Flags, Floats, sum_by
from capplan.case.schema import Case
from capplan.columns import ColumnReader, Estimate
from capplan.errors import InputError
from capplan.layout import Layout
from capplan.scale import scale_charge
from sim.distributions import Distribution


@dataclass(frozen=True, eq=False)
class Network:
    """The numbers of a case, one array per column: [row] or [row, period].

    In a network from `drawn`, the fields that hold an estimate have one more axis in front, the
    future, and so has whatever is derived from them.
    """

    layout: Layout
    estimates: tuple[Estimate, ...]
    haul_cost: Floats
    unserved_cost: Floats  # NaN if the case gives none
    budget: Floats
    diversion: Floats
    max_emissions: Floats
    generation: Floats
    composition_share: Floats
    capacity: Floats
    total_capacity: Floats
    minimum: Floats
    cost: Floats
    revenue: Floats
    emissions: Floats
    fixed_cost: Floats
    max_builds: Floats
    storage: Floats
    scale_cost: Floats
    scale_flow: Floats
    scale_power: Floats
    output_share: Floats
    size: Floats
    total: Floats
    capital: Floats
    option_fixed_cost: Floats
    route_cost: Floats
    km: Floats
    route_emissions: Floats
    route_capacity: Floats
    min_share: Floats
    route_scale_cost: Floats
    route_scale_flow: Floats
    route_scale_power: Floats

    @classmethod
    def of(cls, case: Case) -> "Network":
        """The network with every estimate at its mean."""
        if not isinstance(case, Case):
            raise InputError(f"This needs a case, not {case!r:.60}. Get one from capplan.load.")
        layout = Layout(case)
        reader = ColumnReader(layout)
        fields = reader.read()
        return cls(layout, tuple(reader.estimates), **fields)

    @property
    def case(self) -> Case:
        return self.layout.case

    @property
    def draws(self) -> int:
        """How many separate draws make one future."""
        return max((estimate.draw for estimate in self.estimates), default=-1) + 1

    @property
    def uncertain(self) -> bool:
        """Whether a simulation can turn out otherwise than planned."""
        case = self.case
        return bool(
            self.estimates
            or any(row.weekly or row.season for row in case.sources)
            or any(row.weekly for row in case.composition)
            or any(row.outage_weeks for row in case.facilities)
        )

    def at_end(self, *, favourable: bool) -> "Network":
        """Every estimate at its favourable end, or every one at its unfavourable end."""
        return self.valued(lambda cell, value: value.ends[cell.more_is_favourable == favourable])

    def drawn(self, misfortune: Floats) -> "Network":
        """Estimates at the given quantiles, [draw] or [future, draw]: 0 is best and 1 is worst."""

        def pick(cell: Estimate, value: Distribution) -> Floats:
            chance = misfortune[..., cell.draw]
            return value.quantile(1 - chance if cell.more_is_favourable else chance)

        return self.valued(pick, misfortune.shape[:-1])

    def valued(
        self, pick: Callable[[Estimate, Distribution], ArrayLike], futures: tuple[int, ...] = ()
    ) -> "Network":
        fields: dict[str, Any] = {}
        for estimate in self.estimates:
            if estimate.field not in fields:
                mean = getattr(self, estimate.field)
                fields[estimate.field] = np.broadcast_to(mean, futures + mean.shape).copy()
            for index, value in estimate.cells:
                fields[estimate.field][(..., *index)] = estimate.legal(pick(estimate, value))
        return replace(self, **fields)

    @cached_property
    def share(self) -> Floats:
        """[source, stream, period]. Stream 0 is `other`; shares that pass 100% are scaled down."""
        given = self.composition_share
        nothing = np.zeros((*given.shape[:-2], 1, given.shape[-1]))
        share = np.concatenate([given, nothing], axis=-2)[..., self.layout.share_row, :]
        named = share.sum(axis=-2)
        share /= np.maximum(named, 1)[..., None, :]
        share[..., 0, :] += np.where(named < 1 - 1e-12, 1 - named, 0)
        return share

    @cached_property
    def supply(self) -> Floats:
        """[source, stream, period]: the rate that must be collected."""
        return self.generation[..., None, :] * self.share

    @cached_property
    def haul(self) -> Floats:
        """[route, period]: money per tonne, before economies of scale."""
        return self.route_cost + (self.km * self.haul_cost[..., None])[..., None]

    @cached_property
    def build_costs(self) -> dict[str, Floats]:
        """By kind, [option, period ordered]: the present value of ordering it."""
        layout = self.layout
        ends = np.isfinite(layout.life)
        unused = np.zeros(layout.retires.shape)
        unused[ends] = (
            np.maximum(layout.retires[ends] - layout.horizon, 0) / layout.life[ends, None]
        )
        upkeep = self.option_fixed_cost * layout.annuity
        return {
            "capital": self.capital * layout.discount[layout.starts],
            "salvage": -self.capital * unused * layout.discount[-1],
            "fixed": (layout.serves * upkeep[..., None, :]).sum(axis=-1),
        }

    def capacity_with(self, ordered: Flags) -> Floats:
        """[facility, period]: the rate in service, given the options `ordered`."""
        return self.capacity + self._added(self.size, ordered, self.layout.serves)

    def space_with(self, ordered: Flags) -> Floats:
        """[facility, period]: all the space that has come into service by then."""
        added = self._added(self.total, ordered, self.layout.commissioned)
        return self.total_capacity[..., None] + added

    def minimum_with(self, ordered: Flags) -> Floats:
        """[facility, period]: the least intake, which binds only where there is capacity."""
        return self.minimum * ((self.capacity_with(ordered) > 0) & (self.space_with(ordered) > 0))

    def _added(self, amount: Floats, ordered: Flags, present: Flags) -> Floats:
        by_option = ((amount * ordered)[..., None] * present).sum(axis=-2)
        layout = self.layout
        totals = sum_by(
            layout.option_facility, np.moveaxis(by_option, -2, 0), len(layout.facilities)
        )
        return np.moveaxis(totals, 0, -2)

    @property
    def has_curves(self) -> bool:
        return bool(self.scale_cost.any() or self.route_scale_cost.any())

    def scale_at_routes(self, rates: Floats) -> Floats:
        """[route, period]: money per tonne that the scale curve adds, times the rate."""
        return scale_charge(
            rates, self.route_scale_cost, self.route_scale_flow, self.route_scale_power
        )

    def scale_at_facilities(self, rates: Floats) -> Floats:
        """[facility, period]: as `scale_at_routes`."""
        return scale_charge(rates, self.scale_cost, self.scale_flow, self.scale_power)

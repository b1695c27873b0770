"""A case as arrays, with every estimate given a value."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from capplan.case.links import kg_per_tonne
from capplan.case.schema import Case
from capplan.case.units import WORDS
from capplan.errors import InputError
from capplan.network.columns import ColumnReader, Estimate, Origin, array
from capplan.network.layout import NONE, Layout
from capplan.support.arrays import Flags, Floats, pick_rows, sum_rows
from sim.distributions import Distribution

KM_PER_MILE = float(WORDS["mile"][1])


def _first_given(*choices: Floats) -> Floats:
    """For each cell, the first of them that is not blank."""
    return reduce(lambda first, other: np.where(np.isnan(first), other, first), choices)


def _unless_added(column: str, layout: Layout) -> list[float]:
    """[facility]: nothing where an option adds to it, and otherwise unlimited."""
    grown = {row.facility for row in layout.case.options if getattr(row, column) is not None}
    return [0.0 if name in grown else math.inf for name in layout.facilities]


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """The numbers of a case, one array per column: [row] or [row, period].

    In a network from `drawn`, the fields that hold an estimate have one more axis in front, the
    future, and so has whatever is derived from them. Draws are numbered in the order of the fields.
    """

    layout: Layout
    estimates: tuple[Estimate, ...]
    # What the plan must go without, as `layout.named` spells it.
    forbidden: tuple[str, ...]

    haul_cost: Floats = array("haul_cost")
    unserved_cost: Floats = array("unserved_cost", math.nan)
    budget: Floats = array("periods.budget")
    diversion: Floats = array("periods.diversion")
    max_emissions: Floats = array("periods.max_emissions")
    stated_generation: Floats = array("sources.generation")
    composition_share: Floats = array("composition.share")
    capacity: Floats = array("facilities.capacity", partial(_unless_added, "size"))
    total_capacity: Floats = array("facilities.total_capacity", partial(_unless_added, "total"))
    max_builds: Floats = array("facilities.max_builds")
    storage: Floats = array("facilities.storage")
    minimum: Floats = array("facilities.minimum")
    cost: Floats = array("facilities.cost")
    revenue: Floats = array("facilities.revenue")
    emissions: Floats = array("facilities.emissions")
    fixed_cost: Floats = array("facilities.fixed_cost")
    output_share: Floats = array("outputs.share")
    option_size: Floats = array("options.size")
    option_total: Floats = array("options.total")
    option_capital: Floats = array("options.capital")
    option_fixed_cost: Floats = array("options.fixed_cost")
    route_cost: Floats = array("routes.cost")
    route_emissions: Floats = array("routes.emissions")
    route_capacity: Floats = array("routes.capacity")
    km: Floats = array("routes.km", math.nan)
    min_share: Floats = array("routes.min_share")
    scale_cost: Floats = array("facilities.scale_cost")
    route_scale_cost: Floats = array("routes.scale_cost")
    scale_flow: Floats = array("facilities.scale_flow", 1.0)
    route_scale_flow: Floats = array("routes.scale_flow", 1.0)
    scale_power: Floats = array("facilities.scale_power")
    route_scale_power: Floats = array("routes.scale_power")
    growth: Floats = array("growth")
    recycling: Floats = array("periods.recycling")
    landfill_tax: Floats = array("periods.landfill_tax")
    carbon_price: Floats = array("periods.carbon_price")
    population: Floats = array("sources.population")
    households: Floats = array("sources.households", math.nan)
    per_person: Floats = array("sources.per_person")
    source_growth: Floats = array("sources.growth", math.nan)
    coverage: Floats = array("sources.coverage", 1.0)
    collection_cost: Floats = array("sources.collection_cost")
    composition_captured: Floats = array("composition.captured", 1.0)
    programme_capture: Floats = array("programmes.capture")
    household_cost: Floats = array("programmes.household_cost")
    programme_fixed_cost: Floats = array("programmes.fixed_cost")
    programme_capital: Floats = array("programmes.capital")
    density: Floats = array("facilities.density", 1.0)
    shortfall_cost: Floats = array("facilities.shortfall_cost", math.nan)
    recycled: Floats = array("facilities.recycled")
    energy: Floats = array("facilities.energy")
    facility_haul_cost: Floats = array("facilities.haul_cost", math.nan)
    closing_cost: Floats = array("facilities.closing_cost")
    aftercare: Floats = array("facilities.aftercare")
    handling_cost: Floats = array("handling.cost", math.nan)
    handling_revenue: Floats = array("handling.revenue", math.nan)
    handling_emissions: Floats = array("handling.emissions", math.nan)
    handling_recycled: Floats = array("handling.recycled", math.nan)
    handling_energy: Floats = array("handling.energy", math.nan)
    miles: Floats = array("routes.miles", math.nan)
    route_haul_cost: Floats = array("routes.haul_cost", math.nan)
    at_least: Floats = array("rules.at_least")
    at_most: Floats = array("rules.at_most")

    @classmethod
    def of(cls, case: Case, *, yearly: bool = False) -> "Network":
        """The network with every estimate at its mean. If `yearly`, each year is a period."""
        if not isinstance(case, Case):
            raise InputError(f"This needs a case, not {case!r:.60}. Get one from capplan.load.")
        reader = ColumnReader(Layout(case, yearly=yearly))
        arrays = {name: reader.read(name, origin) for name, origin in ORIGINS.items()}
        return cls(layout=reader.layout, estimates=tuple(reader.estimates), forbidden=(), **arrays)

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
            or self.grows
            or any(row.weekly or row.season for row in case.sources)
            or any(row.weekly for row in case.composition)
            or any(row.outage_weeks for row in case.facilities)
        )

    def at_end(self, *, favourable: bool) -> "Network":
        """Every estimate at its favourable end, or every one at its unfavourable end."""
        return self.valued(lambda cell, value: value.ends[cell.more_is_favourable == favourable])

    def drawn(self, quantiles: Floats) -> "Network":
        """Estimates at the given quantiles, [draw] or [future, draw]: 0 is best and 1 is worst."""

        def pick(cell: Estimate, value: Distribution) -> Floats:
            chance = quantiles[..., cell.draw]
            return value.quantile(1 - chance if cell.more_is_favourable else chance)

        return self.valued(pick, quantiles.shape[:-1])

    def valued(
        self, pick: Callable[[Estimate, Distribution], ArrayLike], futures: tuple[int, ...] = ()
    ) -> "Network":
        arrays: dict[str, Any] = {}
        for estimate in self.estimates:
            if estimate.field not in arrays:
                mean = getattr(self, estimate.field)
                arrays[estimate.field] = np.broadcast_to(mean, futures + mean.shape).copy()
            for index, value in estimate.cells:
                arrays[estimate.field][(..., *index)] = estimate.legal(pick(estimate, value))
        return replace(self, **arrays)

    def without(self, names: Iterable[str]) -> "Network":
        """The same numbers, with exactly these facilities and decisions forbidden."""
        forbidden = tuple(dict.fromkeys(names))
        return self if forbidden == self.forbidden else replace(self, forbidden=forbidden)

    @cached_property
    def barred(self) -> Flags:
        """[facility]: whether it is forbidden. It then takes no waste, even if it stands."""
        return np.array([name in self.forbidden for name in self.layout.facilities], dtype=bool)

    @cached_property
    def banned(self) -> Flags:
        """[decision]: whether it is forbidden."""
        named = [each for name in self.forbidden for each in self.layout.named[name]]
        return np.isin(np.arange(len(self.layout.decisions)), named)

    @cached_property
    def peak_rate(self) -> float:
        """The most waste of any period: the size by which tolerances go, in any unit of mass."""
        return float(self.generation.sum(axis=-2).max()) or 1.0

    @cached_property
    def waste_scale(self) -> Floats:
        """[period]: all the waste, but never 0, so that errors can be measured against it."""
        return np.asarray(np.maximum(self.generation.sum(axis=-2), 1e-3 * self.peak_rate))

    @cached_property
    def share(self) -> Floats:
        """[source, stream, period]. Stream 0 is `other`; shares that pass 100% are scaled down."""
        share = pick_rows(self.composition_share, self.layout.share_row, 0.0)
        named = share.sum(axis=-2)
        share /= np.maximum(named, 1)[..., None, :]
        share[..., 0, :] += np.where(named < 1 - 1e-12, 1 - named, 0)
        return share

    @cached_property
    def grown(self) -> Floats:
        """[source, year]: its people, against those of the first year."""
        rate = _first_given(self.source_growth, self.growth[..., None])
        return np.asarray((1 + rate[..., None]) ** np.arange(self.layout.horizon))

    @cached_property
    def waste_growth(self) -> Floats:
        """As `grown`, for its waste. A list by period is a forecast, and stays."""
        is_forecast = [isinstance(row.generation, tuple) for row in self.case.sources]
        return np.where(np.c_[is_forecast], 1.0, self.grown)

    @property
    def grows(self) -> bool:
        """Whether growth makes the years of any period differ in their waste."""
        return bool((self.waste_growth != 1).any() and self.layout.years.max() > 1)

    @cached_property
    def yearly_generation(self) -> Floats:
        """[source, year]: the rate of its waste."""
        layout = self.layout
        per_tonne = kg_per_tonne(self.case)
        by_people = self.population * self.per_person * (365 / per_tonne / layout.units_per_year)
        first = layout.by_year(self.stated_generation)
        return (first + by_people[..., None]) * self.waste_growth

    @cached_property
    def generation(self) -> Floats:
        """[source, period]: the rate of its waste, collected or not."""
        return self.layout.period_means(self.yearly_generation)

    @cached_property
    def collected(self) -> Floats:
        """[source, period]: the rate that must go somewhere."""
        return self.generation * self.coverage

    @cached_property
    def served_households(self) -> Floats:
        """[source, period]: NaN where the case gives none."""
        return self.households[:, None] * self.layout.period_means(self.grown) * self.coverage

    @cached_property
    def capturable(self) -> Floats:
        """[source, stream, period]: the rates, if all of each stream were collected apart."""
        return self.collected[..., None, :] * self.share

    @cached_property
    def captured(self) -> Floats:
        """[source, stream, period]: the share of each that is collected apart with no programme."""
        return pick_rows(self.composition_captured, self.layout.share_row, 1.0)

    @cached_property
    def capture(self) -> Floats:
        """[capture, period]: the share that it adds, if no other programme has that stream."""
        captures = self.layout.captures
        given = self.by_decision("programmes", self.programme_capture)[..., captures.decision, :]
        return np.minimum(given, 1 - self.captured[..., captures.source, captures.stream, :])

    def captured_with(self, in_service: Flags) -> Floats:
        """As `captured`, with these programmes running. Draws above 100% are scaled down to it."""
        captures, (sources, streams) = self.layout.captures, self.layout.share_row.shape
        shares = self.capture * in_service[..., captures.decision, :]
        added = sum_rows(captures.source * streams + captures.stream, shares, sources * streams)
        return np.minimum(self.captured + added.reshape(*added.shape[:-2], sources, streams, -1), 1)

    def supply_with(self, in_service: Flags | None = None) -> Floats:
        """[source, stream, period]: the rates put out. What is not captured stays in `other`."""
        captured = self.captured if in_service is None else self.captured_with(in_service)
        supply = self.capturable * captured
        supply[..., 0, :] += (self.capturable - supply).sum(axis=-2)
        return supply

    @cached_property
    def feed_share(self) -> Floats:
        """[feed, period]: the tonnes that it gets for each tonne on its arc."""
        return pick_rows(self.output_share, self.layout.feed_output, 1.0)

    @cached_property
    def distance(self) -> Floats:
        """[route]: in km or, with US units, in miles."""
        km = _first_given(self.km, self.miles * KM_PER_MILE, self.layout.road_km)
        return _first_given(self.miles, km / KM_PER_MILE) if self.case.units == "us" else km

    @cached_property
    def haul_rate(self) -> Floats:
        """[route, period]: money per tonne and unit of distance."""
        sender = np.maximum(self.layout.route_from - len(self.layout.sources), NONE)
        senders = pick_rows(self.facility_haul_cost, sender, math.nan)
        return _first_given(self.route_haul_cost, senders, self.haul_cost[..., None, None])

    @cached_property
    def haul(self) -> Floats:
        """[route, period]: money per tonne, before economies of scale."""
        return self.route_cost + self.distance[..., None] * self.haul_rate

    def by_stream(self, column: str) -> Floats:
        """[arc, period]: how far `handling` puts a column above the facility's own."""
        layout = self.layout
        if not self.case.handling:
            return np.zeros((len(layout.arc_to), len(layout.periods)))
        own = pick_rows(getattr(self, f"handling_{column}"), layout.arc_handling, math.nan)
        return np.asarray(np.nan_to_num(own - getattr(self, column)[..., layout.arc_to, :]))

    def by_decision(self, table: str, values: Floats) -> Floats:
        """[decision, period], from the rows of a table. The other tables' decisions get 0."""
        return pick_rows(values, self.layout.decision_rows(table), 0.0)

    @cached_property
    def size(self) -> Floats:
        """[decision, period]: the rate that it adds."""
        return self.by_decision("options", self.option_size)

    @cached_property
    def total(self) -> Floats:
        """[decision, period]: the tonnes of space that it adds."""
        density = self.density[..., self.layout.decision_facility, None]
        return self.by_decision("options", self.option_total) * density

    @cached_property
    def capital(self) -> Floats:
        """[decision, period]: what counts against the budget."""
        programmes = self.by_decision("programmes", self.programme_capital)
        return self.by_decision("options", self.option_capital) + programmes

    @cached_property
    def space(self) -> Floats:
        """[facility]: tonnes, at the start."""
        return self.total_capacity * self.density

    @cached_property
    def hard_minimum(self) -> Floats:
        """[facility, period]: the minimum, where no payment can stand in for it."""
        return np.where(np.isnan(self.shortfall_cost), self.minimum, 0.0)

    @property
    def facility_curve(self) -> tuple[Floats, Floats, Floats]:
        return self.scale_cost, self.scale_flow, self.scale_power

    @property
    def route_curve(self) -> tuple[Floats, Floats, Floats]:
        return self.route_scale_cost, self.route_scale_flow, self.route_scale_power

    @property
    def has_curves(self) -> bool:
        return bool(self.scale_cost.any() or self.route_scale_cost.any())

    def closed_with(self, ordered: Flags) -> Flags:
        """[facility, period]: whether it has been closed, given the decisions `ordered`."""
        return np.logical_or.accumulate(self.layout.closes @ ordered, axis=-1)

    def capacity_with(self, ordered: Flags) -> Floats:
        """[facility, period]: the rate in service."""
        capacity = self.capacity + self._added(self.size, ordered, self.layout.serves)
        return np.where(self.barred[:, None] | self.closed_with(ordered), 0.0, capacity)

    def space_with(self, ordered: Flags) -> Floats:
        """[facility, period]: all the space that has come into service by then."""
        return self.space[..., None] + self._added(self.total, ordered, self.layout.commissioned)

    def minimum_with(self, ordered: Flags) -> Floats:
        """[facility, period]: the least intake, which binds only where there is capacity."""
        return self.hard_minimum * self._has_room(ordered)

    def contracted_with(self, ordered: Flags) -> Floats:
        """[facility, period]: the intake below which a shortfall is paid for."""
        return (self.minimum - self.hard_minimum) * self._has_room(ordered)

    def _has_room(self, ordered: Flags) -> Flags:
        return (self.capacity_with(ordered) > 0) & (self.space_with(ordered) > 0)

    def _added(self, amount: Floats, ordered: Flags, present: Flags) -> Floats:
        by_decision = ((amount * ordered)[..., None] * present).sum(axis=-2)
        return sum_rows(self.layout.decision_facility, by_decision, len(self.layout.facilities))


# The column of each array, and the array of each column.
ORIGINS: dict[str, Origin] = {f.name: f.metadata[Origin] for f in fields(Network) if f.metadata}
FIELDS = {origin.address: name for name, origin in ORIGINS.items()}

"""A network and its plans, as the arrays that the simulator takes."""

from collections.abc import Callable
from functools import partial

import numpy as np

from capplan.methods.simulate.futures import unserved_price
from capplan.network import Network, costs
from capplan.network.activity import Activity, Flow, by_arc
from capplan.network.measures import MEASURES, Measure
from capplan.support.arrays import Flags, Floats, Ints
from capplan.support.scale import scale_charge
from sim.calendar import Calendar
from sim.chance import Variation
from sim.routing import NEAR, Routing
from sim.space import OperatingPlan
from sim.system import FIRST_MEASURE, NONE, UNSERVED, Conditions, Payments, System, Works
from sim.system import Measure as MeasureArrays

Names = tuple[str, ...]


class Inputs:
    """The simulator's arrays for a network. A `future` is that network, or drawn from it."""

    def __init__(self, network: Network) -> None:
        layout = network.layout
        self.network, self.measures = network, MEASURES
        self.unserved_price = unserved_price(network)
        self.calendar = Calendar(layout.years, layout.units_per_year, layout.discount)
        # Only routes with a limit or a curve need a resource.
        curved = network.route_scale_cost != 0
        for estimate in network.estimates:
            if estimate.field == "route_scale_cost":
                curved[estimate.cells[0][0]] = True
        limited = np.isfinite(network.route_capacity) | (network.min_share > 0)
        self.routes = np.flatnonzero((limited | curved).any(axis=1))
        # Feeds from one row of `outputs` have one yield, which the first of them stands for.
        _, self._yields, rows = np.unique(layout.feed_output, True, True)
        self.system = system = self._system(np.where(layout.feed_output == NONE, NONE, rows))
        sources = system.supply_source
        self._share_row = layout.share_row[sources, system.vertex_stream[: len(sources)]]
        self.variation = self._variation()
        self._expected = self.conditions(network)

    def _system(self, yields: Ints) -> System:
        layout = self.network.layout
        first = len(layout.sources)
        nodes = np.array([*range(first), *(first + each for each in layout.downstream)])
        place, stream = np.nonzero(layout.leaves[nodes])
        node = nodes[place]
        vertex = np.full(layout.leaves.shape, NONE)
        vertex[node, stream] = np.arange(len(node))
        onward: list[list[tuple[int, int]]] = [[] for _ in range(len(layout.arc_to) + len(node))]
        feeds = np.column_stack([layout.feed_arc, vertex.take(layout.feed_vertex), yields])
        for arc, fed, row in sorted(feeds.tolist()):
            onward[arc].append((fed, row))
        resource = np.full(len(layout.routes), NONE)
        resource[self.routes] = len(layout.facilities) + np.arange(len(self.routes))
        origin = layout.route_from[self.routes]
        return System(
            order=layout.downstream,
            supply_source=node[node < first],
            vertex_stream=stream,
            vertex_facility=np.maximum(node - first, NONE),
            arc_vertex=np.append(vertex.take(layout.arc_vertex), np.arange(len(node))),
            arc_to=np.append(layout.arc_to, np.full(len(node), UNSERVED)),
            arc_route=np.append(resource[layout.arc_route], np.full(len(node), NONE)),
            route_source=np.where(origin < first, origin, NONE),
            onward=onward,
        )

    def _variation(self) -> Variation:
        case = self.network.case
        return Variation(
            generation=tuple(row.weekly for row in case.sources),
            season=tuple(row.season for row in case.sources),
            share=tuple(None if at < 0 else case.composition[at].weekly for at in self._share_row),
            correlation=case.weekly_correlation,
            outage_weeks=np.array([row.outage_weeks or 0.0 for row in case.facilities]),
            outage_length=np.array([row.outage_length for row in case.facilities]),
        )

    def conditions(self, future: Network) -> list[Conditions]:
        """[period]"""
        unserved = np.nan_to_num(future.unserved_cost, nan=self.unserved_price)
        price = self._by_arc(costs.tonne_price(future), unserved)
        fee = _by_period(_once_worked(future, partial(costs.price, future)))
        generation, coverage = _by_period(future.generation), _by_period(future.coverage)
        collection = _by_period(costs.price(future, "collected"))
        shortfall_price = _by_period(costs.price(future, "shortfall"))
        growth = _by_period(future.waste_growth)
        grows, mean_growth = (growth != 1).any(), future.layout.period_means(future.waste_growth)
        yields = _by_period(future.feed_share[..., self._yields, :])
        measures = [self._measure(future, measure) for measure in self.measures]
        shares, least = _by_period(future.composition_share), _by_period(future.min_share)
        scale, flow, power = map(self._by_resource, future.facility_curve, future.route_curve)
        return [
            Conditions(
                generation=generation[t],
                growth=growth / _runs_last(mean_growth[..., t]) if grows else None,
                coverage=coverage[t],
                collection=collection[t],
                share=_joined(shares[t], np.zeros((1, 1)))[self._share_row],
                yields=yields[t],
                price=price[t],
                fee=fee[t],
                shortfall_price=shortfall_price[t],
                measures={FIRST_MEASURE - at: each[t] for at, each in enumerate(measures)},
                curves={
                    at: partial(scale_charge, cost=cost, flow=flow[t, at], power=power[t, at])
                    for at, cost in enumerate(scale[t])
                    if cost.any()
                },
                least_share=least[t][self.routes],
                storage=_runs_last(future.storage),
            )
            for t in range(len(price))
        ]

    def _measure(self, future: Network, measure: Measure) -> list[MeasureArrays]:
        """[period]. Waste that still waits counts as unserved waste does."""
        sign, layout = measure.sign, future.layout
        per_rate = layout.units_per_year if measure.unit else 1
        unserved, weights = sign * measure.unserved, measure.per_tonne
        worked = _once_worked(future, lambda on: weights[on](future) if on in weights else None)
        parts = zip(
            self._by_arc(sign * measure.by_arc(future), np.array(unserved)),
            _by_period(sign * worked),
            _by_period(sign * measure.at_source(future) + np.zeros((1, len(layout.periods)))),
            _runs_last(sign * measure.goal(future) / per_rate),
            strict=True,
        )
        return [MeasureArrays(*each, unserved, not measure.unit) for each in parts]

    def works(self, future: Network, ordered: Flags, rates: Floats, banned: Names) -> list[Works]:
        """[period]. A limit that the plan's `rates` meet but for rounding is taken as met."""
        layout, future = future.layout, future.without(banned)
        load = _by_period(self.system.loads(rates))
        intake = load[:, : len(layout.facilities)]
        near = NEAR * np.maximum(self.network.generation.sum(axis=0), 1)[:, None, None]
        duration = layout.duration[:, None, None]
        limit = self._by_resource(future.capacity_with(ordered), future.route_capacity)
        minimum = _snapped(_by_period(future.minimum_with(ordered)), intake, near)
        filled, slack = np.cumsum(intake * duration, axis=0), np.cumsum(near * duration, axis=0)
        space = _snapped(_by_period(future.space_with(ordered)), filled, slack)
        contracted = _by_period(future.contracted_with(ordered))
        sources = self.system.supply_source
        captured = future.captured_with(Activity.without_flows(future, ordered).in_service)
        captured = _by_period(captured[..., sources, self.system.vertex_stream[: len(sources)], :])
        parts = _snapped(limit, load, near), minimum, contracted, captured, space
        return [Works(*row) for row in zip(*parts, strict=True)]

    def operating_plan(self, ordered: Flags, rates: Floats, banned: Names) -> OperatingPlan:
        by_period = np.pad(rates, ((0, self.system.vertices), (0, 0))).T
        works = self.works(self.network, ordered, rates, banned)
        parts = zip(by_period, self._expected, works, strict=True)
        return OperatingPlan(self.calendar, [Routing(self.system, *each) for each in parts])

    def _by_arc(self, values: Floats, unserved: Floats) -> Floats:
        """[period, arc, run], with the arcs of unserved waste."""
        shape = values.shape[-1], self.system.vertices, unserved.size
        return _joined(_by_period(values), np.broadcast_to(unserved, shape))

    def _by_resource(self, at_facilities: Floats, at_routes: Floats) -> Floats:
        """[period, resource, run]"""
        return _joined(_by_period(at_facilities), _by_period(at_routes[..., self.routes, :]))


def payments(future: Network, ordered: Flags) -> Payments:
    """All that the decisions cost whatever the tonnage, by the year in which it is paid."""
    idle = Activity.without_flows(future, ordered)
    paid = {"running": _household_growth(idle), "capital": np.zeros(len(future.layout.discount))}
    for cost, yearly in costs.payments(idle):
        if cost.on not in ("collected", "shortfall"):
            kind = "capital" if cost.kind in ("capital", "closing") else "running"
            paid[kind] = paid[kind] + yearly
    return Payments(*map(_runs_last, paid.values()))


def _household_growth(idle: Activity) -> Floats:
    """[year]: what programmes cost on each year's own households, beyond the period's mean."""
    future, layout = idle.network, idle.network.layout
    if not future.household_cost.any():
        return np.zeros(len(layout.discount))
    source = layout.decision_source
    served = np.nan_to_num(future.served_households)[..., source, :]
    at_mean = future.by_decision("programmes", future.household_cost) * served * idle.in_service
    above = future.grown / layout.by_year(layout.period_means(future.grown)) - 1
    yearly = (layout.by_year(at_mean) * above[..., source, :]).sum(axis=-2)
    return np.asarray(yearly @ np.eye(layout.horizon, len(layout.discount)))


def _once_worked(future: Network, amount: Callable[[Flow], Floats | None]) -> Floats:
    """[arc, period]: the part of an amount per tonne that falls at the facility."""
    flows: tuple[Flow, ...] = "intake", "rates"
    parts = (by_arc(future, on, each) for on in flows if (each := amount(on)) is not None)
    return sum(parts, np.zeros((len(future.layout.arc_to), len(future.layout.periods))))


def _runs_last(values: Floats) -> Floats:
    """[row] or [future, row] as [row, run]."""
    return np.ascontiguousarray(np.atleast_2d(values).T)


def _by_period(values: Floats) -> Floats:
    """[row, period] or [future, row, period] as [period, row, run]."""
    return np.ascontiguousarray((values if values.ndim == 3 else values[None]).T)


def _joined(*parts: Floats) -> Floats:
    """Rows upon rows, though only some of them differ by run."""
    runs = max(part.shape[-1] for part in parts)
    return np.concatenate([np.broadcast_to(part, (*part.shape[:-1], runs)) for part in parts], -2)


def _snapped(limit: Floats, planned: Floats, near: Floats) -> Floats:
    return np.where((np.abs(limit - planned) <= near) & (limit > 0) & (planned > 0), planned, limit)

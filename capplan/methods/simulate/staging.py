"""A network and its plans, as the arrays that the simulator takes."""

from functools import partial

import numpy as np

from capplan.arrays import Flags, Floats
from capplan.methods.simulate.futures import unserved_price
from capplan.network import Network
from capplan.scale import scale_charge
from sim.calendar import Calendar
from sim.chance import Variation
from sim.playbook import NEAR, Playbook
from sim.space import Strategy
from sim.system import NONE, UNSERVED, Conditions, System, Works


class Stage:
    """`network` has its estimates at their means. A `future` is that, or drawn from it."""

    def __init__(self, network: Network) -> None:
        layout = network.layout
        self.network = network
        self.unserved_price = unserved_price(network)
        self.calendar = Calendar(layout.years, layout.units_per_year, layout.discount)
        # Only routes with a limit or a curve need a meter.
        curved = network.route_scale_cost != 0
        for estimate in network.estimates:
            if estimate.field == "route_scale_cost":
                curved[estimate.cells[0][0]] = True
        self.routes = np.flatnonzero(
            (np.isfinite(network.route_capacity) | (network.min_share > 0) | curved).any(axis=1)
        )
        self.system = system = self._system()
        self._share_row = layout.share_row[
            system.supply_source, system.pile_stream[: len(system.supply_source)]
        ]
        self.variation = self._variation()
        self._expected = self.conditions(network)

    def _system(self) -> System:
        layout = self.network.layout
        first = len(layout.sources)
        nodes = np.array([*range(first), *(first + each for each in layout.downstream)])
        place, stream = np.nonzero(layout.leaves[nodes])
        node = nodes[place]
        pile, output = np.full(layout.leaves.shape, NONE), np.full(layout.leaves.shape, NONE)
        pile[node, stream] = np.arange(len(node))
        outputs = np.arange(len(layout.output_stream))
        output[first + layout.output_facility, layout.output_stream] = outputs
        meter = np.full(len(layout.routes), NONE)
        meter[self.routes] = len(layout.facilities) + np.arange(len(self.routes))
        origin = layout.route_from[self.routes]
        return System(
            order=layout.downstream,
            is_landfill=layout.is_landfill,
            supply_source=node[node < first],
            pile_stream=stream,
            pile_facility=np.maximum(node - first, NONE),
            pile_output=output[node, stream],
            arc_pile=np.append(pile[layout.arc_from, layout.arc_stream], np.arange(len(node))),
            arc_to=np.append(layout.arc_to, np.full(len(node), UNSERVED)),
            arc_route=np.append(meter[layout.arc_route], np.full(len(node), NONE)),
            route_source=np.where(origin < first, origin, NONE),
        )

    def _variation(self) -> Variation:
        case = self.network.case
        return Variation(
            generation=tuple(row.weekly for row in case.sources),
            season=tuple(row.season for row in case.sources),
            share=tuple(
                None if row < 0 else case.composition[row].weekly for row in self._share_row
            ),
            correlation=case.weekly_correlation,
            outage_weeks=np.array([row.outage_weeks or 0.0 for row in case.facilities]),
            outage_length=np.array([row.outage_length for row in case.facilities]),
        )

    def conditions(self, future: Network) -> list[Conditions]:
        """[period]"""
        layout, piles = future.layout, self.system.piles
        unserved = np.nan_to_num(future.unserved_cost, nan=self.unserved_price).reshape(1, -1)
        haul, gate = _by_period(future.haul), _by_period(future.cost - future.revenue)
        carrying, taking = _by_period(future.route_emissions), _by_period(future.emissions)
        generation, yields = _by_period(future.generation), _by_period(future.output_share)
        shares, least = _by_period(future.composition_share), _by_period(future.min_share)
        curves = [
            self._by_meter(getattr(future, name), getattr(future, f"route_{name}"))
            for name in ("scale_cost", "scale_flow", "scale_power")
        ]
        return [
            Conditions(
                generation=generation[period],
                share=_joined(shares[period], np.zeros((1, 1)))[self._share_row],
                yields=yields[period],
                price=_joined(
                    haul[period][layout.arc_route] + gate[period][layout.arc_to],
                    unserved.repeat(piles, axis=0),
                ),
                emission=_joined(
                    carrying[period][layout.arc_route] + taking[period][layout.arc_to],
                    np.zeros((piles, 1)),
                ),
                curves={
                    meter: partial(scale_charge, cost=cost, flow=flow, power=power)
                    for meter, (cost, flow, power) in enumerate(
                        zip(*(each[period] for each in curves), strict=True)
                    )
                    if cost.any()
                },
                least_share=least[period][self.routes],
                storage=_runs_last(future.storage),
                diversion=_runs_last(future.diversion)[period],
                max_emissions=_runs_last(future.max_emissions)[period] / layout.units_per_year,
            )
            for period in range(len(layout.periods))
        ]

    def works(self, future: Network, ordered: Flags, rates: Floats) -> list[Works]:
        """[period]. A limit that the plan's `rates` meet but for rounding is taken as met."""
        layout = future.layout
        load = self._loads(rates)
        intake = load[:, : len(layout.facilities)]
        near = NEAR * np.maximum(self.network.generation.sum(axis=0), 1)[:, None, None]
        duration = layout.duration[:, None, None]
        limit = self._by_meter(future.capacity_with(ordered), future.route_capacity)
        limit = _snapped(limit, load, near)
        minimum = _snapped(_by_period(future.minimum_with(ordered)), intake, near)
        space = _snapped(
            _by_period(future.space_with(ordered)),
            np.cumsum(intake * duration, axis=0),
            np.cumsum(near * duration, axis=0),
        )
        in_service = (layout.serves & ordered[:, :, None]).any(axis=1)
        upkeep = future.fixed_cost.sum(axis=-2) + (future.option_fixed_cost * in_service).sum(-2)
        capital = (future.capital * ordered).sum(axis=-2)
        salvage = np.zeros(capital.shape)
        refund = (future.build_costs["salvage"] * ordered).sum(axis=(-2, -1))
        salvage[..., -1] = -refund / layout.discount[-1]
        money = map(_runs_last, (upkeep, capital, salvage))
        return [Works(*parts) for parts in zip(limit, minimum, space, *money, strict=True)]

    def strategy(self, ordered: Flags, rates: Floats) -> Strategy:
        by_period = np.pad(rates, ((0, self.system.piles), (0, 0))).T
        works = self.works(self.network, ordered, rates)
        parts = zip(by_period, self._expected, works, strict=True)
        return Strategy(self.calendar, [Playbook(self.system, *each) for each in parts])

    def _loads(self, rates: Floats) -> Floats:
        """[period, meter, 1]"""
        load = np.zeros((self.system.meters + 1, rates.shape[1]))
        for meters in (self.system.arc_to, self.system.arc_route):
            np.add.at(load, meters[: len(rates)], rates)
        return load[:-1].T[:, :, None]

    def _by_meter(self, at_facilities: Floats, at_routes: Floats) -> Floats:
        """[period, meter, run]"""
        return _joined(_by_period(at_facilities), _by_period(at_routes[..., self.routes, :]))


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

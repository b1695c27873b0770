"""A plan as genes from 0 to 1, which a whole population's arrays decode at once.

An arc's gene is its claim on the waste that leaves its origin, so waste always balances. An
option's gene says when it is ordered, if at all. What a plant has no capacity for spills to the
other arcs, or nearly every new build would be a broken limit. The other limits may be broken.
"""

import numpy as np

from capplan.arrays import Flags, Floats, sum_by
from capplan.network import Network
from capplan.plan import Plan

# An arc's gene claims nothing up to here, since good plans leave most arcs empty.
_IDLE = 0.25
# An option's gene builds nothing up to here.
_UNBUILT = 0.5
# How many times waste that a full plant turns away is offered to the others.
_SPILLS = 3
# Breaches that add up to less than this share of the waste are rounding.
_ROUNDING = 1e-8


class Genome:
    def __init__(self, network: Network) -> None:
        self.network, self.layout = network, network.layout
        layout = self.layout
        self.shape = (len(layout.arc_from), len(layout.periods))
        self.options = len(layout.option_facility)
        self.size = self.options + self.shape[0] * self.shape[1]
        # The arcs that share out one stream at one node have one pile.
        self.pile = layout.arc_from * len(layout.streams) + layout.arc_stream

    def of(self, plan: Plan) -> Floats:
        layout = self.layout
        rank = (np.cumsum(layout.orderable, axis=1) - 0.5) * plan.ordered
        when = rank.sum(axis=1) / np.maximum(layout.orderable.sum(axis=1), 1)
        builds = np.where(plan.ordered.any(axis=1), _UNBUILT + (1 - _UNBUILT) * when, _UNBUILT / 2)
        return np.append(builds, _IDLE + (1 - _IDLE) * self._shares(plan.rates))

    def plan(self, genes: Floats) -> Plan:
        ordered = self._ordered(genes[None])
        return Plan(self.network, ordered[0], self._flows(genes[None], ordered)[0][0])

    def judge(self, genes: Floats) -> tuple[Floats, Floats]:
        """[plan]: the cost, and how far it breaks the limits: 0 or less if it keeps them."""
        network, layout = self.network, self.layout
        ordered = self._ordered(genes)
        rates, intake = self._flows(genes, ordered)
        carried = sum_by(layout.arc_route, rates.swapaxes(0, 1), len(layout.routes)).swapaxes(0, 1)
        haul = network.haul * carried + network.scale_at_routes(carried)
        gate = (network.cost - network.revenue) * intake + network.scale_at_facilities(intake)
        cost = (haul.sum(axis=1) + gate.sum(axis=1)) @ layout.weight
        cost += (sum(network.build_costs.values()) * ordered).sum(axis=(1, 2))
        cost += network.fixed_cost.sum(axis=0) @ layout.annuity
        return cost, self._breach(ordered, carried, intake) - _ROUNDING

    def _breach(self, ordered: Flags, carried: Floats, intake: Floats) -> Floats:
        network, layout = self.network, self.layout
        waste = network.generation.sum(axis=0)
        origin = np.minimum(layout.route_from, len(layout.sources) - 1)
        filled = np.cumsum(intake * layout.duration, axis=2)
        emitted = (network.emissions * intake).sum(axis=1)
        emitted += (network.route_emissions * carried).sum(axis=1)
        rates = (
            intake - network.capacity_with(ordered),
            network.minimum_with(ordered) - intake,
            (filled - network.space_with(ordered)) / np.cumsum(layout.duration),
            carried - network.route_capacity,
            network.min_share * network.generation[origin] - carried,
            (intake[:, layout.is_landfill].sum(axis=1) - (1 - network.diversion) * waste)
            * (network.diversion > 0),
            emitted - network.max_emissions / layout.units_per_year,
        )
        built = sum_by(layout.option_facility, ordered.sum(axis=2).T, len(layout.facilities)).T
        spent = (network.capital * ordered).sum(axis=1)
        shares = [each / np.maximum(waste, 1) for each in rates]
        shares += [built - network.max_builds, spent / np.maximum(network.budget, 1e-9) - 1]
        sums = [np.maximum(each, 0).reshape(len(each), -1).sum(axis=1) for each in shares]
        return np.asarray(sum(sums))

    def _ordered(self, genes: Floats) -> Flags:
        """[plan, option, period]"""
        orderable = self.layout.orderable
        when = (genes[:, : self.options] - _UNBUILT) / (1 - _UNBUILT)
        rank = np.ceil(when * orderable.sum(axis=1))
        return np.asarray(orderable & (np.cumsum(orderable, axis=1) == rank[:, :, None]))

    def _flows(self, genes: Floats, ordered: Flags) -> tuple[Floats, Floats]:
        """[plan, arc, period] and [plan, facility, period]"""
        layout = self.layout
        claims = genes[:, self.options :].reshape(len(genes), *self.shape).swapaxes(0, 1)
        claims = np.maximum(claims - _IDLE, 0)
        capacity = self.network.capacity_with(ordered).swapaxes(0, 1)
        shares, full = self._shares(claims), capacity == 0
        rates, intake = self._passed_on(shares)
        for _ in range(_SPILLS):
            over = intake > capacity * (1 + _ROUNDING / 100)
            if not over.any():
                break
            full |= over
            kept = np.divide(capacity, intake, out=np.ones(over.shape), where=over)[layout.arc_to]
            spilt = sum_by(self.pile, shares * (1 - kept), layout.leaves.size)[self.pile]
            shares = shares * kept + spilt * self._shares((claims + 1e-9) * ~full[layout.arc_to])
            rates, intake = self._passed_on(shares)
        return rates.swapaxes(0, 1), intake.swapaxes(0, 1)

    def _passed_on(self, shares: Floats) -> tuple[Floats, Floats]:
        """[arc, plan, period] and [facility, plan, period]"""
        network, layout = self.network, self.layout
        first = len(layout.sources)
        leaving = np.zeros((*layout.leaves.shape, *shares.shape[1:]))
        leaving[:first] = network.supply[:, :, None]
        rates = np.zeros(shares.shape)
        intake = np.zeros((len(layout.facilities), *shares.shape[1:]))
        for index in layout.downstream:
            arcs, outputs = layout.arc_to == index, layout.output_facility == index
            streams = layout.arc_stream[arcs]
            rates[arcs] = shares[arcs] * leaving[layout.arc_from[arcs], streams]
            intake[index] = rates[arcs].sum(axis=0)
            if layout.is_transfer[index]:
                leaving[first + index] = sum_by(streams, rates[arcs], len(layout.streams))
            made = network.output_share[outputs, None] * intake[index]
            leaving[first + index, layout.output_stream[outputs]] = made
        return rates, intake

    def _shares(self, claims: Floats) -> Floats:
        """[arc, ...]: of its pile. A pile that no arc claims is shared equally."""
        piles = self.layout.leaves.size
        claims = np.where(sum_by(self.pile, claims, piles)[self.pile] > 0, claims, 1.0)
        return np.asarray(claims / sum_by(self.pile, claims, piles)[self.pile])

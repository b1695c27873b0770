"""A plan as genes from 0 to 1, which a whole population's arrays decode at once.

An arc's gene is its claim on the waste that leaves its origin, so waste always balances. An
option's gene says when it is ordered, if at all. What a plant has no capacity for spills to the
other arcs, or nearly every new build would be a broken limit. The other limits may be broken.
"""

import numpy as np

from capplan.network import Network
from capplan.network.activity import Activity
from capplan.network.costs import total_cost
from capplan.network.limits import LIMITS
from capplan.network.routing import follow, shares_of, vertex_totals
from capplan.plan import Plan
from capplan.support.arrays import Flags, Floats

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
        self.options = len(layout.decisions)
        self.size = self.options + self.shape[0] * self.shape[1]

    def of(self, plan: Plan) -> Floats:
        layout = self.layout
        rank = (np.cumsum(layout.orderable, axis=1) - 0.5) * plan.ordered
        when = rank.sum(axis=1) / np.maximum(layout.orderable.sum(axis=1), 1)
        builds = np.where(plan.ordered.any(axis=1), _UNBUILT + (1 - _UNBUILT) * when, _UNBUILT / 2)
        return np.append(builds, _IDLE + (1 - _IDLE) * self._shares(plan.rates))

    def plan(self, genes: Floats) -> Plan:
        ordered = self._ordered(genes[None])
        return Plan(self.network, ordered[0], self._flows(genes[None], ordered)[0])

    def judge(self, genes: Floats) -> tuple[Floats, Floats]:
        """[plan]: the cost, and how far it breaks the limits: 0 or less if it keeps them."""
        ordered = self._ordered(genes)
        plans = Activity(self.network, ordered, self._flows(genes, ordered))
        broken = (np.maximum(-limit.relative_slack(plans), 0) for limit in LIMITS.values())
        return total_cost(plans), np.sum([x.sum(axis=(1, 2)) for x in broken], 0) - _ROUNDING

    def _ordered(self, genes: Floats) -> Flags:
        """[plan, option, period]"""
        orderable = self.layout.orderable
        when = (genes[:, : self.options] - _UNBUILT) / (1 - _UNBUILT)
        rank = np.ceil(when * orderable.sum(axis=1))
        return np.asarray(orderable & (np.cumsum(orderable, axis=1) == rank[:, :, None]))

    def _flows(self, genes: Floats, ordered: Flags) -> Floats:
        """[plan, arc, period]"""
        network, to = self.network, self.layout.arc_to
        claims = np.maximum(genes[:, self.options :].reshape(len(genes), *self.shape) - _IDLE, 0)
        capacity = network.capacity_with(ordered)
        shares, full = self._shares(claims), capacity == 0
        rates = follow(network, ordered, shares)
        for _ in range(_SPILLS):
            intake = Activity(network, ordered, rates).intake
            over = intake > capacity * (1 + _ROUNDING / 100)
            if not over.any():
                break
            full |= over
            kept = np.divide(capacity, intake, out=np.ones(over.shape), where=over)[:, to]
            spilt = vertex_totals(network, shares * (1 - kept))
            shares = shares * kept + spilt * self._shares((claims + 1e-9) * ~full[:, to])
            rates = follow(network, ordered, shares)
        return rates

    def _shares(self, claims: Floats) -> Floats:
        """Of what is at each arc's vertex, which is shared equally if no arc claims it."""
        network = self.network
        return shares_of(network, np.where(vertex_totals(network, claims) > 0, claims, 1.0))

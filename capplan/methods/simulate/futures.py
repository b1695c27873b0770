"""Sampled futures, and the price of waste that finds no outlet in one."""

import math
from dataclasses import replace

import numpy as np

from capplan.network import Network
from capplan.network.costs import tonne_price
from capplan.network.routing import least_onward, most_arising
from capplan.support.arrays import Flags, Floats
from sim.chance import chances
from sim.draws import Random

# For unserved waste, where every path is free or nearly so.
LEAST_PRICE = 2.0


def sample_quantiles(network: Network, count: int, random: Random) -> Floats:
    """[future, draw], for `Network.drawn`, tied together by the case's `correlation`."""
    return chances(random, (network.draws, count), network.case.correlation).T


def unserved_price(network: Network) -> float:
    """The case's `unserved_cost` or else twice the dearest open path, at mean estimates."""
    if not math.isnan(given := float(network.unserved_cost)):
        return given
    # Where every path earns money, twice the dearest would reward leaving waste in the street.
    if every_path_earns(network):
        unpaid = replace(
            network, revenue=0 * network.revenue, handling_revenue=0 * network.handling_revenue
        )
        return max(2 * _dearest_path(unpaid), LEAST_PRICE)
    return 2 * _dearest_path(network)


def every_path_earns(network: Network) -> bool:
    return _dearest_path(network) <= 0


def _dearest_path(network: Network) -> float:
    """Money per tonne from a source to the last of its residues, in the dearest period."""
    layout, price = network.layout, tonne_price(network)
    price += np.maximum(network.route_scale_cost, 0)[layout.arc_route]
    price += np.maximum(network.scale_cost, 0)[layout.arc_to]
    dearest = -least_onward(network, np.where(_ever_open(network), -price, np.inf))
    return float(dearest.max(where=most_arising(network) > 0, initial=-np.inf))


def _ever_open(network: Network) -> Flags:
    """[arc, period]: whether any plan could have room on its route and at its facility."""
    layout = network.layout
    allowed = ~network.banned & (network.max_builds >= 1)[layout.decision_facility]
    ordered = layout.buildable & allowed[:, None] & (network.capital <= network.budget)
    takes = (network.capacity_with(ordered) > 0) & (network.space_with(ordered) > 0)
    return np.asarray(takes[layout.arc_to] & (network.route_capacity > 0)[layout.arc_route])

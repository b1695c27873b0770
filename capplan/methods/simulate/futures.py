"""Sampled futures, and the price of waste that finds no outlet in one."""

import math

import numpy as np

from capplan.arrays import Floats
from capplan.network import Network
from sim.chance import chances

# For unserved waste, where every path is free or nearly so.
LEAST_PRICE = 2.0


def sample_misfortune(network: Network, count: int, random: np.random.Generator) -> Floats:
    """[future, draw], for `Network.drawn`, tied together by the case's `correlation`."""
    return chances(random, (network.draws, count), network.case.correlation).T


def unserved_price(network: Network) -> float:
    """The case's `unserved_cost` or else twice the dearest path, with estimates at their means."""
    if not math.isnan(given := float(network.unserved_cost)):
        return given
    # Where every path earns money, twice the dearest would reward leaving waste in the street.
    if every_path_earns(network):
        return max(2 * _dearest_path(network, network.cost), LEAST_PRICE)
    return 2 * _dearest_path(network, network.cost - network.revenue)


def every_path_earns(network: Network) -> bool:
    return _dearest_path(network, network.cost - network.revenue) <= 0


def _dearest_path(network: Network, gate_price: Floats) -> float:
    """Money per tonne from a source to the last of its residues, in the dearest period."""
    layout, first = network.layout, len(network.layout.sources)
    haul = network.haul + np.maximum(network.route_scale_cost, 0)
    price = haul[layout.arc_route] + (gate_price + np.maximum(network.scale_cost, 0))[layout.arc_to]
    dearest = np.full((*layout.leaves.shape, len(layout.periods)), -np.inf)
    for facility in reversed(layout.downstream):
        onward = np.nan_to_num(dearest[first + facility], neginf=0.0)
        arcs, outputs = layout.arc_to == facility, layout.output_facility == facility
        streams = layout.arc_stream[arcs]
        residues = (network.output_share[outputs] * onward[layout.output_stream[outputs]]).sum(0)
        later = onward[streams] if layout.is_transfer[facility] else residues
        np.maximum.at(dearest, (layout.arc_from[arcs], streams), price[arcs] + later)
    return float(dearest[:first].max())

"""Walks along the routes: with the waste from its sources, or back from where it ends."""

import numpy as np

from capplan.network.activity import Activity
from capplan.network.network import Network
from capplan.support.arrays import Flags, Floats, sum_rows


def arising(network: Network, in_service: Flags | None = None) -> Floats:
    """[vertex, period]: the rate that sources put out, with these programmes running."""
    layout, supply = network.layout, network.supply_with(in_service)
    *front, sources, streams, periods = supply.shape
    rates = np.zeros((*front, layout.leaves.size, periods))
    rates[..., : sources * streams, :] = supply.reshape(*front, -1, periods)
    return rates


def most_arising(network: Network) -> Floats:
    """[vertex, period]: as `arising`, with whichever programmes make it the most."""
    every = np.ones(network.layout.orderable.shape, dtype=bool)
    return np.maximum(arising(network), arising(network, every))


def imbalance(activity: Activity) -> Floats:
    """[vertex, period]: what arises or arrives there, less what leaves."""
    network, rates = activity.network, activity.rates
    layout, count = network.layout, network.layout.leaves.size
    fed = sum_rows(layout.feed_vertex, network.feed_share * rates[layout.feed_arc], count)
    return arising(network, activity.in_service) + fed - sum_rows(layout.arc_vertex, rates, count)


def vertex_totals(network: Network, by_arc: Floats) -> Floats:
    """[arc, period]: the sum over all the arcs that leave the same vertex."""
    layout = network.layout
    return sum_rows(layout.arc_vertex, by_arc, layout.leaves.size)[..., layout.arc_vertex, :]


def shares_of(network: Network, weights: Floats) -> Floats:
    """[arc, period]: each arc's part of the weights at its vertex, or 0 if those are all 0."""
    totals = vertex_totals(network, weights)
    return np.asarray(weights / np.where(totals > 0, totals, 1.0))


def follow(network: Network, ordered: Flags, shares: Floats) -> Floats:
    """[arc, period]: the rates, if each arc takes that share of what is at its vertex."""
    layout, rates = network.layout, np.zeros(shares.shape)
    running = Activity.without_flows(network, ordered).in_service
    present = arising(network, running) + np.zeros((*shares.shape[:-2], 1, 1))
    for _, arcs, feeds in layout.stages:
        rates[..., arcs, :] = shares[..., arcs, :] * present[..., layout.arc_vertex[arcs], :]
        made = network.feed_share[feeds] * rates[..., layout.feed_arc[feeds], :]
        np.add.at(np.moveaxis(present, -2, 0), layout.feed_vertex[feeds], np.moveaxis(made, -2, 0))
    return rates


def most_flow(network: Network) -> tuple[Floats, Floats]:
    """The most that can reach each arc and each facility, whatever the capacities."""
    layout, present = network.layout, most_arising(network)
    intake = np.zeros(network.capacity.shape)
    # No tonne passes a facility twice, but plants may put out more than they take in.
    growth = sum_rows(layout.output_facility, network.output_share, len(intake))
    everything = network.collected.sum(axis=0) * np.maximum(growth, 1).prod(axis=0)
    for facility, arcs, feeds in layout.stages:
        intake[facility] = np.minimum(present[layout.arc_vertex[arcs]].sum(axis=0), everything)
        vertices, share = layout.feed_vertex[feeds], network.feed_share[feeds]
        np.add.at(present, vertices, share * present[layout.arc_vertex[layout.feed_arc[feeds]]])
        largest = np.zeros(present.shape)
        np.maximum.at(largest, vertices, share * intake[facility])
        present[vertices] = np.minimum(present[vertices], largest[vertices])
    return np.minimum(present[layout.arc_vertex], intake[layout.arc_to]), intake


def most_used(network: Network) -> tuple[Floats, Floats]:
    """The most that each route can carry and each facility can take, with everything built."""
    layout = network.layout
    rates, intake = most_flow(network)
    room = np.minimum(intake, network.capacity_with(layout.buildable))
    carried = sum_rows(layout.arc_route, rates, len(layout.routes))
    return np.minimum(np.minimum(carried, network.route_capacity), room[layout.route_to]), room


def least_onward(network: Network, price: Floats) -> Floats:
    """[vertex, period]: the least that a tonne costs from there to the last of its residues.

    `price` is per tonne on each arc, and infinite where an arc is shut.
    """
    layout, cost = network.layout, price.copy()
    least = np.full((layout.leaves.size, len(layout.periods)), np.inf)
    for _, arcs, feeds in reversed(layout.stages):
        share = network.feed_share[feeds]
        later = share * np.where(share > 0, least[layout.feed_vertex[feeds]], 0)
        np.add.at(cost, layout.feed_arc[feeds], later)
        np.minimum.at(least, layout.arc_vertex[arcs], cost[arcs])
    return least

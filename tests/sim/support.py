"""A look at every week of a few runs, and the least that those weeks could have cost."""

from dataclasses import dataclass

import numpy as np

from capplan.methods.simulate.futures import sample_quantiles
from capplan.methods.simulate.inputs import Inputs, payments
from sim.engine import Block, run_block
from sim.operator import POLICIES


@dataclass
class Weeks:
    """Rates, [..., week, run], taken from the arcs alone and not from any resource."""

    future: object
    period: np.ndarray
    length: np.ndarray
    worth: np.ndarray  # [week]: its length, discounted day by day
    supply: np.ndarray  # [source, stream, week, run]
    flow: np.ndarray  # [arc, week, run]
    unserved: np.ndarray  # [node, stream, week, run]
    capacity: np.ndarray  # [facility, week, run]
    waiting: np.ndarray  # [facility, week, run]: tonnes
    cost: np.ndarray  # [run]


def watch(plan, runs=1, seed=0, policy="adaptive"):
    network, layout = plan.network, plan.network.layout
    inputs, random, years = Inputs(network), np.random.default_rng(seed), []
    system, first = inputs.system, len(layout.sources)

    class Watched(POLICIES[policy]):
        def operate(self, year, waste, working):
            super().operate(year, waste, working)
            supply = self.flows.waste.supply.weeks()
            nothing, facilities = np.zeros(self.flows.shape), range(system.facilities)
            arcs = [self.flows.on(a) if on else nothing for a, on in enumerate(self.flows.carrying)]
            capacity = [self.capacity.get(each, np.inf) + nothing for each in facilities]
            waiting = [self.waiting.get(each, nothing) for each in facilities]
            years.append([np.array(each) for each in (supply, arcs, capacity, waiting)])

    future = network.drawn(sample_quantiles(network, runs, random))
    block = Block(
        system, inputs.calendar, inputs.variation, inputs.conditions(future), 0, runs, random
    )
    choices = plan.ordered, plan.rates, network.forbidden
    works, paid = inputs.works(future, *choices), payments(future, plan.ordered)
    operator = Watched(inputs.operating_plan(*choices), works, paid, runs)
    (tally,), _ = run_block(block, [operator], None)
    at_vertices, arcs, capacity, waiting = (np.hstack(each) for each in zip(*years, strict=True))

    node = np.concatenate(
        [system.supply_source, first + system.vertex_facility[len(at_vertices) :]]
    )
    supply = np.zeros((first, len(layout.streams), *arcs.shape[1:]))
    supply[system.supply_source, system.vertex_stream[: len(at_vertices)]] = at_vertices
    unserved = np.zeros((*layout.leaves.shape, *arcs.shape[1:]))
    unserved[node, system.vertex_stream] = arcs[len(plan.rates) :]
    period, length, worth = [], [], []
    for index, (start, count) in enumerate(zip(layout.starts, layout.years, strict=True)):
        days = np.arange(365 * start, 365 * (start + count))
        for week in np.split(days, range(7, len(days), 7)):
            period.append(index)
            length.append(len(week) * layout.units_per_year / 365)
            worth.append(length[-1] * layout.discount[week // 365].mean())
    calendar = map(np.array, (period, length, worth))
    flow = arcs[: len(plan.rates)]
    return Weeks(future, *calendar, supply, flow, unserved, capacity, waiting, tally.cost[0])


def distance_from_least_cost(plan, seed=0):
    """How much dearer one run is than one LP over all its weeks, as a share of running cost.

    The LP foresees every week, so no policy can beat it. It keeps each week's capacities and the
    landfill space, and keeps minimum intakes and diversion targets wherever the operator did.
    """
    from scipy import sparse
    from scipy.optimize import linprog

    weeks, network, layout = watch(plan, seed=seed), plan.network, plan.network.layout
    first, streams, when = len(layout.sources), len(layout.streams), weeks.period
    arcs = np.flatnonzero(plan.capacity.any(axis=1)[layout.arc_to])
    to, stream, flow = layout.arc_to[arcs], layout.arc_stream[arcs], weeks.flow[arcs, :, 0]
    into = 1.0 * (to == np.arange(len(layout.facilities))[:, None])
    leaving = np.zeros((len(layout.nodes), streams, len(arcs)))
    leaving[layout.arc_from[arcs], stream, np.arange(len(arcs))] = 1
    leaving[first + to, stream, np.arange(len(arcs))] -= layout.is_transfer[to]
    assert not np.ptp(network.output_share, axis=1).any() and weeks.unserved.max() < 1e-6
    made = network.output_share[:, :1] * into[layout.output_facility]
    leaving[first + layout.output_facility, layout.output_stream] -= made
    arising = np.zeros((len(layout.nodes), streams, len(when)))
    arising[:first] = weeks.supply[..., 0]

    def across(times, rows):
        return sparse.kron(sparse.csr_array(times), sparse.csr_array(rows), format="csr")

    def weekly(rows):
        return across(sparse.eye_array(len(when)), rows)

    periods = np.arange(len(layout.periods))[:, None]
    so_far, during = (when <= periods) * weeks.length, (when == periods) * weeks.length
    buried = into[layout.is_landfill].sum(axis=0)
    allowed = (1 - network.diversion) * (during @ arising.sum(axis=(0, 1)))
    floor = np.minimum(network.minimum_with(plan.ordered)[:, when], into @ flow)
    rows = [weekly(into), weekly(-into), across(so_far, into), across(during, buried[None])]
    most = np.concatenate(
        [
            weeks.capacity[..., 0].T.ravel(),
            np.where(floor > 0, -floor, np.inf).T.ravel(),
            network.space_with(plan.ordered).T.ravel(),
            np.maximum(allowed, during @ (buried @ flow)),
        ]
    )
    price = network.haul[layout.arc_route[arcs]] + (network.cost - network.revenue)[to]
    price = price[:, when] * weeks.worth
    limits = sparse.vstack(rows, format="csr")[np.isfinite(most)], most[np.isfinite(most)]
    balance = weekly(leaving[layout.leaves]), arising[layout.leaves].T.ravel()
    least = linprog(price.T.ravel(), *limits, *balance).fun
    return (price * flow).sum() / least - 1

"""What the simulator is given: a network, the numbers of each period, and what a plan builds.

A *vertex* is one stream at one place, and an *arc* carries it to a facility. A *resource* is a sum
over arcs: a facility's intake, a route's load, the unserved waste, the cost, or a measure.
Amounts are rates, in any one unit. An array's last axis is the run; it has length 1 where all
runs agree.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.distributions import Floats

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# One number for all runs, or an array that broadcasts to [week, run].
Value = float | Floats

NONE = -1
# Facilities count from 0, and the tracked routes follow. Measures count down from FIRST_MEASURE.
UNSERVED, COST, FIRST_MEASURE = -1, -2, -3


@dataclass(frozen=True, eq=False)
class System:
    """Vertices are numbered downstream, the sources' first. Each has a last arc to UNSERVED."""

    order: tuple[int, ...]  # the facilities, each after all that send to it
    supply_source: Ints  # [vertex at a source]
    vertex_stream: Ints
    vertex_facility: Ints  # NONE at a source
    arc_vertex: Ints
    arc_to: Ints
    arc_route: Ints  # its route's resource, or NONE
    route_source: Ints  # [tracked route]: NONE if it starts at a facility
    # [arc]: each vertex that it feeds, with its row of `Conditions.yields`, or NONE if passed on.
    onward: list[list[tuple[int, int]]]

    @property
    def facilities(self) -> int:
        return len(self.order)

    @property
    def resources(self) -> int:
        return self.facilities + len(self.route_source)

    @property
    def vertices(self) -> int:
        return len(self.vertex_stream)

    def unserved_arc(self, vertex: int) -> int:
        return len(self.arc_vertex) - self.vertices + vertex

    def loads(self, rates: Floats) -> Floats:
        """[arc, ...] rates, with or without the unserved, summed as [facility or route, ...]."""
        load = np.zeros((self.resources + 1, *rates.shape[1:]))
        for resources in (self.arc_to, self.arc_route):
            np.add.at(load, resources[: len(rates)], rates)
        return load[:-1]

    @cached_property
    def supplies(self) -> list[list[int]]:
        """[source]: its vertices, of which that of stream 0 comes first."""
        sources = range(self.supply_source[-1] + 1)
        return [np.flatnonzero(self.supply_source == source).tolist() for source in sources]

    @cached_property
    def arcs_from(self) -> list[list[int]]:
        """[vertex]"""
        arcs: list[list[int]] = [[] for _ in range(self.vertices)]
        for arc, vertex in enumerate(self.arc_vertex.tolist()):
            arcs[vertex].append(arc)
        return arcs

    @cached_property
    def arc_resources(self) -> list[tuple[int, ...]]:
        """[arc]: its destination and, if that is tracked, its route."""
        pairs = zip(self.arc_to.tolist(), self.arc_route.tolist(), strict=True)
        return [(to,) if route == NONE else (to, route) for to, route in pairs]

    @cached_property
    def residues(self) -> dict[int, int]:
        """By vertex of residue: the yield of all its plant's intake, or NONE if that varies."""
        arcs_into, outputs = Counter(self.arc_to.tolist()), defaultdict(list)
        for vertex, output in (feed for feeds in self.onward for feed in feeds if feed[1] != NONE):
            outputs[vertex].append(output)
        return {
            vertex: rows[0] if rows == rows[:1] * arcs_into[self.vertex_facility[vertex]] else NONE
            for vertex, rows in outputs.items()
        }

    @cached_property
    def resource_order(self) -> list[int]:
        """The resources, upstream first: each facility comes after the routes into it."""
        order, routed = [], self.arc_route != NONE
        for each in self.order:
            order += [*np.unique(self.arc_route[routed & (self.arc_to == each)]).tolist(), each]
        return order


@dataclass(frozen=True, eq=False)
class Measure:
    """What each tonne adds to some total, signed so that less is better."""

    by_arc: Floats  # [arc, run]
    worked: Floats  # [arc, run]: the part of that which counts only once the tonne is worked
    at_source: Floats  # [source, run]
    most: Floats  # [run]: the target, or infinity
    waiting: float  # what a tonne adds in place of `worked`, while it waits
    is_share: bool  # of the waste; or else the target is a rate

    def allowance(self, generated: Floats, length: Value) -> Floats:
        """[run]: the most that arcs may add, given the [source, run] tonnes of so long a time."""
        whole = np.maximum(generated.sum(axis=0), 1e-300) if self.is_share else length
        return np.asarray(self.most * whole - (self.at_source * generated).sum(axis=0))

    def achieved(self, added: Floats, generated: Floats, years: int) -> Floats:
        """[run]: as a share, which cannot pass the whole, or as an amount a year."""
        generated = np.maximum(generated, 1e-100)
        total = added + (self.at_source * generated).sum(axis=0)
        share = np.maximum(total / generated.sum(axis=0), -1)
        return np.asarray(share if self.is_share else total / years)


@dataclass(frozen=True, eq=False)
class Conditions:
    """One period of a block of futures, the same for every plan."""

    generation: Floats  # [source, run]: the mean over the period's years, collected or not
    # [year of the horizon, source, run]: against that mean, by growth alone. None if nothing grows.
    growth: Floats | None
    coverage: Floats  # [source, run]: the share that is collected
    collection: Floats  # [source, run]: money per tonne collected
    share: Floats  # [vertex at a source, run]: what is left of the whole goes to stream 0
    yields: Floats  # [output, run]
    price: Floats  # [arc, run]: money per tonne
    fee: Floats  # [arc, run]: the part of that which is paid only once the tonne is worked
    shortfall_price: Floats  # [facility, run]: money per tonne below `Works.contracted`
    measures: Mapping[int, Measure]  # by resource
    curves: Mapping[int, Callable[[Floats], Floats]]  # by resource: its load's further cost
    least_share: Floats  # [tracked route, run]: of what its source collects
    storage: Floats  # [facility, run]: tonnes

    def made(self, output: int) -> Value:
        """The tonnes that leave for each tonne taken in."""
        return 1.0 if output == NONE else value(self.yields[output])

    def grown(self, start: float, end: float) -> Floats:
        """[source, run]: the mean of `growth` between two times, in years."""
        if self.growth is None:
            return np.ones((len(self.generation), 1))
        return mean_between(self.growth, start, end)


@dataclass(frozen=True, eq=False)
class Works:
    """What one plan has in service in one period."""

    limit: Floats  # [resource, run]
    minimum: Floats  # [facility, run]
    contracted: Floats  # [facility, run]: a minimum that may be missed, at a price
    captured: Floats  # [vertex at a source, run]: the share of its stream that is collected apart
    space: Floats  # [facility, run]: all the tonnes of it that have come into service


class Payments(NamedTuple):
    """What one plan pays whatever the tonnage, [year, run]. Years may run past the horizon."""

    running: Floats
    capital: Floats


def mean_between(yearly: Floats, start: float, end: float) -> Floats:
    """The mean of [year, ...] between two times, in years."""
    overlap: Floats = np.diff(np.clip(np.arange(len(yearly) + 1.0), start, end))
    return np.asarray(np.einsum("y,y...->...", overlap / (end - start), yearly))


def value(by_run: Floats) -> Value:
    """A plain number where the runs agree, which is far quicker to work with."""
    return float(by_run[0]) if len(by_run) == 1 else by_run


def highest(amount: Value) -> float:
    return amount if isinstance(amount, float) else float(amount.max())


def lowest(amount: Value) -> float:
    return amount if isinstance(amount, float) else float(amount.min())

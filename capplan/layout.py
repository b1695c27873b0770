"""The shape of a case: its calendar, places and links. No estimate changes any of it."""

import math
from functools import cached_property
from graphlib import TopologicalSorter

import numpy as np

from capplan.arrays import Flags, Floats, Ints
from capplan.case.schema import Case, Route

OTHER = "other"
EARTH_RADIUS_KM = 6371.0
UNITS_PER_YEAR = {"t/d": 365.0, "t/week": 365 / 7, "t/yr": 1.0}


class Layout:
    """Names and indexes. The period is the last axis of every array that has one.

    Nodes are the sources followed by the facilities. An arc is one stream on one route.
    """

    def __init__(self, case: Case) -> None:
        self.case = case
        self.periods = tuple(row.name for row in case.periods)
        self.sources = tuple(row.name for row in case.sources)
        self.facilities = tuple(row.name for row in case.facilities)
        self.nodes = self.sources + self.facilities
        named = [row.stream for row in case.composition] + [row.stream for row in case.outputs]
        rest = next((name for name in named if name.casefold() == OTHER), OTHER)
        self.streams = tuple(dict.fromkeys([rest, *named]))
        self.routes = case.routes or _default_routes(case)

        node = {name: index for index, name in enumerate(self.nodes)}
        facility = {name: index for index, name in enumerate(self.facilities)}
        self.route_from = _ints([node[route.origin] for route in self.routes])
        self.route_to = _ints([facility[route.destination] for route in self.routes])
        self.option_facility = _ints([facility[row.facility] for row in case.options])
        self.output_facility = _ints([facility[row.facility] for row in case.outputs])
        self.output_stream = _ints([self.streams.index(row.stream) for row in case.outputs])
        self.is_landfill: Flags = np.array([row.kind == "landfill" for row in case.facilities])
        self.is_transfer: Flags = np.array([row.kind == "transfer" for row in case.facilities])

        self.arc_route, self.arc_stream = np.nonzero(
            self.leaves[self.route_from] & self.accepts[self.route_to]
        )
        self.arc_from: Ints = self.route_from[self.arc_route]
        self.arc_to: Ints = self.route_to[self.arc_route]

        self.years = _ints([row.years for row in case.periods])
        self.starts: Ints = np.cumsum(self.years) - self.years
        self.horizon = int(self.years.sum())
        self.units_per_year = UNITS_PER_YEAR[case.rate_unit]
        self.discount: Floats = (1 + case.discount_rate) ** -np.arange(self.horizon + 1.0)
        # Tonnes moved by a rate of 1 over each period.
        self.duration: Floats = self.units_per_year * self.years.astype(float)
        # Present value of 1 paid in each year of a period, and of 1 a tonne at a rate of 1.
        self.annuity: Floats = np.add.reduceat(self.discount[:-1], self.starts)
        self.weight: Floats = self.units_per_year * self.annuity

    @cached_property
    def share_row(self) -> Ints:
        """[source, stream]: the `composition` row that applies, or -1."""
        rows = np.full((len(self.sources), len(self.streams)), -1)
        source = {name: index for index, name in enumerate(self.sources)}
        general_first = sorted(enumerate(self.case.composition), key=lambda x: bool(x[1].source))
        for index, row in general_first:
            where = source[row.source] if row.source else slice(None)
            rows[where, self.streams.index(row.stream)] = index
        return rows

    @cached_property
    def accepts(self) -> Flags:
        """[facility, stream]"""
        keys = [name.casefold() for name in self.streams]
        wanted = [{name.casefold() for name in row.accepts} for row in self.case.facilities]
        return np.array([[not names or key in names for key in keys] for names in wanted])

    @cached_property
    def downstream(self) -> tuple[int, ...]:
        """The facilities, each after all that send to it."""
        senders: dict[int, list[int]] = {index: [] for index in range(len(self.facilities))}
        for node, to in zip(self.route_from.tolist(), self.route_to.tolist(), strict=True):
            if node >= len(self.sources):
                senders[to].append(node - len(self.sources))
        return tuple(TopologicalSorter(senders).static_order())

    @cached_property
    def leaves(self) -> Flags:
        """[node, stream]: whether the stream can leave the node."""
        first = len(self.sources)
        leaves = np.zeros((len(self.nodes), len(self.streams)), dtype=bool)
        leaves[:first] = self.share_row >= 0
        leaves[:first, 0] = True
        leaves[first + self.output_facility, self.output_stream] = True
        for index in self.downstream:
            if self.is_transfer[index]:
                arriving = leaves[self.route_from[self.route_to == index]].any(axis=0)
                leaves[first + index] = arriving & self.accepts[index]
        return leaves

    @cached_property
    def road_km(self) -> Floats:
        """[route]: the distance that coordinates give, or 0 where an end has none."""
        places = [(row.lat, row.lon) for row in self.case.sources + self.case.facilities]
        lat, lon = np.radians(np.array(places, dtype=float)).T
        a, b = self.route_from, self.route_to + len(self.sources)
        haversine = (
            np.sin((lat[a] - lat[b]) / 2) ** 2
            + np.cos(lat[a]) * np.cos(lat[b]) * np.sin((lon[a] - lon[b]) / 2) ** 2
        )
        arc = 2 * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
        return np.asarray(np.nan_to_num(arc * EARTH_RADIUS_KM * self.case.detour))

    @cached_property
    def commissioned(self) -> Flags:
        """[option, period ordered, period]: whether it has come into service by then."""
        lead = np.array([row.lead for row in self.case.options], dtype=float)
        return np.asarray(self.starts >= self.starts[:, None] + lead[:, None, None])

    @cached_property
    def life(self) -> Floats:
        """[option]: years."""
        return np.array([math.inf if row.life is None else row.life for row in self.case.options])

    @cached_property
    def retires(self) -> Floats:
        """[option, period ordered]: the year in which its life ends."""
        return np.asarray(self.starts[self.commissioned.argmax(axis=2)] + self.life[:, None])

    @cached_property
    def serves(self) -> Flags:
        """[option, period ordered, period]: whether it is in service."""
        return self.commissioned & (self.starts < self.retires[:, :, None])

    @cached_property
    def orderable(self) -> Flags:
        """[option, period]"""
        priced = np.zeros((len(self.case.options), len(self.periods)), dtype=bool)
        for index, row in enumerate(self.case.options):
            cells = row.capital if isinstance(row.capital, tuple) else (row.capital,)
            priced[index] = [cell is not None for cell in cells]
        return priced & self.commissioned[:, :, -1]


def _ints(values: list[int]) -> Ints:
    return np.array(values, dtype=np.int64)


def _default_routes(case: Case) -> tuple[Route, ...]:
    pairs = [(source.name, to.name) for source in case.sources for to in case.facilities]
    pairs += [
        (origin.name, to.name)
        for origin in case.facilities
        for to in case.facilities
        if (origin.kind == "transfer" and to.kind != "transfer")
        or (origin.kind == "treatment" and to.kind == "landfill")
    ]
    return tuple(Route.model_construct(origin=origin, destination=to) for origin, to in pairs)

"""The shape of a case: its calendar, places and links. No estimate changes any of it."""

from collections.abc import Sequence
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from capplan.case.links import UNITS_PER_YEAR, all_routes
from capplan.case.schema import CLOSE, OTHER, Case
from capplan.network.decisions import decisions_of, name_key
from capplan.network.programmes import Captures, captures_of
from capplan.network.rules import Count, counts_of
from capplan.network.timeline import parts_of
from capplan.support.arrays import Flags, Floats, Ints

EARTH_RADIUS_KM = 6371.0
# Stands in an array of indexes where there is no such row.
NONE = -1
T = TypeVar("T", bound=np.generic)


class Layout:
    """Names and indexes. The period is the last axis of every array that has one.

    Nodes are the sources followed by the facilities. A vertex is one stream at one node, and an
    arc is one stream on one route. At its far end an arc feeds the vertices of its residues or, at
    a transfer station, that of its own stream.
    """

    def __init__(self, case: Case, *, yearly: bool = False) -> None:
        self.case = case
        self.decisions = tuple(decisions_of(case))
        self.periods, starts, stated = zip(*parts_of(case, self.decisions, yearly), strict=True)
        # [period]: the row of the case's `periods` that it is, or is a part of.
        self.stated = _ints(stated)
        self.is_first_part: Flags = np.diff(self.stated, prepend=-1) > 0
        self.sources = tuple(row.name for row in case.sources)
        self.facilities = tuple(row.name for row in case.facilities)
        self.nodes = self.sources + self.facilities
        named = [row.stream for row in case.composition] + [row.stream for row in case.outputs]
        rest = next((name for name in named if name.casefold() == OTHER), OTHER)
        self.streams = tuple(dict.fromkeys([rest, *named]))
        self.routes = all_routes(case)

        node = {name: index for index, name in enumerate(self.nodes)}
        facility = {name: index for index, name in enumerate(self.facilities)}
        self.route_from = _ints([node[route.origin] for route in self.routes])
        self.route_to = _ints([facility[route.destination] for route in self.routes])
        self.decision_facility = _ints([facility.get(each.place, NONE) for each in self.decisions])
        source = {name: index for index, name in enumerate(self.sources)}
        self.decision_source = _ints([source.get(each.place, NONE) for each in self.decisions])
        self.is_option, self.is_closing = (
            self.decision_rows(table) != NONE for table in ("options", "facilities")
        )
        self.output_facility = _ints([facility[row.facility] for row in case.outputs])
        self.output_stream = _ints([self.streams.index(row.stream) for row in case.outputs])
        self.is_landfill: Flags = np.array([row.kind == "landfill" for row in case.facilities])
        self.is_transfer: Flags = np.array([row.kind == "transfer" for row in case.facilities])

        self.arc_route, self.arc_stream = np.nonzero(
            self.leaves[self.route_from] & self.accepts[self.route_to]
        )
        self.arc_from: Ints = self.route_from[self.arc_route]
        self.arc_to: Ints = self.route_to[self.arc_route]
        self.arc_vertex: Ints = self.arc_from * len(self.streams) + self.arc_stream
        self.feed_arc, self.feed_vertex, self.feed_output = self._feeds()

        self.horizon = sum(row.years for row in case.periods)
        self.starts = _ints(starts)
        self.years: Ints = np.diff(self.starts, append=self.horizon)
        self.units_per_year = UNITS_PER_YEAR[case.rate_unit]
        # Years run to the horizon's end and, for aftercare, beyond it.
        after = max([1, *(row.aftercare_years for row in case.facilities if row.aftercare)])
        self.discount: Floats = (1 + case.discount_rate) ** -np.arange(self.horizon + after + 0.0)
        self.period_of_year = np.repeat([*range(len(starts)), NONE], [*self.years, after])
        # Tonnes moved by a rate of 1 over each period.
        self.duration: Floats = self.units_per_year * self.years.astype(float)
        # Present value of 1 paid in each year of a period, and of 1 a tonne at a rate of 1.
        self.annuity: Floats = np.add.reduceat(self.discount[: self.horizon], self.starts)
        self.weight: Floats = self.units_per_year * self.annuity

    def rows(self, table: str) -> Sequence[Any]:
        """The rows that a table's arrays have. The case is the one row of its settings."""
        if table == "periods":
            return [self.case.periods[each] for each in self.stated]
        return {"": [self.case], "routes": self.routes}.get(table) or getattr(self.case, table)

    def by_year(self, by_period: NDArray[T]) -> NDArray[T]:
        """[..., period] as [..., year of the horizon]."""
        return by_period[..., self.period_of_year[: self.horizon]]

    def period_means(self, yearly: Floats) -> Floats:
        """[..., year] as [..., period]. A figure that does not change stays exact."""
        first = yearly[..., self.starts]
        rise = yearly - self.by_year(first)
        return np.asarray(first + np.add.reduceat(rise, self.starts, axis=-1) / self.years)

    def decision_rows(self, table: str) -> Ints:
        """[decision]: its row, if that table declares it, or else NONE."""
        return _ints([each.row if each.table == table else NONE for each in self.decisions])

    def _feeds(self) -> tuple[Ints, Ints, Ints]:
        """[feed]: its arc, its vertex, and its row of `outputs`, or NONE at a transfer station."""
        # [facility, stream taken in, residue]
        rows = np.full((len(self.facilities), len(self.streams), len(self.streams)), NONE)
        for at, row in sorted(enumerate(self.case.outputs), key=lambda x: bool(x[1].input)):
            taken = self.streams.index(row.input) if row.input else slice(None)
            rows[self.output_facility[at], taken, self.output_stream[at]] = at
        arcs, residues = np.nonzero(rows[self.arc_to, self.arc_stream] != NONE)
        outputs = rows[self.arc_to[arcs], self.arc_stream[arcs], residues]
        passing = np.flatnonzero(self.is_transfer[self.arc_to])
        streams = np.append(self.output_stream[outputs], self.arc_stream[passing])
        arcs = np.append(arcs, passing)
        vertices = (len(self.sources) + self.arc_to[arcs]) * len(self.streams) + streams
        return arcs, vertices, np.append(outputs, np.full(len(passing), NONE))

    @cached_property
    def stages(self) -> list[tuple[int, Ints, Ints]]:
        """Each facility, after all that send to it, with the arcs into it and their feeds."""
        fed = self.arc_to[self.feed_arc]
        return [
            (each, np.flatnonzero(self.arc_to == each), np.flatnonzero(fed == each))
            for each in self.downstream
        ]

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
    def arc_handling(self) -> Ints:
        """[arc]: the row of `handling` that applies at its far end, or NONE."""
        rows = np.full(self.accepts.shape, NONE)
        for index, row in enumerate(self.case.handling):
            rows[self.facilities.index(row.facility), self.streams.index(row.stream)] = index
        return np.asarray(rows[self.arc_to, self.arc_stream])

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
        """[decision, period made, period]: whether it has come into service by then."""
        lead = np.array([each.lead for each in self.decisions], dtype=float)
        return np.asarray(self.starts >= self.starts[:, None] + lead[:, None, None])

    @cached_property
    def life(self) -> Floats:
        """[decision]: years."""
        return np.array([each.life for each in self.decisions], dtype=float)

    @cached_property
    def retires(self) -> Floats:
        """[decision, period made]: the year in which its life ends."""
        return np.asarray(self.starts[self.commissioned.argmax(axis=2)] + self.life[:, None])

    @cached_property
    def serves(self) -> Flags:
        """[decision, period made, period]: whether it is in service."""
        return self.commissioned & (self.starts < self.retires[:, :, None])

    @cached_property
    def orderable(self) -> Flags:
        """[decision, period]"""
        offered = np.array([each.offered for each in self.decisions], dtype=bool)
        offered = offered.reshape(-1, len(self.case.periods))[:, self.stated] & self.is_first_part
        return np.asarray(offered & self.commissioned[:, :, -1])

    @cached_property
    def buildable(self) -> Flags:
        """[decision, period]: `orderable`, for the options alone."""
        return np.asarray(self.orderable & self.is_option[:, None])

    @cached_property
    def named(self) -> dict[str, list[int]]:
        """The decisions that each name stands for: a facility's, a group's or a decision's own."""
        named: dict[str, list[int]] = {name: [] for name in self.facilities}
        for name_of in ("group", "key"):
            for index, decision in enumerate(self.decisions):
                if name := getattr(decision, name_of):
                    named.setdefault(name, []).append(index)
        return named

    def members(self, name: str) -> list[list[int]]:
        """What a name counts as, each made once any of its decisions is.

        A facility is one, whichever options it gets, and a programme is one at each source.
        """
        found = self.named[name]
        return [found] if name in self.facilities else [[each] for each in found]

    @cached_property
    def closes(self) -> Flags:
        """[facility, decision]: whether that is its closing."""
        here = self.decision_facility == np.arange(len(self.facilities))[:, None]
        return np.asarray(here & self.is_closing)

    @property
    def can_close(self) -> Flags:
        """[facility]"""
        return np.asarray(self.closes.any(axis=1))

    @cached_property
    def captures(self) -> Captures:
        return captures_of(self)

    @cached_property
    def rules(self) -> tuple[Count, ...]:
        return counts_of(self)

    def spelling(self, name: str) -> str | None:
        """The one of `named` that is meant, whatever its letter case and spacing."""
        return {name_key(each): each for each in self.named}.get(name_key(name))

    def why_not_closable(self, name: str) -> str:
        """The remedy, if a name that is no decision means the closing of a facility."""
        closings = {name_key(f"{each}>{CLOSE}"): each for each in self.facilities}
        facility = closings.get(name_key(name))
        return f"To let {facility} close, give it a closing_cost." if facility else ""


def _ints(values: Sequence[int]) -> Ints:
    return np.array(values, dtype=np.int64)

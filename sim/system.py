"""What the simulator is given: a network, the numbers of each period, and what a plan builds.

Waste lies in *piles*: one stream at one place. An *arc* carries a pile to a facility. A *meter*
reads a sum of arcs: a facility's intake, a route's load, or one of the four totals below.
Amounts are rates, in any one unit. An array's last axis is the run; it has length 1 where all
runs agree.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from sim.distributions import Floats

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
# One number for all runs, or an array that broadcasts to [week, run].
Value = float | Floats

NONE = -1
# The meters of the whole system. Facilities count from 0, and the metered routes follow them.
UNSERVED, BURIED, EMITTED, COST = -1, -2, -3, -4


@dataclass(frozen=True, eq=False)
class System:
    """Piles are numbered downstream, the sources' first. Each has a last arc to UNSERVED."""

    order: tuple[int, ...]  # the facilities, each after all that send to it
    is_landfill: Flags  # [facility]
    supply_source: Ints  # [pile at a source]
    pile_stream: Ints
    pile_facility: Ints  # NONE at a source
    pile_output: Ints  # the row of `Conditions.yields` that makes it; NONE if it is passed on
    arc_pile: Ints
    arc_to: Ints
    arc_route: Ints  # its route's meter, or NONE
    route_source: Ints  # [metered route]: NONE if it starts at a facility

    @property
    def facilities(self) -> int:
        return len(self.is_landfill)

    @property
    def meters(self) -> int:
        return self.facilities + len(self.route_source)

    @property
    def piles(self) -> int:
        return len(self.pile_stream)

    def unserved_arc(self, pile: int) -> int:
        return len(self.arc_pile) - self.piles + pile

    @cached_property
    def arcs_from(self) -> list[list[int]]:
        """[pile]"""
        arcs: list[list[int]] = [[] for _ in range(self.piles)]
        for arc, pile in enumerate(self.arc_pile.tolist()):
            arcs[pile].append(arc)
        return arcs

    @cached_property
    def arc_meters(self) -> list[tuple[int, ...]]:
        """[arc]: the meters that read its tonnes. Unserved waste does not count as diverted."""
        return [
            (to, *[route] * (route != NONE), *[BURIED] * int(to < 0 or self.is_landfill[to]))
            for to, route in zip(self.arc_to.tolist(), self.arc_route.tolist(), strict=True)
        ]

    @cached_property
    def onward(self) -> list[list[tuple[int, int]]]:
        """[arc]: the (pile, output) pairs that it feeds at the far end."""
        at: dict[int, list[tuple[int, int]]] = {}
        for pile in range(len(self.supply_source), self.piles):
            at.setdefault(int(self.pile_facility[pile]), []).append(
                (pile, int(self.pile_output[pile]))
            )
        streams = self.pile_stream.tolist()
        return [
            [fed for fed in at.get(to, ()) if fed[1] != NONE or streams[fed[0]] == streams[pile]]
            for pile, to in zip(self.arc_pile.tolist(), self.arc_to.tolist(), strict=True)
        ]

    @cached_property
    def meter_order(self) -> list[int]:
        """The meters, upstream first: each facility comes after the routes into it."""
        metered = self.arc_route != NONE
        return [
            meter
            for facility in self.order
            for meter in (
                *np.unique(self.arc_route[metered & (self.arc_to == facility)]).tolist(),
                facility,
            )
        ]


@dataclass(frozen=True, eq=False)
class Conditions:
    """One period of a block of futures, the same for every plan."""

    generation: Floats  # [source, run]
    share: Floats  # [pile at a source, run]: what is left of the whole goes to stream 0
    yields: Floats  # [output, run]
    price: Floats  # [arc, run]: money per tonne
    emission: Floats  # [arc, run]
    curves: Mapping[int, Callable[[Floats], Floats]]  # by meter: its load's further cost
    least_share: Floats  # [metered route, run]: of its source's waste
    storage: Floats  # [facility, run]: tonnes
    diversion: Floats  # [run]
    max_emissions: Floats  # [run]: as a rate

    def made(self, output: int) -> Value:
        """The tonnes that leave for each tonne taken in."""
        return 1.0 if output == NONE else value(self.yields[output])


@dataclass(frozen=True, eq=False)
class Works:
    """What one plan has in service in one period."""

    limit: Floats  # [meter, run]
    minimum: Floats  # [facility, run]
    space: Floats  # [facility, run]: all the tonnes of it that have come into service
    upkeep: Floats  # [run]: money a year
    capital: Floats  # [run]: paid at the period's start
    salvage: Floats  # [run]: got back at the period's end


def value(by_run: Floats) -> Value:
    """A plain number where the runs agree, which is far quicker to work with."""
    return float(by_run[0]) if len(by_run) == 1 else by_run


def highest(amount: Value) -> float:
    return amount if isinstance(amount, float) else float(amount.max())


def lowest(amount: Value) -> float:
    return amount if isinstance(amount, float) else float(amount.min())

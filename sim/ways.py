"""The ways in which a tonne can be dealt with, from its pile to the last of its residues."""

from array import array
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.distributions import Floats
from sim.system import BURIED, COST, EMITTED, NONE, UNSERVED, Flags, Ints, System

# Plants with many residues multiply the ways without end. Beyond this many for one arc, only the
# cheapest are kept, and the cheapest through each arc further on.
MOST_WAYS = 24
_NOTHING = 1e-9


class Options(NamedTuple):
    regrets: Sequence[float]  # the extra cost of each unit that the meter moves
    ways: Sequence[int]


class Ways:
    """A way is a tree of arcs, listed depth first and padded with NONE."""

    def __init__(
        self,
        system: System,
        usable: Flags,
        planned: Flags,
        price: Floats,
        emission: Floats,
        yields: Floats,
    ) -> None:
        self._system, self._planned, self._price, self._emission = system, planned, price, emission
        # Leaving waste unserved is the last resort, however low its price.
        self._deterrent = 1e4 * (np.abs(price).max() + 1)
        self._rank = price + self._deterrent * (system.arc_to == UNSERVED)
        by_pile: dict[int, tuple[Ints, Floats]] = {}
        after: dict[tuple[tuple[int, int], ...], tuple[Ints, Floats]] = {}
        for pile in reversed(range(system.piles)):
            trees = []
            for arc in (arc for arc in system.arcs_from[pile] if usable[arc]):
                fed = tuple(system.onward[arc])
                if fed not in after:
                    after[fed] = self._combined(
                        (by_pile[next_pile], 1.0 if output == NONE else yields[output])
                        for next_pile, output in fed
                    )
                arcs = after[fed][0].copy()
                arcs[:, 0] = arc
                trees.append((arcs, after[fed][1]))
            by_pile[pile] = _stacked(trees)
        self.arcs, self.tonnes = _stacked([by_pile[pile] for pile in range(system.piles)])
        self.pile: Ints = system.arc_pile[self.arcs[:, 0]]
        self._first = np.searchsorted(self.pile, np.arange(system.piles + 1))
        self._usage: dict[int, Floats] = {}
        self._options: dict[tuple[int, int, int, float], Options] = {}
        self._changeable: dict[tuple[int, int, float], Ints] = {}

    def _combined(
        self, branches: Iterable[tuple[tuple[Ints, Floats], float]]
    ) -> tuple[Ints, Floats]:
        """Every choice of one way for each branch, behind a place for the arc that feeds them."""
        arcs, tonnes = np.full((1, 1), NONE), np.ones((1, 1))
        for (more_arcs, more_tonnes), made in branches:
            left, right = np.divmod(np.arange(len(arcs) * len(more_arcs)), len(more_arcs))
            arcs = np.hstack([arcs[left], more_arcs[right]])
            tonnes = np.hstack([tonnes[left], made * more_tonnes[right]])
            if len(arcs) > MOST_WAYS:
                unplanned = (~self._planned[arcs] & (arcs != NONE)).any(axis=1)
                order = np.lexsort(((self._rank[arcs] * tonnes).sum(axis=1), unplanned))
                firsts = np.unique(arcs[order], return_index=True)[1] // arcs.shape[1]
                kept = order[np.union1d(firsts, np.arange(MOST_WAYS))]
                arcs, tonnes = arcs[kept], tonnes[kept]
        return arcs, tonnes

    def usage(self, meter: int) -> Floats:
        """[way]: what a tonne adds to the meter."""
        if meter not in self._usage:
            system = self._system
            if meter in (COST, EMITTED):
                by_arc = self._price if meter == COST else self._emission
            elif meter == BURIED:
                by_arc = 1.0 * ((system.arc_to == UNSERVED) | system.is_landfill[system.arc_to])
            else:
                by_arc = 1.0 * (
                    (system.arc_to if meter < system.facilities else system.arc_route) == meter
                )
            self._usage[meter] = (by_arc[self.arcs] * self.tonnes).sum(axis=1)
        return self._usage[meter]

    @cached_property
    def passes(self) -> list[int]:
        """[way]: the facilities and routes that it passes, one bit each."""
        bits = [
            sum(1 << each for each in meters if each >= 0) for meters in self._system.arc_meters
        ]
        return list(np.bitwise_or.reduce(np.array([*bits, 0], dtype=object)[self.arcs], axis=1))

    def of(self, pile: int) -> slice:
        return slice(self._first[pile], self._first[pile + 1])

    def within(self, arcs: Flags, among: Ints | None = None) -> list[int]:
        """The ways that use these arcs alone."""
        ways = np.arange(len(self.arcs)) if among is None else among
        ways = ways[arcs[self.arcs[ways, 0]]]
        trees = self.arcs[ways]
        return list(ways[(arcs[trees] | (trees == NONE)).all(axis=1)].tolist())

    def changeable(self, arcs: Flags, meter: int, sign: int, dearest: float) -> list[int]:
        """The ways within these arcs that may have `options`."""
        if (key := (meter, sign, dearest)) not in self._changeable:
            usage, cost, starts = sign * self.usage(meter), self.usage(COST), self._first[:-1]
            found = np.maximum.reduceat(usage, starts)[self.pile] > usage + _NOTHING
            if dearest <= 0:
                better = usage > np.minimum.reduceat(usage, starts)[self.pile]
                found &= (
                    np.minimum.reduceat(np.where(better, cost, np.inf), starts)[self.pile] < cost
                )
            self._changeable[key] = found.nonzero()[0]
        return self.within(arcs, self._changeable[key])

    def options(self, way: int, meter: int, sign: int, dearest: float = np.inf) -> Options:
        """The ways that could replace it to move the meter, cheapest first."""
        if (key := (way, meter, sign, dearest)) not in self._options:
            others, usage, cost = self.of(self.pile[way]), self.usage(meter), self.usage(COST)
            gain, unserved = sign * (usage[others] - usage[way]), self.usage(UNSERVED)[others]
            # A change further down is an option of the pile where it begins.
            useful = (gain > _NOTHING) & (self.arcs[others, 0] != self.arcs[way, 0])
            found = (useful if meter == UNSERVED else useful & (unserved == 0)).nonzero()[0]
            regret = (cost[others] - cost[way] + self._deterrent * unserved)[found] / gain[found]
            order = regret.argsort(kind="stable")[: np.count_nonzero(regret <= dearest)]
            ways = (found[order] + others.start).astype(np.int64)
            self._options[key] = Options(
                array("d", regret[order].tobytes()), array("q", ways.tobytes())
            )
        return self._options[key]


def _stacked(parts: list[tuple[Ints, Floats]]) -> tuple[Ints, Floats]:
    shape = sum(len(arcs) for arcs, _ in parts), max(arcs.shape[1] for arcs, _ in parts)
    all_arcs, all_tonnes, row = np.full(shape, NONE), np.zeros(shape), 0
    for arcs, tonnes in parts:
        place = np.s_[row : row + len(arcs), : arcs.shape[1]]
        all_arcs[place], all_tonnes[place] = arcs, tonnes
        row += len(arcs)
    return all_arcs, all_tonnes

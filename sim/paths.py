"""The paths in which a tonne can be dealt with, from its vertex to the last of its residues."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sim.distributions import Floats
from sim.system import COST, NONE, UNSERVED, Flags, Ints, System

# Plants with many residues multiply the paths without end. Beyond this many for one arc, only the
# cheapest are kept, and the cheapest through each arc further on.
MOST_PATHS = 24
_NOTHING = 1e-9
_Trees = tuple[Ints, Floats]  # [path, place]: an arc, and its tonnes for each tonne sent


class Options(NamedTuple):
    """The paths that could replace one to move a resource, cheapest first."""

    path: int
    arcs: list[int]
    regrets: Sequence[float]  # the extra cost of each unit that the resource moves
    others: Sequence[int]


class Paths:
    """A path is a tree of arcs, listed depth first and padded with NONE."""

    def __init__(
        self, system: System, usable: Flags, planned: Flags, adds: dict[int, Floats], yields: Floats
    ) -> None:
        self._system, self._planned, self._adds, price = system, planned, adds, adds[COST]
        # Leaving waste unserved is the last resort, however low its price.
        self._deterrent = 1e4 * (np.abs(price).max() + 1)
        self._rank = price + self._deterrent * (system.arc_to == UNSERVED)
        by_vertex: dict[int, _Trees] = {}
        after: dict[tuple[tuple[int, int], ...], _Trees] = {}
        for vertex in reversed(range(system.vertices)):
            trees = []
            for arc in (arc for arc in system.arcs_from[vertex] if usable[arc]):
                fed = tuple(system.onward[arc])
                if fed not in after:
                    made = ((by_vertex[to], 1.0 if row == NONE else yields[row]) for to, row in fed)
                    after[fed] = self._combined(made)
                arcs = after[fed][0].copy()
                arcs[:, 0] = arc
                trees.append((arcs, after[fed][1]))
            by_vertex[vertex] = _stacked(trees)
        self.arcs, self.tonnes = _stacked([by_vertex[vertex] for vertex in range(system.vertices)])
        self._by_place = self.arcs.T.copy()
        self.vertex: Ints = system.arc_vertex[self.arcs[:, 0]]
        self._first = np.searchsorted(self.vertex, np.arange(system.vertices + 1))
        self.usage, self.most_usage = cache(self._usage), cache(self._most_usage)
        self.arcs_of = cache(self._arcs_of)
        self._known: dict[tuple[int, int, float], dict[int, Options]] = defaultdict(dict)
        self._changeable = cache(self._improvable)

    def _combined(self, branches: Iterable[tuple[_Trees, float]]) -> _Trees:
        """Every choice of one path for each branch, behind a place for the arc that feeds them."""
        arcs, tonnes = np.full((1, 1), NONE), np.ones((1, 1))
        for (more_arcs, more_tonnes), made in branches:
            left, right = np.divmod(np.arange(len(arcs) * len(more_arcs)), len(more_arcs))
            arcs = np.hstack([arcs[left], more_arcs[right]])
            tonnes = np.hstack([tonnes[left], made * more_tonnes[right]])
            if len(arcs) > MOST_PATHS:
                unplanned = (~self._planned[arcs] & (arcs != NONE)).any(axis=1)
                order = np.lexsort(((self._rank[arcs] * tonnes).sum(axis=1), unplanned))
                firsts = np.unique(arcs[order], return_index=True)[1] // arcs.shape[1]
                kept = order[np.union1d(firsts, np.arange(MOST_PATHS))]
                arcs, tonnes = arcs[kept], tonnes[kept]
        return arcs, tonnes

    def _usage(self, resource: int) -> Floats:
        """[path]: what a tonne adds to the resource."""
        ends = self._system.arc_to if resource < self._system.facilities else self._system.arc_route
        by_arc = self._adds[resource] if resource <= COST else ends == resource
        return np.asarray((by_arc[self.arcs] * self.tonnes).sum(axis=1))

    def _most_usage(self, resource: int) -> Floats:
        """[vertex]: on any of its paths."""
        return np.maximum.reduceat(self.usage(resource), self._first[:-1])

    def _arcs_of(self, path: int) -> list[int]:
        return [arc for arc in self.arcs[path].tolist() if arc != NONE]

    @cached_property
    def passes(self) -> list[int]:
        """[path]: the facilities and routes that it passes, one bit each."""
        bits = [sum(1 << each for each in used if each >= 0) for used in self._system.arc_resources]
        return list(np.bitwise_or.reduce(np.array([*bits, 0], dtype=object)[self.arcs], axis=1))

    def within(self, arcs: Flags, among: Ints | None = None) -> list[int]:
        """The paths that use these arcs alone."""
        paths = np.arange(len(self.arcs)) if among is None else among
        arcs = np.append(arcs, True)  # for NONE
        paths = paths[arcs[self._by_place[0][paths]]]
        return list(paths[arcs[self._by_place.take(paths, axis=1)].all(axis=0)].tolist())

    def changeable(self, arcs: Flags, resource: int, sign: int, dearest: float) -> list[Options]:
        """The options of the paths within these arcs that have any."""
        paths = self.within(arcs, self._changeable(resource, sign, dearest))
        return [each for each in self.options(paths, resource, sign, dearest) if each.others]

    def options(self, paths: list[int], resource: int, sign: int, dearest: float) -> list[Options]:
        known = self._known[resource, sign, dearest]
        if new := [path for path in paths if path not in known]:
            known.update(
                zip(new, self._options(np.array(new), resource, sign, dearest), strict=True)
            )
        return [known[path] for path in paths]

    def _improvable(self, resource: int, sign: int, dearest: float) -> Ints:
        usage, cost, starts = sign * self.usage(resource), self.usage(COST), self._first[:-1]
        found = np.maximum.reduceat(usage, starts)[self.vertex] > usage + _NOTHING
        if dearest <= 0:
            better = usage > np.minimum.reduceat(usage, starts)[self.vertex]
            found &= np.minimum.reduceat(np.where(better, cost, np.inf), starts)[self.vertex] < cost
        return np.flatnonzero(found)

    def _options(self, paths: Ints, resource: int, sign: int, dearest: float) -> Iterator[Options]:
        usage, cost, unserved = self.usage(resource), self.usage(COST), self.usage(UNSERVED)
        # Each path, paired with every path of its vertex.
        first = self._first[self.vertex[paths]]
        count = self._first[self.vertex[paths] + 1] - first
        owner = np.arange(len(paths)).repeat(count)
        old, new = paths[owner], np.arange(len(owner)) + (first + count - count.cumsum())[owner]
        gain = sign * (usage[new] - usage[old])
        # A change further down is an option of the vertex where it begins.
        useful = (gain > _NOTHING) & (self.arcs[new, 0] != self.arcs[old, 0])
        found = np.flatnonzero(useful if resource == UNSERVED else useful & (unserved[new] == 0))
        owner, old, new = owner[found], old[found], new[found]
        regret = (cost[new] - cost[old] + self._deterrent * unserved[new]) / gain[found]
        order = np.flatnonzero(regret <= dearest)
        order = order[np.lexsort((regret[order], owner[order]))]
        regrets = array("d", regret[order].tobytes())
        others = array("q", new[order].astype(np.int64).tobytes())
        ends = np.searchsorted(owner[order], np.arange(len(paths) + 1)).tolist()
        for path, (start, end) in zip(paths.tolist(), pairwise(ends), strict=True):
            yield Options(path, self.arcs_of(path), regrets[start:end], others[start:end])


def _stacked(parts: list[_Trees]) -> _Trees:
    shape = sum(len(arcs) for arcs, _ in parts), max(arcs.shape[1] for arcs, _ in parts)
    all_arcs, all_tonnes, row = np.full(shape, NONE), np.zeros(shape), 0
    for arcs, tonnes in parts:
        place = np.s_[row : row + len(arcs), : arcs.shape[1]]
        all_arcs[place], all_tonnes[place] = arcs, tonnes
        row += len(arcs)
    return all_arcs, all_tonnes

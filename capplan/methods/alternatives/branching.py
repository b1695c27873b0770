"""Branch-and-bound over the build decisions, to list every schedule in a band."""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.methods.alternatives.band import Band
from capplan.model.chords import Chords
from capplan.model.mathopt import Relaxation
from capplan.progress import announce

# More than this are of no use to anyone, and would fill the memory.
MOST_SCHEDULES = 20_000


class Listing:
    """Branches that depart least from the optimum come first, so a short run has its neighbours."""

    def __init__(self, band: Band) -> None:
        self.band, self.found = band, 0
        self.orders, program = band.model.orders, band.model.program
        self.relaxation = Relaxation(Chords(program).straightened())
        self.favourite = band.optimum.ordered
        self.importance = np.abs(program.cost[self.orders]) + 1.0
        self.arrivals = itertools.count(1)
        self.waiting = [(0, 0, program.lower[self.orders], program.upper[self.orders])]

    def run(self, clock: Clock) -> None:
        """Add schedules to the band until it is complete or time is up. It can be run again."""
        with clock.interruptible():
            while self.waiting and self.found < MOST_SCHEDULES and not self.band.complete:
                if clock.expired:
                    return
                departures, _, lower, upper = heapq.heappop(self.waiting)
                for branch in self._dive(lower, upper, clock):
                    heapq.heappush(self.waiting, (departures + 1, -next(self.arrivals), *branch))
                announce(f"Listing schedules: {self.found:,} so far", clock.used)
            self.band.complete |= not self.waiting

    def _dive(self, lower: Floats, upper: Floats, clock: Clock) -> Iterator[tuple[Floats, Floats]]:
        """Fix decisions one by one until a leaf or the limit, and yield the other branches."""
        band, orders = self.band, self.orders
        while not clock.expired:
            found = self.relaxation.solve(orders.ravel(), lower.ravel(), upper.ravel())
            if found.values is None or found.objective > band.cutoff:
                return
            chosen = found.values[orders]
            if found.reduced_costs is not None:
                # Changing a decision costs at least its reduced cost.
                room = band.cutoff - found.objective + 1e-7 * abs(band.cutoff)
                prices, free = found.reduced_costs[orders], lower < upper
                upper[free & (prices > room) & (chosen < 1e-9)] = 0
                lower[free & (prices < -room) & (chosen > 1 - 1e-9)] = 1
            doubt = np.minimum(chosen, 1 - chosen) * (lower < upper)
            if doubt.max() < 1e-9:
                if not band.model.program.curves:
                    band.record(found.values)
                elif band.at_cheapest(chosen > 0.5, clock) is None and clock.expired:
                    break
                self.found += 1
                yield from self._around(np.round(chosen), lower, upper)
                return
            at = np.unravel_index((doubt * self.importance).argmax(), doubt.shape)
            yield _fixed(lower, upper, at, not self.favourite[at])
            lower, upper = _fixed(lower, upper, at, bool(self.favourite[at]))
        yield lower, upper  # unfinished

    def _around(
        self, chosen: Floats, lower: Floats, upper: Floats
    ) -> Iterator[tuple[Floats, Floats]]:
        """Branches that hold every other schedule of this one: each agrees up to one decision."""
        for flat in np.argsort(-(chosen * 1e18 + self.importance), axis=None, kind="stable"):
            at = np.unravel_index(flat, chosen.shape)
            if lower[at] < upper[at]:
                yield _fixed(lower, upper, at, not chosen[at])
                lower, upper = _fixed(lower, upper, at, bool(chosen[at]))


def _fixed(
    lower: Floats, upper: Floats, at: tuple[np.intp, ...], ordered: bool
) -> tuple[Floats, Floats]:
    lower, upper = lower.copy(), upper.copy()
    if ordered:
        upper[at[0]] = lower[at[0]]  # each option is built once
    lower[at] = upper[at] = ordered
    return lower, upper

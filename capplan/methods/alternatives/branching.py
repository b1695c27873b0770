"""Branch-and-bound over the build decisions, to list every schedule in a band."""

import heapq
import itertools
import math
from functools import partial

import numpy as np

from capplan.methods.alternatives.band import Band
from capplan.model.branching import Node, dive
from capplan.model.mathopt import Relaxation, Solution
from capplan.model.piecewise import linearised
from capplan.support.arrays import Floats
from capplan.support.clock import Clock
from capplan.support.progress import announce

# More than this are of no use to anyone, and would fill the memory.
MOST_SCHEDULES = 20_000
# Any LP takes as long as this many more variables would.
_OVERHEAD = 500


class Listing:
    """Branches that depart least from the optimum come first, so a short run has its neighbours."""

    def __init__(self, band: Band) -> None:
        self.band, self.found, self.work = band, 0, 0
        self.orders, program = band.model.orders.ravel(), band.model.program
        self.relaxation = Relaxation(linearised(program))
        self.favourite = band.optimum.ordered.ravel()
        self.importance = np.abs(program.cost[self.orders]) + 1.0
        self.arrivals = itertools.count(1)
        self.waiting = [(0, 0, (program.lower[self.orders], program.upper[self.orders]))]

    def run(self, clock: Clock, most_work: float = math.inf) -> None:
        """Add schedules to the band until it is complete or time is up. It can be run again.

        Work counts the variables of each LP, so a limit on it stops alike on every machine.
        """
        with clock.interruptible():
            while self.waiting and self.found < MOST_SCHEDULES and not self.band.complete:
                if clock.expired or self.work > most_work:
                    return
                departures, _, node = self.waiting[0]
                for branch in self._dive(node, clock):
                    heapq.heappush(self.waiting, (departures + 1, -next(self.arrivals), branch))
                heapq.heappop(self.waiting)  # only now, or Ctrl-C would lose the branch
                announce(f"Listing schedules: {self.found:,} so far", clock.used)
        if not self.waiting:
            self.band.close(clock)

    def _dive(self, node: Node, clock: Clock) -> list[Node]:
        """Fix decisions one by one until a leaf or the limit, and give the other branches."""
        band, others = self.band, []

        def follow(node: Node, at: int, ordered: bool) -> Node:
            others.append(self._fixed(node, at, not ordered))
            return self._fixed(node, at, ordered)

        def branch(node: Node, _: Floats, fractional: Floats) -> list[Node]:
            at = int((fractional * self.importance).argmax())
            return [follow(node, at, self.favourite[at])]

        found, node = dive(partial(self._solve, clock), self.orders, node, branch)
        if found.values is None:
            return others + [node] * (found.status == "stopped")
        chosen = found.values[band.model.orders] > 0.5
        if not band.model.program.curves:
            band.record(found.values)
        elif band.at_cheapest(chosen, clock) is None and clock.expired:
            return [*others, node]
        self.found += 1
        # Every other schedule of this leaf agrees with the chosen one up to some decision.
        for at in np.argsort(-(chosen.ravel() * 1e18 + self.importance), kind="stable").tolist():
            if node[0][at] < node[1][at]:
                node = follow(node, at, bool(chosen.flat[at]))
        return others

    def _solve(self, clock: Clock, lower: Floats, upper: Floats) -> Solution:
        """Infeasible if outside the band. Decisions too dear to change are fixed in place."""
        if clock.expired:
            return Solution("stopped")
        self.work += len(self.band.model.program.cost) + _OVERHEAD
        found, cutoff = self.relaxation.solve(self.orders, lower, upper), self.band.cutoff
        if found.values is not None and found.objective > cutoff:
            return Solution("infeasible")
        if found.values is not None and found.reduced_costs is not None:
            # Changing a decision costs at least its reduced cost.
            room, free = cutoff - found.objective + 1e-7 * abs(cutoff), lower < upper
            chosen, prices = found.values[self.orders], found.reduced_costs[self.orders]
            upper[free & (prices > room) & (chosen < 1e-9)] = 0
            lower[free & (prices < -room) & (chosen > 1 - 1e-9)] = 1
        return found

    def _fixed(self, node: Node, at: int, ordered: bool) -> Node:
        lower, upper = (each.reshape(self.band.model.orders.shape).copy() for each in node)
        if ordered:
            decision = at // len(lower[0])
            upper[decision] = lower[decision]  # each is made once
        lower.flat[at] = upper.flat[at] = ordered
        return lower.ravel(), upper.ravel()

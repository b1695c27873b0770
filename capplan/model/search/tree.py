"""Branch-and-bound on counts of plants and on whether a decision is made by a period.

The two halves of a split are solved side by side, each always by the same LP, so the number of
cores changes nothing.
"""

import heapq
import itertools
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from capplan.model.branching import Node, halves
from capplan.model.mathopt import Solution
from capplan.model.search.links import Links
from capplan.model.search.pricing import WHOLE, PricedLP, Root, is_whole
from capplan.model.search.reformulation import with_counts, with_running_totals
from capplan.support.arrays import Floats
from capplan.support.clock import Clock

# Untried splits that may be tried in vain at a branch. The first split shapes the whole tree.
_PATIENCE, _FIRST_PATIENCE = 2, 8
_PLUNGE = 0.25  # a branch is followed down while it is in this lowest share of the gap
_FIRST_DIVE = 0.5  # at this work and each doubling, one is followed to its end, for a solution
# Links slow every LP, so more are added only if the first ones closed this share of the gap.
_WORTH_LINKING = 1 / 2


class _Branch(NamedTuple):
    bound: float
    arrival: int
    lower: Floats
    upper: Floats
    whole: Floats  # its LP's values of the whole numbers
    values: Floats | None = None  # and of all, unless it has had to wait
    bases: tuple[bytes, ...] = ()


class Tree:
    """`best` may be replaced by a better solution between any two steps."""

    def __init__(self, root: Root, gap: float, helper: Executor) -> None:
        self.root, self.gap, self.helper, program = root, gap, helper, root.linked
        self.best = Solution("stopped", bound=root.solution.bound)
        assert root.solution.values is not None
        self.latest = root.solution.values  # of the last branch that was followed down
        program, later = with_running_totals(with_counts(program, program.counts))
        most = np.append(root.most, program.upper[len(root.most) :])
        self.lps = [PricedLP(program, most, root.solution) for _ in range(2)]
        self.links, self.integral = Links(root.linked, root.most), np.flatnonzero(program.integer)
        self.preferred = ~np.isin(self.integral, later)
        self.bounds = program.lower[self.integral], program.upper[self.integral]
        # [down or up, variable]: how much splits have raised the cost, per unit moved.
        self.gains, self.tries = np.zeros((2, len(self.integral))), np.zeros(len(self.integral))
        self.arrivals = itertools.count()
        self.waiting: list[_Branch] = []
        self.dropped = np.inf  # the least bound of all that was ruled out

    @property
    def work(self) -> float:
        return sum(lp.work for lp in self.lps)

    @property
    def cutoff(self) -> float:
        cost = self.best.objective
        return cost - max(0.999 * self.gap, 1e-10) * abs(cost) if cost < np.inf else cost

    def run(self, clock: Clock) -> Iterator[None]:
        """Yields after each step. Time allowing, `best` ends `optimal` or `infeasible`."""
        next_dive = _FIRST_DIVE
        try:
            branch: _Branch | None = self._solve([self.bounds] * 2, clock)[0]
            while branch:
                lowest = min(branch.bound, self.waiting[0].bound if self.waiting else np.inf)
                self._raise_bound(lowest)
                yield
                if branch.bound < self.cutoff and not is_whole(branch.whole):
                    branch, other = sorted((yield from self._split(branch, clock)))
                    self._keep(other)
                    reach = min(self.best.objective - lowest, 0.02 * abs(lowest))
                    if branch.bound <= lowest + _PLUNGE * reach or self.work >= next_dive:
                        continue
                elif self.work >= next_dive:
                    next_dive = 2 * self.work
                self._keep(branch)
                branch = heapq.heappop(self.waiting) if self.waiting else None
        except TimeoutError:
            return
        self._raise_bound(np.inf)
        self.best = replace(self.best, status="optimal" if self.cutoff < np.inf else "infeasible")

    def _raise_bound(self, lowest: float) -> None:
        bound = min(lowest, self.dropped, self.best.objective)
        self.best = replace(self.best, bound=max(self.best.bound, bound))

    def _keep(self, branch: _Branch) -> None:
        if branch.bound < self.cutoff and not is_whole(branch.whole):
            heapq.heappush(self.waiting, branch._replace(values=None))
        else:
            self.dropped = min(self.dropped, branch.bound)

    def _solve(self, ways: list[Node], clock: Clock) -> list[_Branch]:
        cutoff = self.cutoff
        second = self.helper.submit(self.lps[1].solve, *ways[1], clock, cutoff)
        both = self.lps[0].solve(*ways[0], clock, cutoff), second.result()
        if any(found.status == "stopped" for found in both):
            raise TimeoutError
        return [self._branch(found, *way, cutoff) for found, way in zip(both, ways, strict=True)]

    def _branch(self, found: Solution, lower: Floats, upper: Floats, cutoff: float) -> _Branch:
        if found.values is None or found.reduced_costs is None or found.bound >= cutoff:
            return _Branch(found.bound, next(self.arrivals), lower, upper, lower)
        whole = found.values[self.integral]
        if is_whole(whole):
            values = found.values[: len(self.latest)]
            self.best = self.best.joined(Solution("stopped", values, found.objective))
        # A whole number stays where it is if one step would by itself reach the cutoff.
        prices = found.reduced_costs[self.integral]
        dear = (found.bound + np.abs(prices) >= cutoff) & (lower < upper)
        dear &= whole == np.where(prices > 0, lower, upper)
        self.dropped = min(self.dropped, found.bound + np.abs(prices[dear]).min(initial=np.inf))
        bounds = np.where(dear, whole, lower), np.where(dear, whole, upper)
        bases = tuple(lp.relaxation.basis for lp in self.lps)
        return _Branch(found.bound, next(self.arrivals), *bounds, whole, found.values, bases)

    def _prepare(self, branch: _Branch) -> None:
        """Bring the LPs to a branch that has waited, or tighten them at one that has not."""
        if branch.values is None:
            for lp, basis in zip(self.lps, branch.bases, strict=True):
                lp.relaxation.resume(basis)
            return
        self.latest, unlinked = branch.values[: len(self.latest)], self.root.unlinked
        if self.root.solution.bound - unlinked > _WORTH_LINKING * (self.best.objective - unlinked):
            for lp in self.lps:
                lp.link(self.links, branch.values)

    def _split(self, branch: _Branch, clock: Clock) -> Generator[None, None, list[_Branch]]:
        """The halves whose bounds rise most, of the splits that are untried or have done best."""
        self._prepare(branch)
        cost, _, lower, upper, whole, *_ = branch
        moved = np.array([whole % 1, -whole % 1])
        fractional = np.abs(whole - whole.round()) > WHOLE
        if (fractional & self.preferred).any():
            fractional &= self.preferred
        least = 1e-6 * abs(cost) + 1e-9
        hoped = np.maximum(self.gains / np.maximum(self.tries, 1) * moved, least).prod(axis=0)

        def trial(at: int) -> tuple[float, list[_Branch]]:
            both = self._solve(halves(lower, upper, at, whole[at]), clock)
            ceiling = min(self.best.objective, cost + 1e5 * least)
            rise = np.array([min(half.bound, ceiling) - cost for half in both])
            self.gains[:, at] += rise / np.maximum(moved[:, at], 1e-3)
            self.tries[at] += 1
            return np.maximum(rise, least).prod(), both

        tried = self.tries > 0
        known, untried = np.flatnonzero(fractional & tried), np.flatnonzero(fractional & ~tried)
        chosen: list[_Branch] = []
        score, in_vain = -np.inf, 0
        for at in untried[np.argsort(-moved.min(axis=0)[untried], kind="stable")]:
            found, both = trial(at)
            in_vain += 1
            if found > score:
                score, chosen, in_vain = found, both, 0
            if in_vain >= (_PATIENCE if tried.any() else _FIRST_PATIENCE):
                break
            yield
        if len(known) and hoped[at := known[hoped[known].argmax()]] > score:
            found, both = trial(at)
            chosen = both if found > score else chosen
        return chosen

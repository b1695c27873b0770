"""A good plan quickly: round the LP, then change one or two options at a time while that pays.

Every LP's prices bound the cost of all other schedules, so most changes need never be tried.
"""

import math

import numpy as np

from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.model.mathopt import Relaxation, Solution
from capplan.model.race.reformulation import Reformulation

_PATIENCE = 100  # changes tried in vain
_SHAKEN = 0.3  # share of the options
_MEMORY = 300  # LPs whose prices are kept
_MOST_MOVES = 400  # of one option, whose pairs are looked at


class LocalSearch:
    def __init__(self, quick: Reformulation, *, counts_first: bool) -> None:
        self.quick, self.counts_first = quick, counts_first
        self.best = Solution("stopped")
        self.orders = quick.orders.ravel()
        self.whole = np.concatenate([self.orders, quick.counts])
        program = quick.program.copy()
        price = 3 * np.abs(program.cost[~program.integer]).max(initial=1.0)
        self.excess = program.add_variables(np.full(len(quick.limits), np.inf), cost=price)
        sign = np.where(np.isfinite(program.row_upper[quick.limits]), -1.0, 1.0)
        program.add_terms(quick.limits, self.excess, sign)
        self.relaxation = Relaxation(program)
        self.lower, self.upper = program.lower[self.whole], program.upper[self.whole]
        self.rules, self.least, self.most = program.rows_within(self.orders)
        self.slopes: list[Floats] = []
        self.heights: list[float] = []

    def run(self, clock: Clock) -> None:
        self._descend(self._dive(self.lower, self.upper, clock), clock)

    def shake(self, patience: int, clock: Clock) -> None:
        """Decide some of the options afresh and descend again, until that fails so many times."""
        luck, failures = np.random.default_rng(0), 0
        while (
            (values := self.best.values) is not None and failures < patience and not clock.expired
        ):
            options, periods = self.quick.orders.shape
            kept = np.flatnonzero(np.repeat(luck.random(options) > _SHAKEN, periods))
            lower, upper, before = self.lower.copy(), self.upper.copy(), self.best.objective
            lower[kept] = upper[kept] = values[self.orders[kept]].round()
            self._descend(self._dive(lower, upper, clock), clock)
            failures = 0 if self.best.objective < before - 1e-7 * abs(before) else failures + 1

    def _descend(self, found: Solution | None, clock: Clock) -> None:
        while found and found.values is not None and not clock.expired:
            ordered = found.values[self.orders].round()
            found = self._better_neighbour(ordered, found.objective, clock)

    def _solve(self, lower: Floats, upper: Floats, clock: Clock) -> Solution:
        found = self.relaxation.solve(self.whole, lower, upper, clock.left)
        if found.values is None or found.reduced_costs is None:
            return Solution("stopped")
        whole, prices = found.values[self.whole], found.reduced_costs[self.whole]
        if np.abs(prices[len(self.orders) :]).max(initial=0) < 1e-6:
            self.slopes.append(prices[: len(self.orders)])
            self.heights.append(found.objective - prices @ whole)
        if np.abs(whole - whole.round()).max() < 1e-9 and found.values[self.excess].sum() < 1e-9:
            values = found.values[: len(self.quick.program.cost)]
            self.best = self.best.joined(Solution("stopped", values, found.objective))
        return found

    def _dive(self, lower: Floats, upper: Floats, clock: Clock) -> Solution:
        """Settle one decision after another, each the cheaper way."""
        found = self._solve(lower, upper, clock)
        dear = np.sqrt(np.abs(self.quick.program.cost[self.orders]) + 1)
        while found.values is not None:
            values = found.values[self.whole]
            doubt = np.abs(values - values.round())
            if doubt.max() < 1e-9:
                break
            first = doubt[len(dear) :] * 1e12 * self.counts_first
            at = int(
                np.where(doubt < 1e-9, -1, np.append(values[: len(dear)] * dear, first)).argmax()
            )
            ways = halves(lower, upper, at, values[at])
            found, (lower, upper) = min(
                ((self._solve(*way, clock), way) for way in ways), key=lambda way: way[0].objective
            )
        return found

    def _better_neighbour(self, ordered: Floats, cost: float, clock: Clock) -> Solution | None:
        moves, first, second = self._changes(ordered)
        least = np.full(len(first), -np.inf)
        used = max(len(self.slopes) - _MEMORY, 0)
        for _ in range(_PATIENCE):
            for slopes, height in zip(self.slopes[used:], self.heights[used:], strict=True):
                steps = moves @ slopes
                least = np.maximum(least, height + slopes @ ordered + steps[first] + steps[second])
            used, wanted = len(self.slopes), cost - 1e-7 * abs(cost)
            if not len(least) or least[at := least.argmin()] >= wanted or clock.expired:
                break
            least[at] = np.inf
            lower, upper = self.lower.copy(), self.upper.copy()
            lower[: len(ordered)] = upper[: len(ordered)] = (
                ordered + moves[first[at]] + moves[second[at]]
            )
            if (found := self._solve(lower, upper, clock)).objective < wanted:
                return found
        return None

    def _changes(self, ordered: Floats) -> tuple[Floats, np.ndarray, np.ndarray]:
        """Each way to order one option otherwise, and the pairs of them that budgets allow."""
        periods = self.quick.orders.shape[1]
        option_of = np.arange(len(ordered)) // periods
        free = (self.lower < self.upper)[: len(ordered)]
        targets = np.flatnonzero(free)
        moves = -ordered * (option_of[targets, None] == option_of)
        moves[np.arange(len(targets)), targets] += 1 - ordered[targets]
        if len(moves) > _MOST_MOVES:
            hopeful = np.argsort(moves @ self.slopes[-1], kind="stable")[:_MOST_MOVES]
            moves, targets = moves[hopeful], targets[hopeful]
        moves, options = np.vstack([moves, 0 * ordered]), np.append(option_of[targets], -1)
        first, second = np.triu_indices(len(moves), 1)
        allowed = options[first] != options[second]
        for rule, least, most in zip(self.rules, self.least, self.most, strict=True):
            steps = moves @ rule
            total = rule @ ordered + steps[first] + steps[second]
            allowed &= (least - 1e-9 <= total) & (total <= most + 1e-9)
        return moves, first[allowed], second[allowed]


def halves(lower: Floats, upper: Floats, at: int, value: float) -> list[tuple[Floats, Floats]]:
    """The bounds with one variable held below, and above, a fractional value."""
    below, above = upper.copy(), lower.copy()
    below[at], above[at] = math.floor(value), math.ceil(value)
    return [(lower, below), (above, upper)]

"""A good solution quickly: round the LP, then change one or two decisions while that pays.

Every LP's prices bound the cost of all other schedules, so most changes need never be tried.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from capplan.model.branching import Node, dive, halves
from capplan.model.mathopt import Solution
from capplan.model.program import Program
from capplan.model.search.links import Links
from capplan.model.search.pricing import PricedLP, is_whole
from capplan.support.arrays import Floats, Ints
from capplan.support.clock import Clock

_PATIENCE = 25  # changes tried in vain
_RAISES = 3  # times that breaking a limit is made dearer, for want of any solution
_GRACE_SECONDS = 1.5
_SHAKEN = 0.3  # share of the decisions
_MEMORY = 100  # LPs whose prices are kept
_MOST_MOVES = 200  # of one decision, whose pairs are looked at


class LocalSearch:
    """`root` solves the program's LP. Methods that search yield whenever `best` may be better."""

    def __init__(self, program: Program, most: Floats, root: Solution) -> None:
        self.best, self.size = Solution("stopped", bound=root.bound), len(most)
        program = program.copy()
        self.integral = np.flatnonzero(program.integer)
        # Any other whole number is a decision with one period.
        self.decision = np.arange(len(program.cost)) + len(program.orders)
        self.decision[program.orders] = np.arange(len(program.orders))[:, None]
        self.decision = self.decision[self.integral]
        self.lower, self.upper = program.lower[self.integral], program.upper[self.integral]
        self.dear = np.sqrt(np.abs(program.cost[self.integral]) + 1)
        self.rules, self.least, self.most = program.rows_within(self.integral)
        self.links = Links(program, most)
        self.orders = program.orders
        self.excess = _add_excess(program)
        self.lp = PricedLP(program, np.append(most, program.upper[self.size :]), root)
        self.planes: list[tuple[Floats, float]] = []  # under the cost: slopes and height
        self.raises = self.compared = 0
        self.share = 0.2  # of a tree's work, for which it may go on in vain beside it
        self.rng = np.random.default_rng(0)

    @property
    def work(self) -> float:
        return self.lp.work + 1e-8 * self.compared

    def run(self, start: Floats, clock: Clock) -> Iterator[None]:
        """Descend from a solution, or from an LP's values, rounded."""
        # Each decision is made in the period by which half of it is.
        made, whole = start[self.orders].cumsum(axis=1) >= 0.5, start.round()
        whole[self.orders] = np.diff(made, axis=1, prepend=False)
        whole = whole[self.integral].clip(self.lower, self.upper)
        found = self._solve(whole, whole, clock)
        if found.values is None:  # it breaks a budget or a rule
            lower = np.where(start[self.integral] > 1 - 1e-6, whole, self.lower)
            found = self._dive(lower, self.upper, clock)
            if clock.expired and self.best.values is None:  # a poor solution is better than none
                self._dive(lower, self.upper, Clock(_GRACE_SECONDS, clock), cheapest=False)
        return self._descend(found, clock)

    def shake(self, values: Floats, clock: Clock) -> Iterator[None]:
        """Decide some of the decisions afresh, and descend."""
        held = (self.rng.random(self.decision.max() + 1) > _SHAKEN)[self.decision]
        whole = values[self.integral].round()
        lower, upper = np.where(held, whole, self.lower), np.where(held, whole, self.upper)
        return self._descend(self._dive(lower, upper, clock), clock)

    def _descend(self, found: Solution | None, clock: Clock) -> Iterator[None]:
        yield
        while found and found.values is not None and not clock.expired:
            ordered = found.values[self.integral].round()
            breaks_limits = found.values[self.excess].sum() > 1e-9
            found = self._better_neighbour(ordered, found.objective, clock)
            if not found and breaks_limits and self.best.values is None and self.raises < _RAISES:
                cost, self.raises = self.lp.relaxation.program.cost.copy(), self.raises + 1
                cost[np.append(self.excess, self.lp.stand_ins)] *= 10
                self.lp.relaxation.set_cost(cost)
                found = self._solve(ordered, ordered, clock)
            yield

    def _solve(self, lower: Floats, upper: Floats, clock: Clock) -> Solution:
        found = self.lp.solve(lower, upper, clock)
        if found.values is None or found.reduced_costs is None:
            return Solution("stopped")
        integral, prices = found.values[self.integral], found.reduced_costs[self.integral]
        if (lower == upper).all() and found.row_prices is not None:
            overrated = self.links.overrated(found.values, found.row_prices, found.reduced_costs)
            prices = prices + overrated[self.integral]
        self.planes.append((prices, found.objective - float(prices @ integral)))
        if is_whole(integral) and found.values[self.excess].sum() < 1e-9:
            values = found.values[: self.size]
            self.best = self.best.joined(Solution("stopped", values, found.objective))
        return found

    def _dive(
        self, lower: Floats, upper: Floats, clock: Clock, *, cheapest: bool = True
    ) -> Solution:
        """Settle one decision after another: each the cheaper way, or else made if it can be."""

        def branch(node: Node, values: Floats, fractional: Floats) -> list[Node]:
            at = int(np.where(fractional, values * self.dear, -np.inf).argmax())
            return halves(*node, at, values[at])[:: 1 if cheapest else -1]

        solve = partial(self._solve, clock=clock)
        return dive(solve, self.integral, (lower, upper), branch, cheapest=cheapest)[0]

    def _better_neighbour(self, ordered: Floats, cost: float, clock: Clock) -> Solution | None:
        moves, first, second = self._changes(ordered)
        least, wanted = np.full(len(first), -np.inf), cost - 1e-7 * abs(cost)
        used = max(len(self.planes) - _MEMORY, 0)
        for _ in range(_PATIENCE):
            for slopes, height in reversed(self.planes[used:]):
                steps, self.compared = moves @ slopes, self.compared + 5000 + 3 * len(least)
                least = np.maximum(least, height + slopes @ ordered + steps[first] + steps[second])
                least, first, second = (each[least < wanted] for each in (least, first, second))
            used = len(self.planes)
            if not len(least) or least[at := least.argmin()] >= wanted or clock.expired:
                break
            least[at] = np.inf
            changed = ordered + moves[first[at]] + moves[second[at]]
            if (found := self._solve(changed, changed, clock)).objective < wanted:
                return found
        return None

    def _changes(self, ordered: Floats) -> tuple[Floats, Ints, Ints]:
        """Each way to make one decision otherwise, and the pairs of them that the rules allow."""
        free = (self.lower == 0) & (self.upper == 1)
        targets = np.flatnonzero(free & ~np.isin(self.decision, self.decision[self.lower > 0]))
        same = self.decision[targets, None] == self.decision
        moves = -ordered * same
        moves[np.arange(len(targets)), targets] += 1 - ordered[targets]
        if len(moves) > _MOST_MOVES:
            hopeful = np.argsort(moves @ self.planes[-1][0], kind="stable")[:_MOST_MOVES]
            moves, targets = moves[hopeful], targets[hopeful]
        moves, decisions = np.vstack([moves, 0 * ordered]), np.append(self.decision[targets], -1)
        # [move, move]
        allowed = np.triu(decisions[:, None] != decisions)
        for steps, now, least, most in zip(
            self.rules @ moves.T, self.rules @ ordered, self.least, self.most, strict=True
        ):
            if not least - 1e-9 <= now + 2 * steps.min() <= now + 2 * steps.max() <= most + 1e-9:
                self.compared += allowed.size
                total = now + steps[:, None] + steps
                allowed &= (least - 1e-9 <= total) & (total <= most + 1e-9)
        first, second = np.nonzero(allowed)
        return moves, first, second


def _add_excess(program: Program) -> Ints:
    """Let each limit on flows be broken at a price, so that any builds have a cost."""
    rows, variables, _ = program.matrix()
    is_flow = ~program.integer & (program.upper != 1)
    limits = np.unique(rows[is_flow[variables]])
    limits = limits[(program.row_lower < program.row_upper)[limits]]
    price = 3 * (np.abs(program.cost[is_flow]).max(initial=0) or 1.0)
    excess = program.add_variables(np.full(len(limits), np.inf), cost=price)
    program.add_slack(limits, excess)
    return excess

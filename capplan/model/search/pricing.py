"""A program's LP, in which a route takes part only once the prices show that it would pay."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from capplan.model.mathopt import Relaxation, Solution
from capplan.model.program import Program, terms_of
from capplan.model.search.links import Links, rank_within
from capplan.support.arrays import Flags, Floats, Ints
from capplan.support.clock import Clock

# Of the outlets that a stream has at a place: the share that it starts with or gains at a time,
# the share that it keeps once there are prices to go by, and the least number.
_BATCH, _KEPT, _NEAREST = 0.2, 0.1, 3
_WORTH_WAITING = 0.5  # with a smaller share of the variables left out, pricing costs what it saves
_DEAR = 20  # a stand-in's price, as a multiple of the dearest route's
WHOLE = 1e-9  # from a whole number
_ROUGH = 1e-4  # of the cost: what waiting routes may take off a bound
_ROUNDS = 30
_MANY = 300  # broken links, beyond which a round is slow
_TAILING_OFF = 0.002  # a round of links that adds this share of all their gain is the last


class Root(NamedTuple):
    """A program's LP, tightened."""

    linked: Program  # with the links that bind
    most: Floats  # what no variable passes
    solution: Solution
    unlinked: float  # the LP's cost without links


class PricedLP:
    """Its answers hold for the whole program. It begins with the routes that suit `near`."""

    def __init__(self, program: Program, most: Floats, near: Solution | None = None) -> None:
        self.integral = np.flatnonzero(program.integer)
        self.cost, self.most, self.exact = program.cost, most, False
        rows, variables, factors = program.matrix()
        is_route = ~program.integer & (program.lower == 0) & np.isfinite(most)
        leaving = (program.row_lower == program.row_upper)[rows] & (factors > 0)
        self.origin = np.full(len(most), -1)
        self.origin[variables[leaving]] = rows[leaving]
        waiting = is_route & (self.origin >= 0)
        if near is None or near.values is None or near.reduced_costs is None:
            waiting &= ~self._nearest(waiting, program.cost, _BATCH)
        else:
            known = len(near.values)
            prices = np.append(near.reduced_costs, np.zeros(len(most) - known))
            waiting &= ~self._nearest(waiting, prices, _KEPT)
            waiting[:known] &= near.values == 0
        waiting &= waiting.mean() > _WORTH_WAITING
        self.terms = terms_of((rows, variables, factors), waiting)
        program = program.copy()
        self.stand_ins = _add_stand_ins(program, *self.terms)
        self.relaxation = Relaxation(program, np.append(waiting, self.stand_ins < 0))

    @property
    def work(self) -> float:
        return self.relaxation.work

    def solve(self, lower: Floats, upper: Floats, clock: Clock, cutoff: float = np.inf) -> Solution:
        """With these bounds on the whole numbers. At the `cutoff`, only its bound is of use."""
        size, (rows, variables, factors) = len(self.most), self.terms
        while not clock.expired:
            allowed = np.full(len(self.stand_ins), 0.0 if self.exact else np.inf)
            bounds = np.append(lower, np.zeros(len(allowed))), np.append(upper, allowed)
            bounded = np.append(self.integral, self.stand_ins)
            found = self.relaxation.solve(bounded, *bounds, clock.left)
            if found.values is None or found.row_prices is None or found.reduced_costs is None:
                return found if found.status == "infeasible" else Solution("stopped")
            found.values[self.integral] = found.values[self.integral].clip(lower, upper)
            waiting = self.relaxation.waiting[:size]
            earned = np.bincount(variables, factors * found.row_prices[rows], size)
            prices = np.where(waiting, self.cost - earned, found.reduced_costs[:size])
            paying = waiting & (prices < 0)
            bound = found.objective + float(prices[paying] @ self.most[paying])
            whole, cost = is_whole(found.values[self.integral]), found.objective
            # A bound that is a little low does no harm where there is more branching to come.
            slack = 0.0 if whole else min(_ROUGH * abs(cost), 0.1 * (cutoff - cost))
            if bound < min(cutoff, cost - max(slack, 1e-10 * abs(cost))):
                self.relaxation.admit(np.flatnonzero(self._nearest(paying, prices, _BATCH)))
            elif bound < cutoff and whole and found.values[size:].any() and not self.exact:
                # Stand-ins would pass for a solution, so from now on the LP is the program's own.
                self.relaxation.admit(np.flatnonzero(waiting))
                self.exact = True
            else:
                return replace(found, values=found.values[:size], bound=bound, reduced_costs=prices)
        return Solution("stopped")

    def link(self, links: Links, values: Floats) -> int:
        """Add the links that these values break, and say how many."""
        values = np.where(self.relaxation.waiting[: len(values)], 0.0, values)
        if count := len((rows := links.broken(values))[0]):
            self.relaxation.add_rows(*rows)
        return count

    def link_ahead(self, links: Links, prices: Floats, done: Flags) -> Flags:
        """Link the routes that are next in line, which would else take a round each."""
        among = ~done & ~self.relaxation.waiting[: len(done)] & (self.origin >= 0)
        ahead = self._nearest(among & np.isfinite(self.most), prices, 0)
        self.link(links, np.where(ahead, self.most, 0.0))
        return done | ahead

    def _nearest(self, among: Flags, prices: Floats, share: float) -> Flags:
        routes: Ints = np.flatnonzero(among)
        routes = routes[np.lexsort((prices[routes], self.origin[routes]))]
        chosen = np.zeros(len(among), dtype=bool)
        origin = self.origin[routes]
        most = np.maximum(_NEAREST, share * np.bincount(self.origin + 1)[origin + 1])
        chosen[routes[rank_within(origin) < most]] = True
        return chosen


def is_whole(values: Floats) -> bool:
    return bool(np.abs(values - values.round()).max(initial=0) <= WHOLE)


def _add_stand_ins(program: Program, rows: Ints, variables: Ints, factors: Floats) -> Ints:
    """A dear variable for each row that these terms could help to keep.

    So the LP has prices wherever the whole program's has a solution.
    """
    price = _DEAR * (np.abs(program.cost[variables]).max(initial=0) or 1e-3)
    first = len(program.cost)
    for sign, side in ((1.0, program.row_lower), (-1.0, program.row_upper)):
        most = np.zeros(len(side))
        np.maximum.at(most, rows, sign * factors)
        helped = np.flatnonzero((most > 0) & np.isfinite(side))
        added = program.add_variables(np.full(len(helped), np.inf), cost=price)
        program.add_terms(helped, added, sign * most[helped])
    return np.arange(first, len(program.cost))


def linked_root(program: Program, most: Floats, clock: Clock) -> Root:
    lp, links = PricedLP(program, most), Links(program, most)
    bounds = program.lower[lp.integral], program.upper[lp.integral]
    found = lp.solve(*bounds, clock)
    before, clock = found.objective, clock.part(1 / 2)
    done, origins = program.integer.copy(), len(np.unique(lp.origin))
    for _ in range(_ROUNDS):
        if found.values is None or not (count := lp.link(links, found.values)):
            break
        if count > max(_MANY, origins / 2) and found.reduced_costs is not None:
            done = lp.link_ahead(links, found.reduced_costs, done | (found.values > 0))
        if (tighter := lp.solve(*bounds, clock)).values is None:
            break
        last, found = found, tighter
        if found.objective - last.objective <= _TAILING_OFF * (found.objective - before):
            break
    idle = np.arange(len(lp.relaxation.program.row_lower)) >= len(program.row_lower)
    if found.values is not None and found.row_prices is not None:
        idle[: len(found.row_prices)] &= found.row_prices == 0
    linked = lp.relaxation.program.without_rows(idle)
    linked = linked.without(np.arange(len(linked.cost)) >= len(most))
    linked.integer, linked.counts = program.integer.copy(), program.counts
    return Root(linked, most, found, before)

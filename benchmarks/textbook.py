"""The baseline: a plain model of flows and builds, on HiGHS with its defaults.

It takes a case's numbers from `Network`, and shares no row or variable with `capplan.model`.
"""

from collections import defaultdict
from datetime import timedelta
from itertools import product

import numpy as np
from ortools.math_opt.python import mathopt
from ortools.math_opt.python.mathopt import fast_sum as total

from capplan.network import Network
from capplan.network.activity import by_arc
from capplan.network.costs import present_price
from capplan.network.measures import MEASURES


def solve_textbook(model, seconds=300.0):
    """The cost of the best plan and the bound, at capplan's default gap."""
    limits = mathopt.SolveParameters(
        relative_gap_tolerance=1e-4, time_limit=timedelta(seconds=seconds)
    )
    bounds = mathopt.solve(model, mathopt.SolverType.HIGHS, params=limits).termination
    return bounds.objective_bounds.primal_bound, bounds.objective_bounds.dual_bound


class Textbook:
    """The `model` of a case without cost curves."""

    def __init__(self, case):
        self.network = network = Network.of(case)
        self.layout = layout = network.layout
        self.model, self.costs = mathopt.Model(), []
        self.periods = range(len(layout.periods))
        self.build = np.zeros(layout.orderable.shape, dtype=object)
        for at in zip(*np.nonzero(layout.orderable), strict=True):
            self.build[at] = self.model.add_binary_variable()
        self.flow = np.array(
            [[self.model.add_variable(lb=0) for _ in self.periods] for _ in layout.arc_to]
        )
        self.serving = np.array(
            [
                [total(row[serves[:, t]]) for t in self.periods]
                for row, serves in zip(self.build, layout.serves, strict=True)
            ]
        )
        self._builds()
        self._rules()
        self._balances()
        self._routes()
        for facility in range(len(layout.facilities)):
            self._facility(facility)
        for flow in ("rates", "route_rates", "intake"):
            self.costs.append(_dot(by_arc(network, flow, present_price(network, flow)), self.flow))
        self.costs.append(float((present_price(network, "collected") * network.collected).sum()))
        self.model.minimize(total(self.costs))

    def _at_most(self, amount, most=0.0):
        if np.isfinite(most):
            self.model.add_linear_constraint(expr=total([amount]), ub=float(most))

    def _builds(self):
        network, layout, build = self.network, self.layout, self.build
        self.costs += [_dot(present_price(network, on), build) for on in ("ordered", "kept")]
        self.costs.append(_dot(present_price(network, "in_service"), self.serving))
        for row in build:
            self._at_most(total(row), 1)
        for t in self.periods:
            self._at_most(_dot(network.capital[:, t], build[:, t]), network.budget[t])
        for facility, most in enumerate(network.max_builds):
            here = layout.is_option & (layout.decision_facility == facility)
            self._at_most(total(build[here].flat), most)

    def _any_made(self, decisions, t):
        each = [total(self.build[at, : t + 1]) for at in decisions]
        if len(each) == 1:
            return each[0]
        made = self.model.add_variable(lb=0, ub=1)
        self._at_most(made - total(each))
        for one in each:
            self._at_most(one - made)
        return made

    def _rules(self):
        limits = zip(self.layout.rules, self.network.at_least, self.network.at_most, strict=True)
        for (members, condition, periods), least, most in limits:
            for t in np.flatnonzero(periods):
                count = total(self._any_made(each, t) for each in members)
                holds = 1 if condition is None else self._any_made(condition, t)
                if least > 0:
                    self._at_most(least * holds - count)
                if most < len(members):
                    self._at_most(count - (len(members) - most) * (1 - holds), most)

    def _balances(self):
        network, layout, captures = self.network, self.layout, self.layout.captures
        streams, supply = len(layout.streams), network.supply_with()
        for t in self.periods:
            net, captured = defaultdict(list), defaultdict(list)
            for vertex, rate in enumerate(supply[:, :, t].ravel().tolist()):
                net[vertex].append(rate)
            for vertex, flow in zip(layout.arc_vertex, self.flow[:, t], strict=True):
                net[vertex].append(-flow)
            feeds = layout.feed_vertex, layout.feed_arc, network.feed_share[:, t].tolist()
            for vertex, arc, share in zip(*feeds, strict=True):
                net[vertex].append(share * self.flow[arc, t])
            for at, (decision, source, stream) in enumerate(zip(*captures[:3], strict=True)):
                share = self.serving[decision, t] * network.capture[at, t]
                net[source * streams + stream].append(share * network.capturable[source, stream, t])
                net[source * streams].append(share * -network.capturable[source, stream, t])
                captured[source, stream].append(share)
            for terms in net.values():
                self.model.add_linear_constraint(expr=total(terms), lb=0, ub=0)
            for (source, stream), shares in captured.items():
                self._at_most(total(shares), 1 - network.captured[source, stream, t])

    def _routes(self):
        network, layout = self.network, self.layout
        limited = np.isfinite(network.route_capacity) | (network.min_share > 0)
        for route, t in np.argwhere(limited):
            carried = total(self.flow[layout.arc_route == route, t])
            self._at_most(carried, network.route_capacity[route, t])
            if share := network.min_share[route, t]:
                self._at_most(-carried, -share * network.collected[layout.route_from[route], t])
        for measure, t in product(MEASURES, self.periods):
            sign, goal = -1 if measure.more_is_better else 1, measure.goal(network)[t]
            if np.isfinite(goal):
                rate = goal / measure.per_rate(network)[t] - measure.base(network)[t]
                self._at_most(
                    _dot(sign * measure.by_arc(network)[:, t], self.flow[:, t]), sign * rate
                )

    def _facility(self, at):
        network, layout = self.network, self.layout
        options = np.flatnonzero(layout.is_option & (layout.decision_facility == at))
        build, size, space = self.build[options], network.size[options], network.total[options]
        intake = np.array([total(rates) for rates in self.flow[layout.arc_to == at].T])
        closed = np.array([total(each) for each in self.serving[layout.closes[at]].T])
        self.costs.append(_dot(present_price(network, "is_open")[at], 1 - closed))
        self.costs.append((1 - closed[-1]) * present_price(network, "left_open")[at, -1])
        for t in self.periods:
            sizes, cells = (
                size * layout.serves[options, :, t],
                space * layout.commissioned[options, :, t],
            )
            self._at_most(intake[t] - _dot(sizes, build), network.capacity[at, t])
            filled = _dot(layout.duration[: t + 1], intake[: t + 1])
            self._at_most(filled - _dot(cells, build), network.space[at])
            if layout.can_close[at]:
                most = min(network.capacity[at, t] + sizes.sum(), network.collected[:, t].sum())
                self._at_most(intake[t] + closed[t] * most, most)
            if least := float(network.minimum[at, t]):
                taken = intake[t] + least * closed[t]
                if not np.isnan(network.shortfall_cost[at, t]):
                    taken += (short := self.model.add_variable(lb=0))
                    self.costs.append(short * present_price(network, "shortfall")[at, t])
                for rate, room in product(
                    [1] if network.capacity[at, t] else map(_dot, sizes > 0, build),
                    [1] if network.space[at] else map(_dot, cells > 0, build),
                ):
                    self._at_most(least * (rate + room - 1) - taken)
        if layout.can_close[at]:
            self._closing(options, closed)

    def _closing(self, options, closed):
        """Closing bars later orders, stops the options' upkeep and forfeits their salvage."""
        upkeep, salvage = (present_price(self.network, on) for on in ("in_service", "kept"))
        for option, t in product(options, self.periods):
            stopped, forfeited = (self.model.add_variable(lb=0) for _ in range(2))
            self._at_most(total(self.build[option, t:]) + closed[t], 1)
            self._at_most(stopped - self.serving[option, t])
            self._at_most(stopped - closed[t])
            self._at_most(self.build[option, t] + closed[-1] - forfeited, 1)
            self.costs += [stopped * -upkeep[option, t], forfeited * -salvage[option, t]]


def _dot(factors, terms):
    pairs = zip(np.ravel(factors).tolist(), np.ravel(terms), strict=True)
    return total(float(factor) * term for factor, term in pairs if factor)

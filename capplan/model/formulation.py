"""The one formulation. docs/model.md gives its equations.

Every method starts from `formulate`, or stacks copies of the flows with the functions it calls.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import get_args

import numpy as np

from capplan.model.orders import Limits, Orders, add_closed, add_in_service, add_orders
from capplan.model.program import NONE, Curve, Program
from capplan.network import Layout, Network
from capplan.network.activity import Flow
from capplan.network.costs import present_price
from capplan.network.limits import LIMITS
from capplan.network.measures import TARGETED
from capplan.network.routing import arising, most_flow, most_used
from capplan.plan import Plan
from capplan.support.arrays import Floats, Ints, sum_by


@dataclass(frozen=True)
class Flows:
    rates: Ints  # [arc, period]
    intake: Ints  # [facility, period]
    balance: Ints  # rows, [node, stream, period]: what leaves equals what arises
    limits: Limits

    def variables(self, layout: Layout, flow: Flow, weights: Floats) -> tuple[Ints, Floats]:
        """The variables of a flow, each with its row's weight."""
        if flow == "intake":
            return self.intake, weights
        return self.rates, weights[layout.arc_route] if flow == "route_rates" else weights


@dataclass(frozen=True)
class Model:
    """A program, and where in it the parts of a plan are."""

    network: Network
    program: Program
    decisions: Orders
    flows: Flows
    limits: Limits

    @property
    def orders(self) -> Ints:
        """[decision, period]"""
        return self.decisions.made

    def copy(self) -> "Model":
        return replace(self, program=self.program.copy())

    def plan(self, values: Floats) -> Plan:
        rates = values[self.flows.rates]
        noise = 1e-10 * self.network.peak_rate
        return Plan(self.network, values[self.orders] > 0.5, np.where(rates > noise, rates, 0.0))


def formulate(network: Network) -> Model:
    program = Program()
    orders, limits = add_orders(program, network)
    flows = add_flows(program, network, orders.made)
    limits |= flows.limits | add_totals(program, network, orders.made, [(flows, 1.0)])
    return Model(network, program, orders, flows, limits)


def add_flows(program: Program, network: Network, orders: Ints, share: float = 1.0) -> Flows:
    """One way of running the system, whose costs count for `share` of each period."""
    layout = network.layout
    most_rates, most_intake = most_flow(network)
    rates = program.add_variables(_beyond(most_rates, network))
    allowed = _beyond(most_intake, network) * ~network.barred[:, None]
    intake = program.add_sums(allowed, layout.arc_to, rates)
    if network.has_curves:
        _curves(program, network, rates, intake, layout.weight * share)
    balance = _balance(program, network, rates, intake)
    _capture(program, network, orders, balance)
    limits = {
        "facilities.capacity": _capacity(program, network, orders, intake),
        "facilities.minimum": add_minimum(program, network, orders, intake, share),
        **_route_limits(program, network, rates),
    }
    flows = Flows(rates, intake, balance, limits)
    for flow in get_args(Flow):
        variables, prices = flows.variables(layout, flow, present_price(network, flow))
        program.cost[variables] += prices * share
    return flows


def add_totals(
    program: Program, network: Network, orders: Ints, parts: Sequence[tuple[Flows, float]]
) -> Limits:
    """Limits on whole periods, each made up of ways of running the system in the given shares."""
    limits = {"facilities.total_capacity": _space(program, network, orders, parts)}
    for measure in TARGETED.values():
        goal = measure.goal(network) / measure.per_rate(network) - measure.base(network)
        rows = limits[f"periods.{measure.target}"] = program.add_rows(upper=measure.sign * goal)
        for (flows, share), (flow, weight) in product(parts, measure.per_tonne.items()):
            variables, weights = flows.variables(network.layout, flow, weight(network))
            program.add_terms(rows, variables, measure.sign * weights * share)
    return limits


def _space(
    program: Program, network: Network, orders: Ints, parts: Sequence[tuple[Flows, float]]
) -> Ints:
    layout = network.layout
    unit = layout.duration.sum()
    rows = program.add_rows(
        upper=network.space[:, None] / unit, where=np.ones(len(layout.periods), dtype=bool)
    )
    so_far = np.tri(len(layout.periods)) * layout.duration / unit
    # As with sizes, space beyond all the waste would let a solver's rounding of 0 open a cell.
    most = sum(program.upper[flows.intake] * share for flows, share in parts)
    useful = (most @ so_far.T)[layout.decision_facility, None, :]
    added = np.minimum(network.total[:, :, None] / unit, useful) * layout.commissioned
    program.add_terms(rows[layout.decision_facility, None, :], orders[:, :, None], -added)
    for flows, share in parts:
        program.add_terms(rows[:, :, None], flows.intake[:, None, :], so_far * share)
    return rows


def _beyond(most: Floats, network: Network) -> Floats:
    """A finite bound, so that no objective is unbounded, but too loose to take a shadow price."""
    return 2 * most + 1e-3 * network.peak_rate


def _curves(program: Program, network: Network, rates: Ints, intake: Ints, weight: Floats) -> None:
    layout = network.layout
    most_carried = sum_by(layout.arc_route, most_flow(network)[0], len(layout.routes))
    curved = network.route_scale_cost != 0
    carried = np.full(curved.shape, -1)
    carried[curved] = program.add_variables(_beyond(most_carried[curved], network))
    totals = program.add_rows(0.0, 0.0, where=curved)
    program.add_terms(totals, carried, -1.0)
    program.add_terms(totals[layout.arc_route], rates)
    # The shorter a curve, the closer its first chord.
    haulage, room = most_used(network)
    for variables, most, (cost, flow, power) in (
        (carried, haulage, network.route_curve),
        (intake, room, network.facility_curve),
    ):
        weighted = cost * weight
        flat = (cost != 0) & (power == 0)
        program.cost[variables[flat]] += weighted[flat]
        bent = (weighted != 0) & (power != 0) & (most > 0)
        columns = (each[bent].tolist() for each in (variables, weighted, flow, power, most))
        program.curves += [Curve(*row) for row in zip(*columns, strict=True)]


def _balance(program: Program, network: Network, rates: Ints, intake: Ints) -> Ints:
    layout, due = network.layout, arising(network)
    rows = program.add_rows(due, due, where=layout.leaves.reshape(-1, 1))
    program.add_terms(rows[layout.arc_vertex], rates)
    # A residue goes by the plant's whole intake, and by an arc only as far as its stream differs.
    outputs = np.flatnonzero([row.input is None for row in network.case.outputs])
    plants, usual = layout.output_facility[outputs], np.zeros(due.shape)
    residues = (len(layout.sources) + plants) * len(layout.streams) + layout.output_stream[outputs]
    usual[residues] = network.output_share[outputs]
    program.add_terms(rows[residues], intake[plants], -usual[residues])
    own = network.feed_share - usual[layout.feed_vertex]
    program.add_terms(rows[layout.feed_vertex], rates[layout.feed_arc], -own)
    return rows.reshape(*layout.leaves.shape, -1)


def _capture(program: Program, network: Network, orders: Ints, balance: Ints) -> None:
    """A programme that runs moves waste from `other` to its streams."""
    layout, captures = network.layout, network.layout.captures
    at, group = (captures.source, captures.stream), captures.group
    rate, own, rest = network.capturable[at], balance[at], balance[captures.source, 0]
    for rows, sign in ((own, -1.0), (rest, 1.0)):
        add_in_service(
            program, layout, orders, rows, captures.decision, sign * rate * network.capture
        )
    # Draws of several may pass 100% together. Each set of them then gets a variable, of which the
    # one for the set that runs is 1, and gives the excess back.
    for members in (
        np.flatnonzero(group == each) for each in np.flatnonzero(np.bincount(group) > 1)
    ):
        sets, first = np.array([*product((0.0, 1.0), repeat=len(members))]), members[0]
        excess = sets @ network.capture[members] + network.captured[at][first] - 1
        allowed = sets @ captures.share[members] <= captures.uncaptured[first] + 1e-9
        if (excess := np.maximum(excess, 0) * allowed).max() > 1e-12:
            running = program.add_variables(np.ones(excess.shape))
            program.add_terms(program.add_rows(1.0, np.ones(len(layout.periods))), running)
            rows = program.add_rows(0.0, np.zeros(network.capture[members].shape))
            program.add_terms(rows[:, None, :], running, sets.T[:, :, None])
            add_in_service(program, layout, orders, rows, captures.decision[members], -1.0)
            program.add_terms(own[first], running, rate[first] * excess)
            program.add_terms(rest[first], running, -rate[first] * excess)


def _capacity(program: Program, network: Network, orders: Ints, intake: Ints) -> Ints:
    layout = network.layout
    rows = program.add_rows(upper=network.capacity)
    program.add_terms(rows, intake)
    # A size far beyond all the waste would let a solver's rounding of 0 open a plant for free.
    useful = program.upper[intake][layout.decision_facility, None, :]
    added = np.minimum(network.size[:, :, None], useful) * layout.serves
    program.add_terms(rows[layout.decision_facility, None, :], orders[:, :, None], -added)
    # A closed facility takes nothing. That it also loses its capacity only tightens the LP.
    most = program.upper[intake]
    shut = program.add_rows(upper=most, where=layout.can_close[:, None])
    program.add_terms(shut, intake)
    add_closed(program, layout, orders, shut, most)
    add_closed(program, layout, orders, rows, np.minimum(network.capacity, most))
    return rows


def add_minimum(
    program: Program, network: Network, orders: Ints, intake: Ints, share: float
) -> Ints:
    """intake + shortfall ≥ minimum × (has a rate + has space − 1 − closed)"""
    layout = network.layout
    wanted = (network.minimum > 0) & ~network.barred[:, None]
    has_rate, has_space = network.capacity > 0, (network.total_capacity > 0)[:, None]
    rows = program.add_rows(network.minimum * (1.0 * has_rate + has_space - 1), where=wanted)
    program.add_terms(rows, intake)
    add_closed(program, layout, orders, rows, network.minimum)
    soft = wanted & ~np.isnan(network.shortfall_cost)
    price = present_price(network, "shortfall")[soft] * share
    program.add_terms(rows[soft], program.add_variables(network.minimum[soft], cost=price))
    for already, amount, present in (
        (has_rate, network.size, layout.serves),
        (has_space, network.total, layout.commissioned),
    ):
        pending = wanted & ~already
        gains = np.full(pending.shape, -1)
        gains[pending] = program.add_variables(np.ones(np.count_nonzero(pending)))
        program.add_terms(rows[pending], gains[pending], -network.minimum[pending])
        # Where only one option can be built, their sum makes a tighter row than each alone.
        rivals = (network.max_builds <= 1)[:, None]
        together = program.add_rows(0.0, where=pending & rivals)
        apart = program.add_rows(0.0, where=(pending & ~rivals)[layout.decision_facility])
        program.add_terms(together, gains)
        program.add_terms(apart, gains[layout.decision_facility])
        opens = (amount > 0)[:, :, None] & present
        for opened in (together[layout.decision_facility], apart):
            program.add_terms(opened[:, None, :], orders[:, :, None], -1.0 * opens)
    return np.where(soft, NONE, rows)


def _route_limits(program: Program, network: Network, rates: Ints) -> Limits:
    layout = network.layout
    most = program.add_rows(upper=network.route_capacity)
    owed = network.min_share / LIMITS["routes.min_share"].per_row(network)
    least = program.add_rows(owed, where=network.min_share > 0)
    program.add_terms(most[layout.arc_route], rates)
    program.add_terms(least[layout.arc_route], rates)
    return {"routes.capacity": most, "routes.min_share": least}

"""The one formulation. docs/model.md gives its equations.

Every method starts from `formulate`, or stacks copies of the flows with the functions it calls.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from capplan.arrays import Floats, Ints, sum_by
from capplan.model.program import Curve, Program
from capplan.network import Network
from capplan.plan import Plan

# The rows of each limit, by `table.column` and in the shape of that column's array.
Limits = dict[str, Ints]


@dataclass(frozen=True)
class Flows:
    rates: Ints  # [arc, period]
    intake: Ints  # [facility, period]
    balance: Ints  # rows, [node, stream, period]: what leaves equals what arises
    limits: Limits


@dataclass(frozen=True)
class Model:
    """A program, and where in it the parts of a plan are."""

    network: Network
    program: Program
    orders: Ints  # [option, period]
    flows: Flows
    limits: Limits

    def copy(self) -> "Model":
        return replace(self, program=self.program.copy())

    def plan(self, values: Floats) -> Plan:
        rates = values[self.flows.rates]
        dust = 1e-10 * max(self.network.generation.sum(axis=0).max(), 1.0)
        return Plan(self.network, values[self.orders] > 0.5, np.where(rates > dust, rates, 0.0))


def formulate(network: Network) -> Model:
    program = Program()
    program.constant = float(network.fixed_cost.sum(axis=0) @ network.layout.annuity)
    orders, limits = add_orders(program, network)
    flows = add_flows(program, network, orders)
    limits |= flows.limits | add_totals(program, network, orders, [(flows, 1.0)])
    return Model(network, program, orders, flows, limits)


def add_orders(program: Program, network: Network) -> tuple[Ints, Limits]:
    """Whether each option is ordered in each period, within budgets and build counts."""
    layout = network.layout
    cost = sum(network.build_costs.values())
    orders = program.add_variables(layout.orderable, cost=cost, integer=True)
    once = program.add_rows(upper=1.0, where=layout.orderable.sum(axis=1) > 1)
    program.add_terms(once[:, None], orders)
    most = program.add_rows(upper=network.max_builds)
    program.add_terms(most[layout.option_facility, None], orders)
    budget = program.add_rows(upper=network.budget)
    program.add_terms(budget, orders, network.capital)
    return orders, {"facilities.max_builds": most, "periods.budget": budget}


def add_flows(program: Program, network: Network, orders: Ints, share: ArrayLike = 1.0) -> Flows:
    """One way of running the system, whose costs count for `share` of each period."""
    layout = network.layout
    weight = layout.weight * np.asarray(share)
    most_rates, most_intake = most_flow(network)
    # Finite, so that no objective is unbounded, but too loose ever to take a limit's shadow price.
    rates = program.add_variables(2 * most_rates + 1, cost=network.haul[layout.arc_route] * weight)
    intake = program.add_variables(
        2 * most_intake + 1, cost=(network.cost - network.revenue) * weight
    )
    arrivals = program.add_rows(0.0, np.zeros(intake.shape))
    program.add_terms(arrivals, intake, -1.0)
    program.add_terms(arrivals[layout.arc_to], rates)
    if network.has_curves:
        _curves(program, network, rates, intake, weight)
    balance = _balance(program, network, rates, intake)
    limits = {
        "facilities.capacity": _capacity(program, network, orders, intake),
        "facilities.minimum": _minimum(program, network, orders, intake),
        **_route_limits(program, network, rates),
    }
    return Flows(rates, intake, balance, limits)


def add_totals(
    program: Program, network: Network, orders: Ints, parts: Sequence[tuple[Flows, ArrayLike]]
) -> Limits:
    """Limits on whole periods, each made up of ways of running the system in the given shares."""
    layout = network.layout
    # Space is counted in the rate that would fill it over the horizon, to keep factors near 1.
    unit = limit_unit(network, "facilities.total_capacity")
    space = program.add_rows(
        upper=network.total_capacity[:, None] / unit, where=np.ones(len(layout.periods), dtype=bool)
    )
    added = network.total[:, :, None] * layout.commissioned / unit
    program.add_terms(space[layout.option_facility, None, :], orders[:, :, None], -added)
    allowed = (1 - network.diversion) * network.generation.sum(axis=0)
    diversion = program.add_rows(upper=allowed, where=network.diversion > 0)
    emissions = program.add_rows(upper=network.max_emissions / layout.units_per_year)
    so_far = np.tri(len(layout.periods)) * layout.duration / unit
    for flows, given in parts:
        share = np.asarray(given)
        program.add_terms(space[:, :, None], flows.intake[:, None, :], so_far * share)
        program.add_terms(diversion, flows.intake[layout.is_landfill], share)
        program.add_terms(emissions, flows.intake, network.emissions * share)
        program.add_terms(emissions, flows.rates, network.route_emissions[layout.arc_route] * share)
    return {
        "facilities.total_capacity": space,
        "periods.diversion": diversion,
        "periods.max_emissions": emissions,
    }


def limit_unit(network: Network, limit: str) -> Floats:
    """How much the case's cell must rise to raise the bound of that limit's rows by 1."""
    layout = network.layout
    generation = np.maximum(network.generation, 1e-12)
    if limit == "facilities.total_capacity":
        return np.asarray(layout.duration.sum())
    if limit == "periods.max_emissions":
        return np.asarray(layout.units_per_year)
    if limit == "periods.diversion":
        return np.asarray(-1 / generation.sum(axis=0))
    if limit == "routes.min_share":
        return 1 / generation[np.minimum(layout.route_from, len(layout.sources) - 1)]
    return np.ones(())


def most_flow(network: Network) -> tuple[Floats, Floats]:
    """The most that can reach each arc and each facility, whatever the capacities."""
    layout = network.layout
    first = len(layout.sources)
    leaving = np.zeros((*layout.leaves.shape, len(layout.periods)))
    leaving[:first] = network.supply
    intake = np.zeros(network.capacity.shape)
    # No tonne passes a facility twice, but plants may put out more than they take in.
    growth = sum_by(layout.output_facility, network.output_share, len(intake))
    everything = network.generation.sum(axis=0) * np.maximum(growth, 1).prod(axis=0)
    for index in layout.downstream:
        arcs = layout.arc_to == index
        streams = layout.arc_stream[arcs]
        arriving = sum_by(streams, leaving[layout.arc_from[arcs], streams], len(layout.streams))
        intake[index] = np.minimum(arriving.sum(axis=0), everything)
        if layout.is_transfer[index]:
            leaving[first + index] = np.minimum(arriving, intake[index])
        outputs = layout.output_facility == index
        leaving[first + index, layout.output_stream[outputs]] = (
            network.output_share[outputs] * intake[index]
        )
    return np.minimum(leaving[layout.arc_from, layout.arc_stream], intake[layout.arc_to]), intake


def _curves(program: Program, network: Network, rates: Ints, intake: Ints, weight: Floats) -> None:
    layout = network.layout
    most_rates, most_intake = most_flow(network)
    most_carried = sum_by(layout.arc_route, most_rates, len(layout.routes))
    curved = network.route_scale_cost != 0
    carried = np.full(curved.shape, -1)
    carried[curved] = program.add_variables(2 * most_carried[curved] + 1)
    totals = program.add_rows(0.0, 0.0, where=curved)
    program.add_terms(totals, carried, -1.0)
    program.add_terms(totals[layout.arc_route], rates)
    on_routes = network.route_scale_cost, network.route_scale_flow, network.route_scale_power
    on_facilities = network.scale_cost, network.scale_flow, network.scale_power
    # The shorter a curve, the closer its first chord.
    room = np.minimum(most_intake, network.capacity_with(layout.orderable))
    haulage = np.minimum(np.minimum(most_carried, network.route_capacity), room[layout.route_to])
    for variables, most, (cost, flow, power) in (
        (carried, haulage, on_routes),
        (intake, room, on_facilities),
    ):
        weighted = cost * weight
        flat = (cost != 0) & (power == 0)
        program.cost[variables[flat]] += weighted[flat]
        bent = (weighted != 0) & (power != 0) & (most > 0)
        columns = (each[bent].tolist() for each in (variables, weighted, flow, power, most))
        program.curves += [Curve(*row) for row in zip(*columns, strict=True)]


def _balance(program: Program, network: Network, rates: Ints, intake: Ints) -> Ints:
    layout = network.layout
    first = len(layout.sources)
    arising = np.zeros((*layout.leaves.shape, len(layout.periods)))
    arising[:first] = network.supply
    rows = program.add_rows(arising, arising, where=layout.leaves[:, :, None])
    program.add_terms(rows[layout.arc_from, layout.arc_stream], rates)
    passing = layout.is_transfer[layout.arc_to]
    onward = rows[first + layout.arc_to[passing], layout.arc_stream[passing]]
    program.add_terms(onward, rates[passing], -1.0)
    residue = rows[first + layout.output_facility, layout.output_stream]
    program.add_terms(residue, intake[layout.output_facility], -network.output_share)
    return rows


def _capacity(program: Program, network: Network, orders: Ints, intake: Ints) -> Ints:
    layout = network.layout
    rows = program.add_rows(upper=network.capacity)
    program.add_terms(rows, intake)
    # A size far beyond all the waste would let a solver's rounding of 0 open a plant for free.
    useful = program.upper[intake][layout.option_facility, None, :]
    added = np.minimum(network.size[:, :, None], useful) * layout.serves
    program.add_terms(rows[layout.option_facility, None, :], orders[:, :, None], -added)
    return rows


def _minimum(program: Program, network: Network, orders: Ints, intake: Ints) -> Ints:
    """intake ≥ minimum × (has a rate + has space − 1), in one row for each facility and period."""
    layout = network.layout
    wanted = network.minimum > 0
    has_rate, has_space = network.capacity > 0, (network.total_capacity > 0)[:, None]
    rows = program.add_rows(network.minimum * (1.0 * has_rate + has_space - 1), where=wanted)
    program.add_terms(rows, intake)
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
        apart = program.add_rows(0.0, where=(pending & ~rivals)[layout.option_facility])
        program.add_terms(together, gains)
        program.add_terms(apart, gains[layout.option_facility])
        opens = (amount > 0)[:, :, None] & present
        for opened in (together[layout.option_facility], apart):
            program.add_terms(opened[:, None, :], orders[:, :, None], -1.0 * opens)
    return rows


def _route_limits(program: Program, network: Network, rates: Ints) -> Limits:
    layout = network.layout
    most = program.add_rows(upper=network.route_capacity)
    owed = network.min_share / limit_unit(network, "routes.min_share")
    least = program.add_rows(owed, where=network.min_share > 0)
    program.add_terms(most[layout.arc_route], rates)
    program.add_terms(least[layout.arc_route], rates)
    return {"routes.capacity": most, "routes.min_share": least}

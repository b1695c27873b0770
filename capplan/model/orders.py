"""The decisions' part of the formulation: variables, costs, and the rows on them alone."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from capplan.model.program import NONE, Program
from capplan.network import Layout, Network
from capplan.network.costs import present_price
from capplan.support.arrays import Floats, Ints

# The rows of each of LIMITS, by `table.column` and in the shape of that column's array.
Limits = dict[str, Ints]


class Orders(NamedTuple):
    """Variables, [decision, period]. Only the options of a closable facility have the last two."""

    made: Ints
    stopped: Ints  # it would be in service, but its facility has closed
    forfeited: Ints  # it is ordered then, and its facility closes before the horizon

    def prices(self, network: Network) -> tuple[float, Ints, Floats]:
        """All the costs that no flow changes: a constant, and variables with their prices."""
        layout = network.layout
        upkeep, salvage = present_price(network, "in_service"), present_price(network, "kept")
        staying = present_price(network, "is_open").copy()
        staying[:, -1] += present_price(network, "left_open")[:, -1]
        running = upkeep - layout.closes.T @ staying
        made = present_price(network, "ordered") + salvage
        made += (running[:, None, :] * layout.serves).sum(axis=-1)
        constant = staying.sum() + (present_price(network, "collected") * network.collected).sum()
        variables, prices = np.array(self), np.array([made, -upkeep, -salvage])
        return float(constant), variables[variables != NONE], prices[variables != NONE]


def add_orders(program: Program, network: Network) -> tuple[Orders, Limits]:
    """Whether each decision is made in each period, within budgets, build counts and rules."""
    layout = network.layout
    made = program.add_variables(layout.orderable & ~network.banned[:, None], integer=True)
    program.orders, program.counts = made, list(_counts(network, made))
    once = program.add_rows(upper=1.0, where=layout.orderable.sum(axis=1) > 1)
    program.add_terms(once[:, None], made)
    most = program.add_rows(upper=network.max_builds)
    program.add_terms(most[layout.decision_facility, None], made, layout.is_option[:, None])
    budget = program.add_rows(upper=network.budget)
    program.add_terms(budget, made, network.capital)
    _within_capture(program, layout, made)
    orders = Orders(made, *_closings(program, layout, made))
    program.constant, variables, prices = orders.prices(network)
    program.cost[variables] = prices
    limits = {"facilities.max_builds": most, "periods.budget": budget}
    return orders, limits | _rules(program, network, made)


def add_in_service(
    program: Program, layout: Layout, made: Ints, rows: Ints, decisions: Ints, factors: ArrayLike
) -> None:
    """Add to `rows`, [row, period], `factors` times whether each row's decision is in service."""
    factors = np.broadcast_to(factors, rows.shape)[:, None, :] * layout.serves[decisions]
    program.add_terms(rows[:, None, :], made[decisions, :, None], factors)


def add_closed(
    program: Program, layout: Layout, made: Ints, rows: Ints, factors: ArrayLike = 1.0
) -> None:
    """Add to `rows`, [facility, period], `factors` times whether the facility has closed."""
    facilities, closings = np.nonzero(layout.closes)
    factors = np.broadcast_to(factors, rows.shape)[facilities]
    add_in_service(program, layout, made, rows[facilities], closings, factors)


def _counts(network: Network, made: Ints) -> Iterator[Ints]:
    """How many plants of each technology are in service, of each size or larger.

    Branching on these moves the bound far more than branching on one site, which another replaces.
    """
    layout, size = network.layout, network.size.max(axis=1)
    technologies: dict[object, list[int]] = {}
    for option in np.flatnonzero(layout.is_option).tolist():
        row = network.case.facilities[layout.decision_facility[option]]
        technologies.setdefault((row.kind, frozenset(row.accepts)), []).append(option)
    for options in map(np.array, technologies.values()):
        site = layout.decision_facility[options]
        rank = ((site[:, None] == site) & (size[options, None] > size[options])).sum(axis=1)
        for group in (options[rank >= least] for least in np.unique(rank)):
            if len(group) > 1:
                yield from (
                    made[group][serves] for serves in layout.serves[group].transpose(2, 0, 1)
                )


def _within_capture(program: Program, layout: Layout, made: Ints) -> None:
    """Programmes that would capture more than all of a stream do not run together."""
    captures = layout.captures
    group, leaders = captures.group, np.unique(captures.group, return_index=True)[1]
    too_much = captures.excess(np.ones(made.shape, dtype=bool)) > 1e-9
    rows = program.add_rows(upper=captures.uncaptured[leaders] + 1e-9, where=too_much[leaders])
    add_in_service(program, layout, made, rows[group], captures.decision, captures.share)


def _closings(program: Program, layout: Layout, made: Ints) -> tuple[Ints, Ints]:
    """Closing ends a facility's options. Their costs keep the two new variables exact."""
    stopped, forfeited = np.full((2, *made.shape), NONE)
    can_close = layout.can_close[layout.decision_facility]
    if not len(options := np.flatnonzero(can_close & layout.is_option)):
        return stopped, forfeited
    closings = layout.closes.argmax(axis=1)[layout.decision_facility[options]]
    shape = made[options].shape
    stopped[options], forfeited[options] = program.add_variables(np.ones((2, *shape)))

    too_late = program.add_rows(upper=np.ones(shape))
    program.add_terms(too_late[:, :, None], made[options, None, :], np.tri(shape[1]).T)
    add_in_service(program, layout, made, too_late, closings, 1.0)
    for decisions in (options, closings):
        rows = program.add_rows(np.zeros(shape))
        add_in_service(program, layout, made, rows, decisions, 1.0)
        program.add_terms(rows, stopped[options], -1.0)
    both = program.add_rows(upper=np.ones(shape))
    program.add_terms(both, made[options])
    program.add_terms(both[:, :, None], made[closings, None, :])
    program.add_terms(both, forfeited[options], -1.0)
    return stopped, forfeited


def _rules(program: Program, network: Network, made: Ints) -> Limits:
    """count ≥ at_least × holds, and count ≤ at_most + (all the members − at_most) × (1 − holds)"""
    fewest, most = np.full((2, len(network.layout.rules), made.shape[1]), NONE)
    for index, (members, condition, periods) in enumerate(network.layout.rules):
        at_least, at_most = network.at_least[index], network.at_most[index]
        spare = len(members) - at_most
        waived = np.array([at_least, spare] if condition is not None else [0.0, 0.0]).clip(0)
        fewest[index] = program.add_rows(at_least - waived[0], where=periods & (at_least > 0))
        most[index] = program.add_rows(upper=at_most + waived[1], where=periods & (spare > 0))
        rows = np.array([fewest[index], most[index]])
        if (rows != NONE).any():
            for decisions in members:
                _add_any_made(program, made[decisions], rows, np.ones((2, 1)))
            if condition is not None:
                _add_any_made(program, made[condition], rows, np.c_[waived * [-1, 1]])
    return {"rules.at_least": fewest, "rules.at_most": most}


def _add_any_made(program: Program, made: Ints, rows: Ints, factors: Floats) -> None:
    """Add to `rows`, [row, period], `factors` times whether any of these is made by then."""
    so_far = np.tri(rows.shape[1])
    if len(made) == 1:
        program.add_terms(rows[:, :, None], made[0], factors[:, :, None] * so_far)
        return
    any_made = program.add_variables(np.ones(rows.shape[1]))
    program.add_terms(rows, any_made, factors)
    each, total = program.add_rows(np.zeros(made.shape)), program.add_rows(upper=0 * so_far[0])
    for bounds in (each, np.broadcast_to(total, made.shape)):
        program.add_terms(bounds[:, :, None], made[:, None, :], -so_far)
    program.add_terms(np.vstack([each, total]), any_made)

"""The same choice of builds at the same costs, in a form that is quicker to search."""

from dataclasses import dataclass

import numpy as np

from capplan.arrays import Ints
from capplan.model.formulation import Model
from capplan.model.program import NONE, Program


@dataclass(frozen=True)
class Reformulation:
    program: Program
    orders: Ints  # [option, period]
    # How many plants of a technology are in service. Branching on these moves the bound far more
    # than branching on one site, which another would just replace.
    counts: Ints
    # Rows that limit the flows. With these broken at a price, any builds have a cost.
    limits: Ints


def reformulate(model: Model) -> Reformulation:
    model = model.copy()
    _merge_streams(model)
    counts = _add_counts(model)
    program = model.program
    kept = (program.upper > 0) | program.integer
    place = np.cumsum(kept) - 1
    limits = np.concatenate(
        [
            rows.ravel()
            for name, rows in model.limits.items()
            if name not in ("periods.budget", "facilities.max_builds")
        ]
    )
    return Reformulation(
        program.without(~kept), place[model.orders], place[counts], limits[limits != NONE]
    )


def _merge_streams(model: Model) -> None:
    """A stream that may go wherever `other` may is renamed `other` when it goes there."""
    layout, program, flows = model.network.layout, model.program, model.flows
    alike = np.asarray((layout.accepts | ~layout.accepts[:, :1]).all(axis=0))
    alike[0] = False
    mixed = layout.leaves[layout.arc_from, 0] & layout.accepts[layout.arc_to, 0]
    program.upper[
        flows.rates[mixed & alike[layout.arc_stream] & ~layout.is_transfer[layout.arc_to]]
    ] = 0
    rest = layout.arc_stream == 0
    program.upper[flows.rates[rest]] = program.upper[flows.intake[layout.arc_to[rest]]]
    nodes, streams = np.nonzero(layout.leaves & alike & layout.leaves[:, :1])
    renamed = program.add_variables(np.full((len(nodes), len(layout.periods)), np.inf))
    program.add_terms(flows.balance[nodes, streams], renamed)
    program.add_terms(flows.balance[nodes, 0], renamed, -1.0)


def _add_counts(model: Model) -> Ints:
    """For facilities alike in kind and streams: all their options, and the largest of each."""
    network, layout, program = model.network, model.network.layout, model.program
    technologies: dict[object, list[int]] = {}
    for option, facility in enumerate(layout.option_facility):
        row = network.case.facilities[facility]
        technologies.setdefault((row.kind, frozenset(row.accepts)), []).append(option)
    size, largest = network.size.max(axis=1), np.zeros(len(layout.facilities))
    np.maximum.at(largest, layout.option_facility, size)
    large = size == largest[layout.option_facility]
    groups = dict.fromkeys(
        tuple(option for option in options if every or large[option])
        for options in technologies.values()
        for every in (False, True)
    )
    counts = [np.zeros(0, dtype=np.int64)]
    for group in (list(group) for group in groups if len(group) > 1):
        count = program.add_variables(np.full(len(layout.periods), len(group)), integer=True)
        rows = program.add_rows(0.0, np.zeros(len(count)))
        program.add_terms(rows, count, -1.0)
        program.add_terms(rows, model.orders[group, :, None], 1.0 * layout.serves[group])
        counts.append(count)
    return np.concatenate(counts)

"""The changes that would let a plan through: one at a time, or else as few as will do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from capplan.clock import Clock
from capplan.model.formulation import Model
from capplan.model.infeasibility.elastic import Change, Elastic, relaxed
from capplan.model.infeasibility.limits import GENERATION, Limit
from capplan.model.solver import Settings, minimise
from capplan.progress import announce

MOST_SHOWN = 6


@dataclass(frozen=True)
class Remedies:
    changes: Sequence[Change] = ()
    # Of single changes: no other limit would do. Of a set: no smaller set would.
    complete: bool = False


def single_changes(
    model: Model, limits: Sequence[Limit], settings: Settings, clock: Clock
) -> Remedies:
    """For each limit that is enough by itself, the least change. The smallest come first."""
    hopeful, complete = _screened(model, limits, clock.part(1 / 3))
    changes: list[Change] = []
    for done, limit in enumerate(hopeful):
        if len(changes) == MOST_SHOWN or clock.expired:
            complete = False
            break
        announce("Finding the least changes that would help", clock.used)
        turn = clock.part(1 / min(len(hopeful) - done, 1 + bool(changes) + MOST_SHOWN // 2))
        elastic = Elastic(model, [limit])
        found = minimise(elastic.program, settings, turn)
        if found.status == "infeasible" and elastic.opens_plants:
            elastic = Elastic(model, [limit], throughout=False)
            found = minimise(elastic.program, settings, turn)
        if found.values is not None:
            changes += elastic.changes(found.values, least=found.status == "optimal")
        elif found.status == "stopped":
            complete = False
    return Remedies(sorted(changes, key=lambda each: each.amount / each.limit.scale), complete)


def _screened(model: Model, limits: Sequence[Limit], clock: Clock) -> tuple[list[Limit], bool]:
    """The limits that may be enough alone, and whether all were looked at.

    Kinds take turns, so that twenty plants do not crowd out the one budget.
    """
    seen: Counter[str] = Counter()

    def turn(limit: Limit) -> int:
        seen[limit.kind] += 1
        return seen[limit.kind]

    bounds: dict[Limit, float] = {}
    for limit in sorted(limits, key=turn):
        if clock.expired and np.isfinite(list(bounds.values())).any():
            break
        bounds[limit] = relaxed(Elastic(model, [limit], throughout=False).program).objective
        if clock.interrupted or (clock.expired and len(bounds) >= MOST_SHOWN):
            break
    seen.clear()
    hopeful = sorted((each for each in bounds if bounds[each] < np.inf), key=bounds.__getitem__)
    return sorted(hopeful, key=turn), len(bounds) == len(limits)


def fewest_changes(
    model: Model, limits: Sequence[Limit], settings: Settings, clock: Clock
) -> Remedies:
    """Changes that are enough together: the fewest, and of such sets the mildest."""
    announce("Finding the fewest changes that would help", clock.used)
    elastic = Elastic(model, limits)
    # The mildest set is quick to find, and is the answer if time allows no better.
    mildest = minimise(elastic.program, settings, clock.part(1 / 2))
    if mildest.values is None:
        return Remedies()
    fallback = elastic.changes(mildest.values, least=mildest.status == "optimal")

    flags, program = elastic.count_changes(), elastic.program
    # One cut in waste counts for more than all other changes: it is the last resort.
    weights = np.array([len(limits) if each.kind == GENERATION else 1 for each in limits])
    counting = program.copy()
    counting.clear_objective()
    counting.cost[flags] = weights
    start = np.append(mildest.values, mildest.values[elastic.sizes] > 0)
    fewest = minimise(counting, settings, clock.part(2 / 3), start)
    if fewest.values is None:
        return Remedies(fallback)
    complete, count = fewest.status == "optimal", round(fewest.objective)
    if count >= weights @ start[flags]:
        return Remedies(fallback, complete)
    program.add_terms(program.add_rows(upper=count), flags, weights)
    best = minimise(program, settings, clock, fewest.values)
    if best.values is None:
        program.fix(flags, np.round(fewest.values[flags]))
        program.fix(model.orders, np.round(fewest.values[model.orders]))
        values = minimise(program, settings, Clock(1.0)).values
        return (
            Remedies(fallback)
            if values is None
            else Remedies(elastic.changes(values, least=False), complete)
        )
    return Remedies(elastic.changes(best.values, least=best.status == "optimal"), complete)

"""The changes that would let a plan through: one at a time, or else as few as will do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from capplan.model.formulation import Model
from capplan.model.infeasibility.cells import GENERATION, LimitCell, cells_of
from capplan.model.infeasibility.diving import relaxed, solve_by_diving
from capplan.model.infeasibility.elastic import PRICE, Change, Elastic
from capplan.model.program import NONE
from capplan.model.solver import Settings, solve_program
from capplan.support.clock import Clock
from capplan.support.progress import announce

MOST_SHOWN = 6


@dataclass(frozen=True)
class Remedies:
    changes: Sequence[Change] = ()
    # Of single changes: no other limit would do. Of a set: no smaller set would.
    complete: bool = False


def single_changes(
    model: Model, conflicting: Sequence[LimitCell], settings: Settings, clock: Clock
) -> Remedies:
    """For each limit that is enough by itself, the least change. The smallest come first."""
    parts = {limit.address: limit for limit in conflicting}
    suspects = [limit for limit in cells_of(model) if limit.address in parts]
    hopeful, complete = _screened(model, suspects, clock.part(1 / 3))
    changes: list[Change] = []
    for done, limit in enumerate(hopeful):
        if len(changes) == MOST_SHOWN or (clock.expired and done) or clock.interrupted:
            complete = False
            break
        announce("Finding the least changes that would help", clock.used)
        turn = clock.part(1 / min(len(hopeful) - done, MOST_SHOWN))
        found = _mildest(model, [limit], settings, turn)
        complete &= found.complete or bool(found.changes)
        part = parts[limit.address]
        if found.changes and limit.value.ndim and found.changes[0].by[part.rows == NONE].any():
            # Other builds may confine the same change to the periods of the conflict.
            (change,) = found.changes
            for other in _mildest(model, [part], settings, turn).changes:
                if other.amount <= change.amount * (1 + 1e-8):
                    found = Remedies([replace(other, proved=change.proved)])
        changes += found.changes
    return Remedies(sorted(changes, key=lambda each: each.amount / each.limit.scale), complete)


def _mildest(
    model: Model, limits: Sequence[LimitCell], settings: Settings, clock: Clock
) -> Remedies:
    """The least changes to these limits. It is complete unless time ran out."""
    elastic = Elastic(model, limits)
    found = solve_by_diving(elastic.program, settings, clock)
    if found.status == "infeasible" and elastic.opens_plants:
        elastic = Elastic(model, limits, throughout=False)
        found = solve_by_diving(elastic.program, settings, clock)
    done = found.status != "stopped"
    return Remedies(
        () if found.values is None else elastic.changes(found.values, proved=done), done
    )


def _screened(
    model: Model, limits: Sequence[LimitCell], clock: Clock
) -> tuple[list[LimitCell], bool]:
    """The limits that may be enough alone, and whether all were looked at.

    Kinds take turns, so that twenty plants do not crowd out the one budget.
    """
    seen: Counter[object] = Counter()

    def turn(limit: LimitCell) -> int:
        seen[limit.kind] += 1
        return seen[limit.kind]

    bounds: dict[LimitCell, float] = {}
    for limit in sorted(limits, key=turn):
        if clock.interrupted or (clock.expired and len(bounds) >= MOST_SHOWN // 2):
            break
        bounds[limit] = relaxed(Elastic(model, [limit], throughout=False).program).objective
    seen.clear()
    hopeful = sorted((each for each in bounds if bounds[each] < np.inf), key=bounds.__getitem__)
    return sorted(hopeful, key=turn), len(bounds) == len(limits)


def fewest_changes(
    model: Model, limits: Sequence[LimitCell], settings: Settings, clock: Clock
) -> Remedies:
    """Changes that are enough together: as few as will do, and mild ones for choice."""
    announce("Finding the fewest changes that would help", clock.used)
    # The mildest set is quick to find, and is the answer if time allows no smaller.
    best = _mildest(model, limits, settings, clock.part(1 / 6))
    if not best.changes:
        return Remedies()

    def weight(limit: LimitCell) -> int:
        """A cut in waste counts for more than all other changes: it is the last resort."""
        return len(limits) if limit.kind == GENERATION else 1

    def count(remedies: Remedies) -> float:
        return sum(weight(change.limit) for change in remedies.changes) or np.inf

    elastic = Elastic(model, limits, throughout=False)
    flags, program = elastic.count_changes(), elastic.program
    program.cost[flags] = [PRICE * weight(limit) for limit in limits]
    # All sizes together cost less than half a change, so they only break ties.
    program.cost[elastic.sizes] = PRICE / (2 * elastic.most.sum() + 1)
    # Parts of options make a far quicker search, whose set is mostly enough for whole ones too.
    for whole in (False, True):
        program.integer[model.orders] = whole
        found = solve_program(program, settings, clock.part(1 / 2))
        if found.values is not None:
            flagged = [limits[int(at)] for at in np.flatnonzero(found.values[flags] > 0.5)]
            tried = _mildest(model, flagged, settings, clock.part(2 / 3))
            best = min(best, tried, key=count)
        if found.status != "infeasible" and found.bound > PRICE * (count(best) - 0.5):
            return Remedies(best.changes, complete=True)
    return Remedies(best.changes)

"""A few limits that cannot all be met, whatever becomes of the others."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from capplan.model.infeasibility.cells import LimitCell, rows_of, without
from capplan.model.infeasibility.diving import relaxed, solve_by_diving
from capplan.model.infeasibility.elastic import NOISE, PRICE
from capplan.model.program import NONE, Program
from capplan.model.solver import Settings
from capplan.network.limits import LIMITS
from capplan.support.arrays import Ints
from capplan.support.clock import Clock
from capplan.support.progress import announce


def conflict(
    program: Program, limits: Sequence[LimitCell], settings: Settings, clock: Clock
) -> list[LimitCell]:
    """Each with only the rows that take part. Less time leaves more limits in, never too few."""
    every = rows_of(limits)
    if len(kept := _priced(program, limits)):
        return _narrowed(limits, kept)

    # The trouble is that options come whole. Drop limits for as long as it stays.
    def drop(rows: Ints) -> bool:
        nonlocal kept
        rest = np.setdiff1d(kept, rows)
        if len(rest) == len(kept) or clock.expired:
            return True
        announce("Finding which limits conflict", clock.used)
        trial = without(program, np.setdiff1d(every, rest))
        if solve_by_diving(trial, settings, clock.part(1 / 4)).status == "infeasible":
            kept = rest
        return kept is rest

    def halve(group: Sequence[LimitCell]) -> None:
        if not drop(rows_of(group)) and len(group) > 1:
            halve(group[: len(group) // 2])
            halve(group[len(group) // 2 :])

    kept = every
    dated = np.array([limit.rows for limit in limits if not limit.is_count])
    for rows in dated.T[::-1]:
        drop(rows)
    for kind in reversed(LIMITS.values()):
        halve([limit for limit in _narrowed(limits, kept) if limit.kind == kind])
    return _narrowed(limits, kept)


def _priced(program: Program, limits: Sequence[LimitCell]) -> Ints:
    """Let all limits give way by one share: those that have a price at the least share conflict."""
    program = program.copy()
    share = program.add_variables(np.inf, cost=PRICE)
    weights = np.zeros(len(program.row_lower) + 1)  # the last is for NONE
    for limit in limits:
        weights[limit.rows] = limit.leverage * limit.scale
    rows = rows_of(limits)
    program.add_slack(rows, share, weights[rows])
    found = relaxed(program)
    if found.row_prices is None or found.objective < 1e3 * NOISE * PRICE:
        return rows[:0]
    return np.asarray(rows[np.abs(found.row_prices[rows]) * weights[rows] > NOISE * PRICE])


def _narrowed(limits: Sequence[LimitCell], rows: Ints) -> list[LimitCell]:
    kept = [
        replace(each, rows=np.where(np.isin(each.rows, rows), each.rows, NONE)) for each in limits
    ]
    return [limit for limit in kept if (limit.rows != NONE).any()]

"""A program with the same solutions at the same costs, in a form that is quicker to search.

All of it is read from the rows as they stand, so it holds whatever a caller has added or eased.
"""

import numpy as np

from capplan.model.program import Program, terms_of
from capplan.support.arrays import Flags, Floats, Ints

_PASSES = 12  # two for each facility that a tonne passes


class Reformulation:
    """`program` has its sums written out, and no variable that can only be 0."""

    def __init__(self, original: Program) -> None:
        self.original = original
        self._sums = np.array(list(original.sums), dtype=np.int64)
        self._rows = np.array(list(original.sums.values()), dtype=np.int64)
        implied = _implied_upper(original)
        most = np.minimum(implied, original.upper)
        self._kept: Flags = original.integer | (original.lower != 0) | (most > 0)
        self._kept[original.orders] = True
        self._kept[self._sums] = False
        program = self._substituted(implied <= original.upper).without(~self._kept)
        self.program = program.without_rows(
            np.isinf(program.row_lower) & np.isinf(program.row_upper)
        )
        place = np.cumsum(self._kept) - 1
        self.program.counts = [
            place[each] for each in original.counts if original.integer[each].all()
        ]
        # What no solution passes, and whether the rows alone say so.
        self.most: Floats = np.maximum(most, original.lower)[self._kept]
        self.implied: Flags = ((implied <= original.upper) & ~original.integer)[self._kept]

    def reduced(self, values: Floats) -> Floats:
        """A solution of the original, as one of `program`."""
        return values[self._kept]

    def restored(self, values: Floats) -> Floats:
        """A solution of `program`, as one of the original."""
        whole = np.zeros(len(self._kept))
        whole[self._kept] = values[: len(self.most)]
        whole[self._sums] = self.original.activity(whole)[self._rows]
        return whole

    def _substituted(self, needless: Flags) -> Program:
        """Each sum's parts take its place, and the row that defined it takes its bounds."""
        program, sums, defining = self.original.copy(), self._sums, self._rows
        rows, variables, factors = program.matrix()
        row_of = np.full(len(program.cost), -1)
        row_of[sums] = defining
        is_part = np.isin(rows, defining) & (row_of[variables] < 0)
        part_rows, parts = rows[is_part], variables[is_part]
        price = np.zeros(len(program.row_lower))
        price[defining] = program.cost[sums]
        np.add.at(program.cost, parts, price[part_rows])

        uses = np.flatnonzero((row_of[variables] >= 0) & (row_of[variables] != rows))
        first, last = (
            part_rows.searchsorted(row_of[variables[uses]], side) for side in ("left", "right")
        )
        each = np.repeat(uses, last - first)
        at = np.arange(len(each)) + np.repeat(last - np.cumsum(last - first), last - first)
        program.add_terms(rows[each], parts[at], factors[each])
        program.row_lower[defining] = np.where(program.lower > 0, program.lower, -np.inf)[sums]
        program.row_upper[defining] = np.where(needless, np.inf, program.upper)[sums]
        return program


def _implied_upper(program: Program) -> Floats:
    """The upper bounds that follow from the rows, the lower bounds and those of whole numbers."""
    rows, variables, factors = program.matrix()
    sides = np.append(program.row_upper, -program.row_lower)
    rows = np.append(rows, rows + len(program.row_lower))
    limited = np.isfinite(sides[rows])
    rows, variables = rows[limited], np.tile(variables, 2)[limited]
    factors = np.append(factors, -factors)[limited]
    rising = (factors > 0) & ~program.integer[variables] & np.isfinite(program.lower[variables])
    lower, upper = program.lower[variables], np.where(program.integer, program.upper, np.inf)
    for _ in range(_PASSES):
        least = factors * np.where(factors > 0, lower, upper[variables])
        room = sides - np.bincount(rows, least, len(sides))
        before = upper.copy()
        np.minimum.at(
            upper, variables[rising], lower[rising] + room[rows[rising]] / factors[rising]
        )
        if np.array_equal(before, upper):
            break
    return upper


def with_counts(program: Program, counts: list[Ints]) -> Program:
    """A copy with one more whole variable for the sum of each set of whole variables."""
    program, sizes = program.copy(), [len(each) for each in counts]
    members = np.concatenate([np.zeros(0, dtype=np.int64), *counts])
    which = np.repeat(np.arange(len(counts)), sizes)
    most = np.bincount(which, program.upper[members], len(counts))
    rows = program.add_rows(0.0, np.zeros(len(counts)))
    program.add_terms(rows, program.add_variables(most, integer=True), -1.0)
    program.add_terms(rows[which], members)
    return program


def with_running_totals(program: Program) -> tuple[Program, Ints]:
    """A copy with whole variables for "made by this period", and the orders that they add to.

    They split the schedules more evenly than "made in it", and shorten most rows that hold orders.
    """
    program, free = program.copy(), program.upper[program.orders] != 0
    free &= program.integer[program.orders].all()
    decision, orders = np.nonzero(free)[0], program.orders[free]
    is_later = np.diff(decision, prepend=-1) == 0
    later, most = orders[is_later], (program.upper[program.orders] * free).cumsum(axis=1)[free]
    added = program.add_variables(most[is_later], integer=True)
    total, before = np.arange(len(program.cost)), np.full(len(program.cost), -1)
    total[later] = added
    before[later] = total[np.roll(orders, 1)[is_later]]

    rows, variables, factors = terms_of(program.matrix(), before >= 0)

    def rewritten(chosen: Flags) -> Program:
        twin = program.copy()
        for each, sign in ((variables, -1), (total[variables], 1), (before[variables], -1)):
            twin.add_terms(rows[chosen], each[chosen], sign * factors[chosen])
        return twin

    old, new = (
        np.bincount(each.matrix()[0], minlength=len(program.row_lower))
        for each in (program, rewritten(rows >= 0))
    )
    program = rewritten((new < old)[rows])
    steps = program.add_rows(0.0, np.zeros(len(later)))
    program.add_terms(steps, np.array([later, before[later], added]), [[1.0], [1.0], [-1.0]])
    return program, later

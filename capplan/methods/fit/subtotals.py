"""Finds the rows that add up other rows, by their labels, their periods and their arithmetic."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from capplan.case.checks.totals import is_average, is_part, is_plain_total, is_total
from capplan.methods.fit.series import Dates
from capplan.support.arrays import Flags, Floats

Codes = NDArray[np.intp]
# The share of its rows in which a label must add up: a real total has a slip now and then.
_MOSTLY = 0.8


def codes(keys: Iterable[Hashable]) -> Codes:
    """The same number for the same key, counted from 0 in order of appearance."""
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(key, len(seen)) for key in keys], dtype=np.intp)


class Sums:
    """Compares weights with sums of others, allowing for the rounding that the file shows."""

    def __init__(self, weights: Floats) -> None:
        self.weights = np.maximum(np.nan_to_num(weights), 0)
        exact = (n for n in range(4) if np.allclose(self.weights.round(n), self.weights, 1e-12, 0))
        self.step = 10.0 ** -next(exact, 4)

    def equal(self, weights: Floats, sums: Floats, parts: Floats, least: int = 2) -> Flags:
        slack = np.minimum(self.step * (parts + 1) / 2, 0.01 * weights)
        return np.asarray((parts >= least) & (weights > 0) & (np.abs(weights - sums) <= slack))

    def of_group(self, parts: Flags, groups: Codes, least: int = 2) -> Flags:
        """The rows that equal the sum of the other `parts` in their group."""
        own = self.weights * parts
        sums, count = (np.bincount(groups, each)[groups] - each for each in (own, np.sign(own)))
        return self.equal(self.weights, sums.astype(float), count.astype(float), least)

    def of_neighbours(self, parts: Flags, groups: Codes, *, whole_blocks: bool = False) -> Flags:
        """The rows that equal the sum of some `parts` just above or just below, in their group.

        With `whole_blocks`, the parts must reach to another total or to an end of the table.
        """
        found = np.zeros_like(parts)
        downwards = np.argsort(groups, kind="stable")
        for order in downwards, downwards[::-1]:
            weights, own = self.weights[order], (self.weights * parts)[order]
            above, count = np.cumsum(own) - own, np.cumsum(np.sign(own)) - np.sign(own)
            nearest = np.searchsorted(above, above - weights, side="right")
            for top in np.clip([nearest - 1, nearest], 0, np.arange(len(own))):
                equal = self.equal(weights, above - above[top], count - count[top])
                if whole_blocks:
                    equal &= (top == 0) | (own[top - 1] == 0) | (own[top] == 0)
                found[order] |= equal & (groups[order][top] == groups[order])
        return found


def undated_sums(sums: Sums, dated: Flags) -> Flags:
    """The undated rows that add up whole blocks of dated rows, above or below them."""
    breaks = np.concatenate([[0], np.flatnonzero(~dated), [len(dated)]])
    above, count = (
        np.concatenate([[0], np.cumsum(each)])[breaks] for each in (sums.weights * dated, dated)
    )
    weights, found = sums.weights[~dated], np.zeros((2, len(dated)), dtype=bool)
    for target in above[1:-1] - weights, above[1:-1] + weights:
        nearest = np.searchsorted(above, target)
        for other in np.clip([nearest - 1, nearest], 0, len(above) - 1):
            total, parts = np.abs(above[other] - above[1:-1]), np.abs(count[other] - count[1:-1])
            for least in 1, 2:
                found[least - 1, ~dated] |= sums.equal(weights, total, parts, least)
    # A block of one row proves nothing alone.
    return np.asarray(found[0] if found[1].sum() > 1 else found[1])


@dataclass(frozen=True)
class Table:
    """Dated rows in the file's order. The first `named` columns of `labels` name the source."""

    sums: Sums
    first: Dates
    last: Dates
    labels: Sequence[Sequence[str]]
    named: int

    @cached_property
    def _periods(self) -> Codes:
        return codes(zip(self.first.tolist(), self.last.tolist(), strict=True))

    @cached_property
    def _labels(self) -> list[Codes]:
        return [codes(texts) for texts in self.labels]

    def groups(self, columns: Iterable[int] = ()) -> Codes:
        """The rows that share a period and their labels in these columns."""
        groups = self._periods
        for at in columns:
            groups = np.unique(groups * len(groups) + self._labels[at], return_inverse=True)[1]
        return groups

    def alike(self, column: int) -> Codes:
        return self.groups(at for at in range(len(self.labels)) if at != column)

    def sources(self) -> Codes:
        return codes(zip([0] * len(self.first), *self.labels[: self.named], strict=True))


class Subtotals(NamedTuple):
    stated: Flags  # by their label or their period
    inferred: Flags  # by arithmetic alone
    unequal: Flags  # stated, but not the sum of the other rows
    doubtful: Flags  # perhaps totals, and counted


def find_subtotals(table: Table) -> Subtotals:
    derived = _derived(table)
    stated, unequal, doubtful = _labelled(table, ~derived)
    stated |= derived
    stated |= _longer_periods(table, ~stated)
    found = stated.copy()
    while True:  # once the regions are gone, the country is the sum of what is left
        more, weak = _unlabelled(table, ~found)
        if not more.any():
            break
        found |= more
    found |= _block_ends(table, ~found)
    return Subtotals(stated, found & ~stated, unequal, (doubtful | weak) & ~found)


def _mostly(holds: Flags, among: Flags, labels: Codes) -> Flags:
    """The rows whose label passes a test in most of its rows."""
    count = np.bincount(labels, among)
    return np.asarray(
        ((np.bincount(labels, holds & among) >= _MOSTLY * count) & (count > 0))[labels]
    )


def _called(texts: Sequence[str], test: Callable[[str], bool]) -> Flags:
    passing = set(filter(test, set(texts)))
    return np.array([text in passing for text in texts])


def _derived(table: Table) -> Flags:
    """The rows that are called a part of another, or are called an average and are one."""
    weights, period = table.sums.weights, table.groups()
    found = np.zeros(len(weights), dtype=bool)
    for column, texts in enumerate(table.labels):
        if (rows := _called(texts, is_part)).any():
            found |= rows & (np.bincount(period, weights * ~rows)[period] >= weights)
        if (rows := _called(texts, is_average)).any():
            others = weights * ~(rows | _called(texts, is_total))
            for groups in period, table.alike(column):
                total, count = (np.bincount(groups, x)[groups] for x in (others, others > 0))
                slack = np.minimum(table.sums.step, 0.01 * weights) * count
                is_mean = (count > 1) & (np.abs(weights * count - total) <= slack)
                found |= rows & _mostly(is_mean, weights > 0, codes(texts))
    return found


def _labelled(table: Table, among: Flags) -> tuple[Flags, Flags, Flags]:
    """Of rows called totals: those taken as such, any of them that do not add up, and the rest."""
    sums, none = table.sums, np.zeros(len(table.first), dtype=bool)
    called = {}
    for column, texts in enumerate(table.labels):
        totals = {text for text in set(texts) if is_total(text)}
        if totals and (len(totals) > 1 or totals != set(texts)):
            called[column] = np.array([text in totals for text in texts])
    if not called:
        return none, none, none
    parts = among & ~np.any(list(called.values()), axis=0)
    weighed, period = sums.weights > 0, table.groups()
    near = sums.of_neighbours(parts, np.zeros_like(period), whole_blocks=True)
    closing = near & (table.first == table.last)  # such as a month's total, dated on a day off
    found, equal, doubtful = none.copy(), near.copy(), none.copy()
    for column, rows in called.items():
        texts = table.labels[column]
        labels, plain = codes(texts), rows.copy()
        plain[rows] = [is_plain_total(texts[row]) for row in np.flatnonzero(rows).tolist()]
        source = table.groups(at for at in range(table.named) if at != column)
        adds_up = near.copy()
        for groups in period, source, table.alike(column):
            adds_up |= sums.of_group(parts, groups, least=1)
        equal |= adds_up
        # Where the totals are all that there is, they are the records.
        others = parts if parts.any() else among & ~plain
        heaviest = np.zeros(len(source))
        np.maximum.at(heaviest, source, sums.weights * others)
        beside = heaviest[source] > 0
        is_sum = _mostly(adds_up, weighed & (beside | closing), labels)
        is_sum |= plain & _mostly(sums.weights >= heaviest[source], weighed & beside, labels)
        found |= rows & is_sum & (beside | closing | ~weighed)
        if column < table.named and not plain.all():
            found |= plain
        # The loads of a firm called Total Waste are no heavier than the rest.
        count, summed = (np.bincount(source, each * others)[source] for each in (1, sums.weights))
        heavy = _mostly(sums.weights * count >= summed, weighed & beside, labels)
        doubtful |= rows & heavy & beside
    return found, found & weighed & ~equal, doubtful


def _longer_periods(table: Table, parts: Flags) -> Flags:
    """The rows for a period that shorter ones divide, such as a year beside its months."""
    found, lengths = np.zeros_like(parts), (table.last - table.first).astype(int) + 1
    longer = parts & (lengths >= 1.5 * lengths.min())
    sources = table.sources()
    for source in np.unique(sources[longer]):
        rows = np.flatnonzero(parts & (sources == source))
        first, last, weights = table.first[rows], table.last[rows], table.sums.weights[rows]
        periods = set(zip(first[longer[rows]], last[longer[rows]], strict=True))
        for start, end in sorted(periods, key=lambda period: period[1] - period[0]):
            same = (first == start) & (last == end)
            inside = (first >= start) & (last <= end) & ~same & ~found[rows]
            whole, divided = weights[same].sum(), weights[inside].sum()
            if inside.any() and (not whole or whole / 2 <= divided <= 1.1 * whole):
                found[rows[same]] = True
    return found


def _unlabelled(table: Table, parts: Flags) -> tuple[Flags, Flags]:
    """The rows whose label, date after date, holds the sum of others: surely, and perhaps."""
    sums, sure, weak = table.sums, np.zeros_like(parts), np.zeros_like(parts)
    period, weighed = table.groups(), parts & (sums.weights > 0)
    near = sums.of_neighbours(parts, period)
    heaviest = np.zeros(len(period))
    for column, texts in enumerate(table.labels):
        labels, blank = codes(texts), np.array([not text for text in texts])
        count = np.bincount(labels, weighed)[labels]
        for groups in period, table.alike(column):
            whole = _mostly(sums.of_group(parts, groups), weighed, labels) & parts
            whole &= blank | (count > 1) | (not period.any())
            some = _mostly(near, weighed, labels) & parts & (count > 2 - blank)
            for label in np.unique(labels[whole | some]):
                rows = (labels == label) & parts
                heaviest[:] = 0
                smaller = sums.weights * (parts & ~rows)
                np.maximum.at(heaviest, groups, smaller)
                # Fixed shares may add up by chance, as 5, 3 and 2 do. Shares that vary do not.
                shares = heaviest[groups][rows & weighed] / sums.weights[rows & weighed]
                varied = len(shares) > 2 and np.ptp(shares) > 0.02 * shares.mean()
                if varied or blank[rows].all():
                    sure |= rows
                elif whole[rows].all():
                    many = np.bincount(groups, weighed)[groups][rows].max() > 3
                    comes_last = np.flatnonzero(parts)[-1] == np.flatnonzero(rows)[-1]
                    (sure if many or comes_last else weak)[rows] = True
    return sure, weak


def _block_ends(table: Table, parts: Flags) -> Flags:
    """The last row of each day, week, month or year, if it is the sum of the rows before it."""
    found = np.zeros_like(parts)
    weeks = (table.first.astype(int) + 3) // 7
    months, years = (table.first.astype(f"datetime64[{unit}]") for unit in "MY")
    for period, least in (table.first, 2), (weeks, 4), (months, 4), (years, 4):
        for within in np.zeros_like(weeks), table.sources():
            if len(rows := np.flatnonzero(parts & ~found)) < 2:
                return found
            changes = (period[rows][1:] != period[rows][:-1]) | (np.diff(within[rows]) != 0)
            blocks = np.zeros_like(weeks)
            blocks[rows] = np.concatenate([[0], np.cumsum(changes)])
            ends, rest = rows[np.append(changes, True)], parts & ~found
            long = np.bincount(blocks[rows]) > least
            adds_up = table.sums.of_group(rest, blocks, least=1)[ends]
            if long.sum() > 1 and adds_up[long].mean() >= _MOSTLY:
                found[ends[adds_up]] = True
    # A grand total may carry the last record's date.
    if len(rows := np.flatnonzero(parts & ~found)) > 3 and len(set(table.first[rows[-2:]])) == 1:
        found[rows[-1]] = table.sums.of_group(parts & ~found, np.zeros_like(weeks))[rows[-1]]
    return found

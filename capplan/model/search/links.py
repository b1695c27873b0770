"""Rows that link routes to the builds at their end, which the LP otherwise barely pays for.

Where flows x ≤ u share a capacity b + Σ size × z, any set S of them also keeps to
Σ_S x ≤ b + Σ min(size, Σ_S u − b) × z. A site that is a tenth built then gets a tenth of a town's
waste, and not all of it.
"""

import numpy as np

from capplan.model.program import Program
from capplan.support.arrays import Floats, Ints

_BROKEN = 1e-3  # of the most that its flows can be

# Upper bounds; and the rows, variables and factors of the terms.
Rows = tuple[Floats, Ints, Ints, Floats]


class Links:
    """Of the rows that have that form, or have it without other terms that only take room."""

    def __init__(self, program: Program, most: Floats) -> None:
        rows, variables, factors = program.matrix()
        whole = program.integer[variables]
        is_flow = ~whole & (factors > 0) & np.isfinite(most[variables]) & (most[variables] > 0)
        is_build = whole & (factors < 0)
        other = (program.lower[variables] < 0) | (~whole & (factors < 0))
        limits = np.setdiff1d(np.intersect1d(rows[is_flow], rows[is_build]), rows[other])
        limits = limits[np.isinf(program.row_lower[limits])]
        is_flow, is_build = (each & np.isin(rows, limits) for each in (is_flow, is_build))
        self.standing = program.row_upper[limits]
        self.rows = limits
        # [term]
        self.limit = limits.searchsorted(rows[is_flow])
        self.flows, self.weights = variables[is_flow], factors[is_flow]
        self.full = self.weights * most[self.flows]
        # [limit, build], padded with sizes of 0
        at = limits.searchsorted(rows[is_build]), rank_within(rows[is_build])
        self.builds = np.zeros((len(limits), at[1].max(initial=0) + 1), dtype=np.int64)
        self.sizes = np.zeros(self.builds.shape)
        self.builds[at], self.sizes[at] = variables[is_build], -factors[is_build]

    def broken(self, values: Floats) -> Rows:
        """At each limit, the links of single flows that are broken, or else of the worst set."""
        used = np.flatnonzero(values[self.flows] > 0)
        load = self.weights[used] * values[self.flows[used]]
        order = np.lexsort((-load / self.full[used], self.limit[used]))
        used, load = used[order], load[order]
        limit, full = self.limit[used], self.full[used]
        rank, built = rank_within(limit), values[self.builds][limit]

        def excess(load: Floats, full: Floats) -> tuple[Floats, Floats]:
            room = np.maximum(full - self.standing[limit], 0)
            sizes = np.minimum(self.sizes[limit], room[:, None])
            over = load - self.standing[limit] - (sizes * built).sum(axis=1)
            return np.where(over > _BROKEN * full, over, 0.0), sizes

        def so_far(amounts: Floats) -> Floats:
            table = np.zeros((len(self.standing), rank.max(initial=0) + 1))
            table[limit, rank] = amounts
            return table.cumsum(axis=1)[limit, rank]

        alone, own_sizes = excess(load, full)
        together, set_sizes = excess(so_far(load), so_far(full))
        together[np.isin(limit, limit[alone > 0])] = 0
        worst = np.lexsort((-together / np.sqrt(rank + 1), limit))[rank == 0]
        singles, sets = np.flatnonzero(alone), worst[together[worst] > 0]
        last, sizes = np.append(singles, sets), np.vstack([own_sizes[singles], set_sizes[sets]])
        rows = np.repeat(np.arange(len(last)), np.append(0 * singles, rank[sets]) + 1)
        terms, (row, build) = used[last[rows] - rank_within(rows)], np.nonzero(sizes)
        return (
            self.standing[limit[last]],
            np.append(rows, row),
            np.append(self.flows[terms], self.builds[limit[last][row], build]),
            np.append(self.weights[terms], -sizes[row, build]),
        )

    def overrated(self, values: Floats, row_prices: Floats, prices: Floats) -> Floats:
        """By how much an LP's `prices` overrate each build where there is no capacity yet.

        They value all its size at the best flow's saving. In truth each flow runs out.
        """
        empty = (self.standing + (self.sizes * values[self.builds]).sum(axis=1)) <= 0
        best = -row_prices[self.rows] * empty
        saving = best[self.limit] - prices[self.flows] / self.weights
        terms = np.flatnonzero((saving > 0) & empty[self.limit])
        terms = terms[np.lexsort((-saving[terms], self.limit[terms]))]
        limit, full = self.limit[terms], self.full[terms]
        before = full.cumsum() - full
        before -= before[limit.searchsorted(limit)]
        taken = (self.sizes[limit] - before[:, None]).clip(0, full[:, None])
        excess = best[:, None] * self.sizes
        np.subtract.at(excess, limit, taken * saving[terms, None])
        return np.bincount(self.builds.ravel(), excess.ravel(), len(values)).astype(float)


def rank_within(groups: Ints) -> Ints:
    """Each item's place in its group, of groups that are in rising order."""
    return np.arange(len(groups)) - groups.searchsorted(groups)

"""The yearly cost per household in each simulated future, as the accounts work it out."""

from collections.abc import Iterable, Sequence

import numpy as np

from capplan.network import Network
from capplan.network.activity import Activity
from capplan.plan import Plan
from capplan.plan.accounts import Accounts
from capplan.support.arrays import Floats
from sim.tally import Tally


def per_household(
    network: Network, draws: Iterable[Floats], plans: Sequence[Plan], tallies: Sequence[Tally]
) -> list[Floats]:
    """For each plan, [year, run]. `draws` has the quantiles of each block of the sample.

    A run has its own running costs, loans and households. With no households, it has no years.
    """
    if not np.nan_to_num(network.served_households.sum(axis=0)).any():
        return [np.zeros((0, 1)) for _ in plans]
    horizon, blocks = network.layout.horizon, []
    for block, quantiles in enumerate(draws):
        future, each = network.drawn(quantiles), []
        covered = network.layout.by_year(future.coverage)
        households = (future.households[:, None] * future.grown * covered).sum(axis=-2)
        for plan, tally in zip(plans, tallies, strict=True):
            books = Accounts(Activity.without_flows(future, plan.ordered))
            total = tally.annual_sample[block].T * books.price_level[:horizon] + books.debt_service
            each.append(total / np.where(households > 0, households, np.nan))
        blocks.append(each)
    return [np.vstack(parts).T for parts in zip(*blocks, strict=True)]

"""A few futures and weeks that stand for them all.

Many are drawn with the simulator's own samplers and cut into strata, and one stands for each.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from capplan.arrays import Floats, Ints, sum_by
from capplan.methods.simulate.evaluate import Job, run_task
from capplan.methods.simulate.futures import sample_misfortune
from capplan.methods.simulate.staging import Stage
from capplan.network import Network
from capplan.plan import Plan
from sim.calendar import WEEK, YEAR
from sim.chance import Breakdowns, draw_waste
from sim.tally import Detail

_POOL = 2000
_MOST_FUTURES, _MOST_WEEKS = 48, 32
# Where the tail matters, each of these bands of cost gets the same number of futures.
_BANDS = (0.0, 0.8, 0.95, 1.0)
# `simulate` draws sample 0 of a seed, and `evaluate` by default sample 1.
_SAMPLE = 2


@dataclass(frozen=True, eq=False)
class Sample:
    """Each future has its own weeks. Weeks with a breakdown are few, and all futures share them."""

    futures: list[Network]
    chances: Floats  # [future]
    weeks: list[list[Network]]  # [future][week], equally likely
    breakdowns: list[tuple[Network, float]]  # with the share of all weeks


def draw_sample(optimum: Plan, copies: int, minimize: str, seed: int) -> Sample:
    """About `copies` weeks in all."""
    network, stage = optimum.network, Stage(optimum.network)
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_SAMPLE,)))
    futures, weeks = _shape(network, copies)
    if not network.draws:
        misfortune, chances = np.zeros((1, 0)), np.ones(1)
    elif minimize == "mean":
        misfortune, chances = _even_futures(network, futures, random)
    else:
        misfortune, chances = _dear_futures(optimum, futures, minimize, seed)
    drawn = [network.drawn(each) for each in misfortune]
    swings = _swings(stage, len(drawn), weeks, random)
    return Sample(
        drawn,
        chances,
        [
            [_week(future, swing) for swing in own]
            for future, own in zip(drawn, swings, strict=True)
        ],
        _breakdowns(stage, max(copies // 4, 2), random),
    )


def representatives(features: Floats, count: int) -> Ints:
    """Cut [item, feature] into `count` equal strata, and pick the item at the centre of each."""

    def pick(items: Ints, count: int) -> list[int]:
        own = features[items]
        if count == 1:
            return [items[np.square(own - own.mean(axis=0)).sum(axis=1).argmin()]]
        items = items[np.argsort(own[:, own.var(axis=0).argmax()], kind="stable")]
        half = count // 2
        cut = len(items) * half // count
        return pick(items[:cut], half) + pick(items[cut:], count - half)

    return np.array(pick(np.arange(len(features)), min(count, len(features))))


def _shape(network: Network, copies: int) -> tuple[int, int]:
    """How many futures, and weeks in each. Estimates do not cancel over time, so they get more."""
    case = network.case
    weekly = any(row.weekly for row in case.sources) or any(row.weekly for row in case.composition)
    if not weekly and not any(row.season for row in case.sources):
        return min(copies, _MOST_FUTURES), 1
    if not network.draws:
        return 1, min(copies, _MOST_WEEKS)
    weeks = 2 if copies < 32 else 4
    return min(max(copies // weeks, 3), _MOST_FUTURES), weeks


def _even_futures(
    network: Network, count: int, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """A Latin hypercube, whose ranks are those of futures that span the waste and the luck."""
    pool = sample_misfortune(network, _POOL, random)
    waste = network.drawn(pool).generation.sum(axis=-2) @ network.layout.duration
    chosen = pool[representatives(_standard(waste, pool.mean(axis=1)), count)]
    ranks = chosen.argsort(axis=0).argsort(axis=0)
    return (ranks + 0.5) / count, np.full(count, 1 / count)


def _dear_futures(optimum: Plan, count: int, minimize: str, seed: int) -> tuple[Floats, Floats]:
    """Futures in the order of what the optimum costs in them, the closer together the dearer."""
    job = Job.of([optimum], _POOL, seed, "adaptive", Detail(_POOL), sample=_SAMPLE)
    # As many runs as the size of the case affords.
    blocks = max(min(_POOL // job.block_runs, 200 // int(optimum.network.layout.leaves.sum())), 1)
    outcomes = [run_task(task) for task in job.tasks[:blocks]]
    pool = np.vstack([misfortune for each in outcomes for misfortune, _ in each.luck])
    costs = np.concatenate([costs for each in outcomes for costs in each.tallies[0].cost])
    features, order = _standard(costs, pool.mean(axis=1)), np.argsort(costs, kind="stable")
    chosen, chances = [], []
    for band in np.split(order, [round(edge * len(order)) for edge in _BANDS[1:-1]]):
        own = band[representatives(features[band], max(count // 3, 1))]
        chosen += own.tolist()
        chances += [len(band) / len(order) / len(own)] * len(own)
    if minimize == "max":
        chosen, chances = [*chosen, order[-1]], [*chances, 0.0]
    return pool[chosen], np.array(chances)


def _standard(*columns: Floats) -> Floats:
    features = np.column_stack(np.broadcast_arrays(*columns))
    return np.asarray(features / np.maximum(features.std(axis=0), 1e-9))


def _swings(stage: Stage, futures: int, weeks: int, random: np.random.Generator) -> Floats:
    """[future, week, source, stream, period]: how far supply is from its mean, by tonne generated.

    Each source's streams keep their true variance over the sample, and their mean in each future.
    """
    network, system = stage.network, stage.system
    swings = np.zeros((futures, weeks, *network.supply.shape))
    if weeks == 1:
        return swings
    source, streams = system.supply_source, system.pile_stream[: len(system.supply_source)]
    years = {year.period: year for year in stage.calendar.years}
    for period, conditions in enumerate(stage.conditions(network)):
        waste = draw_waste(system, stage.variation, conditions, years[period], 100, random)
        pool = waste.supply.reshape(len(source), -1)
        by_stream = sum_by(streams, pool, int(streams.max()) + 1)
        chosen = representatives(by_stream.T, futures * weeks)
        # Dealt back and forth from the lightest up, so that each future gets light and heavy ones.
        hands = chosen[np.argsort(pool[:, chosen].sum(axis=0))].reshape(weeks, futures)
        hands[1::2] = hands[1::2, ::-1].copy()
        swing = pool.T[random.permutation(hands.T)]
        swing -= swing.mean(axis=1, keepdims=True)
        swing *= pool.std(axis=1) / np.maximum(swing.std(axis=(0, 1)), 1e-9)
        generation = np.maximum(network.generation[source, period], 1e-9)
        swings[:, :, source, streams, period] = swing / generation
    return swings


@dataclass(frozen=True, eq=False)
class _Week(Network):
    """A network in which each source has its own mix, which no table of shares can say."""

    collected: Floats

    @cached_property
    def supply(self) -> Floats:
        return self.collected


def _week(future: Network, swing: Floats) -> Network:
    supply = np.maximum(future.supply + swing * future.generation[:, None, :], 0)
    numbers = {field.name: getattr(future, field.name) for field in fields(Network)}
    numbers["generation"] = supply.sum(axis=1)
    return _Week(**numbers, collected=supply)


def _breakdowns(
    stage: Stage, most: int, random: np.random.Generator
) -> list[tuple[Network, float]]:
    """An average week for each facility's outage and, if `most` allows, for overlapping ones."""
    network = stage.network
    failures = Breakdowns(stage.variation, 50 * _POOL, random)
    if not len(failures.facilities):
        return []
    patterns, counts = np.unique(failures.next_week().T, axis=0, return_counts=True)
    shares, down = counts / counts.sum(), (patterns < 1).sum(axis=1)
    kept = np.flatnonzero(down)[np.argsort(-shares[down > 0], kind="stable")]
    kept = kept[: max(most, len(failures.facilities))]
    shares *= shares[down > 0].sum() / max(shares[kept].sum(), 1e-9)
    working = np.ones((len(kept), len(network.layout.facilities)))
    working[:, failures.facilities] = patterns[kept]
    return [
        (_broken(stage, each), float(share))
        for each, share in zip(working, shares[kept], strict=True)
    ]


def _broken(stage: Stage, working: Floats) -> Network:
    """A week in which each facility works in part. What can wait at its gate counts as taken."""
    network, layout = stage.network, stage.network.layout
    largest = network.capacity.max(axis=1)
    np.maximum.at(largest, layout.option_facility, network.size.max(axis=1))
    outage = np.maximum(stage.variation.outage_length, 1) * WEEK / YEAR * layout.units_per_year
    taken = np.minimum(working + network.storage / np.maximum(largest * outage, 1e-9), 1)[:, None]
    return replace(
        network,
        capacity=np.where(taken > 0, network.capacity, 0.0) * taken,
        size=network.size * taken[layout.option_facility],
        minimum=network.minimum * working[:, None],
    )

"""A few futures and weeks that stand for them all.

Many are drawn with the simulator's own samplers and cut into strata, and one stands for each.
"""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from capplan.methods.simulate.evaluate import Job, run_task
from capplan.methods.simulate.futures import sample_quantiles
from capplan.methods.simulate.inputs import Inputs
from capplan.network import Network
from capplan.plan import Plan
from capplan.support.arrays import Floats, Ints, sum_by
from sim.calendar import WEEK, YEAR
from sim.chance import Breakdowns, draw_waste
from sim.system import mean_between
from sim.tally import Detail

_POOL = 2000
_MOST_FUTURES, _MOST_SPANS, _MOST_WEEKS = 48, 5, 32
# Where the tail matters, each of these bands of cost gets the same number of futures.
_BANDS = (0.0, 0.8, 0.95, 1.0)
# `simulate` draws sample 0 of a seed, and `evaluate` by default sample 1.
_SAMPLE = 2


@dataclass(frozen=True, eq=False)
class Sample:
    """Each future has its own weeks. Weeks with a breakdown are few, and all futures share them."""

    futures: list[Network]
    chances: Floats  # [future]
    # [future][span][week], equally likely. Under growth each period is cut into spans of years.
    weeks: list[list[list[Network]]]
    breakdowns: list[tuple[Network, float]]  # with the share of all weeks


def draw_sample(optimum: Plan, copies: int, minimize: str, seed: int) -> Sample:
    """About `copies` weeks in all."""
    network, inputs = optimum.network, Inputs(optimum.network)
    random = np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(_SAMPLE,)))
    futures, spans, weeks = _shape(network, copies)
    if not network.draws:
        quantiles, chances = np.zeros((1, 0)), np.ones(1)
    elif minimize == "mean":
        quantiles, chances = _even_futures(network, futures, random)
    else:
        quantiles, chances = _dear_futures(optimum, futures, minimize, seed)
    drawn = [network.drawn(each) for each in quantiles]
    swings = _swings(inputs, len(drawn), weeks, random)
    varied = [
        [[_week(each, rates, swing) for swing in own] for rates in _by_span(each, spans)]
        for each, own in zip(drawn, swings, strict=True)
    ]
    return Sample(drawn, chances, varied, _breakdowns(inputs, max(copies // 4, 2), random))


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


def _shape(network: Network, copies: int) -> tuple[int, int, int]:
    """How many futures, spans in each and weeks in each span.

    Estimates do not cancel over time, so they get more.
    """
    case, spans = network.case, 1
    if network.grows or network.at_end(favourable=False).grows:
        spans = 2 if network.draws else min(int(network.layout.years.max()), _MOST_SPANS)
    copies = max(copies // spans, 2)
    weekly = any(row.weekly for row in case.sources) or any(row.weekly for row in case.composition)
    if not weekly and not any(row.season for row in case.sources):
        return min(copies, _MOST_FUTURES) if network.draws else 1, spans, 1
    if not network.draws:
        return 1, spans, min(copies, _MOST_WEEKS)
    weeks = 2 if copies < 32 else 4
    return min(max(copies // weeks, 3), _MOST_FUTURES), spans, weeks


def _even_futures(network: Network, count: int, random: Generator) -> tuple[Floats, Floats]:
    """A Latin hypercube, whose ranks are those of futures that span the waste and the quantiles."""
    pool = sample_quantiles(network, _POOL, random)
    waste = network.drawn(pool).generation.sum(axis=-2) @ network.layout.duration
    chosen = pool[representatives(_standard(waste, pool.mean(axis=1)), count)]
    ranks = chosen.argsort(axis=0).argsort(axis=0)
    return (ranks + 0.5) / count, np.full(count, 1 / count)


def _dear_futures(optimum: Plan, count: int, minimize: str, seed: int) -> tuple[Floats, Floats]:
    """Futures in the order of what the optimum costs in them, the closer together the dearer."""
    job = Job.of([optimum], _POOL, seed, "adaptive", Detail(_POOL), sample=_SAMPLE)
    # As many runs as the size of the case affords.
    runs = max(200 // int(optimum.network.layout.leaves.sum()), 1) * job.seed_runs
    outcomes = [run_task(task) for task in replace(job, runs=min(runs, _POOL)).tasks]
    pool = np.vstack([quantiles for each in outcomes for quantiles, _ in each.draws])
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


def _swings(inputs: Inputs, futures: int, weeks: int, random: Generator) -> Floats:
    """[future, week, source, stream, period]: how far supply is from its mean, by tonne collected.

    Each source's streams keep their true variance over the sample, and their mean in each future.
    """
    network, system = inputs.network, inputs.system
    swings = np.zeros((futures, weeks, *network.capturable.shape))
    if weeks == 1:
        return swings
    source, streams = system.supply_source, system.vertex_stream[: len(system.supply_source)]
    years = {year.period: year for year in inputs.calendar.years}
    for period, conditions in enumerate(inputs.conditions(network)):
        steady = replace(conditions, growth=None)
        waste = draw_waste(system, inputs.variation, steady, years[period], 100, random)
        pool = waste.supply.weeks().reshape(len(source), -1)
        by_stream = sum_by(streams, pool, int(streams.max()) + 1)
        chosen = representatives(by_stream.T, futures * weeks)
        # Dealt back and forth from the lightest up, so that each future gets light and heavy ones.
        hands = chosen[np.argsort(pool[:, chosen].sum(axis=0))].reshape(weeks, futures)
        hands[1::2] = hands[1::2, ::-1].copy()
        swing = pool.T[random.permutation(hands.T)]
        swing -= swing.mean(axis=1, keepdims=True)
        swing *= pool.std(axis=1) / np.maximum(swing.std(axis=(0, 1)), 1e-9)
        collected = np.maximum(network.collected[source, period], 1e-9)
        swings[:, :, source, streams, period] = swing / collected
    return swings


@dataclass(frozen=True, eq=False, kw_only=True)
class _Week(Network):
    """A network in which each source has its own mix, which no table of shares can say."""

    mix: Floats  # [source, stream, period]: the rates generated

    @cached_property
    def generation(self) -> Floats:
        return np.asarray(self.mix.sum(axis=1))

    @cached_property
    def capturable(self) -> Floats:
        return self.mix * self.coverage[:, None, :]


def _by_span(future: Network, spans: int) -> Floats:
    """[span, source, period]: the waste generated in each equal part of each period."""
    if spans == 1:
        return future.generation[None]
    layout, yearly = future.layout, future.yearly_generation.T
    edges = np.linspace(layout.starts, layout.starts + layout.years, spans + 1).T
    means = [[mean_between(yearly, *span) for span in pairwise(period)] for period in edges]
    return np.moveaxis(np.array(means), 0, -1)


def _week(future: Network, generation: Floats, swing: Floats) -> Network:
    mix = np.maximum(future.share + swing, 0) * generation[:, None, :]
    return _Week(**{field.name: getattr(future, field.name) for field in fields(Network)}, mix=mix)


def _breakdowns(inputs: Inputs, most: int, random: Generator) -> list[tuple[Network, float]]:
    """An average week for each facility's outage and, if `most` allows, for overlapping ones."""
    network = inputs.network
    failures = Breakdowns(inputs.variation, 50 * _POOL, random)
    if not len(failures.facilities):
        return []
    patterns, counts = np.unique(failures.next_week().T, axis=0, return_counts=True)
    shares, down = counts / counts.sum(), (patterns < 1).sum(axis=1)
    kept = np.flatnonzero(down)[np.argsort(-shares[down > 0], kind="stable")]
    kept = kept[: max(most, len(failures.facilities))]
    shares *= shares[down > 0].sum() / max(shares[kept].sum(), 1e-9)
    working = np.ones((len(kept), len(network.layout.facilities)))
    working[:, failures.facilities] = patterns[kept]
    return [(_broken(inputs, up), shares[at]) for up, at in zip(working, kept, strict=True)]


def _broken(inputs: Inputs, working: Floats) -> Network:
    """A week in which each facility works in part. What can wait at its gate counts as taken."""
    network, layout = inputs.network, inputs.network.layout
    largest = network.capacity.max(axis=1)
    np.maximum.at(largest, layout.decision_facility, network.size.max(axis=1))
    outage = np.maximum(inputs.variation.outage_length, 1) * WEEK / YEAR * layout.units_per_year
    taken = np.minimum(working + network.storage / np.maximum(largest * outage, 1e-9), 1)[:, None]
    return replace(
        network,
        capacity=np.where(taken > 0, network.capacity, 0.0) * taken,
        option_size=network.option_size * taken[layout.decision_facility[layout.is_option]],
        minimum=network.minimum * working[:, None],
    )

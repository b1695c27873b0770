"""What changes from week to week: the waste, what it is made of, and breakdowns."""

import math
from dataclasses import dataclass

import numpy as np

from sim.calendar import WEEK, YEAR, Year
from sim.distributions import Distribution, Floats
from sim.system import Conditions, System, Value, highest, value


def chances(random: np.random.Generator, shape: tuple[int, ...], correlation: float) -> Floats:
    """Probabilities that rise and fall together along the first axis: a Gaussian copula."""
    if correlation == 0 or shape[0] < 2:
        return random.random(shape)
    if correlation == 1:
        return np.broadcast_to(random.random(shape[1:]), shape)
    from scipy.special import ndtr  # slow to import, and most cases never need it

    shared = math.sqrt(correlation) * random.standard_normal(shape[1:])
    return np.asarray(ndtr(shared + math.sqrt(1 - correlation) * random.standard_normal(shape)))


@dataclass(frozen=True, eq=False)
class Variation:
    generation: tuple[Distribution | None, ...]  # [source]: multipliers
    season: tuple[tuple[float, ...] | None, ...]  # [source]
    share: tuple[Distribution | None, ...]  # [pile at a source]: multipliers
    correlation: float
    outage_weeks: Floats  # [facility]: a year
    outage_length: Floats  # [facility]: weeks


@dataclass(frozen=True, eq=False)
class Waste:
    """A year's waste, as rates."""

    generation: Floats  # [source, week, run]
    supply: Floats  # [pile at a source, week, run]


def draw_waste(
    system: System,
    variation: Variation,
    conditions: Conditions,
    year: Year,
    runs: int,
    random: np.random.Generator,
) -> Waste:
    shape = (year.weeks, runs)
    generation = np.empty((len(variation.generation), *shape))
    supply = np.empty((len(variation.share), *shape))
    varying = sum(weekly is not None for weekly in variation.generation)
    heaviness = iter(chances(random, (varying, *shape), variation.correlation))
    for source, weekly in enumerate(variation.generation):
        level = value(conditions.generation[source])
        if (season := variation.season[source]) is not None:
            level = level * year.seasonal(season)[:, None]
        factor = 1.0 if weekly is None else _multiplier(weekly, next(heaviness))
        np.multiply(level, factor, out=generation[source])

        piles = np.flatnonzero(system.supply_source == source).tolist()
        shares = [value(conditions.share[pile]) for pile in piles]
        for index, pile in enumerate(piles):
            if (mix := variation.share[pile]) is not None:
                shares[index] = shares[index] * _multiplier(mix, random.random(shape))
        for pile, share in zip(piles, _whole(shares), strict=True):
            np.multiply(generation[source], share, out=supply[pile])
    return Waste(generation, supply)


def usual_supply(system: System, conditions: Conditions) -> Floats:
    """[pile at a source, run]: the rate in an average week."""
    runs = max(conditions.generation.shape[1], conditions.share.shape[1])
    supply = np.empty((len(system.supply_source), runs))
    for source, generation in enumerate(conditions.generation):
        piles = np.flatnonzero(system.supply_source == source).tolist()
        for pile, share in zip(piles, _whole(list(conditions.share[piles])), strict=True):
            supply[pile] = generation * share
    return supply


def _multiplier(distribution: Distribution, chance: Floats) -> Floats:
    drawn = distribution.quantile(chance)
    return np.maximum(drawn, 0) if drawn.min() < 0 else drawn


def _whole(shares: list[Value]) -> list[Value]:
    """Shares that make exactly 100%: scaled down to it, or with the first taking the rest."""
    total = sum(sorted(shares, key=np.size), 0.0)
    if highest(total) > 1:
        scale = np.maximum(total, 1.0)
        shares, total = [share / scale for share in shares], total / scale
    return [(shares[0] + 1) - total, *shares[1:]]


class Breakdowns:
    """Each facility is up or down for a whole week, as a Markov chain in its steady state.

    An outage shorter than a week takes that share of the week's capacity.
    """

    def __init__(self, variation: Variation, runs: int, random: np.random.Generator) -> None:
        self.facilities = np.flatnonzero(variation.outage_weeks > 0)
        length = variation.outage_length[self.facilities, None]
        lost = variation.outage_weeks[self.facilities, None] * WEEK / YEAR
        self._depth = np.clip(length, lost, 1)
        down = lost / self._depth
        # Outages too frequent to have a working week between them run together.
        repair = np.minimum(1 / np.maximum(length, 1), (1 - down) / down)
        self._stay = 1 - repair
        self._fail = down * repair / np.maximum(1 - down, 1e-12)
        self._random = random
        self._down = random.random((len(self.facilities), runs)) < down

    def next_week(self) -> Floats:
        """[facility that can fail, run]: the share of its capacity that works."""
        chance = np.where(self._down, self._stay, self._fail)
        self._down = self._random.random(chance.shape) < chance
        return np.asarray(1 - self._depth * self._down)

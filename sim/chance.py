"""What changes from week to week: the waste, what it is made of, and breakdowns."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from sim.calendar import WEEK, YEAR, Year
from sim.distributions import Distribution, Floats, normal_chance
from sim.draws import Random
from sim.system import Conditions, Ints, System, Value, highest, lowest, value


def chances(random: Random, shape: tuple[int, ...], correlation: float) -> Floats:
    """Probabilities that rise and fall together along the first axis: a Gaussian copula."""
    if correlation == 0 or shape[0] < 2:
        return random.random(shape)
    if correlation == 1:
        return np.broadcast_to(random.random(shape[1:]), shape)
    shared = math.sqrt(correlation) * random.standard_normal(shape[1:])
    return normal_chance(shared + math.sqrt(1 - correlation) * random.standard_normal(shape))


@dataclass(frozen=True, eq=False)
class Variation:
    generation: tuple[Distribution | None, ...]  # [source]: multipliers
    season: tuple[tuple[float, ...] | None, ...]  # [source]
    share: tuple[Distribution | None, ...]  # [vertex at a source]: multipliers
    correlation: float
    outage_weeks: Floats  # [facility]: a year
    outage_length: Floats  # [facility]: weeks


@dataclass(frozen=True, eq=False)
class Supply:
    """What is collected at each vertex at a source: a share of one of some rows of rates.

    Unless the mix varies by week, the rows are the sources', which takes far less memory and time.
    """

    rows: Floats  # [row, week, run]
    totals: Floats  # [row, run]: tonnes
    row: Ints  # [vertex]
    share: Floats  # [vertex, run]

    def __len__(self) -> int:
        return len(self.row)

    def at(self, vertex: int) -> Floats:
        """[week, run], not to be changed."""
        row, share = self.rows[self.row[vertex]], value(self.share[vertex])
        return np.asarray(row if isinstance(share, float) and share == 1 else row * share)

    def part(self, vertex: int, share: float) -> Floats:
        """[week, run]: a share of it, as a new array."""
        return np.asarray(self.rows[self.row[vertex]] * value(self.share[vertex] * share))

    def least(self, vertex: int) -> float:
        """No week of any run has less."""
        return float(self._least[vertex])

    @cached_property
    def _least(self) -> Floats:
        return np.asarray(self.rows.min(axis=(1, 2))[self.row] * self.share.min(axis=1))

    def weeks(self, which: slice = slice(None)) -> Floats:
        """[vertex, week, run]"""
        return self.rows[self.row, which] * self.share[:, None]

    @cached_property
    def tonnes(self) -> Floats:
        """[vertex, run]"""
        return self.totals[self.row] * self.share

    def charged(self, per_tonne: Floats) -> Floats:
        """[week, run]: the sum of a charge, [vertex, run], on all of it."""
        firsts = np.searchsorted(self.row, np.arange(len(self.rows)))
        by_row = np.add.reduceat(per_tonne * self.share, firsts)
        return np.asarray(np.einsum("pr,pwr->wr", by_row, self.rows))

    def put_out(self, system: System, captured: Floats) -> "Supply":
        """As one plan collects it. It is drawn with all of each stream apart."""
        if len(self.rows) < len(self):
            return replace(self, share=put_out(system, self.share, captured))
        rows, totals = (put_out(system, each, captured) for each in (self.rows, self.totals))
        return replace(self, rows=rows, totals=totals)


@dataclass(frozen=True, eq=False)
class Waste:
    """A year's waste, as rates."""

    generation: Floats  # [source, week, run]: collected or not
    generated: Floats  # [source, run]: tonnes
    supply: Supply
    late: Floats  # [source, run]: the share of the last week's that falls in the next year


def put_out(system: System, supply: Floats, captured: Floats) -> Floats:
    """[vertex at a source, ..., run]: what is not captured goes with its source's stream 0."""
    if not len(mixed := np.flatnonzero((captured < 1).any(axis=1))):
        return supply
    supply = supply + np.zeros(captured.shape[1])
    firsts = np.searchsorted(system.supply_source, system.supply_source[mixed])
    for vertex, first in zip(mixed, firsts, strict=True):
        left = supply[vertex] * (1 - captured[vertex])
        supply[vertex] -= left
        supply[first] += left
    return supply


def draw_waste(
    system: System,
    variation: Variation,
    conditions: Conditions,
    year: Year,
    runs: int,
    random: Random,
) -> Waste:
    shape = (year.weeks, runs)
    generation = np.empty((len(variation.generation), *shape))
    spills = [year.seasonal_spill(months) if months else year.spill for months in variation.season]
    late, grown = np.array(spills)[:, None], None
    if conditions.growth is not None:
        grown, late = _grown(conditions.growth, year, late)
    for source, factor in enumerate(_heaviness(variation, shape, random)):
        level = value(conditions.generation[source])
        if grown is not None:
            level = level * grown[source]
        if (season := variation.season[source]) is not None:
            level = level * year.seasonal(season)[:, None]
        np.multiply(level, factor, out=generation[source])
    generated = year.total(generation)
    if not any(variation.share):
        share = _usual_shares(system, conditions) * conditions.coverage[system.supply_source]
        supply = Supply(generation, generated, system.supply_source, share)
    else:
        rows = _draw_mix(system, variation, conditions, generation, random)
        supply = Supply(rows, year.total(rows), np.arange(len(rows)), np.ones((len(rows), 1)))
    return Waste(generation, generated, supply, late)


def _heaviness(variation: Variation, shape: tuple[int, int], random: Random) -> Iterator[Value]:
    """For each source, [week, run]: its multiplier. They are tied together as `chances` are."""
    varying = sum(weekly is not None for weekly in variation.generation)
    tie = variation.correlation if varying > 1 else 0
    if tie:
        shared = (
            random.random(shape) if tie == 1 else math.sqrt(tie) * random.standard_normal(shape)
        )
    for weekly in variation.generation:
        if weekly is None:
            yield 1.0
        elif tie in (0, 1):
            yield _not_negative(weekly.quantile(shared if tie else random.random(shape)))
        else:
            score = math.sqrt(1 - tie) * random.standard_normal(shape) + shared
            yield _not_negative(weekly.at_score(score))


def _draw_mix(
    system: System,
    variation: Variation,
    conditions: Conditions,
    generation: Floats,
    random: Random,
) -> Floats:
    """[vertex at a source, week, run]: what is collected."""
    supply = np.empty((len(variation.share), *generation.shape[1:]))
    for source, vertices in enumerate(system.supplies):
        shares = [value(conditions.share[vertex]) for vertex in vertices]
        for index, vertex in enumerate(vertices):
            if (mix := variation.share[vertex]) is not None:
                chance = random.random(generation.shape[1:])
                shares[index] = shares[index] * _not_negative(mix.quantile(chance))
        coverage = value(conditions.coverage[source])
        collected = generation[source] * coverage if lowest(coverage) < 1 else generation[source]
        for vertex, share in zip(vertices, _whole(shares), strict=True):
            np.multiply(collected, share, out=supply[vertex])
    return supply


def _grown(growth: Floats, year: Year, late: Floats) -> tuple[Floats, Floats]:
    """[source, week, run]: its growth, and `late` as that changes it.

    The days of the last week that fall in the next year have that year's waste.
    """
    grown = np.repeat(growth[year.number][:, None], year.weeks, axis=1)
    if year.spill:
        next_year = late * growth[year.number + 1]
        grown[:, -1] = (1 - late) * grown[:, -1] + next_year
        late = next_year / np.maximum(grown[:, -1], 1e-300)
    return grown, late


def usual_supply(system: System, conditions: Conditions) -> Floats:
    """[vertex at a source, run]: the rate in an average week, with all of each stream apart."""
    collected = conditions.generation * conditions.coverage
    return collected[system.supply_source] * _usual_shares(system, conditions)


def _usual_shares(system: System, conditions: Conditions) -> Floats:
    """[vertex at a source, run]: as `_whole`, for all the sources at once."""
    firsts = [vertices[0] for vertices in system.supplies]
    total = np.add.reduceat(conditions.share, firsts)
    scale = np.maximum(total, 1.0)
    shares: Floats = conditions.share / scale[system.supply_source]
    shares[firsts] = (shares[firsts] + 1) - total / scale
    return shares


def _not_negative(drawn: Floats) -> Floats:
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

    def __init__(self, variation: Variation, runs: int, random: Random) -> None:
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

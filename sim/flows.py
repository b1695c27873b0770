"""A year of one plan's flows over a block of runs, and the changes that can be made to them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sim.calendar import Year
from sim.cells import Cells, as_bits
from sim.chance import Waste
from sim.distributions import Floats
from sim.playbook import Playbook
from sim.system import (
    BURIED,
    COST,
    EMITTED,
    NONE,
    Conditions,
    Flags,
    Value,
    highest,
    lowest,
    value,
)

# Of all the waste: less than this is rounding.
DUST = 1e-11


@dataclass(frozen=True)
class Effect:
    """What a tonne adds to arcs and to meters."""

    arcs: dict[int, Value]
    meters: dict[int, Value]


class Tariff:
    """What a tonne does under one plan in one period of a block's futures."""

    def __init__(self, book: Playbook, conditions: Conditions, runs: int) -> None:
        self.book, self.conditions = book, conditions
        self.charges = {COST: conditions.price}
        if conditions.emission.any():
            self.charges[EMITTED] = conditions.emission
        self.ignored = () if conditions.diversion.any() else (BURIED,)
        self.per_tonne = {
            meter: self._planned_charge(by_arc, runs) for meter, by_arc in self.charges.items()
        }
        self._ways: dict[int, Effect] = {}
        self._swaps: dict[tuple[int, int], Effect] = {}

    def _planned_charge(self, by_arc: Floats, runs: int) -> Floats:
        """[pile at a source, run]: the charge on a tonne that follows the plan's shares."""
        system, made = self.book.system, self.conditions.made
        charge: dict[int, Value] = defaultdict(float)
        for pile, shares in reversed(self.book.shares.items()):
            for arc, share in shares.items():
                later = sum(made(output) * charge[fed] for fed, output in system.onward[arc])
                charge[pile] += share * (value(by_arc[arc]) + later)
        at_sources = np.empty((len(system.supply_source), runs))
        for pile, row in enumerate(at_sources):
            row[:] = charge[pile]
        return at_sources

    def of_arc(self, arc: int) -> dict[int, Value]:
        meters: dict[int, Value] = {
            meter: 1.0 for meter in self.book.system.arc_meters[arc] if meter not in self.ignored
        }
        return meters | {meter: value(by_arc[arc]) for meter, by_arc in self.charges.items()}

    def of_swap(self, old: int, new: int) -> Effect:
        """The effect of sending a tonne by the way `new` in place of `old`."""
        if (old, new) not in self._swaps:
            before, after = self._of_way(old), self._of_way(new)
            self._swaps[old, new] = Effect(
                _difference(after.arcs, before.arcs), _difference(after.meters, before.meters)
            )
        return self._swaps[old, new]

    def _of_way(self, way: int) -> Effect:
        if way not in self._ways:
            effect = self._ways[way] = Effect({}, {})
            arcs = (arc for arc in self.book.ways.arcs[way].tolist() if arc != NONE)
            self._follow(arcs, 1.0, effect)
        return self._ways[way]

    def _follow(self, arcs: Iterator[int], tonnes: Value, effect: Effect) -> None:
        arc = next(arcs)
        effect.arcs[arc] = effect.arcs.get(arc, 0.0) + tonnes
        for meter, factor in self.of_arc(arc).items():
            effect.meters[meter] = effect.meters.get(meter, 0.0) + tonnes * factor
        for _, output in self.book.system.onward[arc]:
            self._follow(arcs, tonnes * self.conditions.made(output), effect)


def _difference(after: dict[int, Value], before: dict[int, Value]) -> dict[int, Value]:
    changes = {key: after.get(key, 0.0) - before.get(key, 0.0) for key in before | after}
    return {key: by for key, by in changes.items() if highest(by) > 1e-14 or lowest(by) < -1e-14}


class Flows:
    """Starts from the plan's shares, whatever the limits. Every change keeps the mass balance."""

    def __init__(self, tariff: Tariff, waste: Waste, year: Year) -> None:
        self.tariff, self.year, self.book = tariff, year, tariff.book
        self.shape = shape = waste.supply.shape[1:]
        self.dust = DUST * self.book.scale
        self.yearly_dust = 10 * self.dust * year.duration
        self.carrying = self.book.planned.copy()
        self.load: dict[int, Floats] = defaultdict(lambda: np.zeros(shape))
        self._piles = dict(enumerate(waste.supply))
        self._arcs: dict[int, Floats] = {}
        self._in_use: dict[int, int] = {}
        self._follow_shares()
        for meter, per_tonne in tariff.per_tonne.items():
            self.load[meter] = np.einsum("pr,pwr->wr", per_tonne, waste.supply)

    def _follow_shares(self) -> None:
        system = self.book.system
        for pile, shares in self.book.shares.items():
            if (output := system.pile_output[pile]) != NONE:
                intake = self.load[system.pile_facility[pile]]
                self._piles[pile] = intake * self.tariff.conditions.made(output)
            for arc, share in shares.items():
                rate = self._piles[pile] if share == 1 else self._piles[pile] * share
                for meter in system.arc_meters[arc]:
                    if meter not in self.tariff.ignored:
                        _gather(self.load, meter, rate)
                for fed, output in system.onward[arc]:
                    if output == NONE:
                        _gather(self._piles, fed, rate)

    def on(self, arc: int) -> Floats:
        """[week, run]. Few arcs are ever changed, so each is worked out only when asked for."""
        if arc not in self._arcs:
            pile = self.book.system.arc_pile[arc]
            self._arcs[arc] = (
                self._piles[pile] * self.book.shares[pile][arc]
                if self.book.planned[arc]
                else np.zeros(self.shape)
            )
        return self._arcs[arc]

    def in_use(self, arc: int) -> int:
        """The cells in which it carries waste, as bits."""
        if arc not in self._in_use:
            self._in_use[arc] = as_bits(self.on(arc) > self.dust)
        return self._in_use[arc]

    def in_runs(self, runs: Flags) -> int:
        """All the cells of some runs, as bits."""
        return as_bits(runs[None].repeat(self.year.weeks, axis=0)) if runs.any() else 0

    def tonnes(self, meter: int) -> Floats:
        """[run]"""
        return self.year.total(self.load[meter])

    def tonnes_by_arc(self) -> Iterator[tuple[int, float]]:
        """Over all the runs."""
        for arc, rate in self._arcs.items():
            yield arc, self.year.total(rate).sum()
        for pile, shares in self.book.shares.items():
            if untouched := [arc for arc in shares if arc not in self._arcs]:
                tonnes = self.year.total(self._piles[pile]).sum()
                yield from ((arc, tonnes * shares[arc]) for arc in untouched)

    def apply(self, effect: Effect, step: Floats, cells: Cells) -> None:
        for arc, factor in effect.arcs.items():
            cells.add(self.on(arc), step, factor)
            self.carrying[arc] = True
            self._in_use.pop(arc, None)
        for meter, factor in effect.meters.items():
            cells.add(self.load[meter], step, factor)

    def turn_away(self, meter: int, share: Floats) -> None:
        """Leave that share of all that passes the meter unserved."""
        system = self.book.system
        for arc in np.flatnonzero(self.carrying).tolist():
            if meter in system.arc_meters[arc]:
                rate = self.on(arc) * share
                self._withdraw(arc, rate)
                self._add(system.unserved_arc(system.arc_pile[arc]), rate)

    def _add(self, arc: int, rate: Floats) -> None:
        self.apply(
            Effect({arc: 1.0}, self.tariff.of_arc(arc)), rate, Cells(self.year, self.shape[1])
        )

    def _withdraw(self, arc: int, rate: Floats) -> None:
        system = self.book.system
        self._add(arc, -rate)
        for fed, output in system.onward[arc]:
            arcs = [each for each in system.arcs_from[fed] if self.carrying[each]]
            pile = np.maximum(sum(self.on(each) for each in arcs), 1e-300)
            share = np.clip(rate * self.tariff.conditions.made(output), 0, pile) / pile
            for each in arcs:
                self._withdraw(each, self.on(each) * share)


def _gather(rows: dict[int, Floats], key: int, rate: Floats) -> None:
    if key in rows:
        rows[key] += rate
    else:
        rows[key] = rate.copy()

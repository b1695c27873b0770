"""Moving a meter up or down by sending waste another way, the cheapest change first."""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from sim.cells import Cells, as_bits
from sim.distributions import Floats
from sim.flows import Effect, Flows
from sim.system import NONE, Value, highest, lowest

UP, DOWN = 1, -1
# The most extra cost of a move that is made only to save money.
SAVING = -1e-9
_TINY = 1e-100
_ALL = -1  # as bits


@dataclass(frozen=True)
class Rules:
    """What no move may break, or make worse. All are by meter."""

    limit: Mapping[int, Value]
    floor: Mapping[int, Value]
    allowance: Mapping[int, Floats]  # tonnes in the year


def move_weeks(
    flows: Flows, rules: Rules, meter: int, sign: int, goal: Value, dearest: float = math.inf
) -> bool:
    """Bring the meter to `goal` in each week that falls short of it. True if all get there."""
    load, near = flows.load[meter], goal - sign * flows.dust
    short = np.less if sign == UP else np.greater
    moves = _Moves(flows, rules, meter, sign, as_bits(short(load, near)))
    for _, effect, cells in moves.cheapest_first(dearest):
        now, wanted = cells.of(load), cells.of(goal)
        gap = wanted - now if sign == UP else now - wanted
        step = moves.largest(effect, cells, _needed(gap, sign * cells.of(effect.meters[meter])))
        moves.make(effect, cells, step)
        moves.needy = as_bits(short(load, near))
    return not moves.needy


def move_year(
    flows: Flows,
    rules: Rules,
    meter: int,
    sign: int,
    wanted: Callable[[float], Floats],
    dearest: float = math.inf,
) -> None:
    """Move the meter's total by the tonnes, [run], that are `wanted` at each extra cost a tonne."""
    dust, done = flows.yearly_dust, np.zeros(flows.shape[1])
    moves = _Moves(flows, rules, meter, sign, flows.in_runs(wanted(-math.inf) > dust))
    for regret, effect, cells in moves.cheapest_first(dearest):
        gap, gain = wanted(regret) - done, sign * effect.meters[meter]
        gap[gap <= dust] = 0
        most = _needed(gap, gain)
        step = moves.largest(effect, cells, cells.of(most / flows.year.length.min()))
        step *= cells.of(_fraction(most, cells.total(step)))
        moves.make(effect, cells, step)
        moved = cells.total(step) * gain
        done += moved
        moves.needy = flows.in_runs(gap - moved > dust)


class _Moves:
    """The moves that would shift one meter in the cells that are still `needy`."""

    def __init__(self, flows: Flows, rules: Rules, meter: int, sign: int, needy: int) -> None:
        self._flows, self._rules, self._meter, self._sign = flows, rules, meter, sign
        self.needy = needy
        self._with_room: dict[int, int] = {}
        self._with_spare: dict[int, int] = {}

    def cheapest_first(self, dearest: float) -> Iterator[tuple[float, Effect, Cells]]:
        """Each with its extra cost, and the cells in which it can be made."""
        if not self.needy:
            return
        flows, ways = self._flows, self._flows.book.ways
        question = self._meter, self._sign, dearest
        # Each way in use waits with its next best option, and the meters found to be full for it.
        queue = [
            (options.regrets[0], way, 0, 0, options)
            for way in ways.changeable(flows.carrying, *question)
            if (options := ways.options(way, *question)).ways
        ]
        heapq.heapify(queue)
        while queue and self.needy:
            regret, way, place, full, options = heapq.heappop(queue)
            live = self.needy
            for arc in ways.arcs[way].tolist():
                if live and arc != NONE:
                    live &= flows.in_use(arc)
            if not live:
                continue
            other = options.ways[place]
            if blocked := self._blocked(ways.passes[other] & ~ways.passes[way], live):
                full |= blocked
            elif possible := live & self._possible(effect := flows.tariff.of_swap(way, other)):
                yield regret, effect, Cells(flows.year, flows.shape[1], possible)
            for later in range(place + 1, len(options.ways)):
                if not ways.passes[options.ways[later]] & full:
                    heapq.heappush(queue, (options.regrets[later], way, later, full, options))
                    break

    def _blocked(self, meters: int, cells: int) -> int:
        """The bit of one of these meters that has no room in any of the cells, if there is one."""
        while meters:
            meter = meters.bit_length() - 1
            if not cells & self._room(meter):
                return 1 << meter
            meters ^= 1 << meter
        return 0

    def _possible(self, effect: Effect) -> int:
        cells = _ALL if self._meter in effect.meters else 0
        for meter, factor in effect.meters.items():
            if lowest(factor) > 0:
                cells &= self._room(meter)
            elif meter in self._rules.floor and highest(factor) < 0:
                cells &= self._spare(meter)
        return cells

    def largest(self, effect: Effect, cells: Cells, most: Value) -> Floats:
        """The step, up to `most`, that the flows and the rules allow."""
        flows, rules, step = self._flows, self._rules, most
        for arc, factor in effect.arcs.items():
            if lowest(factor) < 0:
                step = _capped(step, cells.of(flows.on(arc)), -cells.of(factor))
        for meter, factor in effect.meters.items():
            if meter in rules.limit and highest(factor) > 0:
                room = cells.of(rules.limit[meter]) - cells.of(flows.load[meter])
                step = _capped(step, room, cells.of(factor))
            if meter in rules.floor and lowest(factor) < 0:
                spare = cells.of(flows.load[meter]) - cells.of(rules.floor[meter])
                step = _capped(step, spare, -cells.of(factor))
        allowed = np.maximum(step, 0.0)
        for meter, factor in effect.meters.items():
            if meter in rules.allowance and highest(factor) > 0:
                left = rules.allowance[meter] - flows.tonnes(meter)
                allowed *= cells.of(_fraction(left, cells.total(allowed) * factor))
        return np.asarray(allowed)

    def make(self, effect: Effect, cells: Cells, step: Floats) -> None:
        self._flows.apply(effect, step, cells)
        for meter in effect.meters:
            self._with_room.pop(meter, None)
            self._with_spare.pop(meter, None)

    def _room(self, meter: int) -> int:
        """The cells in which the meter may rise."""
        if meter not in self._with_room:
            flows, rules, bits = self._flows, self._rules, _ALL
            if meter in rules.limit:
                bits &= as_bits(flows.load[meter] < rules.limit[meter] - flows.dust)
            if meter in rules.allowance:
                left = rules.allowance[meter] - flows.tonnes(meter)
                bits &= flows.in_runs(left > flows.yearly_dust)
            self._with_room[meter] = bits
        return self._with_room[meter]

    def _spare(self, meter: int) -> int:
        """The cells in which the meter may fall."""
        if meter not in self._with_spare:
            floor = self._rules.floor[meter] + self._flows.dust
            self._with_spare[meter] = as_bits(self._flows.load[meter] > floor)
        return self._with_spare[meter]


def _capped(step: Value, room: Value, factor: Value) -> Floats:
    if isinstance(factor, float):
        return np.asarray(np.minimum(step, room if factor == 1 else room / factor))
    return np.where(factor > 0, np.minimum(step, room / np.maximum(factor, _TINY)), step)


def _needed(gap: Value, gain: Value) -> Floats:
    """The step that closes the gap, or none in a future in which the move would not help."""
    if isinstance(gain, float) and gain > 0:
        return np.asarray(gap if gain == 1 else gap / gain)
    return np.where(gain > 0, gap / np.maximum(gain, _TINY), 0.0)


def _fraction(allowed: Floats, wanted: Floats) -> Floats:
    """How much of what is wanted is allowed."""
    return np.where(wanted > 0, np.minimum(np.maximum(allowed, 0) / (wanted + _TINY), 1), 1.0)

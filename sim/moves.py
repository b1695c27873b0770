"""Moving a meter up or down by sending waste another way, the cheapest change first."""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from sim.distributions import Floats
from sim.flows import Cells, Effect, Flows
from sim.system import Value, highest, lowest

UP, DOWN = 1, -1
# Of all the waste: less than this is rounding.
DUST = 1e-11
# The most extra cost of a move that is made only to save money.
SAVING = -1e-9
_TINY = 1e-100


@dataclass(frozen=True)
class Rules:
    """What no move may break, or make worse. All are by meter."""

    limit: Mapping[int, Value]
    floor: Mapping[int, Value]
    allowance: Mapping[int, Floats]  # tonnes in the year


def move_weeks(
    flows: Flows, rules: Rules, meter: int, sign: int, goal: Value, dearest: float = math.inf
) -> bool:
    """Bring the meter to `goal` in each week that falls short of it. True if all of them got there."""
    load, dust = flows.load[meter], DUST * flows.book.scale
    left = flows.everywhere.where(goal - load if sign == UP else load - goal, dust)
    if left is None:
        return True
    moves = _Moves(flows, rules, meter, sign)
    for _, effect in moves.cheapest_first(dearest):
        cells, gap = left
        gain = sign * cells.of(effect.meters[meter])
        if (step := moves.largest(effect, cells, _needed(gap, gain))) is not None:
            flows.apply(effect, step, cells)
            cells_gap = gap - (step if isinstance(gain, float) and gain == 1 else step * gain)
            if (left := cells.where(cells_gap, dust)) is None:
                return True
    return False


def move_year(
    flows: Flows,
    rules: Rules,
    meter: int,
    sign: int,
    wanted: Callable[[float], Floats],
    dearest: float = math.inf,
) -> None:
    """Move the meter's total by the tonnes [run] that are `wanted` at each extra cost per tonne."""
    dust = 100 * DUST * flows.book.scale * flows.year.duration
    left = flows.everywhere.where(np.broadcast_to(wanted(-math.inf), flows.shape), dust)
    if left is None:
        return
    cells, done = left[0], np.zeros(flows.shape[1])
    moves = _Moves(flows, rules, meter, sign)
    for regret, effect in moves.cheapest_first(dearest):
        gap = wanted(regret) - done
        if (left := cells.where(_spread(cells.of(gap), left[1].shape), dust)) is None:
            return
        cells, gain = left[0], sign * effect.meters[meter]
        most = _needed(gap, gain)
        # No week needs to move more than would do for the whole year.
        step = moves.largest(
            effect, cells, _spread(cells.of(most / flows.year.length.min()), left[1].shape)
        )
        if step is not None:
            step *= cells.of(_fraction(most, cells.total(step)))
            flows.apply(effect, step, cells)
            done += cells.total(step) * gain


class _Moves:
    """The moves that would shift one meter, less those found to be blocked."""

    def __init__(self, flows: Flows, rules: Rules, meter: int, sign: int) -> None:
        self._flows, self._rules, self._meter, self._sign = flows, rules, meter, sign
        self._dust = DUST * flows.book.scale
        self._empty: set[int] = set()  # arcs
        self._full = 0  # meters, one bit each

    def cheapest_first(self, dearest: float) -> Iterator[tuple[float, Effect]]:
        ways, tariff = self._flows.book.ways, self._flows.tariff
        queue = []
        used = ways.changeable(ways.within(self._flows.carrying), self._meter, self._sign)
        for way in used.tolist():
            regrets, others = ways.options(way, self._meter, self._sign)
            if len(others) and regrets[0] <= dearest:
                queue.append((float(regrets[0]), way, 0))
        heapq.heapify(queue)
        while queue:
            regret, way, place = heapq.heappop(queue)
            regrets, others = ways.options(way, self._meter, self._sign)
            if not self._empty.isdisjoint(ways.arcs[way].tolist()):
                continue
            if not ways.passes[others[place]] & self._full & ~ways.passes[way]:
                effect = tariff.of_swap(way, int(others[place]))
                if self._meter in effect.meters:
                    yield regret, effect
            blocked = self._full & ~ways.passes[way]
            for later in range(place + 1, len(others)):
                if regrets[later] > dearest:
                    break
                if not ways.passes[others[later]] & blocked:
                    heapq.heappush(queue, (float(regrets[later]), way, later))
                    break

    def largest(self, effect: Effect, cells: Cells, most: Floats) -> Floats | None:
        """The step, up to `most`, that the flows and the rules allow. None if there is none."""
        flows, rules, step = self._flows, self._rules, most
        for arc, factor in effect.arcs.items():
            if lowest(factor) < 0:
                rate = cells.of(flows.on(arc))
                if highest(rate) <= self._dust:
                    self._empty.add(arc)
                    return None
                step = _capped(step, rate, -cells.of(factor))
        for meter, factor in effect.meters.items():
            if meter in rules.limit and highest(factor) > 0:
                room = cells.of(rules.limit[meter]) - cells.of(flows.load[meter])
                if highest(room) <= self._dust:
                    self._full |= 1 << meter
                    return None
                step = _capped(step, room, cells.of(factor))
            if meter in rules.floor and lowest(factor) < 0:
                spare = cells.of(flows.load[meter]) - cells.of(rules.floor[meter])
                step = _capped(step, spare, -cells.of(factor))
        step = np.maximum(step, 0.0)
        for meter, factor in effect.meters.items():
            if meter in rules.allowance and highest(factor) > 0:
                left = rules.allowance[meter] - flows.tonnes(meter)
                if meter >= 0 and highest(cells.of(left)) <= self._dust:
                    self._full |= 1 << meter
                    return None
                step *= cells.of(_fraction(left, cells.total(step) * factor))
        return step if step.max() > self._dust else None


def _capped(step: Floats, room: Value, factor: Value) -> Floats:
    if isinstance(factor, float):
        return np.minimum(step, room if factor == 1 else room / factor)
    return np.where(factor > 0, np.minimum(step, room / np.maximum(factor, _TINY)), step)


def _needed(gap: Floats, gain: Value) -> Floats:
    """The step that closes the gap, or none in a future in which the move would not help."""
    if isinstance(gain, float):
        return gap if gain == 1 else gap / gain if gain > 0 else np.zeros(gap.shape)
    return np.where(gain > 0, gap / np.maximum(gain, _TINY), 0.0)


def _fraction(allowed: Floats, wanted: Floats) -> Floats:
    return np.where(wanted > 0, np.clip(allowed / np.maximum(wanted, _TINY), 0, 1), 1.0)


def _spread(amount: Value, shape: tuple[int, ...]) -> Floats:
    return np.broadcast_to(amount, shape)

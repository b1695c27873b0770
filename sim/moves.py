"""Moving a resource up or down by sending waste on another path, the cheapest change first."""

import heapq
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from sim.cells import Cells, as_bits
from sim.distributions import Floats
from sim.flows import Flows
from sim.system import Value
from sim.tariff import Effect

UP, DOWN = 1, -1
# The most extra cost of a move that is made only to save money.
SAVING = -1e-9
_TINY = 1e-100


@dataclass(frozen=True)
class Rules:
    """What no move may break, or make worse. All are by resource."""

    limit: Mapping[int, Value]
    floor: Mapping[int, Value]
    allowance: Mapping[int, Floats]  # the most tonnes in the year
    owed: Mapping[int, Floats] = field(default_factory=dict)  # the fewest


def move_weeks(
    flows: Flows, rules: Rules, resource: int, sign: int, goal: Value, dearest: float = math.inf
) -> bool:
    """Bring the resource to `goal` in each week that falls short of it. True if all get there."""
    load, near = flows.load[resource], goal - sign * flows.tolerance
    moves = _Moves(
        flows, rules, resource, sign, as_bits(load < near if sign == UP else load > near)
    )
    for _, effect, cells in moves.cheapest_first(dearest):
        now, wanted = cells.read(load), cells.of(goal)
        gap = wanted - now if sign == UP else now - wanted
        most = _needed(gap, sign * cells.of(effect.resources.by[resource]))
        moves.make(effect, cells, moves.largest(effect, cells, most))
        now, enough = cells.read(load), cells.of(near)
        moves.needy = cells.without(moves.needy, now >= enough if sign == UP else now <= enough)
    return not moves.needy


def move_year(
    flows: Flows,
    rules: Rules,
    resource: int,
    sign: int,
    wanted: Callable[[float], Floats],
    dearest: float = math.inf,
) -> None:
    """Move the year's total by the tonnes, [run], that are `wanted` at each extra cost a tonne."""
    tolerance, done, in_runs = flows.yearly_tolerance, np.zeros(flows.shape[1]), flows.grid.in_runs
    moves = _Moves(flows, rules, resource, sign, in_runs(wanted(-math.inf) > tolerance))
    shortest = flows.year.length.min()
    for regret, effect, cells in moves.cheapest_first(dearest):
        gap, gain = wanted(regret) - done, sign * effect.resources.by[resource]
        gap[gap <= tolerance] = 0
        most = _needed(gap, gain)
        step = moves.largest(effect, cells, cells.of(most / shortest))
        step *= cells.of(_fraction(most, cells.total(step)))
        moved = moves.make(effect, cells, step) * gain
        done += moved
        moves.needy = in_runs(gap - moved > tolerance)


class _Moves:
    """The moves that would shift one resource in the cells that are still `needy`."""

    def __init__(self, flows: Flows, rules: Rules, resource: int, sign: int, needy: int) -> None:
        self._flows, self._rules, self._resource, self._sign = flows, rules, resource, sign
        self.needy = needy
        self._with_room: dict[int, int] = {}
        self._with_spare: dict[int, int] = {}

    def cheapest_first(self, dearest: float) -> Iterator[tuple[float, Effect, Cells]]:
        """Each with its extra cost, and the cells in which it can be made."""
        if not self.needy:
            return
        flows, paths = self._flows, self._flows.routing.paths
        passes, with_room = paths.passes, self._with_room
        # Each path in use waits with its next best option, and the resources found to be full.
        queue = [
            (options.regrets[0], options.path, 0, 0, options)
            for options in paths.changeable(flows.carrying, self._resource, self._sign, dearest)
        ]
        heapq.heapify(queue)
        while queue and self.needy:
            regret, path, place, full, options = heapq.heappop(queue)
            _, arcs, regrets, others = options
            if not (live := flows.using(arcs, self.needy)):
                continue
            added = passes[others[place]] & ~passes[path]
            while added:
                resource = added.bit_length() - 1
                if not live & (with_room.get(resource) or self._room(resource)):
                    full |= 1 << resource
                    break
                added ^= 1 << resource
            else:
                effect = flows.tariff.of_swap(path, others[place])
                if possible := self._possible(effect, live):
                    yield regret, effect, flows.grid.cells(possible)
            for later in range(place + 1, len(others)):
                if not passes[others[later]] & full:
                    heapq.heappush(queue, (regrets[later], path, later, full, options))
                    break

    def _possible(self, effect: Effect, cells: int) -> int:
        if self._resource not in effect.resources.by:
            return 0
        for resource in effect.resources.rises:
            if resource in self._rules.limit or resource in self._rules.allowance:
                cells &= self._room(resource)
        for resource in effect.resources.falls:
            if resource in self._rules.floor:
                cells &= self._spare(resource)
        return cells

    def largest(self, effect: Effect, cells: Cells, most: Value) -> Floats:
        """The step, up to `most`, that the flows and the rules allow."""
        flows, rules, step, resources = self._flows, self._rules, most, effect.resources
        for arc, factor in effect.arcs.may_fall:
            step = _capped(step, cells.read(flows.on(arc)), cells.of(factor))
        for resource, factor in resources.may_rise:
            if resource in rules.limit:
                room = cells.of(rules.limit[resource]) - cells.read(flows.load[resource])
                step = _capped(step, room, cells.of(factor))
        for resource, factor in resources.may_fall:
            if resource in rules.floor:
                spare = cells.read(flows.load[resource]) - cells.of(rules.floor[resource])
                step = _capped(step, spare, cells.of(factor))
        allowed: Floats = np.maximum(step, 0.0)
        for resource, factor in resources.may_rise:
            if resource in rules.allowance:
                left = rules.allowance[resource] - flows.tonnes(resource)
                allowed *= cells.of(_fraction(left, cells.total(allowed) * factor))
        for resource, factor in resources.may_fall:
            if resource in rules.owed:
                spare = flows.tonnes(resource) - rules.owed[resource]
                allowed *= cells.of(_fraction(spare, cells.total(allowed) * factor))
        return allowed

    def make(self, effect: Effect, cells: Cells, step: Floats) -> Floats:
        """[run]: the tonnes moved."""
        for resource in effect.resources.by:
            self._with_room.pop(resource, None)
            self._with_spare.pop(resource, None)
        return self._flows.apply(effect, step, cells)

    def _room(self, resource: int) -> int:
        """The cells in which the resource may rise."""
        if resource not in self._with_room:
            flows, rules, bits = self._flows, self._rules, self._flows.grid.bits
            if resource in rules.limit:
                bits = flows.below(resource, rules.limit[resource])
            if resource in rules.allowance:
                left = rules.allowance[resource] - flows.tonnes(resource)
                bits &= flows.grid.in_runs(left > flows.yearly_tolerance)
            self._with_room[resource] = bits
        return self._with_room[resource]

    def _spare(self, resource: int) -> int:
        """The cells in which the resource may fall."""
        if resource not in self._with_spare:
            floor = self._rules.floor[resource] + self._flows.tolerance
            self._with_spare[resource] = as_bits(self._flows.load[resource] > floor)
        return self._with_spare[resource]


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

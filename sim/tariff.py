"""What a tonne adds to arcs and resources, on the plan's shares or on another path."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from typing import NamedTuple

import numpy as np

from sim.distributions import Floats
from sim.routing import Routing
from sim.system import COST, Conditions, Value, value

# A change of less than this for each tonne is rounding.
_NOTHING = 1e-14


class _Adds(NamedTuple):
    """What a tonne adds."""

    arcs: dict[int, Value]
    resources: dict[int, Value]  # but the cost
    cost: Value


_NO_ADDS = _Adds({}, {}, 0.0)


class Changes:
    """What a tonne adds to some arcs, or to some resources, sorted once by the way that they go."""

    __slots__ = "by", "falls", "may_fall", "may_rise", "rises"

    def __init__(self, after: dict[int, Value], before: dict[int, Value]) -> None:
        self.by: dict[int, Value] = {}
        # With the amount, in some run.
        self.may_rise: list[tuple[int, Value]] = []
        self.may_fall: list[tuple[int, Value]] = []
        # In every run.
        self.rises: list[int] = []
        self.falls: list[int] = []
        for key in before | after:
            by = after.get(key, 0.0) - before.get(key, 0.0)
            low, high = (by, by) if isinstance(by, float) else (by.min(), by.max())
            if high > _NOTHING or low < -_NOTHING:
                self.by[key] = by
                if high > 0:
                    self.may_rise.append((key, by))
                if low < 0:
                    self.may_fall.append((key, -by))
                if low > 0 or high < 0:
                    (self.rises if low > 0 else self.falls).append(key)


class Effect:
    """What changes when a tonne does one thing in place of another."""

    __slots__ = "arcs", "cost", "resources"

    def __init__(self, after: _Adds, before: _Adds) -> None:
        self.arcs = Changes(after.arcs, before.arcs)
        self.resources = Changes(after.resources, before.resources)
        self.cost = after.cost - before.cost


class Tariff:
    """What a tonne does under one plan in one period of a block's futures."""

    def __init__(self, routing: Routing, conditions: Conditions, runs: int) -> None:
        self.routing, self.conditions, self._runs = routing, conditions, runs
        by_arc = {resource: each.by_arc for resource, each in conditions.measures.items()}
        self.charges = {COST: conditions.price} | {at: by for at, by in by_arc.items() if by.any()}
        self.per_tonne = {at: self._planned_charge(by) for at, by in self.charges.items()}
        self.per_tonne[COST] += conditions.collection[routing.system.supply_source]
        self._varies = {at: (by != by[:, :1]).any(axis=1) for at, by in self.charges.items()}
        self._arcs: dict[int, _Adds] = {}
        self._kinds: dict[int, Hashable] = {}
        self._paths: dict[int, _Adds] = {}
        self._changes: dict[tuple[int, bool], Effect] = {}
        self._swaps: dict[tuple[int, int], Effect] = {}

    def planned_load(self, resource: int) -> Floats:
        """[vertex at a source, run]: what a tonne adds to the cost, or to a facility's intake."""
        if resource not in self.per_tonne:
            into = self.routing.system.arc_to == resource
            self.per_tonne[resource] = self._planned_charge(1.0 * into[:, None])
        return self.per_tonne[resource]

    def _planned_charge(self, by_arc: Floats) -> Floats:
        """[vertex at a source, run]: the charge on a tonne that follows the plan's shares."""
        system, made = self.routing.system, self.conditions.made
        charge: dict[int, Value] = defaultdict(float)
        for vertex, shares in reversed(self.routing.shares.items()):
            for arc, share in shares.items():
                later = sum(made(output) * charge[fed] for fed, output in system.onward[arc])
                charge[vertex] += share * (value(by_arc[arc]) + later)
        at_sources = np.empty((len(system.supply_source), self._runs))
        for vertex, row in enumerate(at_sources):
            row[:] = charge[vertex]
        return at_sources

    def onward_price(self, arc: int) -> Value:
        """The cost, beyond the arc's far end, of a tonne that follows the plan's shares."""
        price: Value = 0.0
        for vertex, output in self.routing.system.onward[arc]:
            for later, share in self.routing.split(vertex).items():
                each = value(self.conditions.price[later]) + self.onward_price(later)
                price = price + self.conditions.made(output) * share * each
        return price

    def worked_alike(self, arcs: list[int]) -> list[list[int]]:
        """The arcs, in groups whose waste costs, counts and yields the same once it is worked."""
        conditions, kinds = self.conditions, defaultdict(list)
        amounts = [conditions.fee, *(each.worked for each in conditions.measures.values())]
        for arc in arcs:
            if arc not in self._kinds:
                onward = self.routing.system.onward[arc]
                self._kinds[arc] = *onward, *(each[arc].tobytes() for each in amounts)
            kinds[self._kinds[arc]].append(arc)
        return list(kinds.values())

    def of_arc(self, arc: int, more: bool) -> Effect:
        """The effect of a tonne more, or less, on the arc alone."""
        if (arc, more) not in self._changes:
            adds = self._on_arc(arc)
            self._changes[arc, more] = Effect(adds, _NO_ADDS) if more else Effect(_NO_ADDS, adds)
        return self._changes[arc, more]

    def of_swap(self, old: int, new: int) -> Effect:
        """The effect of sending a tonne by the path `new` in place of `old`."""
        if (old, new) not in self._swaps:
            self._swaps[old, new] = Effect(self._on_path(new), self._on_path(old))
        return self._swaps[old, new]

    def _on_arc(self, arc: int) -> _Adds:
        if arc not in self._arcs:
            adds: dict[int, Value] = dict.fromkeys(self.routing.system.arc_resources[arc], 1.0)
            for resource, by in self.charges.items():
                if self._varies[resource][arc]:
                    adds[resource] = by[arc]
                elif charge := float(by[arc, 0]):
                    adds[resource] = charge
            self._arcs[arc] = _Adds({arc: 1.0}, adds, adds.pop(COST, 0.0))
        return self._arcs[arc]

    def _on_path(self, path: int) -> _Adds:
        if path not in self._paths:
            arcs: dict[int, Value] = defaultdict(float)
            resources: dict[int, Value] = defaultdict(float)
            cost: Value = 0.0
            for arc, tonnes in self._follow(iter(self.routing.paths.arcs_of(path)), 1.0):
                adds = self._on_arc(arc)
                arcs[arc], cost = arcs[arc] + tonnes, cost + tonnes * adds.cost
                for resource, factor in adds.resources.items():
                    resources[resource] = resources[resource] + tonnes * factor
            self._paths[path] = _Adds(arcs, resources, cost)
        return self._paths[path]

    def _follow(self, arcs: Iterator[int], tonnes: Value) -> Iterator[tuple[int, Value]]:
        """Each arc of a path, with its tonnes."""
        yield (arc := next(arcs)), tonnes
        for _, output in self.routing.system.onward[arc]:
            yield from self._follow(arcs, tonnes * self.conditions.made(output))

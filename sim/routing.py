"""What an operator knows of a plan in one period, with every estimate at its mean."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.chance import put_out, usual_supply
from sim.distributions import Floats
from sim.paths import Paths
from sim.system import COST, UNSERVED, Conditions, Flags, System, Works

# A plan that comes this near a limit, as a share of all the waste, is at it.
NEAR = 1e-6


@dataclass(frozen=True, eq=False)
class Routing:
    system: System
    rates: Floats  # [arc]
    conditions: Conditions
    works: Works

    @cached_property
    def scale(self) -> float:
        """The size of the system, for tolerances."""
        return float(self.conditions.generation.sum()) or 1.0

    @cached_property
    def load(self) -> Floats:
        """[resource]"""
        return self.system.loads(self.rates)

    @cached_property
    def full(self) -> Flags:
        """[resource]: whether the plan runs it at its limit."""
        return np.asarray(self.load >= self.works.limit[:, 0] - NEAR * self.scale)

    @cached_property
    def at_floor(self) -> Flags:
        """[resource]: whether the plan gives it the least that it may have."""
        collected = self.conditions.generation * self.conditions.coverage
        owed = self.conditions.least_share * collected[self.system.route_source]
        floor = np.concatenate([self.works.minimum, owed])[:, 0]
        return np.asarray((floor > 0) & (self.load <= floor + NEAR * self.scale))

    @cached_property
    def within_contract(self) -> Flags:
        """[facility]: whether the plan gives it no more than it has to pay for."""
        contracted = self.works.contracted[:, 0]
        return np.asarray(self.load[: len(contracted)] <= contracted + NEAR * self.scale)

    @cached_property
    def at_target(self) -> dict[int, bool]:
        """By resource: whether the plan only just keeps the period's target."""
        tight = {}
        for resource, measure in self.conditions.measures.items():
            by_arc, most = measure.by_arc[:, 0], measure.allowance(self.conditions.generation, 1)[0]
            tight[resource] = self.rates @ by_arc >= most - NEAR * self.scale * np.abs(by_arc).max()
        return tight

    @cached_property
    def usable(self) -> Flags:
        """[arc]"""
        system, is_open = self.system, self.works.limit[:, 0] > 0
        is_open[: system.facilities] &= self.works.space[:, 0] > 0
        is_open = np.append(is_open, True)  # for UNSERVED and NONE
        return np.asarray(is_open[system.arc_to] & is_open[system.arc_route] | (self.rates > 0))

    @cached_property
    def price(self) -> Floats:
        """[arc]: what a little more would cost by the tonne, scale curves included."""
        system, price = self.system, self.conditions.price[:, 0].copy()
        for resource, curve in self.conditions.curves.items():
            rates = self.load[resource] + np.array([0, 0.05 * (self.load[resource] or self.scale)])
            slope = np.diff(curve(rates)) / np.diff(rates)
            price[(system.arc_to == resource) | (system.arc_route == resource)] += slope
        return price

    @cached_property
    def shares(self) -> dict[int, dict[int, float]]:
        """By vertex that may hold waste, upstream first: the share that each arc takes."""
        system, rates = self.system, self.rates.tolist()
        shares, reached = {}, set(range(len(system.supply_source)))
        for vertex, arcs in enumerate(system.arcs_from):
            if vertex in reached:
                total = sum(rates[arc] for arc in arcs)
                planned = {arc: rates[arc] / total for arc in arcs if rates[arc] > 0}
                shares[vertex] = planned or {self._cheapest[vertex]: 1.0}
                reached.update(fed for arc in shares[vertex] for fed, _ in system.onward[arc])
        return shares

    def split(self, vertex: int) -> dict[int, float]:
        """As `shares`, for any vertex."""
        return self.shares.get(vertex) or {self._cheapest[vertex]: 1.0}

    @cached_property
    def supply(self) -> Floats:
        """[vertex at a source]: with all of each stream apart."""
        return usual_supply(self.system, self.conditions)[:, 0]

    def following(self, level: Floats, captured: Floats) -> dict[int, dict[int, Floats]]:
        """By facility and arc into it, [run]: the rate, if supply is `level` times the plan's."""
        system = self.system
        supply = put_out(system, self.supply[:, None] * level, captured)
        vertices = np.zeros((system.vertices, supply.shape[1]))
        vertices[: len(supply)] = supply
        rates: dict[int, dict[int, Floats]] = defaultdict(dict)
        for vertex, shares in self.shares.items():
            for arc, share in shares.items():
                rates[system.arc_to[arc]][arc] = rate = vertices[vertex] * share
                for fed, output in system.onward[arc]:
                    vertices[fed] += rate * self.conditions.made(output)
        return rates

    @cached_property
    def _cheapest(self) -> dict[int, int]:
        """By vertex: the arc for waste that the plan did not expect."""
        system, price = self.system, self.price.tolist()
        best: dict[int, tuple[float, float, int]] = {}
        for vertex in reversed(range(system.vertices)):
            choices = []
            for arc in (arc for arc in system.arcs_from[vertex] if self.usable[arc]):
                unserved, cost = float(system.arc_to[arc] == UNSERVED), price[arc]
                for fed, output in system.onward[arc]:
                    made = float(self.conditions.made(output))
                    unserved, cost = unserved + made * best[fed][0], cost + made * best[fed][1]
                choices.append((unserved, cost, arc))
            best[vertex] = min(choices)
        return {vertex: arc for vertex, (_, _, arc) in best.items()}

    @cached_property
    def planned_arcs(self) -> dict[int, tuple[int, float]]:
        """Each with its vertex and its share."""
        return {arc: (at, share) for at, each in self.shares.items() for arc, share in each.items()}

    @cached_property
    def planned(self) -> Flags:
        """[arc]"""
        planned = np.zeros(len(self.rates), dtype=bool)
        planned[list(self.planned_arcs)] = True
        return planned

    @cached_property
    def paths(self) -> Paths:
        adds = {at: each.by_arc[:, 0] for at, each in self.conditions.measures.items()}
        yields = self.conditions.yields[:, 0]
        return Paths(self.system, self.usable, self.planned, adds | {COST: self.price}, yields)

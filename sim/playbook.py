"""What an operator knows of a plan in one period, with every estimate at its mean."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.chance import usual_supply
from sim.distributions import Floats
from sim.system import BURIED, EMITTED, NONE, UNSERVED, Conditions, Flags, System, Works
from sim.ways import Ways

# A plan that comes this near a limit, as a share of all the waste, is at it.
NEAR = 1e-6


@dataclass(frozen=True, eq=False)
class Playbook:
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
        """[meter]"""
        system, load = self.system, np.zeros(self.system.meters)
        for meters in (system.arc_to, system.arc_route):
            np.add.at(load, meters[meters >= 0], self.rates[meters >= 0])
        return load

    @cached_property
    def full(self) -> Flags:
        """[meter]: whether the plan runs it at its limit."""
        return np.asarray(self.load >= self.works.limit[:, 0] - NEAR * self.scale)

    @cached_property
    def at_floor(self) -> Flags:
        """[meter]: whether the plan gives it the least that it may have."""
        owed = self.conditions.least_share * self.conditions.generation[self.system.route_source]
        floor = np.concatenate([self.works.minimum, owed])[:, 0]
        return np.asarray((floor > 0) & (self.load <= floor + NEAR * self.scale))

    @cached_property
    def at_target(self) -> dict[int, bool]:
        """By meter: whether the plan only just keeps the period's target."""
        system, conditions = self.system, self.conditions
        buried = self.load[: system.facilities] @ system.is_landfill
        emission = conditions.emission[:, 0]
        most_buried = (1 - conditions.diversion[0]) * self.scale
        most_emitted = conditions.max_emissions[0]
        near = NEAR * self.scale
        return {
            BURIED: bool(buried >= most_buried - near),
            EMITTED: bool(self.rates @ emission >= most_emitted - near * np.abs(emission).max()),
        }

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
        for meter, curve in self.conditions.curves.items():
            rates = self.load[meter] + np.array([0, 0.05 * (self.load[meter] or self.scale)])
            slope = np.diff(curve(rates)) / np.diff(rates)
            price[(system.arc_to == meter) | (system.arc_route == meter)] += slope
        return price

    @cached_property
    def shares(self) -> dict[int, dict[int, float]]:
        """By pile that may hold waste, upstream first: the share that each arc takes."""
        system, rates = self.system, self.rates.tolist()
        shares, reached = {}, set(range(len(system.supply_source)))
        for pile, arcs in enumerate(system.arcs_from):
            if pile in reached:
                total = sum(rates[arc] for arc in arcs)
                planned = {arc: rates[arc] / total for arc in arcs if rates[arc] > 0}
                shares[pile] = planned or {self._cheapest[pile]: 1.0}
                reached.update(fed for arc in shares[pile] for fed, _ in system.onward[arc])
        return shares

    @cached_property
    def supply(self) -> Floats:
        """[pile at a source]"""
        return usual_supply(self.system, self.conditions)[:, 0]

    def following(self, level: Floats) -> dict[int, dict[int, Floats]]:
        """By facility and arc into it, [run]: the rate, if piles are `level` times the plan's."""
        system = self.system
        piles = np.zeros((system.piles, level.shape[1]))
        piles[: len(level)] = self.supply[:, None] * level
        rates: dict[int, dict[int, Floats]] = defaultdict(dict)
        for pile, shares in self.shares.items():
            for arc, share in shares.items():
                rates[system.arc_to[arc]][arc] = rate = piles[pile] * share
                for fed, output in system.onward[arc]:
                    piles[fed] += rate * self.conditions.made(output)
        return rates

    @cached_property
    def _cheapest(self) -> dict[int, int]:
        """By pile: the arc for waste that the plan did not expect."""
        system, price = self.system, self.price.tolist()
        best: dict[int, tuple[float, float, int]] = {}
        for pile in reversed(range(system.piles)):
            choices = []
            for arc in (arc for arc in system.arcs_from[pile] if self.usable[arc]):
                unserved, cost = float(system.arc_to[arc] == UNSERVED), price[arc]
                for fed, output in system.onward[arc]:
                    made = 1.0 if output == NONE else self.conditions.yields[output, 0]
                    unserved, cost = unserved + made * best[fed][0], cost + made * best[fed][1]
                choices.append((unserved, cost, arc))
            best[pile] = min(choices)
        return {pile: arc for pile, (_, _, arc) in best.items()}

    @cached_property
    def planned(self) -> Flags:
        """[arc]"""
        planned = np.zeros(len(self.rates), dtype=bool)
        planned[[arc for shares in self.shares.values() for arc in shares]] = True
        return planned

    @cached_property
    def ways(self) -> Ways:
        emission, yields = self.conditions.emission[:, 0], self.conditions.yields[:, 0]
        return Ways(self.system, self.usable, self.planned, self.price, emission, yields)

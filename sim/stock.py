"""The waste that waits at the facilities' gates, by the arc that brought it."""

from collections import defaultdict
from itertools import pairwise

import numpy as np

from sim.cells import Cells, as_bits
from sim.distributions import Floats
from sim.flows import Flows
from sim.system import COST, Flags, System


class Stock:
    """Flows treat waste as worked when it is admitted. This moves the work to when it is done."""

    def __init__(self, system: System, runs: int) -> None:
        self._system = system
        self.tonnes = np.zeros((system.facilities, runs))
        # By arc, [run]: the tonnes that wait, and those at a gate that has closed.
        self._by_arc: dict[int, Floats] = {}
        self._stranded: dict[int, Floats] = {}

    def close_gates(self, in_service: Flags) -> Floats:
        """Strand what waits where there is no capacity any more. [facility, run]: those tonnes."""
        for arc, tonnes in self._by_arc.items():
            is_open = in_service[self._system.arc_to[arc]]
            self._stranded[arc], self._by_arc[arc] = tonnes * ~is_open, tonnes * is_open
        stranded, self.tonnes = self.tonnes * ~in_service, self.tonnes * in_service
        return stranded

    def clear_closed_gates(self, flows: Flows) -> dict[int, Floats]:
        """Send stranded waste out again, evenly over the year, from where it came.

        By facility, [week, run]: the tonnes still to go.
        """
        year, left = flows.year, defaultdict[int, Floats](lambda: np.zeros(flows.shape))
        to_go = np.maximum(1 - np.cumsum(year.length) / year.duration, 0)[:, None]
        to_go[-1] = 0
        for arc, tonnes in self._stranded.items():
            if tonnes.any():
                rate = np.broadcast_to(tonnes / year.duration, flows.shape)
                flows.send(int(self._system.arc_vertex[arc]), rate, Cells(flows.grid))
                for resource, measure in flows.tariff.conditions.measures.items():
                    flows.measured[resource] -= measure.waiting * tonnes  # counted while it waited
                left[int(self._system.arc_to[arc])] += to_go * tonnes
        self._stranded = {}
        return dict(left)

    def hold(self, flows: Flows, facility: int, waiting: Floats) -> None:
        """Put off the cost, measures and output of what waits until the week it is worked."""
        system, conditions = self._system, flows.tariff.conditions
        arcs, growth = self._mix(flows, facility, waiting)
        held: dict[int, Floats] = defaultdict(lambda: np.zeros(flows.shape))
        for arc, rate in zip(arcs, growth, strict=True):
            flows.load[COST] -= conditions.fee[arc] * rate
            added = flows.year.total(rate)
            for resource, measure in conditions.measures.items():
                flows.measured[resource] += added * (measure.waiting - measure.worked[arc])
            for vertex, output in system.onward[arc]:
                held[vertex] += rate * conditions.made(output)
        for vertex, rate in held.items():
            if more := as_bits(rate > 0):
                cells = flows.grid.cells(more)
                flows.take(vertex, cells.read(rate), cells)
            if less := as_bits(rate < 0):
                cells = flows.grid.cells(less)
                flows.send(vertex, np.maximum(-cells.read(rate), 0), cells)

    def _mix(self, flows: Flows, facility: int, waiting: Floats) -> tuple[list[int], list[Floats]]:
        """An arc of each kind, and [week, run]: the rate at which that kind's part of a heap grows.

        The heap is well mixed, so each week leaves the same share of every arc's waste.
        """
        into = np.flatnonzero(self._system.arc_to == facility).tolist()
        arcs = [arc for arc in into if flows.carrying[arc] or arc in self._by_arc]
        length, nothing = flows.year.length[:, None], np.zeros(flows.shape[1])
        before = np.vstack([self.tonnes[facility], waiting[:-1]])
        there = before + np.maximum(flows.load[facility], 0) * length
        left = np.minimum(waiting / np.maximum(there, 1e-100), 1)
        # The kind with the most arcs is what the others leave.
        kinds = sorted(flows.tariff.worked_alike(arcs), key=len)
        growth = []
        for kind in kinds[:-1]:
            heap = np.zeros((len(waiting) + 1, len(nothing)))
            for arc in kind:
                heap[0] += self._by_arc.get(arc, nothing)
                heap[1:] += flows.on(arc)
            heap[1:] = np.maximum(heap[1:], 0) * length
            for earlier, now, share in zip(heap, heap[1:], left, strict=False):
                now += earlier
                now *= share
            growth.append(np.diff(heap, axis=0) / length)
        growth.append((waiting - before) / length - sum(growth))
        self._keep(flows, arcs, left)
        return [kind[0] for kind in kinds], growth

    def _keep(self, flows: Flows, arcs: list[int], left: Floats) -> None:
        """Note what waits at the year's end, given the [week, run] share that each week leaves."""
        lasting = left.copy()
        for later, now in pairwise(lasting[::-1]):
            now *= later
        cells = flows.grid.cells(as_bits(lasting > 0))
        share = cells.read(lasting)
        for arc in arcs:
            new = cells.total(cells.read(flows.on(arc)) * share) if cells.bits else 0.0
            self._by_arc[arc] = self._by_arc.get(arc, 0.0) * lasting[0] + np.maximum(new, 0)

    def cost_to_work(self, flows: Flows) -> Floats:
        """[run]: what it would cost to work all that waits, and to send on what that makes."""
        tariff, cost = flows.tariff, np.zeros(flows.shape[1])
        for arc, tonnes in self._by_arc.items():
            cost += tonnes * (tariff.conditions.fee[arc] + tariff.onward_price(arc))
        return cost

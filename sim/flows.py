"""A year of one plan's flows over a block of runs, and the changes that can be made to them."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from sim.calendar import Year
from sim.cells import Cells, Grid, as_bits
from sim.chance import Waste
from sim.distributions import Floats
from sim.system import COST, NONE, Value
from sim.tariff import Effect, Tariff

# Of all the waste: less than this is rounding.
TOLERANCE = 1e-11


class Flows:
    """Starts from the plan's shares, whatever the limits. Every change keeps the mass balance."""

    def __init__(self, tariff: Tariff, waste: Waste, year: Year) -> None:
        self.tariff, self.year, self.routing = tariff, year, tariff.routing
        self.waste = waste
        self.shape = shape = waste.generation.shape[1:]
        self.tolerance = TOLERANCE * self.routing.scale
        self.yearly_tolerance = 10 * self.tolerance * year.duration
        self.carrying = self.routing.planned.copy()
        self.load: dict[int, Floats] = defaultdict(lambda: np.zeros(shape))
        self._vertices: dict[int, Floats] = {}  # at facilities
        self._arcs: dict[int, Floats] = {}
        self._moved = [0.0] * len(self.carrying)  # [arc]: tonnes over all the runs
        self.grid = Grid(year, shape[1])
        # What is asked for again and again, and is kept up to date from then on.
        self._in_use: dict[int, int] = {}
        self._below: dict[int, tuple[Value, Value, int]] = {}
        self._tonnes: dict[int, Floats] = {}
        self._follow_shares()
        self.load[COST] = waste.supply.charged(tariff.per_tonne[COST])
        # [run]: no rule looks at a measure's weeks, so only its total is kept.
        self.measured: dict[int, Floats] = {
            resource: (tariff.per_tonne.get(resource, 0.0) * waste.supply.tonnes).sum(axis=0)
            for resource in tariff.conditions.measures
        }

    def _follow_shares(self) -> None:
        system, made = self.routing.system, self.tariff.conditions.made
        for vertex, shares in self.routing.shares.items():
            if (output := system.residues.get(vertex, NONE)) != NONE:
                self._vertices[vertex] = self.load[system.vertex_facility[vertex]] * made(output)
            arising = (
                self._vertices[vertex] if vertex in self._vertices else self.waste.supply.at(vertex)
            )
            for arc, share in shares.items():
                rate = arising if share == 1 else arising * share
                for resource in system.arc_resources[arc]:
                    _gather(self.load, resource, rate)
                for fed, output in system.onward[arc]:
                    if system.residues.get(fed, NONE) == NONE:
                        fed_rate = rate if output == NONE else rate * made(output)
                        _gather(self._vertices, fed, fed_rate)

    def on(self, arc: int) -> Floats:
        """[week, run]. Few arcs are ever changed, so each is worked out only when asked for."""
        if arc not in self._arcs:
            if arc in self.routing.planned_arcs:
                vertex, share = self.routing.planned_arcs[arc]
                self._arcs[arc] = (
                    self._vertices[vertex] * share
                    if vertex in self._vertices
                    else self.waste.supply.part(vertex, share)
                )
            else:
                self._arcs[arc], self._in_use[arc] = np.zeros(self.shape), 0
        return self._arcs[arc]

    def in_use(self, arc: int) -> int:
        """The cells in which it carries waste, as bits."""
        if arc not in self._in_use:
            always = arc not in self._arcs and self._least(arc) > self.tolerance
            self._in_use[arc] = self.grid.bits if always else as_bits(self.on(arc) > self.tolerance)
        return self._in_use[arc]

    def _least(self, arc: int) -> float:
        """The plan's shares put no less on it in any cell."""
        vertex, share = self.routing.planned_arcs.get(arc, (0, 0.0))
        return 0.0 if vertex in self._vertices else share * self.waste.supply.least(vertex)

    def using(self, arcs: Iterable[int], cells: int) -> int:
        """Those of the cells in which all the arcs carry waste."""
        known = self._in_use
        for arc in arcs:
            if not (cells := cells & (known[arc] if arc in known else self.in_use(arc))):
                break
        return cells

    def below(self, resource: int, limit: Value) -> int:
        """The cells in which its load is below the limit, as bits."""
        if resource not in self._below or self._below[resource][0] is not limit:
            near = limit - self.tolerance
            self._below[resource] = limit, near, as_bits(self.load[resource] < near)
        return self._below[resource][2]

    def tonnes(self, resource: int) -> Floats:
        """[run]"""
        if resource < COST:
            return self.measured[resource]
        if resource == COST:
            return self.year.total(self.load[COST])
        if resource not in self._tonnes:
            self._tonnes[resource] = self.year.total(self.load[resource])
        return self._tonnes[resource]

    def in_next_year(self, resource: int) -> Floats:
        """[run]: the last week's load is shared between two years as each source's waste is."""
        supply = self.waste.supply.weeks(slice(-1, None))[:, 0]
        late = self.waste.late[self.routing.system.supply_source]
        planned, tonnes = supply * self.tariff.planned_load(resource), supply.sum(axis=0)
        share = np.full(len(tonnes), self.year.spill)
        np.divide((supply * late).sum(axis=0), tonnes, out=share, where=tonnes > 0)
        rest = self.load[resource][-1] - planned.sum(axis=0)
        return np.asarray(((planned * late).sum(axis=0) + rest * share) * self.year.length[-1])

    def tonnes_by_arc(self) -> Floats:
        """[arc]: over all the runs."""
        tonnes, arising = np.array(self._moved), self.waste.supply.tonnes.sum(axis=1).tolist()
        onward = {at: self.year.total(rate).sum() for at, rate in self._vertices.items()}
        for arc, (vertex, share) in self.routing.planned_arcs.items():
            tonnes[arc] += share * (onward[vertex] if vertex in onward else arising[vertex])
        return tonnes

    def apply(self, effect: Effect, step: Floats, cells: Cells) -> Floats:
        """Make the change at these rates, none negative. [run]: their tonnes."""
        # Where the cells are few, it is quicker to revise what is known than to find it again.
        in_use, below, tonnes = self._in_use, self._below, cells.total(step)
        in_all = float(tonnes.sum())
        for arc, factor in effect.arcs.by.items():
            now = cells.add(self.on(arc), step, factor)
            self.carrying[arc] = True
            self._moved[arc] += (
                in_all * factor if isinstance(factor, float) else (tonnes * factor).sum()
            )
            if (bits := in_use.pop(arc, None)) is None or not cells.are_few:
                continue
            if arc in effect.arcs.falls:
                in_use[arc] = cells.without(bits, now <= self.tolerance)
            elif arc in effect.arcs.rises and not np.count_nonzero(now <= self.tolerance):
                in_use[arc] = bits | cells.bits
        cells.add(self.load[COST], step, effect.cost)
        for resource, factor in effect.resources.by.items():
            if resource < COST:
                self.measured[resource] = self.measured[resource] + tonnes * factor
                continue
            now = cells.add(self.load[resource], step, factor)
            if resource in self._tonnes:
                self._tonnes[resource] = self._tonnes[resource] + tonnes * factor
            if resource in below:
                limit, near, bits = below.pop(resource)
                if cells.are_few and resource in effect.resources.rises:
                    below[resource] = limit, near, cells.without(bits, now >= cells.of(near))
        return tonnes

    def turn_away(self, resource: int, most: Value) -> None:
        """Leave unserved what passes `most`, in the same share of all that comes."""
        system, load = self.routing.system, self.load[resource]
        over = as_bits(load > most + self.tolerance)
        cells = self.grid.cells(over)
        whole = np.maximum(cells.read(load), 1e-300)
        share = np.clip(whole - cells.of(most), 0, whole) / whole
        into = self.carrying & ((system.arc_to == resource) | (system.arc_route == resource))
        arcs = [arc for arc in np.flatnonzero(into).tolist() if over & self.in_use(arc)]
        rates = {arc: cells.read(self.on(arc)) * share for arc in arcs}
        self._withdraw(rates, cells)
        for arc, rate in rates.items():
            unserved = system.unserved_arc(int(system.arc_vertex[arc]))
            self.apply(self.tariff.of_arc(unserved, more=True), rate, cells)

    def send(self, vertex: int, rate: Floats, cells: Cells) -> None:
        """Add to a vertex, and pass that on by the plan's shares."""
        if rate.any():
            for arc, share in self.routing.split(vertex).items():
                self.apply(self.tariff.of_arc(arc, more=True), rate * share, cells)
                for fed, output in self.routing.system.onward[arc]:
                    made = cells.of(self.tariff.conditions.made(output))
                    self.send(fed, rate * share * made, cells)

    def take(self, vertex: int, rate: Floats, cells: Cells) -> None:
        """Take from a vertex, and so from all that it feeds."""
        arcs = [each for each in self.routing.system.arcs_from[vertex] if self.carrying[each]]
        rates = {each: cells.read(self.on(each)) for each in arcs}
        whole = np.maximum(sum(rates.values()), 1e-300)
        share = np.minimum(np.maximum(rate, 0), whole) / whole
        self._withdraw({each: rates[each] * share for each in arcs}, cells)

    def _withdraw(self, rates: dict[int, Floats], cells: Cells) -> None:
        """Take a rate from each of some arcs, and from all that they feed."""
        onward: dict[int, Floats] = {}
        for arc, rate in rates.items():
            self.apply(self.tariff.of_arc(arc, more=False), rate, cells)
            for fed, output in self.routing.system.onward[arc]:
                _gather(onward, fed, rate * cells.of(self.tariff.conditions.made(output)))
        for fed, rate in onward.items():
            self.take(fed, rate, cells)


def _gather(rows: dict[int, Floats], key: int, rate: Floats) -> None:
    if key in rows:
        rows[key] += rate
    else:
        rows[key] = rate.copy()

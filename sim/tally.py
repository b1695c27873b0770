"""What is kept of the weeks: sums, a few numbers for each run, and a sample of bounded size."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from sim.calendar import WEEK, YEAR, Calendar
from sim.chance import Waste
from sim.distributions import Floats
from sim.operator import Operator
from sim.routing import NEAR
from sim.system import COST, NONE, UNSERVED, System

# Distributions other than that of total cost come from the first runs alone.
SAMPLE_RUNS = 2000
SERIES_RUNS = 3
# A landfill with less than this share of its space left is full.
FULL = 1e-3


@dataclass(frozen=True)
class Threshold:
    kind: Literal["stream", "source", "facility"]
    index: int
    tonnes: float


@dataclass(frozen=True)
class Detail:
    """What to record beyond costs and breaches."""

    runs: int  # in the whole simulation
    thresholds: Sequence[Threshold] = ()


class Tally:
    """One plan's runs. Arrays are sums over the runs, and lists hold an array for each block."""

    def __init__(self, system: System, calendar: Calendar, measures: int, thresholds: int) -> None:
        periods, years = len(calendar.period_years), len(calendar.years)
        self.cost: list[Floats] = []  # [run]: present value
        self.unserved = np.zeros(periods)  # tonnes
        self.uncollected = np.zeros(periods)  # tonnes
        self.shortfall = np.zeros((system.facilities, periods))  # tonnes paid for and not brought
        self.waiting = np.zeros((system.facilities, periods))  # tonnes, at the period's end
        self.runs = self.unserved_runs = self.waiting_runs = 0
        # Weeks.
        self.over = np.zeros((system.resources, periods))
        self.under = np.zeros((system.resources, periods))
        self.overfilled = np.zeros((system.facilities, periods))

        # The rest is recorded only with a `Detail`.
        self.overflow = np.zeros((system.resources, periods))  # tonnes
        self.carried = np.zeros((len(system.arc_vertex), periods))  # tonnes
        self.worked = np.zeros((system.facilities, periods))  # tonnes
        self.peak = np.zeros((system.facilities, periods))  # the highest rate, not a sum
        self.space_left = np.zeros((system.facilities, periods))
        self.achieved = np.zeros((measures, periods))
        self.missed = np.zeros((measures, periods))  # runs
        self.above = np.zeros((thresholds, periods))  # weeks
        self.below = np.zeros((thresholds, periods))
        self.annual = np.zeros(years)  # running cost, undiscounted
        self.capital = np.zeros(years)
        self.filling_runs = np.zeros(system.facilities)
        self.annual_sample: list[Floats] = []  # [year, run]
        self.filled_sample: list[Floats] = []  # [facility, run]: years until full, or inf
        self.intake_sample: list[tuple[int, Floats]] = []  # a period, and [facility, some weeks]
        self.series: list[dict[str, Floats]] = []  # for each year, [..., week, run]

    def joined(self, later: "Tally") -> "Tally":
        both = copy.copy(self)
        vars(both).update({name: vars(self)[name] + more for name, more in vars(later).items()})
        both.peak = np.maximum(self.peak, later.peak)
        return both


class Recorder:
    """Watches one operator through one block of runs."""

    def __init__(self, operator: Operator, first_run: int, detail: Detail | None) -> None:
        self._operator, self._first_run, self._detail = operator, first_run, detail
        self._calendar = calendar = operator.plan.calendar
        measures = len(operator.plan.routings[0].conditions.measures)
        watched = len(detail.thresholds) if detail else 0
        self._tally = Tally(operator.system, calendar, measures, watched)
        self._annual = operator.paid.running + np.zeros(operator.runs)
        self._unserved = np.zeros(operator.runs, dtype=bool)
        self._filled = np.full(operator.filled.shape, np.inf)

    def record(self) -> None:
        """Note the year that the operator has just run."""
        operator, year = self._operator, self._operator.year
        self._tolerance = NEAR * operator.routing.scale
        waste, late = operator.flows.waste, operator.flows.in_next_year(COST)
        self._annual[year.number] += operator.flows.tonnes(COST) - late
        self._annual[year.number + 1] += late
        for each, tonnes in operator.shortfall.items():
            self._annual[year.number] += tonnes * operator.conditions.shortfall_price[each]
            self._tally.shortfall[each, year.period] += tonnes.sum()
        if UNSERVED in operator.flows.load:
            tonnes = operator.flows.tonnes(UNSERVED)
            short = tonnes > self._tolerance * year.duration / year.weeks
            self._tally.unserved[year.period] += tonnes[short].sum()
            self._unserved |= short
        self._note_breaches()
        self._note_space()
        if not year.to_come:
            self._close_period()
        if self._detail:
            self._note_use(self._detail)
            self._note_thresholds(self._detail.thresholds, waste)
            if self._first_run == 0:
                self._note_series(waste)

    def finish(self) -> Tally:
        tally, capital = self._tally, self._operator.paid.capital
        tally.cost.append(np.einsum("y,yr->r", self._calendar.discount, self._annual + capital))
        tally.runs, tally.unserved_runs = self._operator.runs, int(self._unserved.sum())
        annual = self._annual[: len(tally.annual)]
        tally.annual += annual.sum(axis=1)
        tally.capital += capital[: len(annual)].mean(axis=1) * tally.runs
        tally.filling_runs += np.isfinite(self._filled).sum(axis=1)
        if self._detail and self._first_run < SAMPLE_RUNS:
            tally.annual_sample.append(annual)
            tally.filled_sample.append(self._filled)
        return tally

    def _note_breaches(self) -> None:
        operator, tally, year = self._operator, self._tally, self._operator.year
        for resource, excess in operator.overflow.items():
            over = excess > self._tolerance
            if weeks := np.count_nonzero(over):
                tally.over[resource, year.period] += weeks
                if self._detail:
                    tally.overflow[resource, year.period] += year.total(np.maximum(excess, 0)).sum()
        for resource, floor in operator.floor.items():
            load = operator.flows.load[resource]
            if resource in operator.waiting:
                load = np.maximum(load, operator.intake[resource])
            tally.under[resource, year.period] += np.count_nonzero(load < floor - self._tolerance)

    def _note_space(self) -> None:
        operator, year = self._operator, self._operator.year
        for each in operator.spaced:
            space, load = operator.works.space[each], operator.flows.load[each]
            slack = self._tolerance * self._calendar.units_per_year * (year.number + 1)
            filling = (operator.filled[each] >= space * (1 - FULL)) & (space > 0)
            filling &= np.isinf(self._filled[each])
            if not (filling | (operator.filled[each] > space + slack)).any():
                continue
            filled = operator.filled_before[each] + np.cumsum(load * year.length[:, None], axis=0)
            beyond = (filled > space + slack) & (load > self._tolerance)
            self._tally.overfilled[each, year.period] += np.count_nonzero(beyond)
            week = np.minimum((filled < space * (1 - FULL)).sum(axis=0), year.weeks - 1)[filling]
            self._filled[each, filling] = (year.starts + year.days)[week] / YEAR

    def _close_period(self) -> None:
        operator, tally, calendar = self._operator, self._tally, self._calendar
        period, works = operator.year.period, operator.works
        targets, years = operator.targets(), calendar.period_years[period]
        for row, (resource, measure) in enumerate(operator.conditions.measures.items()):
            added, most = operator.totals[resource], targets.get(resource, np.inf)
            tally.achieved[row, period] += measure.achieved(added, operator.generated, years).sum()
            tally.missed[row, period] += (added > most + self._tolerance * operator.elapsed).sum()
        tally.uncollected[period] += (operator.generated * (1 - operator.conditions.coverage)).sum()
        stock = operator.stock.tonnes
        stock = stock * (stock > self._tolerance * operator.year.length[0])
        tally.waiting[:, period] += stock.sum(axis=1)
        if period == len(calendar.period_years) - 1:
            tally.waiting_runs = int(stock.any(axis=0).sum())
            self._annual[operator.year.number] += operator.cost_of_stock()
        tally.space_left[:, period] += np.maximum(works.space - operator.filled, 0).sum(axis=1)

    def _note_use(self, detail: Detail) -> None:
        operator, tally, year = self._operator, self._tally, self._operator.year
        tally.carried[:, year.period] += operator.flows.tonnes_by_arc()
        for each, rate in operator.intake.items():
            tally.worked[each, year.period] += year.total(rate).sum()
            tally.peak[each, year.period] = max(tally.peak[each, year.period], rate.max())
        if self._first_run < SAMPLE_RUNS:
            # Every so many weeks, staggered from run to run so that no season is favoured.
            stride = max(1, min(detail.runs, SAMPLE_RUNS) // 50)
            weeks = np.arange(year.weeks)[:, None]
            cells = np.flatnonzero((weeks + np.arange(operator.runs)) % stride == 0)
            sample = np.zeros((operator.system.facilities, len(cells)))
            for each, rate in operator.intake.items():
                sample[each] = rate.take(cells)
            tally.intake_sample.append((year.period, sample))

    def _note_thresholds(self, thresholds: Sequence[Threshold], waste: Waste) -> None:
        operator, year = self._operator, self._operator.year
        full_weeks = np.count_nonzero(year.days == WEEK)
        for index, threshold in enumerate(thresholds):
            if threshold.kind == "source":
                rate = waste.generation[threshold.index]
            elif threshold.kind == "stream":
                rate = self._arising(threshold.index, waste)
            else:
                rate = operator.intake.get(threshold.index, np.zeros(operator.flows.shape))
            gap = rate[:full_weeks] - threshold.tonnes / year.length[0]
            self._tally.above[index, year.period] += np.count_nonzero(gap > self._tolerance / 1000)
            self._tally.below[index, year.period] += np.count_nonzero(gap < -self._tolerance / 1000)

    def _arising(self, stream: int, waste: Waste) -> Floats:
        """[week, run]: all of the stream that the sources and the plants make."""
        operator, system = self._operator, self._operator.system
        of_stream = system.vertex_stream == stream
        rate = waste.supply.charged(1.0 * of_stream[: len(waste.supply), None])
        for vertex in np.flatnonzero(of_stream).tolist():
            if (output := system.residues.get(vertex, NONE)) != NONE:
                intake = operator.intake.get(system.vertex_facility[vertex], 0.0)
                rate += intake * operator.conditions.made(output)
            elif vertex in system.residues:
                rate += sum(operator.flows.on(arc) for arc in system.arcs_from[vertex])
        return rate

    def _note_series(self, waste: Waste) -> None:
        operator, system, load = self._operator, self._operator.system, self._operator.flows.load
        shape, length = operator.flows.shape, operator.year.length[:, None]
        facilities, streams = range(system.facilities), range(system.vertex_stream.max() + 1)
        missed = 1 - operator.conditions.coverage[:, None]
        rates: dict[str, list[Floats | float]] = {
            "generation": [waste.generation.sum(axis=0)],
            "uncollected": [(waste.generation * missed).sum(axis=0) if missed.any() else 0.0],
            "stream": [self._arising(stream, waste) for stream in streams],
            "intake": [operator.intake.get(each, 0.0) for each in facilities],
            "capacity": [operator.capacity.get(each, np.inf) for each in facilities],
            "waiting": [operator.waiting.get(each, 0.0) / length for each in facilities],
            "unserved": [load.get(UNSERVED, 0.0)],
            "cost": [load[COST]],
        }
        series = {
            name: length * np.array([np.broadcast_to(row, shape)[:, :SERIES_RUNS] for row in rows])
            for name, rows in rates.items()
        }
        self._tally.series.append(series)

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
from sim.playbook import NEAR
from sim.system import BURIED, COST, EMITTED, NONE, UNSERVED, System

# Distributions other than that of total cost come from the first runs alone.
SAMPLE_RUNS = 2000
SERIES_RUNS = 3
# A landfill with less than this share of its space left is full.
FULL = 1e-3
TARGETS = (BURIED, EMITTED)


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

    def __init__(self, system: System, calendar: Calendar, thresholds: int) -> None:
        periods, years = len(calendar.period_years), len(calendar.years)
        self.cost: list[Floats] = []  # [run]: present value
        self.unserved = np.zeros(periods)  # tonnes
        self.runs = self.unserved_runs = 0
        # Weeks.
        self.over = np.zeros((system.meters, periods))
        self.under = np.zeros((system.meters, periods))
        self.overfilled = np.zeros((system.facilities, periods))
        # Runs.
        self.missed = np.zeros((len(TARGETS), periods))

        # The rest is recorded only with a `Detail`.
        self.overflow = np.zeros((system.meters, periods))  # tonnes
        self.carried = np.zeros((len(system.arc_pile), periods))  # tonnes
        self.worked = np.zeros((system.facilities, periods))  # tonnes
        self.peak = np.zeros((system.facilities, periods))  # the highest rate, not a sum
        self.space_left = np.zeros((system.facilities, periods))
        self.achieved = np.zeros((len(TARGETS), periods))  # diversion, and emissions a year
        self.above = np.zeros((thresholds, periods))  # weeks
        self.below = np.zeros((thresholds, periods))
        self.annual = np.zeros(years)  # running cost, undiscounted
        self.capital = np.zeros(periods)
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
        self._calendar = calendar = operator.strategy.calendar
        self._tally = Tally(operator.system, calendar, len(detail.thresholds) if detail else 0)
        self._annual = np.zeros((len(calendar.years) + 1, operator.runs))
        self._capital = np.zeros(operator.runs)
        self._unserved = np.zeros(operator.runs, dtype=bool)
        self._filled = np.full(operator.filled.shape, np.inf)

    def record(self, waste: Waste) -> None:
        """Note the year that the operator has just run."""
        operator, year = self._operator, self._operator.year
        self._dust = NEAR * operator.book.scale
        late = operator.flows.load[COST][-1] * year.spill
        self._annual[year.number] += operator.flows.tonnes(COST) - late + operator.works.upkeep
        self._annual[year.number + 1] += late
        if UNSERVED in operator.flows.load:
            tonnes = operator.flows.tonnes(UNSERVED)
            short = tonnes > self._dust * year.duration / year.weeks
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
        tally = self._tally
        running = np.einsum("y,yr->r", self._calendar.discount, self._annual)
        tally.cost.append(running + self._capital)
        tally.runs, tally.unserved_runs = len(running), int(self._unserved.sum())
        tally.annual += self._annual[:-1].sum(axis=1)
        tally.filling_runs += np.isfinite(self._filled).sum(axis=1)
        if self._detail and self._first_run < SAMPLE_RUNS:
            tally.annual_sample.append(self._annual[:-1])
            tally.filled_sample.append(self._filled)
        return tally

    def _note_breaches(self) -> None:
        operator, tally, year = self._operator, self._tally, self._operator.year
        for meter, excess in operator.overflow.items():
            over = excess > self._dust
            if weeks := np.count_nonzero(over):
                tally.over[meter, year.period] += weeks
                if self._detail:
                    tally.overflow[meter, year.period] += year.total(np.maximum(excess, 0)).sum()
        for meter, floor in operator.floor.items():
            load = operator.flows.load[meter]
            if meter in operator.waiting:
                load = np.maximum(load, operator.intake[meter])
            tally.under[meter, year.period] += np.count_nonzero(load < floor - self._dust)

    def _note_space(self) -> None:
        operator, year = self._operator, self._operator.year
        for each in operator.spaced:
            space, load = operator.works.space[each], operator.flows.load[each]
            slack = self._dust * self._calendar.units_per_year * (year.number + 1)
            filling = (operator.filled[each] >= space * (1 - FULL)) & (space > 0)
            filling &= np.isinf(self._filled[each])
            if not (filling | (operator.filled[each] > space + slack)).any():
                continue
            filled = operator.filled_before[each] + np.cumsum(load * year.length[:, None], axis=0)
            beyond = (filled > space + slack) & (load > self._dust)
            self._tally.overfilled[each, year.period] += np.count_nonzero(beyond)
            week = np.minimum((filled < space * (1 - FULL)).sum(axis=0), year.weeks - 1)[filling]
            self._filled[each, filling] = (year.starts + year.days)[week] / YEAR

    def _close_period(self) -> None:
        operator, tally, calendar = self._operator, self._tally, self._calendar
        period, works = operator.year.period, operator.works
        self._capital += works.capital * calendar.discount[calendar.period_starts[period]]
        self._capital -= works.salvage * calendar.discount[operator.year.number + 1]
        tally.capital[period] += works.capital.mean() * operator.runs
        for meter, most in operator.targets().items():
            missed = operator.totals[meter] > most + self._dust * operator.elapsed
            tally.missed[TARGETS.index(meter), period] += np.count_nonzero(missed)
        buried = operator.totals[BURIED] / np.maximum(operator.generated, 1e-300)
        yearly = operator.totals[EMITTED] / calendar.period_years[period]
        tally.achieved[:, period] += (1 - buried).sum(), yearly.sum()
        tally.space_left[:, period] += np.maximum(works.space - operator.filled, 0).sum(axis=1)

    def _note_use(self, detail: Detail) -> None:
        operator, tally, year = self._operator, self._tally, self._operator.year
        for arc, tonnes in operator.flows.tonnes_by_arc():
            tally.carried[arc, year.period] += tonnes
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
            self._tally.above[index, year.period] += np.count_nonzero(gap > self._dust / 1000)
            self._tally.below[index, year.period] += np.count_nonzero(gap < -self._dust / 1000)

    def _arising(self, stream: int, waste: Waste) -> Floats:
        """[week, run]: all of the stream that the sources and the plants make."""
        operator, system = self._operator, self._operator.system
        rate = np.zeros(operator.flows.shape)
        for pile in np.flatnonzero(system.pile_stream == stream):
            if pile < len(waste.supply):
                rate += waste.supply[pile]
            elif (output := system.pile_output[pile]) != NONE:
                intake = operator.flows.load.get(system.pile_facility[pile], 0.0)
                rate += intake * operator.conditions.made(output)
        return rate

    def _note_series(self, waste: Waste) -> None:
        operator, system, load = self._operator, self._operator.system, self._operator.flows.load
        shape, length = operator.flows.shape, operator.year.length[:, None]
        facilities, streams = range(system.facilities), range(system.pile_stream.max() + 1)
        rates: dict[str, list[Floats | float]] = {
            "generation": [waste.generation.sum(axis=0)],
            "stream": [self._arising(stream, waste) for stream in streams],
            "intake": [operator.intake.get(each, 0.0) for each in facilities],
            "capacity": [operator.capacity.get(each, np.inf) for each in facilities],
            "waiting": [operator.waiting.get(each, 0.0) / length for each in facilities],
            "unserved": [load.get(UNSERVED, 0.0)],
            "cost": [load[COST]],
        }
        self._tally.series.append(
            {
                name: np.array([np.broadcast_to(row, shape)[:, :SERIES_RUNS] for row in rows])
                * length
                for name, rows in rates.items()
            }
        )

"""SimPy runs the calendar. Each process carries arrays over a block of runs, for all the plans."""

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np
import simpy

from sim.calendar import YEAR, Calendar
from sim.chance import Breakdowns, Variation, draw_waste
from sim.distributions import Floats
from sim.draws import Draws
from sim.operator import Operator
from sim.system import Conditions, System
from sim.tally import Detail, Recorder, Tally

Process = Generator[simpy.Event, None, None]


@dataclass(frozen=True, eq=False)
class Block:
    """Some consecutive runs, and the random numbers that they draw whatever the plan."""

    system: System
    calendar: Calendar
    variation: Variation
    conditions: Sequence[Conditions]  # [period]
    first_run: int
    runs: int
    random: Draws


def run_block(
    block: Block, operators: Sequence[Operator], detail: Detail | None
) -> tuple[list[Tally], Floats]:
    """Each plan's tally, and the weeks that each facility was down, [facility, run]."""
    # Having freed one large array, glibc stops handing each year's arrays back to the system.
    # Fetching them again took a quarter of the time.
    np.empty(30 << 20, dtype=np.uint8)
    region = _Region(block, operators, detail)
    region.clock.run()
    return [recorder.finish() for recorder in region.recorders], region.weeks_down


class _Region:
    """Time is in days."""

    def __init__(self, block: Block, operators: Sequence[Operator], detail: Detail | None) -> None:
        self._block, self._operators = block, operators
        self.recorders = [Recorder(operator, block.first_run, detail) for operator in operators]
        self.weeks_down = np.zeros((block.system.facilities, block.runs))
        self._waste_rng, breakdown_rng = block.random.spawn(2)
        self._breakdowns = Breakdowns(block.variation, block.runs, breakdown_rng)
        self._working: list[Floats] = []
        self.clock = simpy.Environment()
        self.clock.process(self._commission_and_retire())
        self.clock.process(self._dispatch())
        if len(self._breakdowns.facilities):
            self.clock.process(self._break_down())

    def _commission_and_retire(self) -> Process:
        for period, years in enumerate(self._block.calendar.period_years.tolist()):
            for operator in self._operators:
                operator.commission(period, self._block.conditions[period])
            yield self.clock.timeout(years * YEAR)

    def _break_down(self) -> Process:
        for year in self._block.calendar.years:
            for days in year.days.tolist():
                self._working.append(self._breakdowns.next_week())
                yield self.clock.timeout(days)

    def _dispatch(self) -> Process:
        """A year's weeks are dispatched together, once the last of them has begun."""
        block = self._block
        for year in block.calendar.years:
            yield self.clock.timeout(float(year.starts[-1]) + 0.5 - self.clock.now)
            conditions = block.conditions[year.period]
            waste = draw_waste(
                block.system, block.variation, conditions, year, block.runs, self._waste_rng
            )
            by_facility = map(np.array, zip(*self._working, strict=True))
            working = dict(zip(self._breakdowns.facilities.tolist(), by_facility, strict=True))
            self._working.clear()
            for facility, share in working.items():
                self.weeks_down[facility] += year.total(1 - share) / year.length[0]
            for operator, recorder in zip(self._operators, self.recorders, strict=True):
                operator.operate(year, waste, working)
                recorder.record()
                operator.forget_year()

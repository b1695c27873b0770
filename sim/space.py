"""Making landfill space last: how much to send elsewhere now, and how much later."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.calendar import Calendar, Year
from sim.distributions import Floats
from sim.moves import DOWN
from sim.playbook import NEAR, Playbook
from sim.system import Flags, Works


class Strategy:
    """A plan over all its periods."""

    def __init__(self, calendar: Calendar, books: Sequence[Playbook]) -> None:
        self.calendar, self.books = calendar, books
        self._savings: dict[tuple[int, int], tuple[Floats, Floats]] = {}

    @cached_property
    def tonnes(self) -> Floats:
        """[facility, period]: the planned intake."""
        loads = [book.load[: book.system.facilities] for book in self.books]
        return np.array(loads).T * self.calendar.durations

    @cached_property
    def tight(self) -> Flags:
        """[facility, period]: whether the plan runs out of space there, then or later."""
        space = np.array([book.works.space[:, 0] for book in self.books]).T
        near = NEAR * np.cumsum([book.scale for book in self.books] * self.calendar.durations)
        spent = (space > 0) & (np.cumsum(self.tonnes, axis=1) >= space - near)
        return np.logical_or.accumulate(spent[:, ::-1], axis=1)[:, ::-1]

    def can_save(self, facility: int, period: int, price: float) -> float:
        """The tonnes of space that the period could give up for less than `price`, discounted."""
        if (facility, period) not in self._savings:
            self._savings[facility, period] = self._ways_to_save(facility, period)
        prices, tonnes = self._savings[facility, period]
        return float(tonnes[prices < price].sum())

    def _ways_to_save(self, facility: int, period: int) -> tuple[Floats, Floats]:
        """For each planned flow into it: the extra cost of an outlet with room, and the tonnes."""
        book, calendar = self.books[period], self.calendar
        ways = book.ways
        busy = {
            *np.flatnonzero(book.full).tolist(),
            *np.flatnonzero(self.tight[:, period]).tolist(),
        }
        busy_bits = sum(1 << meter for meter in busy)
        prices: dict[int, float] = {}
        for way in ways.within(book.rates > 0):
            if book.system.arc_to[arc := ways.arcs[way, 0]] == facility:
                options = zip(*ways.options(way, facility, DOWN), strict=True)
                free = (regret for regret, other in options if not ways.passes[other] & busy_bits)
                prices[arc] = next(free, np.inf)
        first = calendar.period_starts[period]
        discount = calendar.discount[first : first + calendar.period_years[period]].mean()
        tonnes = book.rates[list(prices)] * calendar.durations[period]
        return np.array(list(prices.values())) * discount, tonnes


@dataclass(frozen=True, eq=False)
class Outlook:
    """How far one landfill's space will stretch if the years go on like this one."""

    strategy: Strategy
    facility: int
    year: Year
    lacking: Floats  # [period from this one on, run]: tonnes, by its end

    @classmethod
    def of(
        cls,
        strategy: Strategy,
        works: Sequence[Works],
        facility: int,
        year: Year,
        filled: Floats,
        rate: Floats,
        usual: Floats,
    ) -> "Outlook":
        """`rate` is this year's intake, and `usual` the mean of the period's years so far."""
        lacking, planned = [], strategy.books[year.period].load[facility]
        needed = filled + rate * (year.duration + year.to_come)
        for period in range(year.period, len(works)):
            later = strategy.books[period].load[facility]
            if period > year.period and later > 0:
                surprise = (usual - planned) / max(planned, later)
                needed = needed + strategy.tonnes[facility, period] * (1 + surprise)
            lacking.append(needed - works[period].space[facility])
        return cls(strategy, facility, year, np.array(lacking))

    def excess(self, price: float = -np.inf) -> Floats:
        """[run]: this year's part of what is lacking, less what later periods can save for less."""
        year, strategy = self.year, self.strategy
        saved = np.zeros(len(self.lacking))
        if price > -np.inf:
            price *= strategy.calendar.discount[year.number]
            later = range(year.period + 1, len(strategy.books))
            saved[1:] = np.cumsum([strategy.can_save(self.facility, each, price) for each in later])
        lacking = (self.lacking - saved[:, None]).max(axis=0)
        return np.asarray(lacking * year.duration / (year.duration + year.to_come))

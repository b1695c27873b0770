"""Making landfill space last: how much to send elsewhere now, and how much later."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.calendar import Calendar, Year
from sim.chance import usual_supply
from sim.distributions import Floats
from sim.moves import DOWN
from sim.playbook import NEAR, Playbook
from sim.system import Conditions, Flags, Value, Works


class Strategy:
    """A plan over all its periods."""

    def __init__(self, calendar: Calendar, books: Sequence[Playbook]) -> None:
        self.calendar, self.books = calendar, books
        self._savings: dict[tuple[int, int], dict[int, float]] = {}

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

    def savings(self, facility: int, period: int) -> dict[int, float]:
        """By planned arc into it: the extra cost of an outlet with room, discounted."""
        if (facility, period) not in self._savings:
            self._savings[facility, period] = self._ways_to_save(facility, period)
        return self._savings[facility, period]

    def _ways_to_save(self, facility: int, period: int) -> dict[int, float]:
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
        return {arc: price * discount for arc, price in prices.items()}


class Forecast:
    """The periods from this one on, if each source's streams stay as far off the plan as now."""

    def __init__(self, strategy: Strategy, period: int, conditions: Conditions) -> None:
        self.strategy, book = strategy, strategy.books[period]
        supply, planned = usual_supply(book.system, conditions), book.supply[:, None]
        level = np.divide(supply, planned, out=np.ones(supply.shape), where=planned > 0)
        self.rates = {
            each: strategy.books[each].following(level)
            for each in range(period, len(strategy.books))
        }

    def intake(self, facility: int, period: int) -> Value:
        return sum(self.rates[period][facility].values(), 0.0)


@dataclass(frozen=True, eq=False)
class Outlook:
    """How far one landfill's space will stretch if the years go on like this one."""

    forecast: Forecast
    facility: int
    year: Year
    lacking: Floats  # [period from this one on, run]: tonnes, by its end

    @classmethod
    def of(
        cls,
        forecast: Forecast,
        works: Sequence[Works],
        facility: int,
        year: Year,
        filled: Floats,
        rate: Floats,
        usual: Floats,
    ) -> "Outlook":
        """`rate` is this year's intake, and `usual` the mean of the period's years so far."""
        strategy = forecast.strategy
        lacking, planned = [], strategy.books[year.period].load[facility]
        # What the plan's shares do not explain, such as overflow from a full plant.
        spill = usual - forecast.intake(facility, year.period)
        needed = filled + rate * (year.duration + year.to_come)
        for period in range(year.period, len(works)):
            later = strategy.books[period].load[facility]
            if period > year.period and later > 0:
                intake = forecast.intake(facility, period) + spill * later / max(planned, later)
                needed = needed + intake * strategy.calendar.durations[period]
            lacking.append(needed - works[period].space[facility])
        return cls(forecast, facility, year, np.array(lacking))

    def excess(self, price: float = -np.inf) -> Floats:
        """[run]: this year's part of what is lacking, less what later periods can save for less."""
        year, strategy = self.year, self.forecast.strategy
        lacking = self.lacking.copy()
        if price > -np.inf:
            price *= strategy.calendar.discount[year.number]
            for ahead in range(1, len(lacking)):
                lacking[ahead:] -= self._can_save(year.period + ahead, price)
        return np.asarray(lacking.max(axis=0) * year.duration / (year.duration + year.to_come))

    def _can_save(self, period: int, price: float) -> Value:
        """The tonnes of space that the period could give up for less than `price`, discounted."""
        strategy, rates = self.forecast.strategy, self.forecast.rates[period][self.facility]
        extra = strategy.savings(self.facility, period)
        saved = sum((rate for arc, rate in rates.items() if extra.get(arc, np.inf) < price), 0.0)
        return saved * float(strategy.calendar.durations[period])

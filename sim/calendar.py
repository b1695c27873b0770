"""Weeks and years. Each period starts a new week, so its last week may be short."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sim.distributions import Floats
from sim.system import Ints

WEEK, YEAR = 7, 365


@dataclass(frozen=True, eq=False)
class Year:
    """The weeks that start in one year, which are dispatched together."""

    number: int
    period: int
    first_week: int  # in the whole calendar
    starts: Ints  # [week]: days since the first period began
    days: Ints  # [week]
    length: Floats  # [week]: the tonnes that a rate of 1 moves
    to_come: float  # the length of the period's later weeks

    @property
    def weeks(self) -> int:
        return len(self.days)

    @cached_property
    def duration(self) -> float:
        return float(self.length.sum())

    @property
    def span(self) -> tuple[float, float]:
        """When its first week begins and its last week ends, in years."""
        return float(self.starts[0] / YEAR), float((self.starts[-1] + self.days[-1]) / YEAR)

    @cached_property
    def spill(self) -> float:
        """The share of the last week that falls in the next year."""
        late = max(self.starts[-1] + self.days[-1] - (self.number + 1) * YEAR, 0)
        return float(late / self.days[-1])

    def total(self, rates: Floats) -> Floats:
        """[..., week, run] rates as [..., run] tonnes."""
        # Not a matrix product, whose rounding may depend on the number of threads.
        return np.asarray(np.einsum("w,...wr->...r", self.length, rates))

    def seasonal(self, months: tuple[float, ...]) -> Floats:
        """[week]: the mean multiplier. Months are of equal length, so a year's total is kept."""
        if months not in self._seasons:
            edges = np.arange(25) * YEAR / 12
            so_far = np.concatenate([[0], np.cumsum([*months, *months])]) * YEAR / sum(months)
            start = self.starts - self.number * YEAR
            within = np.interp(start + self.days, edges, so_far) - np.interp(start, edges, so_far)
            self._seasons[months] = within / self.days
        return self._seasons[months]

    @cached_property
    def _seasons(self) -> dict[tuple[float, ...], Floats]:
        return {}

    def seasonal_spill(self, months: Sequence[float]) -> float:
        """As `spill`, of the last week's waste."""
        january, december = self.spill * months[0], (1 - self.spill) * months[-1]
        return january / (january + december) if january else 0.0


@dataclass(frozen=True, eq=False)
class Calendar:
    period_years: Ints
    units_per_year: float  # the tonnes that a rate of 1 moves in a year
    discount: Floats  # [year], to the horizon's end or beyond

    @cached_property
    def period_starts(self) -> Ints:
        """[period]: its first year."""
        return np.cumsum(self.period_years) - self.period_years

    def span(self, period: int) -> tuple[int, int]:
        """When the period begins and ends, in years."""
        first = int(self.period_starts[period])
        return first, first + int(self.period_years[period])

    @cached_property
    def years(self) -> tuple[Year, ...]:
        years, week = [], 0
        for period, first in enumerate(self.period_starts.tolist()):
            end = first + int(self.period_years[period])
            starts = np.arange(first * YEAR, end * YEAR, WEEK)
            days = np.minimum(end * YEAR - starts, WEEK)
            length = days * self.units_per_year / YEAR
            for year in range(first, end):
                now, later = starts // YEAR == year, float(length[starts // YEAR > year].sum())
                years.append(Year(year, period, week, starts[now], days[now], length[now], later))
                week += years[-1].weeks
        return tuple(years)

    @property
    def durations(self) -> Floats:
        """[period]: the tonnes that a rate of 1 moves."""
        return self.period_years.astype(np.float64) * self.units_per_year

    @property
    def weeks(self) -> Ints:
        """[period]: with the short one."""
        return -(-self.period_years * YEAR // WEEK)

    @property
    def full_weeks(self) -> Ints:
        return self.period_years * YEAR // WEEK

"""Making landfill space last: how much to send elsewhere now, and how much later."""

from collections.abc import Sequence
from functools import cache, cached_property, partial

import numpy as np

from sim.calendar import Calendar, Year
from sim.chance import usual_supply
from sim.distributions import Floats
from sim.moves import DOWN
from sim.routing import NEAR, Routing
from sim.system import UNSERVED, Conditions, Flags, Value, Works


class OperatingPlan:
    """A plan over all its periods."""

    def __init__(self, calendar: Calendar, routings: Sequence[Routing]) -> None:
        self.calendar, self.routings = calendar, routings
        self.savings = cache(self._savings)

    @cached_property
    def tight(self) -> Flags:
        """[facility, period]: whether the plan runs out of space there, then or later."""
        space = np.array([routing.works.space[:, 0] for routing in self.routings]).T
        loads = np.array([each.load[: len(space)] for each in self.routings]).T
        near = NEAR * np.cumsum([each.scale for each in self.routings] * self.calendar.durations)
        spent = (space > 0) & (np.cumsum(loads * self.calendar.durations, axis=1) >= space - near)
        return np.logical_or.accumulate(spent[:, ::-1], axis=1)[:, ::-1]

    def _savings(self, facility: int, period: int) -> dict[int, float]:
        """By planned arc into it: the extra cost of an outlet with room, discounted."""
        routing, calendar = self.routings[period], self.calendar
        paths, busy = routing.paths, routing.full.copy()
        busy[: len(self.tight)] |= self.tight[:, period]
        busy_bits = sum(1 << resource for resource in np.flatnonzero(busy).tolist())
        prices: dict[int, float] = {}
        planned = paths.within(routing.rates > 0)
        into = [path for path in planned if routing.system.arc_to[paths.arcs[path, 0]] == facility]
        for _, arcs, regrets, others in paths.options(into, facility, DOWN, np.inf):
            options = zip(regrets, others, strict=True)
            free = (regret for regret, other in options if not paths.passes[other] & busy_bits)
            prices[arcs[0]] = next(free, np.inf)
        first = calendar.period_starts[period]
        discount = calendar.discount[first : first + calendar.period_years[period]].mean()
        return {arc: price * discount for arc, price in prices.items()}


class Forecast:
    """The periods from this one on, if each source's streams stay as far off the plan as now.

    Each source is expected to go on growing as it does.
    """

    def __init__(
        self, plan: OperatingPlan, works: Sequence[Works], period: int, conditions: Conditions
    ) -> None:
        self.plan, self.works, self._period, self._conditions = plan, works, period, conditions
        self._routing = routing = plan.routings[period]
        supply, planned = usual_supply(routing.system, conditions), routing.supply[:, None]
        self._level = np.divide(supply, planned, out=np.ones(supply.shape), where=planned > 0)
        self.rates = {}
        for at, later in enumerate(plan.routings[period:], period):
            span = plan.calendar.span(at)
            faster = conditions.grown(*span) / routing.conditions.grown(*span)
            level = self._level * faster[routing.system.supply_source]
            self.rates[at] = later.following(level, works[at].captured)

    def intake(self, facility: int, period: int) -> Value:
        return sum(self.rates[period][facility].values(), 0.0)

    def rise(self, facility: int, start: float, end: float) -> Value:
        """How far growth puts its intake, between two times in years, above the period's mean.

        What a plant that runs full would have had of that waste may come here too.
        """
        if self._conditions.growth is None or end <= start:
            return 0.0
        routing, system = self._routing, self._routing.system
        above = self._conditions.grown(start, end)[system.supply_source] - 1
        rates = routing.following(self._level * above, self.works[self._period].captured)
        rise: Value = 0.0
        for each, by_arc in rates.items():
            if each != UNSERVED and routing.full[each] != (each == facility):
                for arc, rate in by_arc.items():
                    made = sum(routing.conditions.made(row) for _, row in system.onward[arc])
                    rise = rise + rate * (1 if each == facility else 1 - made)
        return rise


class Outlook:
    """How far one landfill's space will stretch if, growth apart, years go on like this one."""

    def __init__(
        self,
        forecast: Forecast,
        facility: int,
        year: Year,
        filled: Floats,
        rate: Floats,
        usual: Floats,
    ) -> None:
        """`rate` is this year's intake, and `usual` the mean of the period's years so far."""
        self.forecast, self.facility, self.year, plan = forecast, facility, year, forecast.plan
        lacking, planned = [], plan.routings[year.period].load[facility]
        works, rise = forecast.works, partial(forecast.rise, facility)
        (first, last), (start, end) = plan.calendar.span(year.period), year.span
        # What the plan's shares do not explain, such as overflow from a full plant.
        spill = usual - rise(first, end) - forecast.intake(facility, year.period)
        needed = filled + rate * (year.duration + year.to_come)
        needed = needed + (rise(end, last) - rise(start, end)) * year.to_come
        for period in range(year.period, len(works)):
            later = plan.routings[period].load[facility]
            if period > year.period and later > 0:
                intake = forecast.intake(facility, period) + spill * later / max(planned, later)
                needed = needed + intake * plan.calendar.durations[period]
            lacking.append(needed - works[period].space[facility])
        self.lacking = np.array(lacking)  # [period from this one on, run]: tonnes, by its end

    def excess(self, price: float = -np.inf) -> Floats:
        """[run]: this year's part of what is lacking, less what later periods can save for less."""
        year, plan, lacking = self.year, self.forecast.plan, self.lacking.copy()
        if price > -np.inf:
            price *= plan.calendar.discount[year.number]
            for ahead in range(1, len(lacking)):
                lacking[ahead:] -= self._can_save(year.period + ahead, price)
        return np.asarray(lacking.max(axis=0) * year.duration / (year.duration + year.to_come))

    def _can_save(self, period: int, price: float) -> Value:
        """The tonnes of space that the period could give up for less than `price`, discounted."""
        plan, rates = self.forecast.plan, self.forecast.rates[period][self.facility]
        extra = plan.savings(self.facility, period)
        saved = sum((rate for arc, rate in rates.items() if extra.get(arc, np.inf) < price), 0.0)
        return saved * float(plan.calendar.durations[period])

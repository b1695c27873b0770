"""The two policies: how one plan is run, a year of weeks at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sim.calendar import Year
from sim.chance import Waste
from sim.distributions import Floats
from sim.flows import Flows, Tariff
from sim.gate import Gate
from sim.moves import DOWN, SAVING, UP, Rules, move_weeks, move_year
from sim.space import Forecast, Outlook, Strategy
from sim.system import (
    BURIED,
    COST,
    EMITTED,
    UNSERVED,
    Conditions,
    Value,
    Works,
    value,
)


class Operator:
    """The `fixed` policy: the plan's shares are followed, whatever the limits."""

    def __init__(self, strategy: Strategy, works: Sequence[Works], runs: int) -> None:
        self.strategy, self.all_works, self.runs = strategy, works, runs
        self.system = strategy.books[0].system
        self.filled = np.zeros((self.system.facilities, runs))
        self._waiting = np.zeros((self.system.facilities, runs))

    def commission(self, period: int, conditions: Conditions) -> None:
        """Start a period: open what comes into service, and close what retires."""
        self.book, self.works = self.strategy.books[period], self.all_works[period]
        self.conditions = conditions
        self._tariff = Tariff(self.book, conditions, self.runs)
        in_service = self.works.limit[: self.system.facilities] > 0
        self._storage = conditions.storage * in_service
        self._waiting *= in_service
        self.spaced: list[int] = _rows(np.isfinite(self.works.space))
        self._limited = _rows(np.isfinite(self.works.limit))
        # The period so far, in tonnes.
        self.totals = {meter: np.zeros(self.runs) for meter in (BURIED, EMITTED)}
        self.generated, self.elapsed = np.zeros(self.runs), 0.0

    def operate(self, year: Year, waste: Waste, working: Mapping[int, Floats]) -> None:
        """Run the year's weeks. `working` is the share of each facility that is not broken down."""
        self.year, self.flows = year, Flows(self._tariff, waste, year)
        self._set_limits(waste, working)
        self.generated += year.total(waste.generation).sum(axis=0)
        self.elapsed += year.duration
        # By meter, [week, run]: the load that the plan's shares would put beyond its limit.
        self.overflow: dict[int, Floats] = {}
        self._dispatch()
        self._close_year()

    def forget_year(self) -> None:
        """Free the weeks, so that many plans take no more memory than one."""
        del self.flows, self.overflow, self.intake, self.waiting
        del self.capacity, self.floor, self._limit, self._gates

    def _set_limits(self, waste: Waste, working: Mapping[int, Floats]) -> None:
        system, works = self.system, self.works
        self.capacity = {meter: value(works.limit[meter]) for meter in self._limited}
        self.floor = {meter: value(works.minimum[meter]) for meter in _rows(works.minimum > 0)}
        for route in _rows(self.conditions.least_share > 0):
            generation = waste.generation[system.route_source[route]]
            self.floor[system.facilities + route] = self.conditions.least_share[route] * generation
        for facility, share in working.items():
            self.capacity[facility] = np.where(share > 0, works.limit[facility], 0.0) * share
            if facility in self.floor:
                self.floor[facility] = self.floor[facility] * share
        self._gates = {
            each: Gate(self.year, self.capacity[each], self._storage[each], self._waiting[each])
            for each in _rows(self._storage > 0)
            if each in self.capacity
        }
        self._limit = dict(self.capacity)

    def _dispatch(self) -> None:
        for meter in self.system.meter_order:
            if meter in self._limit and meter in self.flows.load:
                self.overflow[meter] = self.flows.load[meter] - self._admit(meter)

    def _admit(self, meter: int) -> Value:
        if meter in self._gates:
            self._limit[meter] = self._gates[meter].limit(self.flows.load[meter])
        return self._limit[meter]

    def _close_year(self) -> None:
        flows, load = self.flows, self.flows.load
        for meter, curve in self.conditions.curves.items():
            if meter in load:
                load[COST] += curve(load[meter])
        # By facility, [week, run]: the rate that it works at, and the tonnes left at its gate.
        self.intake = {each: load[each] for each in range(self.system.facilities) if each in load}
        self.waiting: dict[int, Floats] = {}
        for facility, gate in self._gates.items():
            self.waiting[facility] = waiting = gate.waiting(load[facility])
            self.intake[facility] = load[facility] - gate.growth(waiting)
            self._waiting[facility] = waiting[-1]
        self.filled_before = self.filled.copy()
        for facility in self.spaced:
            self.filled[facility] += flows.tonnes(facility)
        for facility in np.flatnonzero(self.system.is_landfill).tolist():
            if facility in load:
                self.totals[BURIED] += flows.tonnes(facility)
        for meter, total in ((UNSERVED, BURIED), (EMITTED, EMITTED)):
            if meter in load:
                self.totals[total] += flows.tonnes(meter)

    def targets(self) -> dict[int, Floats]:
        """By meter, [run]: the tonnes that the period's targets allow so far."""
        diversion, emissions = self.conditions.diversion, self.conditions.max_emissions
        targets = {}
        if diversion.any():
            targets[BURIED] = (1 - diversion) * self.generated
        if np.isfinite(emissions).any():
            targets[EMITTED] = emissions * np.full(self.runs, self.elapsed)
        return targets


class AdaptiveOperator(Operator):
    """Starts from the plan's shares, and then does what an operator would. See `_dispatch`."""

    def commission(self, period: int, conditions: Conditions) -> None:
        super().commission(period, conditions)
        self._offered = np.zeros(self.filled.shape)
        if self.spaced:
            self._forecast = Forecast(self.strategy, period, conditions)

    def _dispatch(self) -> None:
        space = {each: self.works.space[each] - self.filled[each] for each in self.spaced}
        rules = Rules(self._limit, self.floor, space)
        for meter in self.system.meter_order:
            if meter in self.flows.load:
                self._relieve(meter, rules)
        if UNSERVED in self.flows.load:
            self._rescue(replace(rules, floor={}))
        targets = {meter: most - self.totals[meter] for meter, most in self.targets().items()}
        self._meet_floors(rules)
        rules = replace(rules, allowance=space | targets)
        self._save_money(rules)
        for meter, most in targets.items():
            self._cut_year(rules, meter, self.flows.tonnes(meter) - most)
        if self.spaced:
            rules = self._ration_space(rules)
        self._use_allowances(rules)

    def _relieve(self, meter: int, rules: Rules) -> None:
        """Send what it cannot take to the next best outlets, or else leave it unserved."""
        flows, load = self.flows, self.flows.load[meter]
        if meter in self._limit:
            self._hold(meter, rules, self._admit(meter))
        if meter in rules.allowance:
            space = rules.allowance[meter]
            self._cut_year(rules, meter, flows.tonnes(meter) - space)
            if (flows.tonnes(meter) > space + flows.yearly_dust).any():
                self._hold(meter, rules, self._until_full(load, space))

    def _hold(self, meter: int, rules: Rules, most: Value) -> None:
        flows, load = self.flows, self.flows.load[meter]
        excess = load - most
        if meter in self.overflow:
            excess = np.maximum(excess, 0) + np.maximum(self.overflow[meter], 0)
        self.overflow[meter] = excess
        if not move_weeks(flows, rules, meter, DOWN, most):
            flows.turn_away(meter, np.maximum(load - most, 0) / np.maximum(load, 1e-300))

    def _until_full(self, rates: Floats, space: Floats) -> Floats:
        length = self.year.length[:, None]
        before = np.cumsum(rates * length, axis=0) - rates * length
        return np.clip((space - before) / length, 0, np.maximum(rates, 0))

    def _rescue(self, rules: Rules) -> None:
        """Find room for unserved waste: at gates, and by moving waste that has another outlet."""
        flows = self.flows
        if move_weeks(flows, rules, UNSERVED, DOWN, 0.0):
            return
        for meter in reversed(self.system.meter_order):
            if meter not in rules.limit and meter not in rules.allowance:
                continue
            if (wanted := self._stranded(meter)) is None:
                continue
            if meter in self._gates:
                self._limit[meter] = self._gates[meter].limit_with(flows.load[meter], wanted)
            if meter in rules.limit:
                move_weeks(flows, rules, meter, DOWN, np.maximum(rules.limit[meter] - wanted, 0))
            if meter in rules.allowance:
                needed = flows.tonnes(meter) + self.year.total(wanted)
                self._cut_year(rules, meter, needed - rules.allowance[meter])
            if move_weeks(flows, rules, UNSERVED, DOWN, 0.0):
                return

    def _stranded(self, meter: int) -> Floats | None:
        """[week, run]: the load that unserved waste would put on the meter, if any would."""
        flows, ways, first = self.flows, self.book.ways, self.system.unserved_arc(0)
        wanted = np.zeros(flows.shape)
        for pile in np.flatnonzero(flows.carrying[first:]).tolist():
            if usage := ways.usage(meter)[ways.of(pile)].max():
                wanted += usage * flows.on(first + pile)
        return wanted if wanted.max() > flows.dust else None

    def _meet_floors(self, rules: Rules) -> None:
        for meter, floor in rules.floor.items():
            move_weeks(self.flows, rules, meter, UP, floor)

    def _save_money(self, rules: Rules) -> None:
        """Where it pays, keep full what the plan keeps full, and low what it keeps low."""
        book = self.book
        for meter in self.system.meter_order:
            if book.at_floor[meter] and meter in rules.floor:
                move_weeks(self.flows, rules, meter, DOWN, rules.floor[meter], SAVING)
            elif book.full[meter] and book.load[meter] > 0:
                move_weeks(self.flows, rules, meter, UP, rules.limit[meter], SAVING)

    def _cut_year(self, rules: Rules, meter: int, tonnes: Floats) -> None:
        move_year(self.flows, rules, meter, DOWN, lambda _: tonnes)

    def _ration_space(self, rules: Rules) -> Rules:
        """Spare a landfill that is filling too fast. The rules then allow each only its ration."""
        flows, year, outlooks = self.flows, self.year, {}
        allowance = dict(rules.allowance)
        for each in self.spaced:
            tonnes = flows.tonnes(each)
            self._offered[each] += tonnes
            rate, usual = tonnes / year.duration, self._offered[each] / self.elapsed
            outlooks[each] = Outlook.of(
                self._forecast, self.all_works, each, year, self.filled[each], rate, usual
            )
            allowance[each] = np.minimum(allowance[each], tonnes - outlooks[each].excess())
        rules = replace(rules, allowance=allowance)
        for each, outlook in outlooks.items():
            move_year(flows, rules, each, DOWN, outlook.excess)
        return rules

    def _use_allowances(self, rules: Rules) -> None:
        """Where it pays, use what is left of any space or target that the plan meant to use up."""
        for meter, allowed in rules.allowance.items():
            if meter in self.book.at_target:
                tight = self.book.at_target[meter]
            else:
                tight = self.strategy.tight[meter, self.year.period]
            if tight:
                self._fill_year(rules, meter, allowed - self.flows.tonnes(meter))

    def _fill_year(self, rules: Rules, meter: int, tonnes: Floats) -> None:
        move_year(self.flows, rules, meter, UP, lambda _: tonnes, SAVING)


POLICIES: dict[str, type[Operator]] = {"adaptive": AdaptiveOperator, "fixed": Operator}


def _rows(flags: np.ndarray) -> list[int]:
    """The rows of a [row, run] array that hold in any run."""
    return list(np.flatnonzero(flags.any(axis=1)).tolist())

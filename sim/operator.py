"""The two policies: how one plan is run, a year of weeks at a time."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from sim.calendar import Year
from sim.cells import as_bits
from sim.chance import Waste
from sim.contracts import Contract
from sim.distributions import Floats
from sim.flows import Flows
from sim.gate import Gate
from sim.moves import DOWN, SAVING, UP, Rules, move_weeks, move_year
from sim.space import Forecast, OperatingPlan, Outlook
from sim.stock import Stock
from sim.system import COST, UNSERVED, Conditions, Payments, Value, Works, value
from sim.tariff import Tariff


class Operator:
    """The `fixed` policy: the plan's shares are followed, whatever the limits."""

    def __init__(
        self, plan: OperatingPlan, works: Sequence[Works], paid: Payments, runs: int
    ) -> None:
        self.plan, self.all_works, self.paid, self.runs = plan, works, paid, runs
        self.system = plan.routings[0].system
        self.filled = np.zeros((self.system.facilities, runs))
        self.stock = Stock(self.system, runs)

    def commission(self, period: int, conditions: Conditions) -> None:
        """Start a period: open what comes into service, and close what retires."""
        self.routing, self.works = self.plan.routings[period], self.all_works[period]
        self.conditions = conditions
        self._tariff = Tariff(self.routing, conditions, self.runs)
        in_service = self.works.limit[: self.system.facilities] > 0
        self._storage = conditions.storage * in_service
        self.filled -= self.stock.close_gates(in_service)
        self.spaced: list[int] = _rows(np.isfinite(self.works.space))
        self._limited = _rows(np.isfinite(self.works.limit))
        contracted = self.works.contracted
        self._contracts = {at: Contract(at, contracted[at]) for at in _rows(contracted > 0)}
        # The period so far, in tonnes.
        self.totals = {resource: np.zeros(self.runs) for resource in conditions.measures}
        self.generated, self.elapsed = np.zeros((len(conditions.generation), self.runs)), 0.0

    def operate(self, year: Year, waste: Waste, working: Mapping[int, Floats]) -> None:
        """Run the year's weeks. `working` is the share of each facility that is not broken down."""
        waste = replace(waste, supply=waste.supply.put_out(self.system, self.works.captured))
        self.year, self.flows, self._working = year, Flows(self._tariff, waste, year), working
        self._set_limits(waste, working)
        self.generated += waste.generated
        self.elapsed += year.duration
        # By resource, [week, run]: the load that the plan's shares would put beyond its limit.
        self.overflow: dict[int, Floats] = {}
        # By facility, [week, run]: the tonnes left at its gate, and the rate at which they grow.
        self.waiting = self.stock.clear_closed_gates(self.flows)
        self._growth: dict[int, Floats] = {}
        self._dispatch()
        self._close_year()

    def forget_year(self) -> None:
        """Free the weeks, so that many plans take no more memory than one."""
        del self.flows, self.overflow, self.intake, self.waiting, self._working
        del self.capacity, self.floor, self._limit, self._gates, self._growth

    def _set_limits(self, waste: Waste, working: Mapping[int, Floats]) -> None:
        system, works = self.system, self.works
        self.capacity = {resource: value(works.limit[resource]) for resource in self._limited}
        self.floor = {each: value(works.minimum[each]) for each in _rows(works.minimum > 0)}
        for route in _rows(self.conditions.least_share > 0):
            source = system.route_source[route]
            share = self.conditions.least_share[route] * self.conditions.coverage[source]
            self.floor[system.facilities + route] = share * waste.generation[source]
        for facility, share in working.items():
            self.capacity[facility] = np.where(share > 0, works.limit[facility], 0.0) * share
            if facility in self.floor:
                self.floor[facility] = self.floor[facility] * share
        stock = self.stock.tonnes.copy()
        self._gates = {
            each: Gate(self.year, self.capacity.get(each, np.inf), self._storage[each], stock[each])
            for each in _rows(self._storage > 0)
            if each in self.capacity or stock[each].any()
        }
        self._limit = dict(self.capacity)

    def _dispatch(self) -> None:
        for resource in self.system.resource_order:
            if resource in self._limit and resource in self.flows.load:
                self.overflow[resource] = self.flows.load[resource] - self._admit(resource)
            if resource in self._gates:
                self._queue(resource)

    def _queue(self, facility: int) -> Floats | None:
        """Settle what waits at its gate. [week, run]: those tonnes, if any wait in this year."""
        gate = self._gates[facility]
        waiting = gate.waiting(self.flows.load[facility])
        # A plant that is exactly full has no queue, whichever way its load was rounded.
        waiting = np.where(waiting > self.flows.tolerance * self.year.length[0], waiting, 0.0)
        if not (waiting.any() or self.stock.tonnes[facility].any()):
            return None
        self._growth[facility] = gate.growth(waiting)
        self.stock.hold(self.flows, facility, waiting)
        self.stock.tonnes[facility] = waiting[-1]
        self.waiting[facility] = waiting + self.waiting.get(facility, 0.0)
        return waiting

    def _admit(self, resource: int) -> Value:
        if resource in self._gates:
            self._limit[resource] = self._gates[resource].limit(self.flows.load[resource])
        return self._limit[resource]

    def _close_year(self) -> None:
        flows, load = self.flows, self.flows.load
        # By facility, [week, run]: the rate that it works at.
        self.intake = {each: load[each] for each in range(self.system.facilities) if each in load}
        for facility, growth in self._growth.items():
            self.intake[facility] = np.maximum(load[facility] - growth, 0)
        for resource, curve in self.conditions.curves.items():
            if resource in load:
                load[COST] += curve(self.intake.get(resource, load[resource]))
        # By facility, [run]: the tonnes that are paid for and were not brought.
        self.shortfall = {at: x.settle(flows, self._working) for at, x in self._contracts.items()}
        self.filled_before = self.filled.copy()
        for facility in self.spaced:
            self.filled[facility] += flows.tonnes(facility)
        self.totals = {each: total + flows.tonnes(each) for each, total in self.totals.items()}

    def cost_of_stock(self) -> Floats:
        """[run]: what it would cost to work all that still waits, at this year's prices."""
        cost = self.stock.cost_to_work(self.flows)
        for each in self._growth.keys() & self.conditions.curves.keys():
            rate, total = self.intake[each], self.year.total
            price = total(self.conditions.curves[each](rate)) / np.maximum(total(rate), 1e-100)
            cost += self.stock.tonnes[each] * price
        return cost

    def targets(self) -> dict[int, Floats]:
        """By resource, [run]: the tonnes that the period's targets allow so far."""
        conditions, length = self.conditions, np.array([self.elapsed])
        if conditions.growth is not None and self.year.to_come:
            # A limit on the period's total is shared among its years as the waste is.
            first, _ = self.plan.calendar.span(self.year.period)
            so_far = conditions.generation * conditions.grown(first, self.year.span[1])
            waste = conditions.generation.sum(axis=0)
            length = length * np.where(waste > 0, so_far.sum(axis=0) / np.maximum(waste, 1e-300), 1)
        return {
            resource: measure.allowance(self.generated, length)
            for resource, measure in self.conditions.measures.items()
            if np.isfinite(measure.most).any()
        }


class AdaptiveOperator(Operator):
    """Starts from the plan's shares, and then does what an operator would. See `_dispatch`."""

    def commission(self, period: int, conditions: Conditions) -> None:
        super().commission(period, conditions)
        self._offered = np.zeros(self.filled.shape)
        # By measure, [run]: what light years have gained on its target, for the heavy ones.
        self._reserve = {resource: np.zeros(self.runs) for resource in conditions.measures}
        if self.spaced or conditions.growth is not None:
            self._forecast = Forecast(self.plan, self.all_works, period, conditions)

    def _dispatch(self) -> None:
        space = {each: self.works.space[each] - self.filled[each] for each in self.spaced}
        rules = weekly = Rules(self._limit, self.floor, space)
        for resource in self.system.resource_order:
            if resource in self.flows.load:
                self._relieve(resource, rules)
        if UNSERVED in self.flows.load:
            self._rescue(replace(rules, floor={}))
        targets = {each: most - self.totals[each] for each, most in self.targets().items()}
        self._meet_floors(rules)
        rules = replace(rules, allowance=space | targets)
        self._work_ahead(rules)
        self._save_money(self._thrifty(rules))
        for resource, most in targets.items():
            self._cut_year(rules, resource, self.flows.tonnes(resource) - most)
        if self.spaced:
            rules = self._ration_space(rules)
        self._mind_contracts(rules)
        self._use_allowances(self._thrifty(rules))
        if not (held := self._settle_gates(weekly)):
            return
        if UNSERVED in self.flows.load:
            self._rescue(replace(weekly, floor=held))
        rules = replace(rules, floor=self._floors_with(held))
        self._meet_floors(rules)
        for resource, most in targets.items():
            self._cut_year(rules, resource, self.flows.tonnes(resource) - most)
        self._mind_contracts(rules)
        self._use_allowances(self._thrifty(rules))

    def _settle_gates(self, rules: Rules) -> dict[int, Value]:
        """Settle each gate, upstream first, and find room for what comes out in a later week.

        By facility, [week, run]: the least load that leaves its queue as it is.
        """
        held: dict[int, Value] = {}
        for resource in self.system.resource_order:
            if held and resource in self.flows.load:
                self._relieve(resource, replace(rules, floor=self._floors_with(held)))
            if resource in self._gates:
                self._admit(resource)
                if (waiting := self._queue(resource)) is not None:
                    held[resource] = self.flows.load[resource] * (waiting > 0)
                del self._gates[resource]
        return held

    def _floors_with(self, held: Mapping[int, Value]) -> dict[int, Value]:
        higher = {each: np.maximum(held[each], self.floor.get(each, 0.0)) for each in held}
        return {**self.floor, **higher}

    def _relieve(self, resource: int, rules: Rules) -> None:
        """Send what it cannot take to the next best outlets, or else leave it unserved."""
        flows, load = self.flows, self.flows.load[resource]
        if resource in self._limit:
            self._hold(resource, rules, self._admit(resource))
        if resource in rules.allowance:
            space = rules.allowance[resource]
            self._cut_year(rules, resource, flows.tonnes(resource) - space)
            if (flows.tonnes(resource) > space + flows.yearly_tolerance).any():
                self._hold(resource, rules, self._until_full(load, space))

    def _hold(self, resource: int, rules: Rules, most: Value) -> None:
        flows, load = self.flows, self.flows.load[resource]
        excess = load - most
        if resource in self.overflow:
            excess = np.maximum(excess, 0) + np.maximum(self.overflow[resource], 0)
        self.overflow[resource] = excess
        if not move_weeks(flows, rules, resource, DOWN, most):
            flows.turn_away(resource, most)

    def _until_full(self, rates: Floats, space: Floats) -> Floats:
        length = self.year.length[:, None]
        before = np.cumsum(rates * length, axis=0) - rates * length
        return np.clip((space - before) / length, 0, np.maximum(rates, 0))

    def _rescue(self, rules: Rules) -> None:
        """Find room for unserved waste: at gates, and by moving waste that has another outlet."""
        flows = self.flows
        if move_weeks(flows, rules, UNSERVED, DOWN, 0.0):
            return
        for resource in reversed(self.system.resource_order):
            if resource not in rules.limit and resource not in rules.allowance:
                continue
            if (wanted := self._stranded(resource)) is None:
                continue
            if gate := self._gates.get(resource):
                self._limit[resource] = gate.limit_with(flows.load[resource], wanted)
            if resource in rules.limit:
                most = np.maximum(rules.limit[resource] - wanted, 0)
                move_weeks(flows, rules, resource, DOWN, most)
            if resource in rules.allowance:
                needed = flows.tonnes(resource) + self.year.total(wanted)
                self._cut_year(rules, resource, needed - rules.allowance[resource])
            if move_weeks(flows, rules, UNSERVED, DOWN, 0.0):
                return

    def _stranded(self, resource: int) -> Floats | None:
        """[week, run]: the load that unserved waste would put on the resource, if any would."""
        flows, paths, first = self.flows, self.routing.paths, self.system.unserved_arc(0)
        usage = paths.most_usage(resource) * flows.carrying[first:]
        if not usage.any():
            return None
        cells = flows.grid.cells(as_bits(flows.load[UNSERVED] > flows.tolerance))
        wanted = np.zeros(flows.shape)
        for vertex in np.flatnonzero(usage).tolist():
            cells.add(wanted, cells.read(flows.on(first + vertex)), float(usage[vertex]))
        return wanted if wanted.max() > flows.tolerance else None

    def _meet_floors(self, rules: Rules) -> None:
        for resource, floor in rules.floor.items():
            move_weeks(self.flows, rules, resource, UP, floor)

    def _work_ahead(self, rules: Rules) -> None:
        """In a light year, keep full the plants that will have no room for the heavy years' waste.

        Otherwise growth alone would use up the space, or miss the target, that the plan just keeps.
        """
        flows, year, routing = self.flows, self.year, self.routing
        if self.conditions.growth is None or not any(map(self._tight().get, rules.allowance)):
            return
        before = dict(flows.measured)
        full = np.flatnonzero(
            (routing.full & (routing.load > 0))[: self.system.facilities]
        ).tolist()
        for each in full:
            kept = self._floors_with({other: flows.load[other].copy() for other in full})
            spare = self._forecast.intake(each, year.period) * year.duration - flows.tonnes(each)
            self._fill_year(replace(rules, floor=kept), each, spare, np.inf)
        for resource in self._reserve.keys() & rules.allowance.keys():
            tonnes = flows.tonnes(resource)
            reserve = self._reserve[resource] + np.maximum(before[resource] - tonnes, 0)
            left = np.maximum(rules.allowance[resource] - tonnes, 0)
            self._reserve[resource] = np.minimum(reserve, left) * bool(year.to_come)

    def _thrifty(self, rules: Rules) -> Rules:
        """For moves that only save money: they spend no reserve, and add to no shortfall."""
        allowance = {at: most - self._reserve.get(at, 0.0) for at, most in rules.allowance.items()}
        owed = {at: each.aim(self.flows, self._working) for at, each in self._contracts.items()}
        return replace(rules, allowance=allowance, owed=owed)

    def _mind_contracts(self, rules: Rules) -> None:
        """Make the moves that pay, given that a tonne below a minimum saves its shortfall price."""
        for each in self._contracts:
            price = float(self.routing.conditions.shortfall_price[each, 0])
            thrifty = self._thrifty(rules)
            lacking = thrifty.owed[each] - self.flows.tonnes(each)
            self._fill_year(thrifty, each, lacking, SAVING + price)
            if self.routing.within_contract[each]:
                self._cut_year(thrifty, each, -lacking, SAVING)
                others = {at: owed for at, owed in thrifty.owed.items() if at != each}
                tonnes = self.flows.tonnes(each)
                self._cut_year(replace(thrifty, owed=others), each, tonnes, SAVING - price)

    def _save_money(self, rules: Rules) -> None:
        """Where it pays, keep full what the plan keeps full, and low what it keeps low."""
        routing = self.routing
        for resource in self.system.resource_order:
            if routing.at_floor[resource] and resource in rules.floor:
                move_weeks(self.flows, rules, resource, DOWN, rules.floor[resource], SAVING)
            elif routing.full[resource] and routing.load[resource] > 0:
                move_weeks(self.flows, rules, resource, UP, rules.limit[resource], SAVING)

    def _cut_year(
        self, rules: Rules, resource: int, tonnes: Floats, dearest: float = np.inf
    ) -> None:
        move_year(self.flows, rules, resource, DOWN, lambda _: tonnes, dearest)

    def _ration_space(self, rules: Rules) -> Rules:
        """Spare a landfill that is filling too fast. The rules then allow each only its ration."""
        flows, year, outlooks = self.flows, self.year, {}
        allowance = dict(rules.allowance)
        for each in self.spaced:
            tonnes = flows.tonnes(each)
            self._offered[each] += tonnes
            rate, usual = tonnes / year.duration, self._offered[each] / self.elapsed
            outlooks[each] = Outlook(self._forecast, each, year, self.filled[each], rate, usual)
            allowance[each] = np.minimum(allowance[each], tonnes - outlooks[each].excess())
        rules = replace(rules, allowance=allowance)
        for each, outlook in outlooks.items():
            move_year(flows, rules, each, DOWN, outlook.excess)
        return rules

    def _use_allowances(self, rules: Rules) -> None:
        """Where it pays, use what is left of any space or target that the plan meant to use up."""
        tight = self._tight()
        for resource, allowed in rules.allowance.items():
            if tight[resource]:
                self._fill_year(rules, resource, allowed - self.flows.tonnes(resource))

    def _tight(self) -> dict[int, bool]:
        """By resource: whether the plan means to use up its space or its target."""
        return dict(enumerate(self.plan.tight[:, self.year.period])) | self.routing.at_target

    def _fill_year(
        self, rules: Rules, resource: int, tonnes: Floats, dearest: float = SAVING
    ) -> None:
        move_year(self.flows, rules, resource, UP, lambda _: tonnes, dearest)


POLICIES: dict[str, type[Operator]] = {"adaptive": AdaptiveOperator, "fixed": Operator}


def _rows(flags: np.ndarray) -> list[int]:
    """The rows of a [row, run] array that hold in any run."""
    return list(np.flatnonzero(flags.any(axis=1)).tolist())

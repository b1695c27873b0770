"""The extensive form: one set of builds, and a copy of the flows for each sampled week."""

import math
from dataclasses import replace

import numpy as np

from capplan.errors import TimeLimitError
from capplan.methods.hedge.goal import Found
from capplan.methods.hedge.samples import Sample, draw_sample
from capplan.methods.simulate.futures import unserved_price
from capplan.model.choices import Held
from capplan.model.formulation import Flows, Model, add_flows, add_minimum, add_totals, formulate
from capplan.model.mathopt import Solution
from capplan.model.optimise import solve_model
from capplan.model.program import NONE, Program
from capplan.model.solver import Settings, solve_program
from capplan.network import Network
from capplan.network.measures import TARGETED
from capplan.plan import Plan
from capplan.plan.audit import audited
from capplan.plan.proposal import Proposal
from capplan.support.arrays import Floats, Ints
from capplan.support.clock import Clock
from capplan.support.progress import announce

# The extensive form gets about this many variables, of which a cost curve is worth many.
_VARIABLES, _CURVE = 6000, 40
_LEAST_COPIES = 6
_TAIL = 0.05
# For the flows of the builds that were found, even if time has run out.
_GRACE_SECONDS = 5.0


def hedged_plan(
    optimum: Plan, settings: Settings, clock: Clock, seed: int, *, nearby: bool = False
) -> Plan | None:
    """A plan whose builds cost less on average than those of `optimum`, if the model finds one."""
    if not optimum.network.uncertain or not optimum.network.layout.orderable.any():
        return None
    return solve_extensive_form(optimum, "mean", settings, clock, seed, nearby=nearby).plan


def solve_extensive_form(
    optimum: Plan,
    minimize: str,
    settings: Settings,
    clock: Clock,
    seed: int,
    *,
    nearby: bool = False,
) -> Found:
    """If `nearby`, only the likeliest changes to the optimum are searched."""
    announce("Sampling futures and weeks", clock.used)
    model = formulate(optimum.network)
    size = len(model.program.cost) + _CURVE * len(model.program.curves)
    sample = draw_sample(optimum, max(_VARIABLES // size, _LEAST_COPIES), minimize, seed)
    weeks = sum(len(weeks) for spans in sample.weeks for weeks in spans) + len(sample.breakdowns)
    nothing = Found(None, complete=False, futures=len(sample.futures), weeks=weeks)
    if clock.expired:
        return nothing
    extensive = _ExtensiveForm(model, sample, minimize)
    given = extensive.program.fixed(model.orders, optimum.ordered)
    first = solve_program(given, settings, clock.part(0.3))
    if first.values is None:
        return nothing
    extensive.excuse(first.values)
    before = extensive.program.objective(start := extensive.without_misses(first.values))
    found = _improve(extensive.program, model.orders, start, settings, clock, nearby)
    complete = found.status == first.status == "optimal"
    if found.values is not None and found.objective < before - 1e-9 * abs(before):
        plan = model.plan(found.values)
        if not np.array_equal(plan.ordered, optimum.ordered):
            plan = _with_cheapest_flows(plan, settings)
            return replace(nothing, plan=plan, complete=complete)
    return replace(nothing, complete=complete)


def _improve(
    program: Program, orders: Ints, start: Floats, settings: Settings, clock: Clock, nearby: bool
) -> Solution:
    """A large model may never get far from `start`, so the likeliest changes are tried first."""
    if (len(program.cost) < 2 * _VARIABLES and not nearby) or program.curves:
        return solve_program(program, settings, clock, start)
    near = program.copy()
    if (relaxed := solve_program(program.relaxed(), settings, clock).values) is not None:
        # Orders stay as they are where the relaxation agrees with them.
        agreed = orders[np.abs(relaxed[orders] - start[orders]) < 0.01]
        near.fix(agreed, start[agreed])
    if nearby:
        return solve_program(near, settings, clock, start)
    first = solve_program(near, settings, clock.part(0.7), start)
    found = solve_program(program, settings, clock, start if first.values is None else first.values)
    return found if found.objective <= first.objective else replace(first, status=found.status)


def _with_cheapest_flows(plan: Plan, settings: Settings) -> Plan:
    model = Held(Proposal(plan.ordered, ())).formulate(plan.network)
    try:
        plan = solve_model(model, settings, Clock(_GRACE_SECONDS)) or plan
    except TimeLimitError:
        audited(plan)
    return replace(plan, status="feasible", bound=None)


class _ExtensiveForm:
    """Adds the sample to a model, whose own flows stay, at no cost, to keep the builds valid.

    In a sampled week waste may go unserved, and a minimum or a target may be missed, at a price.
    """

    def __init__(self, model: Model, sample: Sample, minimize: str) -> None:
        self.program = program = model.program
        self._orders, self._decisions = model.orders, model.decisions
        self._network = network = model.network
        # Dearer than any way of keeping a limit, and cheaper than leaving waste in the street.
        self._fine = unserved_price(replace(network, unserved_cost=np.array(math.nan))) / 2
        self._misses: list[tuple[Ints, Ints, float]] = []  # variables, their rows, and the sign
        program.clear_objective()

        breakdowns = [self._week(week, share, 1.0) for week, share in sample.breakdowns]
        usual = max(1 - sum(share for _, share in sample.breakdowns), 0.0)
        self._tail = minimize != "mean" and len(sample.futures) > 1
        owned = []
        for future, spans, chance in zip(sample.futures, sample.weeks, sample.chances, strict=True):
            first, weight = len(program.cost), 1.0 if self._tail else chance
            parts = []
            for weeks in spans:
                shares = [(week, usual / len(weeks)) for week in weeks]
                own = [self._week(week, share / len(spans), weight) for week, share in shares]
                flows = [each for each, _, _ in own + breakdowns]
                self._contracts(future, shares + sample.breakdowns, flows, weight / len(spans))
                parts += own
            self._totals(future, parts + breakdowns, weight)
            owned.append(np.arange(first, len(program.cost)))
        if self._tail:
            self._minimise_tail(sample, owned, minimize)
        else:
            program.constant, variables, prices = model.decisions.prices(network)
            program.cost[variables] = prices

    def excuse(self, values: Floats) -> None:
        """Let every plan miss for free what this solution has to, since a simulation would too."""
        for variables, rows, sign in self._misses:
            bound = self.program.row_lower if sign > 0 else self.program.row_upper
            bound[rows] -= sign * values[variables]

    def without_misses(self, values: Floats) -> Floats:
        """The same solution, once it has been excused."""
        values = values.copy()
        for variables, _, _ in self._misses:
            values[variables] = 0.0
        if self._tail:
            values[self._threshold], values[self._excess] = 0.0, 0.0
            costs = (self.program.activity(values) - self.program.row_upper)[self._costs]
            order = np.argsort(-costs)
            within = np.searchsorted(np.cumsum(self._tail_weights[order]), 1 - 1e-9)
            values[self._threshold] = threshold = costs[order[within]]
            values[self._excess] = np.maximum(costs - threshold, 0)
        return values

    def _week(self, week: Network, share: float, weight: float) -> tuple[Flows, Ints, float]:
        """Its flows, its unserved waste by row of the balance, and its share of the weeks."""
        program, layout = self.program, week.layout
        no_contracts = replace(week, minimum=week.hard_minimum)
        flows = add_flows(program, no_contracts, self._orders, share * weight)
        money = layout.weight * share * weight
        given = float(np.nan_to_num(week.unserved_cost, nan=2 * self._fine))
        balance = flows.balance[layout.leaves]
        most = np.broadcast_to(program.upper[flows.intake].sum(axis=0), balance.shape)
        most = most + week.generation.sum(axis=0)
        # An operator leaves waste unserved only if there is no outlet, however little that costs.
        unserved = program.add_variables(most, cost=max(given, 1.01 * self._fine) * money)
        program.add_terms(balance, unserved)
        for limit in ("facilities.minimum", "routes.min_share"):
            self._soften(flows.limits[limit], 1.0, week.minimum.max() + most[0], money)
        return flows, unserved, share

    def _contracts(
        self, future: Network, weeks: list[tuple[Network, float]], flows: list[Flows], weight: float
    ) -> None:
        """Put-or-pay is settled on a year of such weeks, so heavy ones make up for light ones."""
        program = self.program
        owed = np.sum([(week.minimum - week.hard_minimum) * share for week, share in weeks], axis=0)
        if not owed.any():
            return
        counted = program.add_variables(owed)
        brought = program.add_rows(0.0, where=owed > 0)
        program.add_terms(brought, counted, -1.0)
        for (_, share), each in zip(weeks, flows, strict=True):
            program.add_terms(brought, each.intake, share)
        add_minimum(program, replace(future, minimum=owed), self._orders, counted, weight)

    def _totals(
        self, future: Network, parts: list[tuple[Flows, Ints, float]], weight: float
    ) -> None:
        program, money = self.program, future.layout.weight * weight
        shares = [(flows, share) for flows, _, share in parts]
        limits = add_totals(program, future, self._orders, shares)
        most = max(program.upper[unserved].max() for _, unserved, _ in parts)
        for measure in TARGETED.values():
            rows = limits[f"periods.{measure.target}"]
            for _, unserved, share in parts:
                program.add_terms(rows, unserved, abs(measure.unserved) * share)
            weights = (np.abs(weight(future)).max() for weight in measure.per_tonne.values())
            heaviest = sum(weights) or 1.0
            excess = most * heaviest + np.where(rows == NONE, 0, np.abs(program.row_upper[rows]))
            self._soften(rows, -1.0, excess, money / heaviest)

    def _soften(self, rows: Ints, sign: float, most: Floats | float, money: Floats) -> None:
        kept = rows != NONE
        most, fine = (np.broadcast_to(each, rows.shape)[kept] for each in (most, money))
        missed = self.program.add_variables(most, cost=self._fine * fine)
        self.program.add_terms(rows[kept], missed, sign)
        self._misses.append((missed, rows[kept], sign))

    def _minimise_tail(self, sample: Sample, owned: list[Ints], minimize: str) -> None:
        """A threshold plus what each future costs beyond it (Rockafellar and Uryasev)."""
        program, layout = self.program, self._network.layout
        # Money dwarfs the other rows, so these count it in the fine on one unit of rate.
        unit = self._fine * float(layout.weight.sum())
        priced = (self._decisions.prices(each) for each in sample.futures)
        fixed, variables, builds = map(np.array, zip(*priced, strict=True))
        running = max(np.abs(program.cost[own]) @ program.upper[own] for own in owned)
        most = (running + np.abs(builds).sum(axis=1).max() + np.abs(fixed).max()) / unit
        self._costs = rows = program.add_rows(upper=-fixed / unit)
        program.add_terms(rows[:, None], variables, builds / unit)
        for row, own in zip(rows, owned, strict=True):
            program.move_costs(int(row), own, 1 / unit)
        self._tail_weights = sample.chances / _TAIL if minimize == "cvar95" else np.ones(len(rows))
        self._threshold = program.add_variables(most, lower=-most, cost=unit)
        self._excess = program.add_variables(2 * most, cost=unit * self._tail_weights)
        program.add_terms(rows, self._threshold, -1.0)
        program.add_terms(rows, self._excess, -1.0)

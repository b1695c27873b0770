"""The epsilon-constraint method: the cheapest plan for each of some evenly spaced targets."""

from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from capplan.case.schema import Case
from capplan.errors import Fault, InputError, TimeLimitError
from capplan.methods import arguments
from capplan.methods.batch import solve_each
from capplan.methods.frontier.result import Frontier, Point
from capplan.model.formulation import Model, formulate
from capplan.model.optimise import solve_model, solve_network
from capplan.model.proof import certified
from capplan.model.solver import Settings, solve_program
from capplan.network import Network
from capplan.network.measures import TARGETED, Measure
from capplan.plan import Plan
from capplan.plan.prose import differences
from capplan.support import defaults
from capplan.support.advice import MORE_TIME, Message, flag
from capplan.support.arrays import Floats
from capplan.support.clock import Clock
from capplan.support.parallel import Workers
from capplan.support.words import counted, number, percent

_NEEDS = {
    "emissions": "Fill in the emissions column of its facilities",
    "recycling": "Fill in the recycled column of its facilities",
    "diversion": "Set kind to landfill for each facility that is one",
}
_MOST_POINTS = 200
# Values that differ by a smaller share of all that the measure could come to are the same.
_SAME = 1e-7


def frontier(
    case: Case,
    *,
    of: str = "emissions",
    points: int = 5,
    solver: str = defaults.SOLVER,
    gap: float = defaults.FINE_GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Frontier:
    """Plans from the cheapest to the best in a measure that the case's limits allow.

    Each is the cheapest that meets its target and, at that cost, the best in the measure.

    Args:
        case: From `load`.
        of: `emissions`, `recycling` or `diversion`, over the whole horizon and undiscounted.
        points: How many evenly spaced targets to try. Repeated plans are dropped.

    Returns:
        The plans, with the price of each step. Ctrl-C keeps those that were found.

    Raises:
        InputError: An argument is wrong, or the case has no figures for the measure.
        InfeasibleError: The case has no plan.
        TimeLimitError: Time ran out before the cheapest plan was found.

    Example:
        >>> import capplan
        >>> found = capplan.frontier(capplan.load("huang1997"), of="diversion", points=3)
        >>> round(found.points[0].plan.cost)
        164905000
    """
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    faults = arguments.one_of("of", of, TARGETED, "measure")
    if faults := faults + arguments.whole_number("points", points, 2, _MOST_POINTS):
        raise InputError(faults)
    if not TARGETED[of].by_arc(network).any():
        remedy = f"{_NEEDS[of]}, or choose another measure."
        raise InputError([Fault(flag("of"), f"the case has no figures for {of}. {remedy}")])
    target = _Target(of, network)
    with Workers(workers, executor) as team:
        cheapest = solve_network(network, settings, clock.part(1 / 2))
        cheapest, settled = target.best_at_cost(cheapest, settings, clock.part(1 / 6))
        best, proved = target.best(cheapest, settings, clock.part(1 / 4))
        first = target.value(cheapest)
        goals = np.linspace(first, best, points)[1:].tolist() * (abs(best - first) > target.noise)
        found = solve_each(
            team,
            partial(_solve, target, settings),
            goals[::-1],  # the far end first, since it says the most if time runs out
            clock,
            doing=f"Finding the frontier of {of}",
            turns=2,  # equal shares of a short limit might solve none
            abreast=team.abreast(len(goals)),
        )
    notes = []
    if not goals and proved:
        notes.append(f"Within the case's limits, the cheapest plan is also the best in {of}.")
    if not proved:
        notes.append(f"The best {of} is not proved, so a plan beyond the last may exist.")
    if missed := len(goals) - len(found):
        notes.append(f"The search stopped with {counted(missed, 'target')} not solved.")
    kept = target.points([(cheapest, settled), *found.values()])
    if not (exact := settled and all(each for _, each in found.values())):
        notes.append("Some plans are not proved, so a step may cost more or less than it seems to.")
    if not (complete := exact and proved and not missed):
        notes[-1] = Message(notes[-1], MORE_TIME)
    return Frontier(of, tuple(kept), complete, tuple(notes))


@dataclass(frozen=True)
class _Target:
    """A measure over the whole horizon, and the restriction that it reach `goal`."""

    of: str  # a name, since a `Measure` cannot be pickled
    network: Network
    goal: float = 0.0

    def __str__(self) -> str:
        if self.measure.unit:
            return f"with {self.measure.name} of at most {number(self.goal)} {self.measure.unit}"
        return f"with {self.measure.name} of at least {percent(self.goal)}"

    @property
    def measure(self) -> Measure:
        return TARGETED[self.of]

    @property
    def sign(self) -> int:
        """Times this, more is better."""
        return -self.measure.sign

    @property
    def per_rate(self) -> Floats:
        """[period]: what a rate of 1 adds over the horizon."""
        duration = self.network.layout.duration
        tonnes = float(self.network.generation.sum(axis=0) @ duration) or 1.0
        return duration if self.measure.unit else duration / tonnes

    @property
    def weights(self) -> Floats:
        """[arc, period]"""
        return self.measure.by_arc(self.network) * self.per_rate

    @property
    def base(self) -> float:
        return float(self.measure.base(self.network) @ self.per_rate)

    @property
    def noise(self) -> float:
        return _SAME * float(np.abs(self.weights).max(axis=0) @ self.network.waste_scale)

    def value(self, plan: Plan) -> float:
        return self.base + float((self.weights * plan.rates).sum())

    def formulate(self, network: Network) -> Model:
        model = formulate(network)
        row = model.program.add_rows(self.sign * (self.goal - self.base) - 1e-3 * self.noise)
        model.program.add_terms(row, model.flows.rates, self.sign * self.weights)
        return model

    def best(self, known: Plan, settings: Settings, clock: Clock) -> tuple[float, bool]:
        """The best value at any cost, and whether that is proved."""
        model = formulate(self.network)
        model.program.clear_objective()
        plan, proved = self._improved(model, known, settings, clock)
        return self.value(plan), proved

    def best_at_cost(self, plan: Plan, settings: Settings, clock: Clock) -> tuple[Plan, bool]:
        """Of the plans that cost no more, the best in the measure, and whether both are proved."""
        model = formulate(self.network)
        model.program.cap_objective(plan.cost + 1e-3 * plan.rounding)
        best, proved = self._improved(model, plan, settings, clock)
        best = replace(certified(best, plan.bound, settings.gap), condition=plan.condition)
        return best, proved and best.complete

    def _improved(
        self, model: Model, known: Plan, settings: Settings, clock: Clock
    ) -> tuple[Plan, bool]:
        # It must beat the known plan, which spares the solver finding that again.
        row = model.program.add_rows(self.sign * (self.value(known) - self.base) + 10 * self.noise)
        model.program.add_terms(row, model.flows.rates, self.sign * self.weights)
        model.program.cost[model.flows.rates] = -self.sign * self.weights
        found = solve_program(model.program, settings, clock)
        better = known if found.values is None else model.plan(found.values)
        return better, found.status != "stopped"

    def points(self, found: list[tuple[Plan, bool]]) -> list[Point]:
        """Those that no other plan matches in both cost and the measure, cheapest first."""
        points: list[Point] = []
        for plan, proved in sorted(found, key=lambda each: each[0].cost):
            plan, value = replace(plan), self.value(plan)  # a worker's copy has no write locks
            if points and self.sign * (value - points[-1].value) <= 10 * self.noise:
                continue
            if points and plan.cost - points[-1].plan.cost <= plan.rounding:
                points.pop()
            if not points:
                points.append(Point(plan, value, None, (), proved))
                continue
            before = points[-1]
            price = (plan.cost - before.plan.cost) / abs(value - before.value)
            points.append(Point(plan, value, price, tuple(differences(plan, before.plan)), proved))
        return points


def _solve(
    target: _Target, settings: Settings, goal: float, clock: Clock
) -> tuple[Plan, bool] | None:
    target = replace(target, goal=goal)
    with suppress(TimeLimitError):
        if plan := solve_model(target.formulate(target.network), settings, clock.part(0.7)):
            return target.best_at_cost(replace(plan, condition=str(target)), settings, clock)
    return None

"""Which inputs matter, and what is one more unit of each binding limit worth?"""

from concurrent.futures import Executor
from functools import partial

from capplan.case.schema import Case
from capplan.methods.batch import solve_each
from capplan.methods.sensitivity import ends, margins
from capplan.methods.sensitivity.ends import End, Held
from capplan.methods.sensitivity.inputs import Input, Setting, inputs_of
from capplan.methods.sensitivity.margins import Binding, Margin
from capplan.methods.sensitivity.result import Effect, Sensitivity
from capplan.model.mathopt import Solution
from capplan.model.optimise import solve_network
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.support import defaults
from capplan.support.clock import Clock
from capplan.support.parallel import Workers

__all__ = ["Sensitivity", "sensitivity"]

# However many solves are waiting, the next may take one part in this many of the time left.
_TURNS = 8


def sensitivity(
    case: Case,
    *,
    solver: str = defaults.SOLVER,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Sensitivity:
    """Move each input, alone, to both ends of its own range, or else by 20%, and solve again.

    Every input is first priced with the builds held, which is quick, so that the time left goes to
    those that matter most.

    Raises:
        InfeasibleError: The case itself has no plan.
        TimeLimitError: None was found in time.

    Example:
        >>> year, town = {"name": 2030, "years": 1}, {"name": "town", "generation": 10}
        >>> tip = {"name": "tip", "kind": "landfill", "cost": "40..80"}
        >>> case = capplan.load({"periods": [year], "sources": [town], "facilities": [tip]})
        >>> capplan.sensitivity(case).summary.address[0]
        'facilities.tip.cost'
    """
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    with Workers(workers, executor) as team:
        base = solve_network(network, settings, clock.part(1 / 3))
        job = _Job(base, settings, team)
        with clock.interruptible():
            job.price_ends(clock.part(1 / 2))
            job.price_flow_limits(clock.part(1 / 3))
            job.price_build_limits(clock.part(1 / 4))
            job.solve_ends(clock)
    return job.result()


class _Job:
    """What is known so far, so that a result can be given at any point."""

    def __init__(self, base: Plan, settings: Settings, team: Workers) -> None:
        self.base, self.settings = base, settings
        self.solve_each = partial(solve_each, team, turns=_TURNS)
        self.inputs, self.bindings = inputs_of(base.network), margins.bindings(base)
        self.held = {
            end: Held(end, Solution("stopped"))
            for each in self.inputs
            for end in (each.low, each.high)
        }
        self.solved: dict[Held, End] = {}
        self.margins: dict[Binding, list[Margin]] = {}

    def end(self, setting: Setting) -> End:
        held = self.held[setting]
        return self.solved.get(held) or held.end(self.base)

    def price_ends(self, clock: Clock) -> None:
        price = partial(ends.with_builds_held, self.base, self.settings)
        self.held |= self.solve_each(price, list(self.held), clock, doing="Pricing each input")

    def solve_ends(self, clock: Clock) -> None:
        waiting = [
            self.held[setting]
            for each in sorted(self.inputs, key=lambda each: -self.effect_of(each).swing)
            for setting in (each.low, each.high)
            if self.end(setting).status in ("held", "time-limit")
        ]
        solve = partial(ends.with_any_builds, self.base, self.settings)
        self.solved = self.solve_each(solve, waiting, clock, doing="Trying other builds")

    def price_flow_limits(self, clock: Clock) -> None:
        base, waiting = self.base, [each for each in self.bindings if not each.on_builds]
        if not waiting or clock.expired:
            return
        cost = margins.held_cost(base.network, base, self.settings, clock.part(1 / 2))
        if cost is not None:
            price = partial(margins.with_builds_held, base, cost, self.settings)
            self.margins |= self.solve_each(price, waiting, clock, doing="Pricing the limits")

    def price_build_limits(self, clock: Clock) -> None:
        waiting = [each for each in self.bindings if each.on_builds]
        price = partial(margins.with_any_builds, self.base, self.settings)
        self.margins |= self.solve_each(
            price, waiting, clock, doing="Pricing the limits on builds", turns=2
        )

    def effect_of(self, varied: Input) -> Effect:
        low, high = self.end(varied.low), self.end(varied.high)
        costs = [cost for cost in (low.cost, high.cost, self.base.cost) if cost is not None]
        swing = max(costs) - min(costs)
        swing *= swing > ends.TIE * abs(self.base.cost)
        return Effect(varied.address, varied.name, varied.range, low, high, swing)

    def result(self) -> Sensitivity:
        effects = map(self.effect_of, self.inputs)
        unpriced = (each.limit.address for each in self.bindings if each not in self.margins)
        return Sensitivity(
            self.base,
            tuple(sorted(effects, key=lambda effect: -effect.swing)),
            tuple(margin for each in self.bindings for margin in self.margins.get(each, ())),
            tuple(dict.fromkeys(unpriced)),
        )

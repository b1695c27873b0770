"""Solve the two ends one after the other, the second perhaps tied to the first."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from capplan.errors import InfeasibleError, Shortfall, TimeLimitError
from capplan.methods.bounds.result import END_WORDS, OptimalityGap
from capplan.model.choices import UNRESTRICTED, Restrictions
from capplan.model.formulation import Model, formulate
from capplan.model.optimise import solve_model, solve_network
from capplan.model.proof import certified
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.support.advice import Advice, Message
from capplan.support.clock import Clock
from capplan.support.progress import announce
from capplan.support.words import money

# For each method: the end that it solves first, the other, and whether the first ties the second.
STEPS = {
    "two-step": ("high", "low", True),
    "corners": ("high", "low", False),
    "classic": ("low", "high", True),
    "ga": ("high", "low", False),
}
# After Ctrl-C the second step still gets this long, since one end alone is no answer.
_GRACE_SECONDS = 3.0

# A paper's way to a plan. It gives the plan, and any further fields of its OptimalityGap.
Search = Callable[[Model, Clock], tuple[Plan, dict[str, float]]]


class InfeasibleEndError(InfeasibleError):
    """`end` has no plan. `plans` holds the other end's, if it has one."""

    def __init__(
        self,
        reason: str,
        shortfalls: Iterable[Shortfall] = (),
        end: str = "",
        plans: Mapping[str, Plan] | None = None,
    ) -> None:
        super().__init__(reason, shortfalls)
        self.end, self.plans = end, dict(plans or {})

    def to_dict(self) -> dict[str, Any]:
        plans = {end: plan.to_dict() for end, plan in self.plans.items()}
        return super().to_dict() | {"end": self.end} | plans


@dataclass(frozen=True)
class Tie:
    """Holds a plan to no more, or no less, than `first` on every route and of every option."""

    first: Plan
    at_most: bool

    def __str__(self) -> str:
        other = END_WORDS["high" if self.at_most else "low"]
        return f"that hauls and builds no {'more' if self.at_most else 'less'} than the {other} one"

    def formulate(self, network: Network) -> Model:
        model = formulate(network)
        program, carried = model.program, self.first.route_rates
        built = self.first.ordered.any(axis=1)
        if self.at_most:
            routes = program.add_rows(upper=carried)
            program.fix(model.orders[~built], 0.0)
        else:
            routes = program.add_rows(carried, where=carried > 0)
            program.add_terms(program.add_rows(np.ones((built.sum(), 1))), model.orders[built])
        program.add_terms(routes[network.layout.arc_route], model.flows.rates)
        return model


def solve_ends(
    networks: Mapping[str, Network],
    method: str,
    settings: Settings,
    clock: Clock,
    search: Search | None,
) -> tuple[dict[str, Plan], tuple[OptimalityGap, ...]]:
    """Each end's plan and, if a `search` found them, how they compare with the proved optima."""
    first, second, tied = STEPS[method]
    plans: dict[str, Plan] = {}
    comparisons: dict[str, OptimalityGap] = {}

    def step(end: str, tie: Restrictions, time: Clock) -> None:
        announce(f"Planning for the {END_WORDS[end]} end", clock.used)
        plan = solve_network(networks[end], settings, time.part(1 / 2) if search else time, tie)
        if search:
            found, facts = search(tie.formulate(networks[end]), _with_grace(time))
            comparisons[end] = OptimalityGap(end, found.cost, plan.cost, **facts)
            # The exact search's bound holds for any plan that answers the same question.
            plan = certified(found, plan.bound, settings.gap)
        plans[end] = replace(plan, condition=str(tie))

    if not (search or networks[first].estimates):
        plan = solve_network(networks[first], settings, clock)
        return {first: plan, second: plan}, ()
    try:
        step(first, UNRESTRICTED, clock.part(1 / 2))
    except InfeasibleError as error:
        raise _first_failed(error, first, second, networks[second], settings, clock) from None
    tie = Tie(plans[first], at_most=first == "high") if tied else UNRESTRICTED
    try:
        step(second, tie, _with_grace(clock))
    except InfeasibleError as error:
        said = [_priced(first, plans[first]), _failed("second", second)]
        if tied:
            said += [
                "It is tied to the first.",
                Advice("{method} has no such tie.", method="corners"),
                "Any change below suits that first plan, but a new run may make another and fail"
                " again.",
            ]
        reason = Message(*said, error.reason)
        raise InfeasibleEndError(reason, error.shortfalls, second, plans) from None
    except TimeLimitError as error:
        said = [_priced(first, plans[first]), f"The {END_WORDS[second]} end is unsolved."]
        raise TimeLimitError(Message(*said, *error.args)) from None
    return plans, tuple(comparisons[end] for end in END_WORDS if end in comparisons)


def _with_grace(clock: Clock) -> Clock:
    return Clock(_GRACE_SECONDS) if clock.interrupted else clock


def _first_failed(
    error: InfeasibleError, end: str, other: str, network: Network, settings: Settings, clock: Clock
) -> InfeasibleEndError:
    """The other end is still worth knowing."""
    plans, said = {}, f"The {END_WORDS[other]} end was not solved in time."
    with suppress(TimeLimitError):
        # The explanation may have used up the time.
        if plan := solve_model(
            formulate(network), settings, Clock(max(clock.left, _GRACE_SECONDS))
        ):
            plans, said = {other: plan}, _priced(other, plan)
        else:
            said = (
                f"Neither end has a plan, and the {END_WORDS[other]} one may need more than the"
                " changes below."
            )
    reason = Message(said, _failed("first", end), error.reason)
    return InfeasibleEndError(reason, error.shortfalls, end, plans)


def _failed(step: str, end: str) -> str:
    return f"The {step} step, at the {END_WORDS[end]} end, fails."


def _priced(end: str, plan: Plan) -> str:
    which = "cheapest plan" if plan.status == "optimal" else "plan found"
    return f"At the {END_WORDS[end]} end the {which} costs {money(plan.cost, plan.case.currency)}."

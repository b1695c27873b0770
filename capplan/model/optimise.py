"""From a model to a checked plan, or to the reason why there is none."""

from dataclasses import replace

from capplan.errors import SolverError, TimeLimitError
from capplan.model import incumbents
from capplan.model.choices import UNRESTRICTED, Restrictions
from capplan.model.formulation import Model
from capplan.model.mathopt import Solution
from capplan.model.proof import certified
from capplan.model.solver import Settings, solve_program
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.audit import TOLERANCE
from capplan.support.advice import MORE_TIME, Message
from capplan.support.clock import Clock


def solve_network(
    network: Network, settings: Settings, clock: Clock, restrictions: Restrictions = UNRESTRICTED
) -> Plan:
    """The cheapest plan of a network. Raises InfeasibleError, with reasons, or TimeLimitError."""
    model = restrictions.formulate(network)
    with incumbents.converted(lambda best: plan_of(model, best, settings, clock)):
        if plan := solve_model(model, settings, clock):
            return replace(plan, condition=str(restrictions))
    from capplan.model.infeasibility import explain

    with incumbents.watching(None):  # its solutions break limits
        raise explain(network, settings, clock, restrictions)


def solve_model(model: Model, settings: Settings, clock: Clock) -> Plan | None:
    """The cheapest plan of a model, or None if there is none. Raises TimeLimitError."""
    found = solve_program(model.program, settings, clock)
    return None if found.status == "infeasible" else plan_of(model, found, settings, clock)


def no_plan_in_time(clock: Clock) -> TimeLimitError:
    cause = "Interrupted" if clock.interrupted else "The time limit passed"
    fact = f"{cause} before any plan was found. That does not mean that there is none."
    return TimeLimitError(Message(fact, MORE_TIME))


def plan_of(model: Model, found: Solution, settings: Settings, clock: Clock) -> Plan:
    """The plan of a solution whose objective is the plan's cost."""
    if found.values is None:
        raise no_plan_in_time(clock)
    plan = model.plan(found.values)
    if abs(plan.cost - found.objective) > TOLERANCE * plan.gross:
        raise SolverError(
            f"The solver says that its plan costs {found.objective:,.2f}, and capplan's own sum is"
            f" {plan.cost:,.2f}."
        )
    return certified(plan, found.bound, settings.gap)

"""From a model to a checked plan, or to the reason why there is none."""

import math
from collections.abc import Callable
from dataclasses import replace

from capplan.audit import audited
from capplan.clock import Clock
from capplan.errors import TimeLimitError
from capplan.model.formulation import Model, formulate
from capplan.model.mathopt import Solution
from capplan.model.solver import Settings, minimise
from capplan.network import Network
from capplan.plan import Plan

# Up to this many build decisions, a solver alone is quickest and a band can mostly be listed.
FEW_DECISIONS = 40
# With more variables, the many small LPs of a local search are no longer small.
_MOST_TO_SEARCH = 40_000

# `formulate`, perhaps with restrictions. An explanation calls it again with limits eased.
Formulator = Callable[[Network], Model]


def optimise(
    network: Network, settings: Settings, clock: Clock, formulator: Formulator = formulate
) -> Plan:
    """The cheapest plan. Raises InfeasibleError, with the explanation, or TimeLimitError."""
    if plan := cheapest(formulator(network), settings, clock):
        return plan
    from capplan.model.infeasibility import explain

    raise explain(network, settings, clock, formulator)


def cheapest(model: Model, settings: Settings, clock: Clock) -> Plan | None:
    """The cheapest plan, or None if there is none. Raises TimeLimitError."""
    if is_large(model) and suits_local_search(model) and settings.solver == "highs":
        from capplan.model.race import race

        found = race(model, settings, clock)
    else:
        found = minimise(model.program, settings, clock)
    return None if found.status == "infeasible" else plan_of(model, found, clock)


def is_large(model: Model) -> bool:
    return int((model.program.lower < model.program.upper)[model.orders].sum()) > FEW_DECISIONS


def suits_local_search(model: Model) -> bool:
    return len(model.program.cost) <= _MOST_TO_SEARCH and not model.program.curves


def plan_of(model: Model, found: Solution, clock: Clock) -> Plan:
    if found.values is None:
        cause = "Interrupted" if clock.interrupted else "The time limit passed"
        raise TimeLimitError(
            f"{cause} before any plan was found. That does not mean that there is none: "
            "allow more time with --time-limit."
        )
    plan = audited(model.plan(found.values))
    return replace(
        plan,
        status="optimal" if found.status == "optimal" else "feasible",
        bound=min(found.bound, plan.cost) if math.isfinite(found.bound) else None,
    )

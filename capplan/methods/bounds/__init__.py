"""What if all we know is ranges?"""

from functools import partial

from capplan.case.schema import Case
from capplan.errors import Fault, InputError
from capplan.methods.arguments import one_of, whole_number
from capplan.methods.bounds.cautions import cautions
from capplan.methods.bounds.result import Bounds, OptimalityGap
from capplan.methods.bounds.steps import STEPS, Search, solve_ends
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.support import defaults
from capplan.support.advice import Advice, Message, flag
from capplan.support.clock import Clock

__all__ = ["Bounds", "OptimalityGap", "bounds"]
Comparison = OptimalityGap  # its name in the first release

_CURVES = ("exact", "quadratic")
# Sun and Huang's choice.
_PIECES = 4
_MOST_PIECES = 100


def bounds(
    case: Case,
    *,
    method: str = "two-step",
    curve: str = "exact",
    pieces: int | None = None,
    seed: int = defaults.SEED,
    solver: str = defaults.SOLVER,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
) -> Bounds:
    """Plan for the favourable end of every range, and for the unfavourable end.

    Args:
        case: From `load`.
        method: "two-step" ties the favourable plan to the other, and "classic" the reverse.
            "corners" solves each end freely, and "ga" does so by a genetic algorithm.
        curve: "exact", or "quadratic" to plan with lines fitted to each cost curve.
        pieces: How many such lines to a curve: 4 by default.
        seed: Fixes the random choices of "ga".
        solver: "highs", "scip" or "cp-sat".
        gap: The share by which a plan may cost more than the least, and count as optimal.
        time_limit: Seconds in all, or None. Ctrl-C, too, keeps what was found by then.

    Returns:
        A `Bounds`, with the plans `low` and `high`.

    Raises:
        InputError: An argument is wrong.
        InfeasibleError: An end has no plan. Its `end` says which, and `plans` has the other's.
        TimeLimitError: An end got no plan in time.

    Example:
        >>> import capplan
        >>> result = capplan.bounds(capplan.load("huang1997-ranges"), method="corners")
        >>> result.low.cost < result.high.cost
        True
    """
    _check(method, curve, pieces, seed)
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    ends = {"low": network.at_end(favourable=True), "high": network.at_end(favourable=False)}
    search: Search | None = None
    if curve == "quadratic":
        from capplan.methods.bounds.quadratic import by_regression

        pieces = int(pieces or _PIECES)
        search = partial(by_regression, pieces=pieces, settings=settings)
    elif method == "ga":
        from capplan.methods.bounds.genetic import Evolution

        evolution = Evolution(int(seed), settings)
        ends, search = evolution.choose_ends(network, clock.part(1 / 5)), evolution.search
    plans, comparisons = solve_ends(ends, method, settings, clock, search)
    return Bounds(
        plans["low"],
        plans["high"],
        method,
        pieces,
        int(seed) if method == "ga" else None,
        comparisons,
        tuple(cautions(plans["low"], plans["high"], fitted=curve == "quadratic")),
    )


def _check(method: str, curve: str, pieces: int | None, seed: int) -> None:
    faults = one_of("method", method, STEPS) + one_of("curve", curve, _CURVES)
    if pieces is not None and curve == "exact":
        advice = Advice("Add {curve}, or drop {pieces}.", curve="quadratic")
        message = Message("the exact method chooses its own pieces.", advice)
        faults.append(Fault(flag("pieces"), message))
    elif pieces is not None:
        faults += whole_number("pieces", pieces, 1, _MOST_PIECES)
    if method == "ga" and curve == "quadratic":
        clash = "{method} works on the curves themselves. Drop it, or drop {curve}."
        faults.append(Fault(flag("curve"), Advice(clash, method=method, curve=curve)))
    if faults := faults + whole_number("seed", seed, 0):
        raise InputError(faults)

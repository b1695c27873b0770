"""What if all we know is ranges?"""

from functools import partial
from numbers import Integral

from capplan import defaults
from capplan.case.schema import Case
from capplan.clock import Clock
from capplan.errors import Fault, InputError
from capplan.methods.bounds.cautions import cautions
from capplan.methods.bounds.result import Bounds, Comparison
from capplan.methods.bounds.steps import STEPS, Search, solve_ends
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.words import did_you_mean

__all__ = ["Bounds", "Comparison", "bounds"]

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
    """A plan for the favourable end of every range, `low`, and one for the other end, `high`.

    `method` ties the two together: `two-step`, `corners`, `classic` or `ga`, which alone uses
    `seed`. `curve="quadratic"` plans with lines fitted to each cost curve in `pieces` pieces.
    Raises InfeasibleError, which says which end has no plan and what the other costs.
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
    faults = [
        Fault(f"--{noun}", f"there is no {noun} '{given}'. {did_you_mean(str(given), known)}")
        for noun, given, known in (("method", method, tuple(STEPS)), ("curve", curve, _CURVES))
        if given not in known
    ]
    if pieces is not None and curve == "exact":
        remedy = "Add --curve quadratic, or drop --pieces."
        faults.append(Fault("--pieces", f"the exact method chooses its own pieces. {remedy}"))
    elif pieces is not None and not (isinstance(pieces, Integral) and 1 <= pieces <= _MOST_PIECES):
        message = f"{pieces!r} will not do. Give a whole number from 1 to {_MOST_PIECES}."
        faults.append(Fault("--pieces", message))
    if method == "ga" and curve == "quadratic":
        message = "--method ga works on the curves themselves. Drop it, or drop --curve quadratic."
        faults.append(Fault("--curve", message))
    if not (isinstance(seed, Integral) and seed >= 0):
        faults.append(Fault("--seed", f"{seed!r} will not do. Give a whole number, 0 or more."))
    if faults:
        raise InputError(faults)

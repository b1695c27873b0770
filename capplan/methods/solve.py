"""What should we build, and when? Or: what does this plan cost?"""

import os
from collections.abc import Sequence
from dataclasses import replace

from capplan.case.schema import Case
from capplan.errors import InputError
from capplan.model.choices import Choices, Held
from capplan.model.optimise import solve_network
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.plan.proposal import PlanSource, Proposal
from capplan.support import defaults
from capplan.support.advice import Advice
from capplan.support.clock import Clock
from capplan.support.files import user_path


def solve(
    case: Case,
    *,
    plan: PlanSource | None = None,
    require: str | Sequence[str] = (),
    forbid: str | Sequence[str] = (),
    solver: str = defaults.SOLVER,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    export: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> Plan:
    """Find the cheapest plan, with every estimate at its mean, or price a given one.

    Args:
        plan: A Plan, its document or a file of it. Its builds are the only builds, the flows that
            it lists are held, and the rest are optimised.
        require: What must be done: a facility, `facility>option`, a programme, `source>programme`
            or `facility>close`.
        forbid: Those that must not be built, used, started or closed.
        export: An MPS file to which the model is first written.

    Raises:
        InputError: An argument is wrong, or names what the case does not have.
        InfeasibleError: No plan meets every limit.
        TimeLimitError: No plan was found in time.

    Example:
        >>> capplan.solve(capplan.load("huang1997")).status
        'optimal'
    """
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    if plan is not None and (require or forbid):
        raise InputError(
            Advice("A plan fixes every build, so it cannot go with {require} or {forbid}.")
        )
    given = (
        Choices.read(network.layout, require, forbid)
        if plan is None
        else Held(Proposal.read(network.layout, plan))
    )
    file = user_path(plan) if isinstance(plan, str | os.PathLike) else None
    if export is not None:
        from capplan.model.export import export_mps

        inputs = (*case.files, file) if file else case.files
        export_mps(given.formulate(network), user_path(export), force=force, inputs=inputs)
    if isinstance(given, Held):
        given.proposal.check_builds(network)
    return replace(solve_network(network, settings, clock, given), file=file)

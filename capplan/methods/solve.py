"""What should we build, and when? Or: what does this plan cost?"""

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from capplan import defaults
from capplan.case.schema import Case
from capplan.clock import Clock
from capplan.errors import InputError
from capplan.model.choices import Choices
from capplan.model.optimise import optimise
from capplan.model.solver import Settings
from capplan.network import Network
from capplan.plan import Plan
from capplan.proposal import PlanSource, Proposal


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
    """The cheapest plan, with every estimate at its mean.

    `plan` is a Plan, its document or a file of it: its builds are the only builds, the flows that
    it lists are held, and the rest are optimised. `require` and `forbid` name facilities or
    `facility>option`. `export` first writes the model to that MPS file.
    """
    settings, clock, network = Settings(solver, gap), Clock(time_limit), Network.of(case)
    if plan is not None and (require or forbid):
        raise InputError("A plan fixes every build, so it cannot go with --require or --forbid.")
    given = (
        Choices.read(network.layout, require, forbid)
        if plan is None
        else Proposal.read(network.layout, plan)
    )
    file = Path(plan) if isinstance(plan, str | os.PathLike) else None
    if export is not None:
        from capplan.model.export import export_mps

        inputs = (*case.files, file) if file else case.files
        export_mps(given.formulate(network), Path(export), force=force, inputs=inputs)
    if isinstance(given, Proposal):
        given.check_builds(network)
    best = optimise(network, settings, clock, given.formulate)
    return replace(best, condition=str(given), file=file)

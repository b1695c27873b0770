"""The main job and its first two steps."""

from pathlib import Path
from typing import Annotated

import typer

from capplan import defaults
from capplan.cli import options
from capplan.cli.shell import run


def solve(
    case: options.CaseName,
    plan: Annotated[
        Path | None, typer.Option(help="Price this plan (JSON or YAML) instead.")
    ] = None,
    require: options.Require = None,
    forbid: options.Forbid = None,
    export: Annotated[Path | None, typer.Option(help="Also write the model as MPS.")] = None,
    scenario: options.Scenario = None,
    changes: options.Set = None,
    solver: options.Solver = defaults.SOLVER,
    gap: options.Gap = defaults.GAP,
    time_limit: options.TimeLimit = defaults.TIME_LIMIT,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """What should we build, and when?"""
    from capplan.methods.solve import solve
    from capplan.report.terminal.plan import show_plan

    run(
        lambda: solve(
            options.read_case(case, scenario, changes),
            plan=plan,
            require=require or (),
            forbid=forbid or (),
            solver=solver,
            gap=gap,
            time_limit=time_limit,
            export=export,
            force=force,
        ),
        show_plan,
        as_json=as_json,
        out=out,
        force=force,
    )

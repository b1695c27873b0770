"""Planning from ranges."""

from typing import Annotated

import typer

from capplan import defaults
from capplan.cli import options
from capplan.cli.shell import run
from capplan.report.terminal.style import warn


def bounds(
    case: options.CaseName,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="two-step: the low plan stays within the high one. corners: each end by itself."
            " classic: the high plan contains the low one. ga: Jin et al.'s genetic algorithm.",
        ),
    ] = "two-step",
    curve: Annotated[
        str,
        typer.Option(metavar="NAME", help="exact, or quadratic for Sun and Huang's fitted lines."),
    ] = "exact",
    pieces: Annotated[
        int | None,
        typer.Option(metavar="N", show_default="4", help="Lines per curve, for --curve quadratic."),
    ] = None,
    scenario: options.Scenario = None,
    changes: options.Set = None,
    seed: options.Seed = defaults.SEED,
    solver: options.Solver = defaults.SOLVER,
    gap: options.Gap = defaults.GAP,
    time_limit: options.TimeLimit = defaults.TIME_LIMIT,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """What if all we know is ranges?"""
    from capplan.methods.bounds import Bounds, bounds
    from capplan.report.terminal.bounds import show_bounds

    def work() -> Bounds:
        result = bounds(
            options.read_case(case, scenario, changes),
            method=method,
            curve=curve,
            pieces=pieces,
            seed=seed,
            solver=solver,
            gap=gap,
            time_limit=time_limit,
        )
        for warning in result.warnings if as_json else ():
            warn(f"Warning: {warning}")
        return result

    run(work, show_bounds, as_json=as_json, out=out, force=force, inputs=[case])

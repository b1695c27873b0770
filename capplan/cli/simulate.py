"""The weekly simulation."""

from pathlib import Path
from typing import Annotated

import typer

from capplan import defaults
from capplan.cli import options
from capplan.cli.shell import run


def simulate(
    case: options.CaseName,
    plan: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A plan to run in place of the optimum. Repeatable."),
    ] = None,
    within: Annotated[
        float | None,
        typer.Option(
            parser=options.share,
            metavar="SHARE",
            help="Also run the optimum and alternatives up to this much dearer.",
        ),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="Futures to simulate.")] = 1000,
    policy: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="adaptive reroutes as an operator would; fixed keeps the plan's shares and"
            " counts breaches.",
        ),
    ] = "adaptive",
    threshold: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=TONNES",
            help="How often is a stream, source or facility above this in a week? Repeatable.",
        ),
    ] = None,
    scenario: options.Scenario = None,
    changes: options.Set = None,
    seed: options.Seed = defaults.SEED,
    solver: options.Solver = defaults.SOLVER,
    gap: options.Gap = defaults.GAP,
    time_limit: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="For finding the plans. Ctrl-C ends the runs early."),
    ] = defaults.TIME_LIMIT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """How does each plan hold up week by week?"""
    from capplan.methods.simulate import simulate
    from capplan.methods.simulate.result import Simulation
    from capplan.parallel import cluster
    from capplan.report.terminal.simulation import show_simulation

    def work() -> Simulation:
        region = options.read_case(case, scenario, changes)
        with cluster(scheduler) as executor:
            return simulate(
                region,
                plan or None,
                runs=runs,
                seed=seed,
                policy=policy,
                thresholds=threshold,
                within=within,
                workers=workers,
                executor=executor,
                solver=solver,
                gap=gap,
                time_limit=time_limit,
            )

    run(work, show_simulation, as_json=as_json, out=out, force=force, inputs=[case, *(plan or ())])

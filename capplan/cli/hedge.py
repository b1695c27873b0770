"""The search under uncertainty."""

from typing import Annotated

import typer

from capplan import defaults
from capplan.cli import options
from capplan.cli.shell import run


def hedge(
    case: options.CaseName,
    method: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="milp chooses builds; ga also chooses routing proportions."
        ),
    ] = "milp",
    minimize: Annotated[
        str,
        typer.Option(metavar="NAME", help="mean, cvar95 or max; with ga also p95, sd or range."),
    ] = "mean",
    allow_violation: Annotated[
        float | None,
        typer.Option(
            parser=options.share,
            metavar="SHARE",
            help="With ga: the share of weeks in which each limit may be breached, such as 10%.",
        ),
    ] = None,
    max_cost: Annotated[
        float | None,
        typer.Option(metavar="MONEY", help="With ga: the most that the mean cost may be."),
    ] = None,
    policy: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="With ga: adaptive or fixed, as in simulate. The default is fixed with"
            " --allow-violation, or if routing is all there is to choose.",
        ),
    ] = None,
    runs: Annotated[int, typer.Option(min=1, help="Fresh runs that check the result.")] = 1000,
    scenario: options.Scenario = None,
    changes: options.Set = None,
    seed: options.Seed = defaults.SEED,
    solver: options.Solver = defaults.SOLVER,
    gap: options.Gap = defaults.GAP,
    time_limit: options.TimeLimit = defaults.TIME_LIMIT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Which plan is best under uncertainty?"""
    from capplan.methods.hedge import Hedge, hedge
    from capplan.parallel import cluster
    from capplan.report.terminal.hedge import show_hedge

    def work() -> Hedge:
        region = options.read_case(case, scenario, changes)
        with cluster(scheduler) as executor:
            return hedge(
                region,
                method=method,
                minimize=minimize,
                policy=policy,
                allow_violation=allow_violation,
                max_cost=max_cost,
                runs=runs,
                seed=seed,
                solver=solver,
                gap=gap,
                time_limit=time_limit,
                workers=workers,
                executor=executor,
            )

    run(work, show_hedge, as_json=as_json, out=out, force=force, inputs=[case])

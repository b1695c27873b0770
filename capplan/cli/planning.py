"""The main job and its first two steps."""

from pathlib import Path
from typing import Annotated

import typer

from capplan import defaults
from capplan.cli import options
from capplan.cli.shell import run


def study(
    case: options.CaseName,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            show_default="CASE-study",
            help="The folder for report.html, results.xlsx and results.json.",
        ),
    ] = None,
    within: Annotated[
        float,
        typer.Option(
            parser=options.share,
            metavar="SHARE",
            show_default="5%",
            help="How much dearer an alternative may be.",
        ),
    ] = defaults.WITHIN,
    count: Annotated[int, typer.Option(help="Different plans, with the optimum.")] = defaults.COUNT,
    runs: Annotated[
        int | None,
        typer.Option(show_default="1000, or 250 if large", help="Futures to simulate."),
    ] = None,
    scenario: options.Scenario = None,
    changes: options.Set = None,
    seed: options.Seed = defaults.SEED,
    solver: options.Solver = defaults.SOLVER,
    gap: options.Gap = defaults.GAP,
    time_limit: options.TimeLimit = defaults.STUDY_TIME_LIMIT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Solve, find alternatives, stress-test them and recommend one."""
    from capplan.methods.study import Study, study
    from capplan.parallel import cluster
    from capplan.report.terminal.study import show_study

    def work() -> Study:
        with cluster(scheduler) as executor:
            return study(
                options.read_case(case, scenario, changes),
                within=within,
                count=count,
                runs=runs,
                seed=seed,
                solver=solver,
                gap=gap,
                time_limit=time_limit,
                workers=workers,
                executor=executor,
            )

    folder = out or Path(f"{Path(case).resolve().stem}-study")
    run(work, show_study, as_json=as_json, out=folder, force=force, inputs=[case])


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
        inputs=[case, plan],
    )


def alternatives(
    case: options.CaseName,
    within: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE",
            show_default="5%",
            help="How much dearer a plan may be. For population, one each: 2.5%,5%,7.5%.",
        ),
    ] = None,
    limit: Annotated[
        float | None, typer.Option(metavar="COST", help="Or the most that a plan may cost.")
    ] = None,
    count: Annotated[
        int | None,
        typer.Option(show_default=str(defaults.COUNT), help="Plans to show, with the optimum."),
    ] = None,
    every: Annotated[bool, typer.Option("--all", help="List every build schedule.")] = False,
    method: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            show_default="bbs for builds, hsj for flows",
            help="bbs, hsj, random or population.",
        ),
    ] = None,
    vary: Annotated[
        str | None,
        typer.Option(metavar="WHAT", show_default="builds, if any", help="builds or flows."),
    ] = None,
    ranges: Annotated[
        bool, typer.Option("--ranges", help="Find each facility's least and most in the band.")
    ] = False,
    statistic: Annotated[
        str,
        typer.Option(metavar="NAME", help="What population judges on: mean, p95, cvar95 or max."),
    ] = "mean",
    require: options.Require = None,
    forbid: options.Forbid = None,
    scenario: options.Scenario = None,
    changes: options.Set = None,
    seed: options.Seed = defaults.SEED,
    solver: options.Solver = defaults.SOLVER,
    gap: options.Gap = defaults.GAP,
    time_limit: options.TimeLimit = defaults.SEARCH_TIME_LIMIT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """What else is nearly as cheap, but really different?"""
    from capplan.methods.alternatives import Alternatives, alternatives
    from capplan.parallel import cluster
    from capplan.report.terminal.alternatives import show_alternatives

    if every and count is not None:
        raise typer.BadParameter("Give --count or --all, not both.")
    targets = None if within is None else [options.share(each) for each in within.split(",")]
    if targets and len(targets) > 1 and count not in (None, len(targets) + 1):
        raise typer.BadParameter(
            f"{len(targets)} targets give {len(targets) + 1} plans with the optimum, not {count}."
            " Leave --count out."
        )

    def work() -> Alternatives:
        with cluster(scheduler) as executor:
            return alternatives(
                options.read_case(case, scenario, changes),
                within=targets,
                limit=limit,
                count=None if every else defaults.COUNT if count is None else count,
                method=method,
                vary=vary,
                ranges=ranges,
                statistic=statistic,
                require=require or (),
                forbid=forbid or (),
                seed=seed,
                solver=solver,
                gap=gap,
                time_limit=time_limit,
                workers=workers,
                executor=executor,
            )

    run(work, show_alternatives, as_json=as_json, out=out, force=force, inputs=[case])

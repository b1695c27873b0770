"""What if: scenarios side by side, and inputs one at a time."""

from typing import TYPE_CHECKING

from capplan import defaults
from capplan.cli import options
from capplan.cli.shell import run

if TYPE_CHECKING:
    from capplan.methods.compare import Comparison
    from capplan.methods.sensitivity import Sensitivity


def compare(
    case: options.CaseName,
    scenario: options.Scenario = None,
    changes: options.Set = None,
    solver: options.Solver = defaults.SOLVER,
    gap: options.Gap = defaults.GAP,
    time_limit: options.TimeLimit = defaults.TIME_LIMIT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """How do the scenarios differ?"""
    from capplan.methods.compare import compare
    from capplan.parallel import cluster
    from capplan.report.terminal.whatif import show_comparison

    def work() -> "Comparison":
        loaded = options.read_case(case, scenario, changes)
        with cluster(scheduler) as executor:
            return compare(
                loaded,
                solver=solver,
                gap=gap,
                time_limit=time_limit,
                workers=workers,
                executor=executor,
            )

    run(work, show_comparison, as_json=as_json, out=out, force=force, inputs=[case])


def sensitivity(
    case: options.CaseName,
    scenario: options.Scenario = None,
    changes: options.Set = None,
    solver: options.Solver = defaults.SOLVER,
    gap: options.Gap = defaults.GAP,
    time_limit: options.TimeLimit = defaults.TIME_LIMIT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    out: options.Out = None,
    force: options.Force = False,
    as_json: options.Json = False,
) -> None:
    """Which inputs matter?"""
    from capplan.methods.sensitivity import sensitivity
    from capplan.parallel import cluster
    from capplan.report.terminal.whatif import show_sensitivity

    def work() -> "Sensitivity":
        loaded = options.read_case(case, scenario, changes)
        with cluster(scheduler) as executor:
            return sensitivity(
                loaded,
                solver=solver,
                gap=gap,
                time_limit=time_limit,
                workers=workers,
                executor=executor,
            )

    run(work, show_sensitivity, as_json=as_json, out=out, force=force, inputs=[case])

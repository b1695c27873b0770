"""The commands that handle cases themselves: check, convert, init and cases."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from capplan.cli.options import CaseName, Json, Scenario, Set, read_case
from capplan.cli.shell import print_json, reporting_errors
from capplan.report.terminal.style import say, say_whole, table
from capplan.words import counted, listed, number

if TYPE_CHECKING:
    from capplan.case import Case

Target = Annotated[
    Path, typer.Argument(metavar="OUT", help="A .xlsx or .yaml file, or a folder for CSV files.")
]
Replace = Annotated[bool, typer.Option("--force", help="Replace files that exist.")]


def check(
    case: CaseName, scenario: Scenario = None, changes: Set = None, as_json: Json = False
) -> None:
    """Find the mistakes in a case, and warn of what is legal but probably wrong."""
    from capplan.case import check as find_warnings
    from capplan.case.schema import TABLES

    with reporting_errors(as_json=as_json):
        loaded = read_case(case, scenario, changes)
    warnings = find_warnings(loaded)
    if as_json:
        print_json(
            {
                "status": "valid",
                "name": loaded.name,
                "rows": {name: len(getattr(loaded, name)) for name in TABLES},
                "scenarios": list(loaded.scenario_names),
                "warnings": [dict(vars(warning)) for warning in warnings],
            }
        )
    else:
        _describe(loaded)
        say(
            f"No mistakes found{', with ' + counted(len(warnings), 'warning') if warnings else ''}."
        )


def _describe(case: "Case") -> None:
    """Enough for the user to see that the file was read as it was meant."""
    from capplan.case import links
    from capplan.prose import period_called

    years = sum(period.years for period in case.periods)
    routes = counted(links.route_count(case), "route" if case.routes else "default route")
    parts = [
        f"{counted(len(case.periods), 'period')} over {counted(years, 'year')}",
        counted(len(case.sources), "source"),
        counted(len(links.streams(case)), "stream"),
        counted(len(case.facilities), "facility", "facilities"),
        counted(len(case.options), "option"),
        routes,
    ]
    waste = links.totals((source.generation for source in case.sources), case)
    say(case.name or case.origin, "bold")
    say(f"{listed(parts)}.")
    first = f"Waste: {number(waste[0])} {case.rate_unit} in {period_called(case.periods[0].name)}"
    last = f", {number(waste[-1])} {case.rate_unit} in {period_called(case.periods[-1].name)}"
    say(f"{first}{last if len(waste) > 1 else ''}.")
    if case.scenarios:
        say(f"Scenarios: {listed(case.scenario_names)}.")
    say()


def convert(
    case: CaseName,
    out: Target,
    scenario: Scenario = None,
    changes: Set = None,
    force: Replace = False,
    as_json: Json = False,
) -> None:
    """Write a case as a workbook, a YAML file or a folder of CSV files."""
    from capplan.case import convert as write

    with reporting_errors(as_json=as_json):
        _wrote(out, write(read_case(case, scenario, changes), out, force=force), as_json)


def init(out: Target, force: Replace = False, as_json: Json = False) -> None:
    """Start your own case from a small example, with help for each column."""
    from capplan.case import init as write

    with reporting_errors(as_json=as_json):
        _wrote(out, write(out, force=force), as_json)
    if not as_json:
        # Double quotes are the kind that every shell takes.
        name = str(out) if shlex.quote(out.as_posix()) == out.as_posix() else f'"{out}"'
        say("It is a made-up region that works as it is. Put in your own figures, then run:")
        say_whole(f"  capplan check {name}\n  capplan study {name}")


def _wrote(out: Path, files: tuple[Path, ...], as_json: bool) -> None:
    if as_json:
        print_json({"files": [str(path) for path in files]})
    else:
        say(f"Wrote {out}." if files == (out,) else f"Wrote {len(files)} CSV files in {out}.")


def cases(as_json: Json = False) -> None:
    """List the cases that come with capplan."""
    from capplan.case.loading import load, shipped

    with reporting_errors(as_json=as_json):
        loaded = {name: load(path) for name, path in shipped().items()}
    if as_json:
        records = [
            {
                "case": name,
                "name": case.name,
                "description": case.description,
                "scenarios": list(case.scenario_names),
            }
            for name, case in loaded.items()
        ]
        print_json({"cases": records})
        return
    rows = ([name, case.name, ", ".join(case.scenario_names)] for name, case in loaded.items())
    table(["Case", "What it is", "Scenarios"], rows, labels=3)
    say()
    say("Run one with `capplan study CASE`, or copy it with `capplan convert CASE mine.xlsx`.")

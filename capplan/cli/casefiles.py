"""The commands that handle cases themselves: check, convert, init and cases."""

from pathlib import Path
from typing import TYPE_CHECKING

from capplan.cli.options import CASE, REPLACE, argument, option
from capplan.cli.shell import Arguments, command, print_json, read_case
from capplan.report.console import say, say_whole, table
from capplan.support.files import user_path
from capplan.support.quoting import command_line
from capplan.support.words import counted, listed, number

if TYPE_CHECKING:
    from capplan.case import Case

_TARGET = argument("OUT", "A .xlsx or .yaml file, or a folder for CSV files.")
_STARTER = (
    option("--country NAME", "Start from typical figures for this country: a name or ISO code."),
    option("--population PEOPLE", "How many live in the place, such as 900000."),
    option("--start-year YEAR", "The first year of the plan.", show_default="next year"),
    option("--years N", "The length of the plan, from 5 to 50.", show_default="20"),
    option("--units NAME", "metric, or us for short tons and miles.", show_default="metric"),
    option("--currency NAME", "Such as EUR. Needs --exchange-rate.", show_default="US dollars"),
    option("--exchange-rate RATE", "What one US dollar buys of the currency."),
)


@command(*CASE)
def check(given: Arguments) -> None:
    """Find the mistakes in a case, and warn of what is legal but probably wrong."""
    from capplan.case import check as find_warnings
    from capplan.case.schema import TABLES

    loaded = read_case(given)
    warnings = find_warnings(loaded)
    if given["as_json"]:
        print_json(
            {
                "status": "valid",
                "name": loaded.name,
                "rows": {name: len(getattr(loaded, name)) for name in TABLES},
                "scenarios": list(loaded.scenario_names),
                "strategies": list(loaded.strategy_names),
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
    from capplan.plan.prose import period_called

    years = sum(period.years for period in case.periods)
    routes = counted(links.route_count(case), "route" if case.routes else "default route")
    others = ((case.programmes, "programme"), (case.rules, "rule"))
    parts = [
        f"{counted(len(case.periods), 'period')} over {counted(years, 'year')}",
        counted(len(case.sources), "source"),
        counted(len(links.streams(case)), "stream"),
        counted(len(case.facilities), "facility", "facilities"),
        counted(len(case.options), "option"),
        *(counted(len({row.name for row in rows}), noun) for rows, noun in others if rows),
        routes,
    ]
    waste = links.totals((tuple(links.waste(source, case)) for source in case.sources), case)
    unit = case.unit(case.rate_unit)
    say(case.name or case.origin, "bold")
    say(f"{listed(parts)}.")
    if links.replaces_routes(case):
        say(links.only_listed(case).strip())
    first = f"Waste: {number(waste[0])} {unit} in {period_called(case.periods[0].name)}"
    last = f", {number(waste[-1])} {unit} in {period_called(case.periods[-1].name)}"
    say(f"{first}{last if len(waste) > 1 else ''}.")
    if case.scenarios:
        say(f"Scenarios: {listed(case.scenario_names)}.")
    if case.strategy_names:
        say(f"Strategies: {listed(case.strategy_names)}.")
    say()


@command(*CASE, _TARGET, REPLACE)
def convert(given: Arguments) -> None:
    """Write a case as a workbook, a YAML file or a folder of CSV files."""
    from capplan.case import convert as write

    _wrote(given, write(read_case(given), given["out"], force=given["force"]))


@command(_TARGET, REPLACE, *_STARTER)
def init(given: Arguments) -> None:
    """Start your own case, from a small example or from a country and a population."""
    from capplan.case import init as write
    from capplan.case import load

    asked = {each.name: given[each.name] for each in _STARTER if each.name in given}
    _wrote(given, write(given["out"], force=given["force"], **asked))
    if not given["as_json"]:
        if asked:
            case = load(given["out"])
            say(f"{case.name}. {case.description}")
        name, what = command_line([str(given["out"])]), "" if asked else "is a made-up region that "
        say(f"It {what}works as it is. Put in your own figures, then run:")
        say_whole(f"  capplan check {name}\n  capplan study {name}")


def _wrote(given: Arguments, files: tuple[Path, ...]) -> None:
    out = user_path(given["out"])
    if given["as_json"]:
        print_json({"files": [str(path) for path in files]})
    else:
        say(f"Wrote {out}." if files == (out,) else f"Wrote {len(files)} CSV files in {out}.")


@command()
def cases(given: Arguments) -> None:
    """List the cases that come with capplan."""
    from capplan.case.loading import load, shipped

    loaded = {name: load(path) for name, path in shipped().items()}
    if given["as_json"]:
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

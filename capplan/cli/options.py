"""Arguments that several commands share."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from capplan.report.terminal.style import warn

if TYPE_CHECKING:
    from capplan.case import Case


def share(text: str | float) -> float:
    """`5%` or `0.05`. A bare number of 1 or more is almost surely a percentage without its sign."""
    written = str(text).strip()
    try:
        value = float(written.removesuffix("%"))
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise typer.BadParameter(f"'{written}' is not a share. Write it like 5% or 0.05.")
    if written.endswith("%"):
        return value / 100
    if value >= 1:
        raise typer.BadParameter(f"'{written}' would mean {value:.0%}. Did you mean {written}%?")
    return value


def seconds(text: str | float) -> float:
    try:
        return float(text)
    except ValueError:
        raise typer.BadParameter(f"'{text}' is not a number of seconds, such as 60.") from None


def read_case(case: str, scenario: list[str] | None, changes: list[str] | None) -> "Case":
    """Its warnings go to standard error, since they often explain a surprising answer."""
    from capplan.case import check, load

    loaded = load(case, scenario=scenario or (), set=changes or ())
    for warning in check(loaded):
        warn(f"Warning: {warning}")
    return loaded


CaseName = Annotated[
    str, typer.Argument(metavar="CASE", help="A YAML file, workbook, CSV folder or shipped case.")
]
Scenario = Annotated[
    list[str] | None,
    typer.Option("--scenario", metavar="NAME", help="Apply a scenario of the case. Repeatable."),
]
Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="ADDRESS=VALUE",
        help="Change a cell, such as facilities.wte.cost=60. Repeatable.",
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document instead.")]
Solver = Annotated[str, typer.Option("--solver", metavar="NAME", help="highs, scip or cp-sat.")]
Gap = Annotated[
    float,
    typer.Option(
        "--gap",
        parser=share,
        metavar="SHARE",
        show_default="0.01%",
        help="Stop once no plan can be cheaper by more than this.",
    ),
]
TimeLimit = Annotated[
    float,
    typer.Option(
        "--time-limit",
        parser=seconds,
        metavar="SECONDS",
        help="Stop by then with the best found, as Ctrl-C does.",
    ),
]
Seed = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same draws.")]
Out = Annotated[
    Path | None,
    typer.Option("--out", help="Save as a .html, .xlsx or .json file, or all three in a folder."),
]
Force = Annotated[bool, typer.Option("--force", help="Replace files that capplan did not write.")]
Workers = Annotated[
    int | None,
    typer.Option("--workers", min=1, show_default="all, when that pays", help="Cores to use."),
]
Scheduler = Annotated[
    str | None,
    typer.Option("--scheduler", metavar="ADDRESS", help="Send the work to a Dask cluster."),
]
Require = Annotated[
    list[str] | None,
    typer.Option(
        "--require", metavar="NAME", help="A FACILITY or FACILITY>OPTION to build. Repeatable."
    ),
]
Forbid = Annotated[
    list[str] | None,
    typer.Option(
        "--forbid", metavar="NAME", help="A FACILITY or FACILITY>OPTION to go without. Repeatable."
    ),
]

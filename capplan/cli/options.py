"""How an argument is declared, and those that several commands share."""

import math
from inspect import Parameter
from pathlib import Path
from types import GenericAlias
from typing import Any

import typer

from capplan.support import defaults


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


# What each word for a value stands for. Any other is text.
_TYPES: dict[str, Any] = {"": bool, "N": int, "YEAR": int, "MONEY": float}
_TYPES |= dict.fromkeys(("FILE", "PATH", "DIR", "OUT", "HISTORY"), Path)
_PARSERS = {"SHARE": share, "SECONDS": seconds}


def option(
    usage: str, help: str, default: object = None, *, to: str = "", **more: Any
) -> Parameter:
    """A flag such as `--all`, `--runs N` or, if it may be repeated, `--by COL...`.

    It sets the Python argument of its own name, or else `to`.
    """
    flag, _, value = usage.removesuffix("...").partition(" ")
    kind = _TYPES.get(value, str)
    if usage.endswith("..."):
        kind, help = GenericAlias(list, kind), f"{help} Repeatable."
    if value == "SHARE" and isinstance(default, float):
        more["show_default"] = f"{100 * default:g}%"
    more |= {"metavar": value or None, "help": help, "parser": _PARSERS.get(value)}
    info = typer.Option(default if value else False, flag, **more)
    name = to or flag[2:].replace("-", "_")
    return Parameter(name, Parameter.KEYWORD_ONLY, default=info, annotation=kind)


def argument(word: str, help: str) -> Parameter:
    info, kind = typer.Argument(metavar=word, help=help), _TYPES.get(word, str)
    return Parameter(word.lower(), Parameter.KEYWORD_ONLY, default=info, annotation=kind)


def solving(
    time_limit: float = defaults.TIME_LIMIT,
    help: str = "Stop by then with the best found, as Ctrl-C does.",
    gap: float = defaults.GAP,
) -> tuple[Parameter, ...]:
    return (
        option("--solver NAME", "highs, scip or cp-sat.", defaults.SOLVER),
        option("--gap SHARE", "Stop once no plan can be cheaper by more than this.", gap),
        option("--time-limit SECONDS", help, time_limit),
    )


# Each is an argument of `capplan.load`.
CHANGES = (
    option("--scenario NAME...", "Apply a scenario of the case."),
    option(
        "--set ADDRESS=VALUE...", "Change a cell, such as facilities.wte.cost=60. *= multiplies."
    ),
    option("--strategy NAME", "Apply the rules of a strategy of the case."),
)
CASE = (argument("CASE", "A YAML file, workbook, CSV folder or shipped case."), *CHANGES)
CHOICES = (
    option("--require NAME...", "Do this: FACILITY[>OPTION], PROGRAMME or FACILITY>close."),
    option("--forbid NAME...", "Go without this, named as for --require."),
)
SEED = option("--seed N", "The same seed gives the same draws.", defaults.SEED, min=0)
PARALLEL = (
    option("--workers N", "Cores to use.", min=1, show_default="all, when that pays"),
    option("--scheduler ADDRESS", "Send the work to a Dask cluster."),
)
OUT = option("--out PATH", "Save as .html, .xlsx or .json, all three in a folder, or .geojson.")
FORCE = option("--force", "Replace files that capplan did not write.")
REPLACE = option("--force", "Replace files that exist.")
DETAILS = option("--details", "Print the tables too, and not only the answer.")
JSON = option("--json", "Print one JSON document instead.", to="as_json")

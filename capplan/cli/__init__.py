"""The command line: arguments in, results out."""

import io
import sys
from importlib import import_module
from typing import Annotated, Any

import typer

from capplan.cli.shell import print_json
from capplan.errors import InputError
from capplan.version import __version__

# An unknown, missing or ill-formed argument. Typer has no public name for it.
_UsageError: Any = typer.BadParameter.__base__

# The module of each command, in the order of the help page.
COMMANDS = {
    "study": "planning",
    "solve": "planning",
    "alternatives": "planning",
    "simulate": "simulate",
    "bounds": "bounds",
    "hedge": "hedge",
    "compare": "whatif",
    "sensitivity": "whatif",
    "fit": "fit",
    "check": "casefiles",
    "convert": "casefiles",
    "init": "casefiles",
    "cases": "casefiles",
}


def make_app(first_word: str = "") -> typer.Typer:
    """The app, with only the command that is asked for if there is one: it starts sooner."""
    app = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback(invoke_without_command=True)(_capplan)
    for name in [first_word] if first_word in COMMANDS else COMMANDS:
        command = getattr(import_module(f"capplan.cli.{COMMANDS[name]}"), name)
        # Left to itself, the list of commands cuts a long summary short.
        app.command(name, short_help=(command.__doc__ or "").partition("\n")[0])(command)
    return app


def _capplan(
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Plan a municipal solid waste system.

    Try `capplan study huang1997`, or start your own region with `capplan init my-region.xlsx`.
    """
    if version:
        typer.echo(f"capplan {__version__}")
        raise typer.Exit


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A name in another script must not crash a terminal with an old code page.
            stream.reconfigure(errors="backslashreplace")
    try:
        code = make_app(*arguments[:1])(arguments, prog_name="capplan", standalone_mode=False)
    except _UsageError as error:
        error.show()
        if "--json" in arguments:
            print_json(InputError(error.format_message()).to_dict())
        code = InputError.exit_code
    sys.exit(code or 0)

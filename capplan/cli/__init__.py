"""The command line: arguments in, results out."""

import io
import sys
from collections import Counter
from importlib import import_module
from typing import Annotated, Any

import typer

from capplan.cli.shell import COMMANDS, print_json, reporting_errors
from capplan.errors import InputError
from capplan.report.console import warn
from capplan.support import installation
from capplan.support.silence import fill_closed_descriptors, is_writable
from capplan.version import __version__

# An unknown, missing or ill-formed argument. Typer has no public name for it.
_UsageError: Any = typer.BadParameter.__base__

# Importing a module adds its commands.
for _module in ("methods", "casefiles", "app"):
    import_module(f"{__name__}.{_module}")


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
        command = COMMANDS[name]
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


def _prepare_streams() -> None:
    fill_closed_descriptors()
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if not is_writable(stream):
            setattr(sys, name, io.StringIO())
        elif isinstance(stream, io.TextIOWrapper):
            # A name in another script must not crash a terminal with an old code page.
            stream.reconfigure(errors="backslashreplace")


def _warn_of_repeats(program: Any, name: str = "", *words: str) -> None:
    """Typer keeps the last value in silence, and a script may rely on that."""
    counts = Counter(word.partition("=")[0] for word in words)
    for each in program.commands[name].params if name in COMMANDS else ():
        is_single = each.param_type_name == "option" and not (each.multiple or each.is_flag)
        if is_single and sum(counts[flag] for flag in each.opts) > 1:
            warn(f"Warning: {each.opts[0]} takes one value, so only the last is used.")


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    _prepare_streams()
    try:
        with reporting_errors(as_json="--json" in arguments):
            if problem := installation.problem():
                raise InputError(problem)
        program = typer.main.get_command(make_app(*arguments[:1]))
        _warn_of_repeats(program, *arguments)
        code = program(arguments, prog_name="capplan", standalone_mode=False)
    except typer.Exit as stop:
        code = stop.exit_code
    except _UsageError as error:
        error.show()
        if "--json" in arguments:
            print_json(InputError(error.format_message()).to_dict())
        code = InputError.exit_code
    sys.exit(code or 0)

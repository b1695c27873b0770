"""The command that starts the page in the browser."""

from importlib.util import find_spec
from typing import Annotated

import typer

from capplan.cli.shell import COMMANDS, reporting_errors
from capplan.errors import InputError

_NO_EXTRA = (
    "The app needs the extra capplan[app], which is not installed. In capplan's own folder, run"
    ' make app, or pip install ".[app]". From anywhere else, run pip install "nicegui>=4.2,<5".'
)


def app(
    case: Annotated[
        str | None, typer.Argument(metavar="[CASE]", help="The case to open, and to watch.")
    ] = None,
    port: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The port.", show_default="any free")
    ] = 0,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Ask "what if" on a page in your browser."""
    with reporting_errors(as_json=False):
        if not find_spec("nicegui"):
            raise InputError(_NO_EXTRA)
        from capplan.app.server import serve

        def say(address: str) -> None:
            typer.echo(f"capplan is at {address}\nIt is for this computer alone. Ctrl-C closes it.")

        serve(case, port, not no_browser, say)


COMMANDS["app"] = app

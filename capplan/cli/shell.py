"""What every command does around its work: reading the case, errors, exit codes and output."""

import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

import capplan
from capplan.cli.options import CHANGES, DETAILS, JSON
from capplan.cli.ticker import ticking
from capplan.errors import CapplanError, InfeasibleError
from capplan.report.console import bullets, say, say_whole, warn
from capplan.report.saving import check_map, check_out, document
from capplan.support.files import user_path
from capplan.support.quoting import set_flag
from capplan.support.result import Record
from capplan.support.silence import stdout_discarded
from capplan.support.words import listed

if TYPE_CHECKING:
    from capplan.case import Case

# By name. Flags that were not given and have no default are left out.
Arguments = dict[str, Any]
# By name, in the order of the help page.
COMMANDS: dict[str, Callable[..., None]] = {}
# The arguments that name files which `--out` must not replace.
_INPUTS = ("case", "history", "plan", "plans")


def command(*parameters: Parameter) -> Callable[[Callable[[Arguments], None]], None]:
    """Make a command of a function, with its name and docstring, these parameters and `--json`."""

    def make(work: Callable[[Arguments], None]) -> None:
        def run(**given: Any) -> None:
            with reporting_errors(as_json=given["as_json"]):
                work({name: value for name, value in given.items() if value is not None})

        vars(run)["__signature__"] = Signature([*parameters, JSON])
        run.__doc__ = work.__doc__
        COMMANDS[work.__name__] = run

    return make


def method(
    name: str,
    summary: str,
    *parameters: Parameter,
    prepare: Callable[[Arguments], None] = lambda _: None,
    check: Callable[..., object] = check_out,
) -> None:
    """Add the command that calls the Python function `name`, and then saves and shows its result.

    `prepare` turns flags into the function's arguments, where they differ. `check` refuses an
    `--out` before the work, which may be long.
    """

    def work(given: Arguments) -> None:
        prepare(given)
        out, force = given.pop("out", None), given.pop("force")
        as_json, details = given.pop("as_json"), given.pop("details")
        if out is not None:
            check(out, force=force, inputs=_inputs(given))
        with ticking(), stdout_discarded():
            result = _call(getattr(capplan, name), given, out, force)
        # Saved first, since closing a pager ends the command. Shown even if saving fails.
        try:
            with ticking("Saving"):
                written = () if out is None else result.save(out, force=force)
        finally:
            if not as_json:
                from capplan.report.terminal import show

                show(result, details=details)
        for warning in getattr(result, "warnings", ()) if as_json else ():
            warn(f"Warning: {warning}")
        if written:
            warn(f"\nWrote {listed(map(str, written))}")
        if as_json:
            print_json(result.to_dict())

    work.__name__, work.__doc__ = name, summary
    command(*parameters, DETAILS)(work)


def _inputs(given: Arguments) -> tuple[Path, ...]:
    named = (given.get(name, []) for name in _INPUTS)
    return tuple(user_path(file) for it in named for file in (it if isinstance(it, list) else [it]))


def _call(function: Callable[..., Any], given: Arguments, out: Path | None, force: bool) -> Any:
    taken = signature(function).parameters
    case = read_case(given) if "case" in given else None
    for warning in check_map(out, case) if out else ():
        warn(f"Warning: {warning}")
    first = given.pop("history") if case is None else case
    if "force" in taken:
        given["force"] = force
    with ExitStack() as stack:
        if "executor" in taken:
            from capplan.support.parallel import cluster

            given["executor"] = stack.enter_context(cluster(given.pop("scheduler", None)))
        return function(first, **given)


def read_case(given: Arguments) -> "Case":
    """Load the case, taking its arguments out of `given`, and print its warnings."""
    from capplan.case import check, load

    changes = {each.name: given.pop(each.name) for each in CHANGES if each.name in given}
    loaded = load(given.pop("case"), **changes)
    for warning in check(loaded):
        warn(f"Warning: {warning}")
    return loaded


def print_json(record: Record) -> None:
    # Escaped to ASCII, so that it survives any terminal's code page.
    sys.stdout.write(document(record, ensure_ascii=True))


@contextmanager
def reporting_errors(*, as_json: bool) -> Iterator[None]:
    try:
        yield
    except CapplanError as error:
        if as_json:
            print_json(error.to_dict())
        if isinstance(error, InfeasibleError) and not as_json:
            say(error.reason)
            for shortfall in error.shortfalls:
                bullets([shortfall.message])
                if shortfall.to is not None:
                    say_whole(f"  {set_flag(shortfall.address, shortfall.to)}")
        else:
            warn(str(error))
        raise typer.Exit(error.exit_code) from None

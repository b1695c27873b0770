"""What every command does around its work: progress, errors, exit codes and output."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import typer

from capplan.errors import CapplanError, InfeasibleError
from capplan.progress import listening
from capplan.report.saving import check_out, document
from capplan.report.terminal.style import bullets, console, plain, say, say_whole, warn
from capplan.result import Record, Result
from capplan.words import listed

if TYPE_CHECKING:
    from rich.progress import Progress

R = TypeVar("R", bound=Result)


def run(
    work: Callable[[], R],
    show: Callable[[R], None],
    *,
    as_json: bool,
    out: Path | None = None,
    force: bool = False,
    inputs: Iterable[str | Path | None] = (),
) -> None:
    """`inputs` are the files that the arguments name, which `out` must not replace."""
    with reporting_errors(as_json=as_json):
        if out is not None:
            files = tuple(Path(each) for each in inputs if each)
            check_out(out, force=force, inputs=files)  # before the work, which may be long
        with _progress_bar():
            result = work()
        # Saved first, since closing a pager ends the command. Shown even if saving fails.
        try:
            written = () if out is None else result.save(out, force=force)
        finally:
            if not as_json:
                show(result)
        if written:
            warn(f"\nWrote {listed(map(str, written))}")
        if as_json:
            print_json(result.to_dict())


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
                    say_whole(f'  --set "{shortfall.address}={shortfall.to}"')
        else:
            warn(str(error))
        raise typer.Exit(error.exit_code) from None


@contextmanager
def _progress_bar() -> Iterator[None]:
    """Shown once the work has taken a second: a bar on a terminal, or else a line now and then."""
    started = printed = time.monotonic()
    bar: Progress | None = None
    stack, errors = ExitStack(), console(stderr=True)

    def listen(task: str, done: float | None) -> None:
        nonlocal bar, printed
        now = time.monotonic()
        if not errors.is_terminal:
            if now - printed > 10:
                printed = now
                warn(f"[{now - started:3.0f} s] {task}")
        elif now - started > 1:
            if bar is None:
                from rich import progress

                columns = progress.TextColumn("{task.description}", markup=False)
                bar = progress.Progress(
                    columns, progress.BarColumn(20), console=errors, transient=True
                )
                stack.enter_context(bar).add_task("", total=1)
            bar.update(bar.task_ids[0], description=plain(task).plain, completed=done or 0)

    with stack, listening(listen):
        yield

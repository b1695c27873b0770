"""Progress on standard error, from a thread, so that it goes on while a solver is silent."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from capplan.report.console import console, plain, warn
from capplan.support.progress import listening

# Seconds before the bar appears on a terminal, and between lines anywhere else.
BAR_AFTER, LINE_EVERY = 1.0, 4.0


@contextmanager
def ticking(task: str = "Working") -> Iterator[None]:
    """Show the time taken and the task last announced, until the block ends."""
    started, ended, errors = time.monotonic(), threading.Event(), console(stderr=True)
    done = 0.0

    def listen(announced: str, share: float | None) -> None:
        nonlocal task, done
        task, done = announced, share or 0.0

    def line() -> str:
        return f"[{time.monotonic() - started:3.0f} s] {task}"

    def lines() -> None:
        while not ended.wait(LINE_EVERY):
            warn(line())

    def bar() -> None:
        if ended.wait(BAR_AFTER):
            return
        from rich.progress import BarColumn, Progress, TextColumn

        columns = TextColumn("{task.description}", markup=False), BarColumn(20)
        with Progress(*columns, console=errors, transient=True, redirect_stdout=False) as shown:
            row = shown.add_task("", total=1)
            while not ended.wait(0.1):
                shown.update(row, description=plain(line()).plain, completed=done)

    thread = threading.Thread(target=bar if errors.is_terminal else lines, daemon=True)
    thread.start()
    try:
        with listening(listen):
            yield
    finally:
        ended.set()
        thread.join()

"""HiGHS cannot be interrupted, so any long search runs in a child process that can be ended.

The child reports each better solution and bound as it goes. This module is also its program.
"""

import os
import pickle
import queue
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from capplan.arrays import Floats
from capplan.clock import Clock
from capplan.errors import CapplanError
from capplan.model import mathopt
from capplan.model.mathopt import Solution
from capplan.model.program import Program
from capplan.progress import announce
from capplan.words import percent

# A child takes a third of a second to start, so small programs are tried here first.
_SMALL = 3000
_SMALL_SECONDS = 3.0
# A line of HiGHS's log: share explored, best bound, best solution.
_PROGRESS = re.compile(r"\d%\s+(-?\d\S*)\s+\S+\s")
_OPTIONS: dict[str, Any] = {}


def search(program: Program, gap: float, clock: Clock, start: Floats | None) -> Solution:
    best = Solution("stopped")
    with clock.interruptible():
        if len(program.cost) < _SMALL:
            seconds = min(clock.left, _SMALL_SECONDS)
            with _silence():
                best = mathopt.run(
                    program, "highs", gap=gap, seconds=seconds, start=start, options=_OPTIONS
                )
            start = start if best.values is None else best.values
        if best.status != "stopped" or clock.expired:
            return best
        with _child((program, gap, clock.left, start)) as news:
            while not clock.expired:
                _announce(best, clock)
                with suppress(queue.Empty):
                    found = news.get(timeout=min(0.2, clock.left))
                    if isinstance(found, CapplanError):
                        raise found
                    if found.status != "stopped":
                        return found
                    better = found if found.objective < best.objective else best
                    best = replace(better, bound=max(best.bound, found.bound))
    return best


def _announce(best: Solution, clock: Clock) -> None:
    gap = (best.objective - best.bound) / max(abs(best.objective), 1.0)
    known = f"the best plan so far is within {percent(gap)}" if gap < 1 else "searching"
    announce(f"Solving: {known}", clock.used)


@contextmanager
def _child(task: tuple[Any, ...]) -> "Iterator[queue.Queue[Solution | CapplanError]]":
    news: queue.Queue[Solution | CapplanError] = queue.Queue()

    def listen(pipe: IO[bytes]) -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                news.put(pickle.load(pipe))
        news.put(CapplanError("HiGHS ended without an answer. Try --solver scip."))

    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
        ) as child,
    ):
        assert child.stdin and child.stdout
        listener = threading.Thread(target=listen, args=(child.stdout,))
        listener.start()
        try:
            child.stdin.write(pickle.dumps(task))
            child.stdin.flush()
            yield news
        finally:
            child.kill()
            listener.join()


_hushed = threading.Lock()


@contextmanager
def _silence() -> Iterator[None]:
    """HiGHS 1.12 now and then prints a line of its own, which would spoil `--json`."""
    import ctypes

    with _hushed, Path(os.devnull).open("w") as nowhere:
        kept = os.dup(1)
        try:
            os.dup2(nowhere.fileno(), 1)
            yield
        finally:
            ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
            os.dup2(kept, 1)
            os.close(kept)


def _serve(folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    pipe = os.fdopen(os.dup(1), "wb")
    program, gap, seconds, start = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    improvements = folder / "solutions"

    def send(message: Solution | CapplanError) -> None:
        pickle.dump(message, pipe)
        pipe.flush()

    def report(lines: list[str]) -> None:
        if row := _PROGRESS.search(lines[-1]):
            # The log has ten digits, and a bound must never be rounded up.
            found = Solution("stopped", bound=float(row[1]) - 1e-9 * abs(float(row[1])))
            if (values := _last_solution(improvements, len(program.cost))) is not None:
                found = replace(found, values=values, objective=program.objective(values))
            send(found)

    options = _OPTIONS | {
        "mip_improving_solution_save": True,
        "mip_improving_solution_file": str(improvements),
        "mip_min_logging_interval": 0.5,
    }
    with _silence():
        try:
            send(
                mathopt.run(
                    program,
                    "highs",
                    gap=gap,
                    seconds=seconds,
                    start=start,
                    options=options,
                    log=report,
                )
            )
        except CapplanError as error:
            send(error)
    threading.Event().wait()


def _end_with_parent() -> None:
    sys.stdin.buffer.read()
    os._exit(0)


def _last_solution(file: Path, size: int) -> Floats | None:
    text = file.read_text() if file.exists() else ""
    lines = text.rpartition("# Columns")[2].split("\n")[1:-1][:size]
    return np.array([float(line.split()[-1]) for line in lines]) if len(lines) == size else None


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))

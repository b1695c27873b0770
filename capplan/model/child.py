"""A solver in a process of its own, since HiGHS cannot be interrupted, only ended.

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
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from capplan.errors import CapplanError, SolverError
from capplan.model import mathopt
from capplan.model.mathopt import Solution
from capplan.model.program import Program
from capplan.model.scaling import Scaling
from capplan.support.arrays import Floats
from capplan.support.silence import discard_stdout

# A line of HiGHS's log: share explored, best bound, ..., LP iterations, time.
_PROGRESS = re.compile(r"\d%\s+(-?\d\S*)\s.*\s(\d+)([km]?)\s+\S+s\s*$")
# How long SCIP may take to hand over what it has.
_HANDOVER_SECONDS = 3.0


class Child:
    """Takes the arguments of `mathopt.run`. `best` is what it has reported so far."""

    def __init__(self, program: Program, solver: str, **settings: Any) -> None:
        self.best, self.done, self._solver = Solution("stopped"), False, solver
        self.iterations = 0  # of the simplex method, as far as HiGHS has told
        self._news: queue.Queue[tuple[Solution | CapplanError, bool]] = queue.Queue()
        self._folder = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, self._folder.name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
        )
        task = pickle.dumps((program, solver, settings))
        self._listener = threading.Thread(target=self._listen, args=(task,), daemon=True)
        self._listener.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        assert self._process.stdin
        with self._folder, suppress(OSError), self._process:
            try:
                if self._solver == "scip" and not self.done:
                    with suppress(CapplanError):
                        self._process.stdin.close()
                        self.poll(_HANDOVER_SECONDS)
            finally:
                self._process.kill()
                self._listener.join()

    def poll(self, seconds: float = 0.0) -> None:
        """Take in its reports, waiting this long for the first."""
        with suppress(queue.Empty):
            while not self.done:
                found, self.done = self._news.get(timeout=seconds)
                if isinstance(found, CapplanError):
                    raise found
                self.iterations = max(self.iterations, found.iterations)
                self.best, seconds = found.joined(self.best), 0.0

    def _listen(self, task: bytes) -> None:
        assert self._process.stdin and self._process.stdout
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            self._process.stdin.write(task)
            self._process.stdin.flush()
            while True:
                self._news.put(pickle.load(self._process.stdout))
        lost = f"The solver {self._solver} ended without an answer."
        self._news.put((SolverError(lost), True))


def _serve(folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    pipe, improvements = os.fdopen(os.dup(1), "wb"), folder / "solutions"
    discard_stdout()
    program, solver, settings = pickle.load(sys.stdin.buffer)
    interrupter, scaling = mathopt.new_interrupter(), Scaling(program)

    def send(message: Solution | CapplanError, last: bool) -> None:
        pickle.dump((message, last), pipe)
        pipe.flush()

    def report(lines: list[str]) -> None:
        if row := _PROGRESS.search(lines[-1]):
            iterations = int(row[2]) * {"": 1, "k": 10**3, "m": 10**6}[row[3]]
            # The log has ten digits, and a bound must never be rounded up.
            bound = float(row[1]) * scaling.objective
            found = Solution("stopped", bound=bound - 1e-9 * abs(bound), iterations=iterations)
            if (values := _last_solution(improvements, len(program.cost))) is not None:
                values *= scaling.columns
                found = replace(found, values=values, objective=program.objective(values))
            send(found, False)

    def work() -> None:
        try:
            send(mathopt.run(program, solver, interrupter=interrupter, **settings), True)
        except CapplanError as error:
            send(error, True)

    if solver == "highs":
        settings["log"] = report
        settings["options"] = settings.get("options", {}) | {
            "mip_improving_solution_save": True,
            "mip_improving_solution_file": str(improvements),
            "mip_min_logging_interval": 0.5,
        }
    worker = threading.Thread(target=work)
    worker.start()
    sys.stdin.buffer.read()  # until the parent has heard enough, or is gone
    interrupter.interrupt()
    worker.join(_HANDOVER_SECONDS)
    os._exit(0)


def _last_solution(file: Path, size: int) -> Floats | None:
    text = file.read_text() if file.exists() else ""
    lines = text.rpartition("# Columns")[2].split("\n")[1:-1][:size]
    return np.array([float(line.split()[-1]) for line in lines]) if len(lines) == size else None


if __name__ == "__main__":
    _serve(Path(sys.argv[1]))

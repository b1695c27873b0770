"""Work in other processes, which are kept warm so that an answer does not wait for imports."""

import asyncio
import os
import pickle
import sys
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from tempfile import gettempdir

import psutil

from capplan.app import worker
from capplan.case.schema import Case
from capplan.errors import CapplanError, TimeLimitError
from capplan.support.result import Result

_WARM, _MOST = 2, 3  # processes for solving. Longer work gets its own, so as not to hold that up
# A killed worker's locks are removed by loky, which would then warn that it had done so.
_QUIET = {"PYTHONWARNINGS": "ignore:resource_tracker"}
_GRACE = 5.0  # seconds for work that nobody wants to end, before its process is killed

Process = asyncio.subprocess.Process


@dataclass(eq=False)
class Job:
    """A call of a public function. Until it is `done`, `result` is the best so far."""

    function: str
    settings: Mapping[str, str] = field(default_factory=dict)
    result: Result | None = None
    error: CapplanError | None = None
    done: bool = False
    stopping: bool = False
    task: str = "Starting"
    share: float | None = None
    started: float = field(default_factory=time.monotonic)
    process: Process | None = None

    @property
    def was_cut_short(self) -> bool:
        complete = getattr(self.result, "complete", True)
        return self.done and (not complete or isinstance(self.error, TimeLimitError))

    def stop(self) -> None:
        """End it with what it has."""
        if not self.stopping and self.process and self.process.stdin:
            self.process.stdin.write(worker.packed(None))
        self.stopping = True

    def abandon(self) -> None:
        self.stop()
        asyncio.get_running_loop().call_later(_GRACE, self.kill)

    def kill(self) -> None:
        if self.process:
            _kill(self.process)


class Jobs:
    """Runs jobs, and calls `on_news` whenever one of them changes."""

    def __init__(self, on_news: Callable[[], None]) -> None:
        self._on_news = on_news
        self._idle: asyncio.LifoQueue[Process] = asyncio.LifoQueue()
        self._processes: set[Process] = set()
        self._tasks: set[asyncio.Task[None]] = set()
        self._wanted: set[Job] = set()
        self._count = 0

    def warm_up(self) -> None:
        longer = sum(job.function != "solve" for job in self._wanted)
        while self._count < max(_WARM, min(len(self._wanted), _MOST + longer)):
            self._count += 1
            self._keep(asyncio.create_task(self._add_process()))

    def start(self, function: str, case: Case, **settings: str) -> Job:
        job = Job(function, settings)
        self._wanted.add(job)
        self.warm_up()
        self._keep(asyncio.create_task(self._run(job, case)))
        return job

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        # Not all of this process's children: the user's browser may be one.
        descendants = [each for process in self._processes for each in _kill(process)]
        for process in self._processes:
            await process.communicate()
        psutil.wait_procs(descendants, timeout=1)

    def _keep(self, task: asyncio.Task[None]) -> None:
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def _add_process(self) -> None:
        paths = {"PYTHONPATH": os.pathsep.join(sys.path), "TMPDIR": gettempdir()}
        process = await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", worker.__name__),
            stdin=asyncio.subprocess.PIPE,
            stdout=asyncio.subprocess.PIPE,
            env=_QUIET | dict(os.environ) | paths,
            start_new_session=True,
        )
        self._processes.add(process)
        with suppress(asyncio.IncompleteReadError):  # the job that gets it will say so
            await _receive(process)
        self._idle.put_nowait(process)

    async def _run(self, job: Job, case: Case) -> None:
        process = await self._idle.get()
        outcome: object = TimeLimitError("It was stopped before it began.")
        try:
            if not job.stopping:
                outcome = await self._converse(job, process, case)
            self._idle.put_nowait(process)
        except (asyncio.IncompleteReadError, OSError):
            self._count -= 1
            self._processes.discard(process)
            outcome = CapplanError("The work ended without an answer, perhaps for want of memory.")
        job.process, job.done = None, True
        if isinstance(outcome, Result):
            job.result = outcome
        elif isinstance(outcome, CapplanError) and not (job.stopping and job.result):
            job.result, job.error = None, outcome
        self._wanted.remove(job)
        if self._wanted:
            self.warm_up()
        self._on_news()

    async def _converse(self, job: Job, process: Process, case: Case) -> object:
        assert process.stdin
        process.stdin.write(worker.packed((job.function, case, job.settings)))
        job.process, job.task = process, "Working"
        while True:
            match await _receive(process):
                case "done", outcome:
                    return outcome
                case "best", Result() as best:
                    job.result = best
                case "progress", (str() as task, float() | int() | None as share):
                    job.task, job.share = task, share
            self._on_news()


def _kill(process: Process) -> list[psutil.Process]:
    """Returns the processes that it had started."""
    descendants = []
    with suppress(psutil.Error, ProcessLookupError):
        if process.returncode is None:
            descendants = worker.end_descendants(psutil.Process(process.pid))
            process.kill()
    return descendants


async def _receive(process: Process) -> tuple[str, object]:
    assert process.stdout
    size = int.from_bytes(await process.stdout.readexactly(worker.HEADER))
    kind, content = pickle.loads(await process.stdout.readexactly(size))
    return kind, content

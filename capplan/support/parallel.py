"""Tasks spread over cores or a cluster. Their results come back in order, wherever they ran."""

import multiprocessing
import os
import re
import socket
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, wait
from contextlib import contextmanager
from itertools import islice
from numbers import Integral
from typing import TYPE_CHECKING, Any, Self, TypeVar

from capplan.errors import CapplanError, InputError
from capplan.support.advice import Advice, Message, flag
from capplan.version import __version__

if TYPE_CHECKING:
    from capplan.support.pool import Pool

Task = TypeVar("Task")
Answer = TypeVar("Answer")

# Workers take about a second to start, so less work than this is quicker without them.
WORTH_SECONDS = 3.0
CONNECT_SECONDS = 3.0
# Tasks handed out ahead of the one awaited: enough for a large cluster, and a bound on memory.
_AHEAD = 256
_MOST_PROCESSES = 60  # on Windows
_ADDRESS = re.compile(r"(?:(\w+)://)?([\w.-]+|\[[\w:.%]+\]):(\d{1,5})")
_STOPPED = Message(
    "The workers stopped before the work was done: they may have run out of memory, or lost their"
    " scheduler.",
    Advice("Try again, or use {workers}.", workers=1),
)


class Workers:
    """Runs tasks on `executor`, or on `count` local processes, which last until the block ends.

    With neither, it works in this process, and starts one for each core once that would pay.
    """

    def __init__(self, count: int | None = None, executor: Executor | None = None) -> None:
        if count is not None and (not isinstance(count, Integral) or count < 1):
            raise InputError(f"The number of workers must be a whole number from 1, not {count!r}.")
        if executor is not None and not hasattr(executor, "submit"):
            raise InputError(f"The executor must be a concurrent.futures one, not {executor!r}.")
        if count is not None and executor is not None:
            raise InputError("Give a number of workers or a scheduler (executor), not both.")
        self._count: int | None = count
        self._executor = executor
        self._pool: Pool | None = None
        self._spent = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        if self._pool is not None:
            self._pool.stop()

    def expect(self, seconds: float) -> None:
        """So much work is coming. If processes would pay, the first task need not wait to tell."""
        if self._executor is None and (count := self._processes(seconds)) > 1:
            self._count = count

    def abreast(self, tasks: int) -> int:
        """How many of so many tasks are sure to run at once."""
        return self._count or (max(tasks, 1) if self._executor else 1)

    def map(
        self, function: Callable[[Task], Answer], tasks: Sequence[Task]
    ) -> Generator[Answer, None, None]:
        """`function` of each task. Both must pickle."""
        done, begun = 0, self._spent
        while self._executor is None and done < len(tasks):
            left = len(tasks) - done
            expected = (self._spent - begun) / done * left if done else 0.0
            # Time spent on earlier calls counts too: a search that has been slow will stay so.
            if left > 1 and (count := self._processes(max(expected, begun))) > 1:
                from capplan.support.pool import Pool  # slow to import

                self._executor = self._pool = Pool(int(count))
                break
            start = time.perf_counter()
            answer = function(tasks[done])
            self._spent += time.perf_counter() - start
            done += 1
            yield answer
        if self._executor is not None:
            yield from self._gather(self._executor, function, iter(tasks[done:]))

    def _processes(self, seconds: float) -> int:
        if multiprocessing.current_process().daemon:
            return 1
        if self._count is None and (seconds < WORTH_SECONDS or multiprocessing.parent_process()):
            return 1
        return min(self._count or _cores(), _MOST_PROCESSES)

    def _gather(
        self, executor: Executor, function: Callable[[Task], Answer], tasks: Iterator[Task]
    ) -> Iterator[Answer]:
        waiting: deque[Future[Answer]] = deque()
        try:
            waiting.extend(executor.submit(function, task) for task in islice(tasks, _AHEAD))
            while waiting:
                # On Windows, Ctrl-C does not end a wait that has no time limit.
                while not waiting[0].done():
                    wait([waiting[0]], timeout=0.2)
                yield waiting.popleft().result()
                waiting.extend(executor.submit(function, task) for task in islice(tasks, 1))
        except (BrokenExecutor, CancelledError) as error:
            raise CapplanError(_STOPPED) from error
        finally:
            # A pool of our own is about to be stopped, and objects to cancelled tasks when it is.
            if self._pool is None:
                for future in waiting:
                    future.cancel()


def ordered_map(
    function: Callable[[Task], Answer],
    tasks: Sequence[Task],
    *,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Generator[Answer, None, None]:
    """One `Workers.map`. Leaving the loop early abandons the tasks that remain."""
    with Workers(workers, executor) as team:
        yield from team.map(function, tasks)


@contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    """An executor on the Dask scheduler at `address`, or None if there is no address."""
    if address is None:
        yield None
        return
    try:
        import distributed
    except ImportError:
        raise InputError(
            f"{flag('scheduler')} needs the extra capplan[cluster]."
            ' Run pip install "dask[distributed]"'
        ) from None
    dask: Any = distributed
    remedy = "Give the address that `dask scheduler` printed, such as tcp://HOST:8786."
    # Dask would fill in a missing host or port, and connect to something that was not asked for.
    if not (parts := _ADDRESS.fullmatch(address)):
        raise InputError(f"'{address}' is not a scheduler's address. {remedy}")

    class Client(dask.Client):  # type: ignore[misc]
        def __del__(self) -> None:
            """One that never connected would stall the exit, and then print a traceback."""

    try:
        _knock(*parts.groups())
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError):
        raise InputError(f"No Dask scheduler answers at '{address}'. {remedy}") from None
    with client:
        _check_workers(client, address)
        try:
            yield client.get_executor(pure=False)
        except (dask.KilledWorker, dask.comm.CommClosedError) as error:
            raise CapplanError(_STOPPED) from error


def _knock(scheme: str | None, host: str, port: str) -> None:
    """A scheduler speaks first. Dask waits for ever on a port that does not, like a dashboard's."""
    if int(port) > 65535:
        raise ValueError(port)
    with socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS) as connection:
        if scheme in (None, "tcp") and not connection.recv(1):
            raise ConnectionError(host)


def _check_workers(client: Any, address: str) -> None:
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError:
        raise InputError(
            f"The Dask scheduler at '{address}' has no workers."
            f" Start some with: dask worker {address}"
        ) from None
    from importlib.metadata import version  # slow to import

    # Another version could give other numbers without a word.
    for worker, found in client.run(version, "capplan", on_error="return").items():
        if found != __version__:
            raise InputError(
                f"The Dask worker at {worker} needs capplan {__version__}, and has"
                f" {found if isinstance(found, str) else 'none'}. Install it there."
            )


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1

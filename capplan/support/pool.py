"""Local worker processes. loky starts them without running the user's script again."""

import io
import os
import signal
import sys
import threading
from contextlib import ExitStack, redirect_stderr, redirect_stdout, suppress
from multiprocessing import resource_tracker
from typing import Any

import psutil
from loky import ProcessPoolExecutor
from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess

from capplan.support.silence import discard_stdout, fill_closed_descriptors, is_writable

_STARTING = threading.Lock()
_ENVIRONMENT = {
    # Or a `random.py` in the working folder would be imported in place of Python's.
    "PYTHONSAFEPATH": "1",
    # loky takes a task 300 MB larger than the first for a leak, and warns of it.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",
}


class Pool(ProcessPoolExecutor):  # type: ignore[misc]
    """An executor on `count` processes, which start with its first task."""

    def __init__(self, count: int) -> None:
        fill_closed_descriptors()
        context = _Context()
        self._workers = context.processes
        super().__init__(
            count,
            context=context,
            initializer=_prepare_worker,
            initargs=(os.getpid(),),
            env=_ENVIRONMENT,
        )

    def stop(self) -> None:
        """End its processes, whatever they are doing."""
        self.shutdown(kill_workers=True)
        # loky misses them if Ctrl-C came while it was starting them.
        for process in self._workers:
            if process.is_alive():
                process.terminate()
                process.join()


def _prepare_worker(parent: int) -> None:
    # Ctrl-C reaches every process of a terminal; the parent decides what it means.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.stdout is not None:
        discard_stdout()
    threading.Thread(target=_exit_after, args=(parent,), daemon=True).start()


def _exit_after(parent: int) -> None:
    """A parent that is killed cannot stop its workers, so they watch for its end."""
    with suppress(psutil.NoSuchProcess):
        psutil.Process(parent).wait()
    os._exit(1)


class _Process(LokyProcess):  # type: ignore[misc]
    def start(self) -> None:
        """Start even if a standard stream is closed or None, though loky flushes both."""
        with _STARTING, ExitStack() as stack:
            if not is_writable(sys.stdout):
                stack.enter_context(redirect_stdout(io.StringIO()))
            if not is_writable(sys.stderr):
                stack.enter_context(redirect_stderr(io.StringIO()))
            if sys.platform != "win32":
                # The worker inherits this, and so is deaf to Ctrl-C while it loads, too.
                resource_tracker.ensure_running()  # first, since starting it lifts the block
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
                stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, mask)
            super().start()


class _Context(LokyContext):  # type: ignore[misc]
    """Remembers the processes that it makes."""

    def __init__(self) -> None:
        self.processes: list[_Process] = []

    def Process(self, **options: Any) -> _Process:
        self.processes.append(_Process(**options))
        return self.processes[-1]

"""The program of a worker process: it runs one public function at a time, and says how it goes.

It reads a function's name and arguments from standard input, or None to stop as Ctrl-C does.
"""

import _thread
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import psutil

import capplan
from capplan.case.loading import shipped
from capplan.errors import CapplanError, TimeLimitError
from capplan.model import incumbents
from capplan.support.progress import listening
from capplan.support.silence import discard_stdout

HEADER = 8  # the bytes before a message that give its length
_FIRST_PLAN = 1.0  # seconds. Each wait is then twice the last, since a new plan redraws the page
_LONGEST_WAIT = 8.0


def packed(message: object) -> bytes:
    content = pickle.dumps(message)
    return len(content).to_bytes(HEADER) + content


def end_descendants(parent: psutil.Process) -> list[psutil.Process]:
    """Kill all that it started, but for resource trackers, which then tidy up and leave."""
    found: list[psutil.Process] = []
    with suppress(psutil.Error):
        found = parent.children(recursive=True)
    for process in found:
        with suppress(psutil.Error):
            if "resource_tracker" not in " ".join(process.cmdline()):
                process.kill()
    return found


class _Worker:
    def __init__(self) -> None:
        self.pipe = os.fdopen(os.dup(1), "wb")
        self.requests: queue.SimpleQueue[tuple[int, bytes]] = queue.SimpleQueue()
        self.stopped = 0  # the number of the last request that was stopped
        self.running = 0  # the number of the request that an interrupt would reach
        self.due = {"progress": 0.0, "best": 0.0}
        self.wait = _FIRST_PLAN
        self.news: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def serve(self) -> None:
        discard_stdout()
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        for target in (self._read, self._write):
            threading.Thread(target=target, daemon=True).start()
        capplan.solve(capplan.load(shipped()["huang1997"]))  # to warm up
        self.news.put(packed(("ready", None)))
        while True:
            number, request = self.requests.get()
            self.news.put(packed(("done", self._outcome(number, *pickle.loads(request)))))

    def _outcome(
        self, number: int, function: str, case: capplan.Case, settings: dict[str, str]
    ) -> object:
        outcome: object = TimeLimitError("It was stopped before it had anything to show.")
        self.wait, self.due["best"] = _FIRST_PLAN, time.monotonic() + _FIRST_PLAN
        work = getattr(capplan, function)
        with suppress(KeyboardInterrupt):
            try:
                signal.signal(signal.SIGINT, signal.default_int_handler)
                self.running = number
                watcher = self._best if function == "solve" else None
                with listening(self._progress), incumbents.watching(watcher):
                    outcome = outcome if self.stopped == number else work(case, **settings)
            except CapplanError as error:
                outcome = error
            except Exception as error:
                traceback.print_exc()
                outcome = CapplanError(f"capplan failed, through a fault of its own: {error!r}")
            finally:
                self.running = 0
                signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        return outcome

    def _progress(self, task: str, done: float | None) -> None:
        if time.monotonic() > self.due["progress"]:
            self.news.put(packed(("progress", (task, done))))
            self.due["progress"] = time.monotonic() + 0.2

    def _best(self, plan: Callable[[], Any]) -> None:
        if time.monotonic() > self.due["best"]:
            with suppress(CapplanError):  # it kept the limits only within a tolerance
                self.news.put(packed(("best", plan())))
            self.wait = min(2 * self.wait, _LONGEST_WAIT)
            self.due["best"] = time.monotonic() + self.wait

    def _write(self) -> None:
        """In a thread of its own, so that no interrupt cuts a message short."""
        with suppress(OSError):
            while True:
                self.pipe.write(self.news.get())
                self.pipe.flush()

    def _read(self) -> None:
        number, stop, pipe = 0, pickle.dumps(None), sys.stdin.buffer
        while header := pipe.read(HEADER):
            if (request := pipe.read(int.from_bytes(header))) == stop:
                self.stopped = number
                self._interrupt(number)
            else:
                number += 1
                self.requests.put((number, request))
        end_descendants(psutil.Process())  # the app is gone, however it went
        os._exit(0)

    def _interrupt(self, number: int) -> None:
        main = threading.main_thread().ident or 0
        # An import that is cut short would spoil later work.
        while self.running == number and any(
            "importlib" in frame.f_code.co_filename
            for frame, _ in traceback.walk_stack(sys._current_frames()[main])
        ):
            time.sleep(0.02)
        if self.running != number:
            return
        if sys.platform == "win32":
            _thread.interrupt_main()
        else:
            signal.pthread_kill(main, signal.SIGINT)  # which also ends a wait


if __name__ == "__main__":
    _Worker().serve()

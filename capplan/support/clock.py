"""One time limit, shared by the stages of a job. Ctrl-C ends it early."""

import math
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import current_thread, main_thread

from capplan.errors import InputError


class Clock:
    def __init__(self, seconds: float | None = None, parent: "Clock | None" = None) -> None:
        if parent is None and seconds is not None and not seconds > 0:
            raise InputError(f"The time limit must be more than 0 seconds, not {seconds:g}.")
        self.seconds = math.inf if seconds is None else seconds
        self._end = time.monotonic() + self.seconds
        self._root: Clock = self if parent is None else parent._root
        self._interrupted = False

    @property
    def left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self._end - time.monotonic())

    @property
    def limit(self) -> float:
        """The seconds of the whole job."""
        return self._root.seconds

    @property
    def expired(self) -> bool:
        return self.left == 0

    @property
    def used(self) -> float | None:
        """The share of the limit that has passed, if there is a limit."""
        return 1 - self.left / self.seconds if 0 < self.seconds < math.inf else None

    @property
    def interrupted(self) -> bool:
        return self._root._interrupted

    def interrupt(self) -> None:
        self._root._interrupted = True

    def part(self, share: float = 1.0, most: float = math.inf) -> "Clock":
        """A clock for one stage: a share of the time left, and at most `most` seconds."""
        return Clock(min(self.left * share, most), self)

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Let Ctrl-C leave the block and end the job's time, so that what was found is kept."""
        handler = signal.getsignal(signal.SIGINT)
        ours = handler is signal.default_int_handler and current_thread() is main_thread()
        try:
            if ours:
                signal.signal(signal.SIGINT, self._on_signal)
            yield
        except KeyboardInterrupt:
            self.interrupt()
        finally:
            if ours:
                signal.signal(signal.SIGINT, handler)

    def _on_signal(self, *_: object) -> None:
        self.interrupt()  # first, because a solver's bindings now and then swallow the exception
        raise KeyboardInterrupt

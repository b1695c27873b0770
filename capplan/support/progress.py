"""Long work says how far it is. The library prints nothing; the command line listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from capplan.support.clock import Clock

Listener = Callable[[str, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def announce(task: str, done: float | None = None) -> None:
    """Say what is being done and, if it is known, what share of it is finished."""
    if listener := _listener.get():
        listener(task, done)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(task: str, clock: Clock) -> Iterator[None]:
    """Inside, every step is announced as this task: its own gap would mean nothing to the user."""
    outer = _listener.get()
    with listening(None if outer is None else lambda *_: outer(task, clock.used)):
        yield

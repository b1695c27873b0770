"""Long work says how far it is. The library prints nothing; the command line listens."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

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

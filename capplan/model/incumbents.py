"""The best solution so far, for a front end that shows it while a search goes on.

A listener gets a function that works the solution out, which costs nothing unless it is called.
"""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any

from capplan.model.mathopt import Solution

Listener = Callable[[Callable[[], Any]], None]

_listener: ContextVar[Listener | None] = ContextVar("incumbents", default=None)


def offer(best: Solution) -> None:
    if best.values is not None and (listener := _listener.get()):
        with watching(None):  # working it out may take a solve
            listener(lambda: best)


@contextmanager
def watching(listener: Listener | None) -> Iterator[None]:
    """Around `solve`, the listener's function gives a plan, or raises CapplanError."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def converted(convert: Callable[[Solution], Any]) -> AbstractContextManager[None]:
    """Inside, solutions are those of another program, and reach the listener through `convert`."""
    outer = _listener.get()
    return watching(outer and (lambda best: outer(lambda: convert(best()))))

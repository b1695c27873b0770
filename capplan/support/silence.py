"""Standard streams: closed ones, and what HiGHS prints to them by itself.

HiGHS 1.12 prints a debugging line from C whenever it repairs a solution that presolve left outside
its tolerances, and no option stops it. Standard output belongs to the whole process, so only
capplan's own processes discard it: the command line, workers and a solver's child.
"""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


def discard_stdout() -> None:
    """Send the process's standard output nowhere from now on."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, 1)
    os.close(nowhere)


@contextmanager
def stdout_discarded() -> Iterator[None]:
    """Send the process's standard output, which must be open, nowhere until the block ends."""
    kept = os.dup(1)
    discard_stdout()
    try:
        yield
    finally:
        try:
            ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
        finally:
            os.dup2(kept, 1)
            os.close(kept)


def fill_closed_descriptors() -> None:
    """Open the null device on each closed standard descriptor, which a file would else be given."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def is_writable(stream: Any) -> bool:
    """Whether a standard stream is open. It is None under pythonw, or if closed from the start."""
    try:
        stream.flush()
    except (AttributeError, OSError, ValueError):
        return False
    return True

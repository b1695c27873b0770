"""HiGHS 1.12 now and then prints a line of its own, which would spoil `--json`."""

import ctypes
import os
import sys
import threading


class _Silence:
    """Sends the process's standard output nowhere, for as long as any thread is inside."""

    def __init__(self) -> None:
        self._lock, self._inside, self._kept = threading.Lock(), 0, -1

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._kept, nowhere = os.dup(1), os.open(os.devnull, os.O_WRONLY)
                os.dup2(nowhere, 1)
                os.close(nowhere)
            self._inside += 1

    def __exit__(self, *error: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                try:
                    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)
                finally:
                    os.dup2(self._kept, 1)
                    os.close(self._kept)


silence = _Silence()

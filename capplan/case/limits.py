"""How large an input may be. Each limit is far above real use, and is checked before the work."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from capplan.errors import Fault, InputError

MEGABYTE = 1_000_000


class FileLimits(NamedTuple):
    size: int
    unpacked: int
    cells: int


CASE_FILE = FileLimits(10 * MEGABYTE, 100 * MEGABYTE, 2_000_000)
RECORDS_FILE = FileLimits(200 * MEGABYTE, 500 * MEGABYTE, 20_000_000)
NESTING = 10
ALIASED_VALUES = 200_000  # that YAML aliases may stand for, all together
ROWS = 200_000  # in one table of a case
PERIODS = 200
YEARS = 500
SCENARIOS = 500
SCENARIO_CELLS = 1_000_000  # changed by all scenarios together
VARIABLES = 5_000_000
PROGRAMMES = 8  # on one stream at one source
GROWTH = 10_000  # times the first year's waste
NAME_LENGTH = 200
TEXT_LENGTH = 30_000  # a workbook's cell holds little more
NUMBER = 1e15  # solvers take larger numbers for infinity
FAULTS = 200

_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


@contextmanager
def confined(folder: Path | None) -> Iterator[None]:
    """Inside, a case may name only files that are in this folder, or any if it is None."""
    token = _folder.set(folder)
    try:
        yield
    finally:
        _folder.reset(token)


def is_out_of_reach(path: Path) -> bool:
    """Judged by the name first: on Windows, even looking for a file can call another machine."""
    folder = _folder.get()
    return bool(folder) and not (path.parent == folder and os.path.lexists(path))


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content, or an InputError that says why it cannot be had."""
    try:
        with path.open("rb") as file:
            check_size(path.stat().st_size, limit, path)
            content = file.read(limit + 1)
    except FileNotFoundError:
        raise refusal(path, "There is no such file. Check the name and the folder.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise refusal(path, f"The file cannot be read ({reason}).") from None
    check_size(len(content), limit, path)  # a pipe states no size
    return content


def is_file(path: Path) -> bool:
    """As `Path.is_file`, which raises for text that is too long to be a name."""
    try:
        return path.is_file()
    except OSError:
        return False


def check_size(size: int, limit: int, path: Path) -> None:
    if size > limit:
        message = f"The file is larger than the limit of {limit // MEGABYTE} MB. Split or trim it."
        raise refusal(path, message)


def too_many_cells(path: Path, most: FileLimits) -> InputError:
    message = f"The file has more than {most.cells:,} cells, the limit."
    return refusal(path, f"{message} Delete the rows and columns that are not needed.")


class CellCounter:
    """Refuses a workbook as soon as its sheets pass the limit together."""

    def __init__(self, path: Path, most: FileLimits) -> None:
        self.path, self.most, self.cells = path, most, 0

    def add(self, cells: int) -> None:
        self.cells += cells
        if self.cells > self.most.cells:
            raise too_many_cells(self.path, self.most)

    def add_merged(self, merged: Iterable[tuple[int, int, int, int]]) -> None:
        for top, left, bottom, right in merged:
            self.add(abs(right - left + 1) * min(abs(bottom - top + 1), 10_000))


def refusal(place: object, message: str) -> InputError:
    return InputError([Fault(str(place), message)])

"""A case as it was written: what every reader makes, before any cell has a meaning."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from capplan.case.numbers import NumberStyle
from capplan.case.schema import TABLES, columns
from capplan.case.text import keyword, tidy
from capplan.errors import Fault

_NOTE = re.compile(r"(notes?|comments?|remarks?)([\W_\d].*)?|help|read_?me|_.*")
_WORDS = {
    heading
    for table in ("", *TABLES)
    for heading, column in columns(table).items()
    if column.form in ("name", "names", "decisions", "text")
}


class Percentage(float):
    """A workbook's number that is shown with %: 0.25 for 25%."""


class Entry(NamedTuple):
    """A cell under its heading.

    `value` is text, a Python value, a list of those, or a CellError if it could not be read.
    """

    heading: str
    heading_place: str
    value: object
    place: str

    @property
    def is_empty(self) -> bool:
        return self.value is None or (isinstance(self.value, str) and not tidy(self.value))


@dataclass
class Record:
    """A row of a table, or the settings."""

    place: str
    entries: list[Entry] = field(default_factory=list)
    style: NumberStyle = NumberStyle.PLAIN
    is_lone: bool = False  # a row of a sheet or CSV file that has one filled cell


@dataclass
class Draft:
    """`faults` are those that the reader met, and `unread` the tables that they spoilt."""

    place: str
    files: list[Path] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    settings: Record = field(init=False)
    tables: dict[str, list[Record]] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)
    titles: list[tuple[str, str]] = field(default_factory=list)  # above headers: place, text

    def __post_init__(self) -> None:
        self.settings = Record(self.place)


def is_note(heading: str) -> bool:
    """Whether a column, sheet or key is for people only: `notes`, `comment 2`, `help`, `_sums`."""
    return bool(_NOTE.fullmatch(keyword(heading)))


def number_texts(records: Iterable[Record]) -> Iterator[str]:
    """The cells that may show a file's number style. A name may only look like a number."""
    for record in records:
        address = next(
            (each.value for each in record.entries if keyword(each.heading) == "set"), ""
        )
        for entry in record.entries:
            if not (isinstance(entry.value, str | list) and entry.value):
                continue
            heading = keyword(entry.heading)
            if isinstance(address, str) and address and heading == "to":
                heading = keyword(address.rpartition(".")[2])
            if heading not in _WORDS and not _NOTE.fullmatch(heading):
                items = entry.value if isinstance(entry.value, list) else [entry.value]
                yield from (item for item in items if isinstance(item, str))

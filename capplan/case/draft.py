"""A case as it was written: what every reader makes, before any cell has a meaning."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from capplan.case.numbers import NumberStyle
from capplan.case.text import keyword
from capplan.errors import Fault


class Entry(NamedTuple):
    """A cell under its heading. `value` is text, a Python value, or a list of those."""

    heading: str
    heading_place: str
    value: object
    place: str


@dataclass
class Record:
    """A row of a table, or the settings."""

    place: str
    entries: list[Entry] = field(default_factory=list)
    style: NumberStyle = NumberStyle.PLAIN


@dataclass
class Draft:
    """`faults` are those that the reader met. `unread` are the tables that they spoilt."""

    place: str
    settings: Record
    tables: dict[str, list[Record]] = field(default_factory=dict)
    files: list[Path] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    unread: set[str] = field(default_factory=set)
    doubts: list[Fault] = field(default_factory=list)  # warnings


def is_note(heading: str) -> bool:
    """Whether a column, sheet or key is for people only: `notes`, `comment`, `notes 2`, `help`."""
    return bool(re.fullmatch(r"(notes?|comments?|remarks?)(_.*)?|help|read_?me", keyword(heading)))


def texts(records: Iterable[Record]) -> Iterable[str]:
    """The cells that may show a file's number style: not names, which may only look like numbers."""
    named = {"name", "source", "stream", "facility", "from", "to", "accepts", "description"}
    for record in records:
        is_scenario = any(keyword(entry.heading) == "set" for entry in record.entries)
        for entry in record.entries:
            heading = keyword(entry.heading)
            if (heading in named and not (is_scenario and heading == "to")) or is_note(heading):
                continue
            items = entry.value if isinstance(entry.value, list) else [entry.value]
            yield from (item for item in items if isinstance(item, str))

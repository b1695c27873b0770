"""Collects what is wrong with a case, so that all of it is reported at once."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from capplan.case import limits
from capplan.case.schema import Case, Spot, columns
from capplan.case.text import CONTROL
from capplan.errors import Fault, InputError
from capplan.support.words import did_you_mean


class Finding(NamedTuple):
    """What a check says of a cell or, with no attribute, of a row."""

    table: str
    row: int
    attribute: str
    message: str

    @property
    def spot(self) -> Spot:
        return self.table, self.row, self.attribute


def address(table: str, key: str, attribute: str) -> str:
    heading = next((c.heading for c in columns(table).values() if c.attribute == attribute), "")
    return ".".join(filter(None, (table, key, heading)))


def locate(finding: Finding, case: Case, places: Mapping[Spot, str]) -> Fault:
    """A finding, with the place where its cell was written and the cell's address."""
    table, row, attribute, message = finding
    place = places.get(finding.spot) or places.get((table, row, ""), "")
    label = address(table, getattr(case, table)[row].key if table else "", attribute)
    return Fault(place, f"{label}: {message}" if label else message)


def suggestion(name: str, known: Collection[str]) -> str:
    """`did_you_mean`, kept quick among very many names by trying only those that start alike."""
    if len(known) > 300:
        start = name[:2].casefold()
        known = [each for each in known if each[:2].casefold() == start][:300] or list(known)[:300]
    return did_you_mean(name[: limits.NAME_LENGTH], known)


def in_order(faults: Iterable[Fault]) -> list[Fault]:
    """Each fault once, in the order of files and lines, and harmless to a terminal."""

    def position(fault: Fault) -> tuple[str, int]:
        parts = re.fullmatch(r"(.*), (?:line |row |cell [A-Z]+)(\d+)", fault.place)
        return (parts[1], int(parts[2])) if parts else ("", 0)

    def printable(text: str) -> str:
        return CONTROL.sub("\ufffd", text) if CONTROL.search(text) else text  # keeps its advice

    return [
        Fault(printable(fault.place), printable(fault.message))
        for fault in sorted(dict.fromkeys(faults), key=position)
    ]


class Faults:
    """Gives up once there are more than anyone would read."""

    def __init__(self, found: Iterable[Fault] = ()) -> None:
        self._found: dict[Fault, None] = {}
        self.extend(found)

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, place: str, message: str) -> None:
        self.extend([Fault(place, message)])

    def extend(self, faults: Iterable[Fault]) -> None:
        for fault in faults:
            if len(self._found) == limits.FAULTS and fault not in self._found:
                more = Fault("", f"There are more. Mend these {limits.FAULTS}, then check again.")
                raise InputError([*in_order(self._found), more])
            self._found[fault] = None

    def raise_any(self) -> None:
        if self._found:
            raise InputError(in_order(self._found))

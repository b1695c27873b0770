"""Brings cells into the case's own units, and notes those whose meaning is in doubt."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from capplan.case import units
from capplan.case.faults import Finding
from capplan.case.formats.draft import Entry, Percentage
from capplan.case.headings import Heading
from capplan.case.numbers import WHOLE_MONEY, NumberStyle, doubtful_point
from capplan.case.schema import Case, Spot
from capplan.case.text import quoted
from capplan.case.values import CellError, ends, format_value, is_list, parse_value
from capplan.errors import Fault
from capplan.support.words import listed

_RATE = re.compile(r"(?i)\b(?:k?t|tonnes|tons) ?(?:/|per ) ?[a-z]+|\bk?tp[dwya]\b")
_MULTIPLE = re.compile(
    r"(?i)(?:\bin|[$€£]) (?:thousands|millions)\b"
    r"|\b(?:thousands|millions) of (?:dollars|euros|tonnes)"
    r"|[$€£] ?(?:['’]?000s?|[mk]|million)\b|(?<!\d)['’]000"
)


class Converter:
    """Sees each filled cell of a case once, with the meaning of its heading."""

    def __init__(self) -> None:
        self.rate_unit = "t/d"
        self.us = False
        self.currency = ""  # as the settings state it
        self.converted: dict[tuple[str, str], str] = {}  # headings, by table and attribute
        self._spaces: list[tuple[Spot, str, bool]] = []  # each heading, and if it is of a volume
        self._has_multiple = False  # a heading is in thousands or millions
        self._warnings: dict[object, Fault] = {}
        self._currencies: dict[str, Entry] = {}
        self._rates: dict[bool, dict[str, Entry]] = defaultdict(dict)  # by whether a unit is stated
        self._percents: dict[tuple[str, str], tuple[float, Entry]] = {}  # each column's largest

    @property
    def _own_rate(self) -> str:
        return units.own_unit("generation", self.rate_unit, us=self.us)

    def convert(
        self,
        table: str,
        index: int,
        heading: Heading,
        entry: Entry,
        periods: int,
        style: NumberStyle,
    ) -> Entry:
        """The entry with its value in the case's units, or with a CellError as its value."""
        column, _, unit = heading
        attribute = column.attribute
        if attribute not in units.KIND or entry.is_empty or isinstance(entry.value, CellError):
            return entry
        if error := self._check_points(table, heading, entry, style):
            return entry._replace(value=error)
        if units.KIND[attribute] == "mass/time" and attribute != "max_emissions":
            self._rates[bool(unit)].setdefault(attribute, entry)
        if not unit:
            return entry
        self._has_multiple |= unit.multiple
        if unit.currency:
            self._currencies.setdefault(unit.currency, entry)
        if unit.doubt:
            message = (
                f"{unit.doubt} is read as metric tonnes, and converted to short tons. Write "
                "tonnes, or tons if they are short ones."
                if self.us and unit.doubt in ("t", "kt")
                else "tons are read as metric tonnes. Write t, or short tons if they are those."
            )
            fault = Fault(entry.heading_place, f"{quoted(entry.heading)}: {message}")
            self._warnings.setdefault(message, fault)
        if attribute in units.SPACE and unit.kind:
            self._spaces.append(((table, index, attribute), entry.heading, unit.kind == "volume"))
        factor = units.factor(unit, attribute, self.rate_unit, us=self.us) or Fraction(1)
        in_percent = unit.kind.startswith("percent")
        if in_percent and (isinstance(entry.value, Percentage) or "%" in str(entry.value)):
            return entry
        if factor != 1 and not in_percent:
            self.converted[table, attribute] = entry.heading
        scaled = replace(column, factor=factor, multiple=unit.multiple, required=False)
        try:
            value = parse_value(entry.value, scaled, periods, style)
        except CellError as error:
            return entry._replace(value=error)
        if in_percent:
            cells = value if isinstance(value, tuple) else (value,)
            most = max(abs(end) for cell in cells for end in ends(cell))
            if most > self._percents.get((table, attribute), (0, entry))[0]:
                self._percents[table, attribute] = most, entry
        return entry._replace(value=value)

    def _check_points(
        self, table: str, heading: Heading, entry: Entry, style: NumberStyle
    ) -> CellError | None:
        """A point that may mark thousands is a warning or, as in Rp 120.000, a mistake."""
        column, _, unit = heading
        if not units.is_large(column.attribute) or (unit and unit.multiple):
            return None
        currency = (unit and unit.currency) or self.currency
        is_whole = units.KIND[column.attribute].startswith("money") and WHOLE_MONEY.match(currency)
        if is_whole and style is NumberStyle.POINT:
            style = NumberStyle.PLAIN  # the file's other numbers settle nothing
        cells: Any = entry.value if is_list(entry.value) else [entry.value]
        for text in (cell for cell in cells if isinstance(cell, str)):
            if message := doubtful_point(text, style):
                if is_whole and re.search(r"\.\d\d0", text):
                    return CellError(
                        f"{quoted(text)} is ambiguous: {currency} has no fractions, so the point "
                        "may mark thousands. Write the number without it."
                    )
                fault = Fault(entry.place, f"{column.heading}: {message}")
                self._warnings.setdefault((table, column.attribute), fault)
        return None

    def space_findings(self, case: Case) -> Iterator[Finding]:
        """A space is a volume where its facility has a density, and its heading must agree."""
        dense = {row.name for row in case.facilities if row.density is not None}
        for (table, index, attribute), heading, is_volume in self._spaces:
            row = getattr(case, table)[index]
            name = row.facility if table == "options" else row.name
            if is_volume and name not in dense:
                problem = f"is a volume, but {name} has no density. Give it one"
            elif name in dense and not is_volume:
                problem = (
                    f"is a mass, but {name} has a density, so this is a volume. Clear the density"
                )
            else:
                continue
            message = f"{quoted(heading)} {problem}, or change the heading's unit."
            yield Finding(table, index, attribute, message)

    def title_warnings(self, titles: Iterable[tuple[str, str]]) -> Iterator[Fault]:
        """A title is not read, though it may be the only place where a unit is stated."""
        for place, title in titles:
            if not self._has_multiple and (found := _MULTIPLE.search(title[:1000])):
                yield Fault(
                    place,
                    f"This title says {quoted(found[0])}, but figures are read in full. Put the "
                    "unit in the heading, such as 'capital ($m)'.",
                )
            for text in _RATE.findall(title[:1000])[:1] if self._rates[False] else ():
                with suppress(units.UnitError):
                    unit = units.parse_unit(text, "generation", us=self.us)
                    if unit and units.factor(
                        unit, "generation", self.rate_unit, us=self.us
                    ) not in (None, 1):
                        yield Fault(
                            place,
                            f"This title says {quoted(text)}, but rates are read as "
                            f"{self._own_rate}. Put the unit in the heading, or set rate_unit.",
                        )

    def case_currency(self) -> str:
        """That of the settings or, failing that, of the headings. Blank if neither has one."""
        return self.currency or next(iter(self._currencies), "")

    def faults(self) -> list[Fault]:
        found = []
        seen = [self.case_currency()]
        for sign, entry in self._currencies.items():
            if other := next((each for each in seen if not units.same_currency(sign, each)), ""):
                message = (
                    f"{quoted(entry.heading)} is in {sign}, but the case is in {other}, and no "
                    "exchange rate is known. Give all money in one currency, under one label."
                )
                found.append(Fault(entry.heading_place, message))
            else:
                seen.append(sign)
        for most, entry in self._percents.values():
            if most <= 0.01:
                message = (
                    f"{quoted(format_value(entry.value))} under {quoted(entry.heading)} may be "
                    f"{most * 100:g}% or {most * 1e4:g}%. Write the % sign in the cell."
                )
                found.append(Fault(entry.place, message))
        return found

    def warnings(self, rate_unit_stated: bool) -> list[Fault]:
        found = list(self._warnings.values())
        stated, bare = self._rates[True].values(), list(self._rates[False].values())
        other = [each.heading for each in stated if each.heading in self.converted.values()]
        if other and bare and not rate_unit_stated:
            message = (
                f"{listed(quoted(each.heading) for each in bare)}: with no unit, this is read as "
                f"{self._own_rate}, unlike {quoted(other[0])}. State the unit, or set rate_unit."
            )
            found.append(Fault(bare[0].heading_place, message))
        return found

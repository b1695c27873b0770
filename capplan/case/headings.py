"""What a heading says: its column, and any period and unit."""

import functools
import re
from collections.abc import Sequence
from typing import NamedTuple

from capplan.case import units
from capplan.case.column import Column
from capplan.case.faults import suggestion
from capplan.case.numbers import CURRENCY
from capplan.case.schema import TABLES, columns
from capplan.case.text import fold, keyword, quoted, tidy

_OFTEN = re.compile(r"(?i)(annual|yearly|monthly|weekly|daily)[ _-](.+)")
_DISTANCE = re.compile(r"(?i)distance(?=[\W_]+\w)")
_PRICE_YEAR = re.compile(rf"\(({CURRENCY} ?[a-zA-Z]*) (20\d\d)\)")


class Heading(NamedTuple):
    """`period` is an index, or None for all periods."""

    column: Column
    period: int | None = None
    unit: units.Unit | None = None


@functools.lru_cache(maxsize=1 << 12)
def split_heading(table: str, heading: str) -> tuple[Column, str] | None:
    """The column that a heading starts with, and the rest: `Cost 2030 ($/t)` is of `cost`."""
    known = columns(table)
    if column := known.get(keyword(heading)):
        return column, ""
    text = tidy(heading[:500])
    if (often := _OFTEN.fullmatch(text)) and (inner := split_heading(table, often[2])):
        # The same rate may be stated twice, as in `Annual capacity (t/yr)`.
        restated = re.search(r"(?i)/|\bper\b|tp[dwya]\b", inner[1])
        if units.KIND.get(inner[0].attribute, "").endswith("/time"):
            return inner[0], inner[1] if restated else f"{inner[1]} {often[1]}".strip()
    if "km" in known and (distance := _DISTANCE.match(text)):
        return known["km"], text[distance.end() :].lstrip(" _-")
    for name in sorted(known, key=len, reverse=True):
        rest = text[len(name) :]
        if keyword(text[: len(name)]) == name and not rest[:1].isalnum():
            return known[name], rest.lstrip(" _-")
    return None


def read_heading(
    table: str, heading: str, periods: Sequence[str], currency: str = "", *, us: bool = False
) -> Heading | str:
    """A heading's meaning, or else its fault."""
    known = columns(table)
    if split := split_heading(table, heading):
        column, rest = split
        name = column.heading
        if priced := _PRICE_YEAR.fullmatch(rest):
            money, year = priced.groups()
            return (
                f"{quoted(heading)}: {year} may be a period or the year of the prices. Head it "
                f"'{name} {year} ({money})' for a period, or else '{name} ({year} {money})'."
            )
        period: int | None
        whole = [fold(f"{name} {each}") for each in periods]  # as written, also for a name like -2
        if rest and fold(heading) in whole:
            period, rest = whole.index(fold(heading)), ""
        else:
            period, rest = _without_period(rest, periods)
        if period is not None and column.form not in ("series", "any"):
            return f"{quoted(heading)}: {name} cannot vary by period. Head it '{name}'."
        if not rest:
            return Heading(column, period)
        try:
            unit = units.parse_unit(rest, column.attribute, currency, us=us)
        except units.UnitError as error:
            return f"{quoted(heading)}: the unit {error}"
        if unit and units.factor(unit, column.attribute, "t/d"):
            return Heading(column, period, unit)
        dated = re.search(r"(?<![^\W_])\d|\d\d", rest) or re.fullmatch(r"\w*\d\w*", rest)
        if not unit and period is None and dated and column.form in ("series", "any"):
            hint = suggestion(f"{name} {rest}", [f"{name} {each}" for each in periods])
            return f"{quoted(heading)} names no period of this case. {hint}"
        if column.attribute in units.KIND:
            own = units.own_unit(column.attribute, "t/yr", us=us)
            problem = "does not fit" if unit else "is not a unit or period that is known for"
            return (
                f"{quoted(heading)}: {quoted(rest.strip('()[], '))} {problem} {name}. Give the "
                f"figures in a unit such as {own}, and head them '{name} ({own})'; or, for "
                "remarks, start the heading with notes."
            )
    if not table:
        hint = suggestion(heading, [*known, *TABLES, "capplan"])
        return f"{quoted(heading)} is not a setting or a table. {hint}"
    # A misspelt name keeps its unit, or the figures would change their meaning.
    word, bracket, unit_text = heading.partition("(")
    hint = suggestion(word, known)
    if bracket and hint.endswith("'?"):
        hint = f"{hint[:-2]} ({quoted(unit_text)[1:]}?"
    return f"{quoted(heading)} is not a column of {table}. {hint}"


def _without_period(rest: str, periods: Sequence[str]) -> tuple[int | None, str]:
    """The period that the text names, and what is left. Brackets become plain."""
    names = [fold(each) for each in periods]
    for whole in (fold(rest), fold(rest).strip("()[] ")):
        if whole and whole in names:
            return names.index(whole), ""
    rest = rest.replace("[", "(").replace("]", ")")
    for index in sorted(range(len(periods)), key=lambda at: -len(periods[at])):
        name = re.escape(periods[index])
        # A number before a unit is a period; in `(1,000 t)` it is part of the unit.
        apart = rf"(?i)^{name}(?=[ _(]|, )|\({name}(\)|, )|(?<=[ _)]){name}\)?$"
        if name and (found := re.search(apart, rest)):
            return index, f"{rest[: found.start()]} {rest[found.end() :]}".strip(" _,")
    return None, rest

"""A column of dates as the periods that they name. What the column leaves open is never guessed."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from statistics import median
from typing import NamedTuple

from capplan.case.text import quoted
from capplan.errors import InputError
from capplan.methods.fit import spellings
from capplan.methods.fit.series import MONTHS_IN, WEEKS
from capplan.methods.fit.spellings import TWO_YEARS, Numbered, Reading
from capplan.methods.fit.vocabulary import month_name
from capplan.support.advice import Advice, Message, flag

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
EPOCH = date(1899, 12, 30)
ASSUMPTIONS = {
    "financial": Message(
        "Took financial years to start in April, and FY2024 to be 2023/24. The average hardly "
        "depends on it, but dates and forecasts do, and no season is given without it.",
        Advice("Add {year_start} MONTH."),
    ),
    "four-weeks": Message(
        "Took P01, P02 and so on for four weeks each, though the dates do not say. "
        "If they are months, the average is about 8% less.",
        Advice("For that, add {every}.", every="month"),
    ),
}
_DAY = timedelta(1)


@dataclass(frozen=True)
class Conventions:
    """What the options, the heading and the workbook say about how dates are written."""

    order: str | None = None
    every: str | None = None
    year_start: int | None = None
    heading: str | None = None  # the part of a date that the heading names
    epoch: date = EPOCH


class Period(NamedTuple):
    first: date
    last: date
    every: str
    assumed: frozenset[str] = frozenset()  # the keys of `ASSUMPTIONS` that it rests on


class AmbiguousDateError(ValueError):
    def __init__(self, text: str, message: str) -> None:
        super().__init__(message)
        self.text, self.message = text, message


def readings(texts: Iterable[str], given: Conventions) -> dict[str, tuple[Reading, ...]]:
    """What each text that is a date or a range may mean."""
    bare = {text: spellings.ending(spellings.bare(text))[1] for text in dict.fromkeys(texts)}
    distinct = set(bare.values())
    two_years = _has_two_years(distinct, given)
    ends = {text: spellings.read_ends(text, given.epoch, two_years=two_years) for text in distinct}
    return {text: ends[short] for text, short in bare.items() if ends[short]}


def read_dates(texts: Iterable[str], given: Conventions | None = None) -> dict[str, Period]:
    """The period of each text that has one. All are read one way, told from them if need be."""
    given = given or Conventions()
    found = readings(texts, given)
    ends = [(text, end) for text, both in found.items() for end in both]
    order = given.order or _order([(text, end) for text, end in ends if isinstance(end, dict)])
    numbered = [(text, end) for text, end in ends if isinstance(end, Numbered)]
    kinds = {
        marker: _kind([each for each in numbered if each[1].marker == marker], given)
        for marker in sorted({end.marker for _, end in numbered})
    }
    start = given.year_start or _year_start(numbered)

    def period(end: Reading) -> Period | None:
        if isinstance(end, Numbered):
            return _numbered(end, kinds[end.marker], start)
        day = end.get(order) if isinstance(end, dict) else end
        return Period(day, day, "day") if day else None

    periods, ranges = {}, {}
    for text, both in found.items():
        first, last = period(both[0]), period(both[-1])
        if first and last and len(both) == 2:
            ranges[text] = _range(first, last)
        elif first and last:
            kind = spellings.ending(text.lower())[0]
            periods[text] = whole_months(first.last, kind, ends=True) if kind else first
    return periods | _named_ranges({text: each for text, each in ranges.items() if each})


def read_limit(argument: str, limit: str | date | None, *, end: bool = False) -> date | None:
    """A `since` or, with `end`, an `until`. A year or a month stands for all of its days."""
    if limit is None:
        return None
    try:
        period = read_dates([str(limit)]).get(str(limit))
    except AmbiguousDateError:
        period = None
    if period is None or period.assumed:
        remedy = "Write it like 2024-01-31, 2024-01 or 2024."
        raise InputError(f"{flag(argument)}: '{limit}' is not a clear date. {remedy}")
    return period.last if end else period.first


def whole_months(day: date, every: str, *, ends: bool = False) -> Period:
    """The month, quarter, half or year that starts or, with `ends`, ends in the day's month."""
    first = day.month - ends * (MONTHS_IN[every] - 1)
    return Period(_first(day.year, first), _first(day.year, first + MONTHS_IN[every]) - _DAY, every)


def _first(year: int, month: int) -> date:
    return date(year + (month - 1) // 12, (month - 1) % 12 + 1, 1)


def _has_two_years(texts: Collection[str], given: Conventions) -> bool:
    """Whether 2011-12 is a financial year here, and not a December."""
    pairs = [match for text in texts if (match := TWO_YEARS.search(text))]
    years = [match for match in pairs if spellings.is_two_years(match)]
    if 2 * len(years) <= len(pairs):
        return False
    lone = years[0]
    in_words = bool(re.search("[a-z]", lone.string)) or "year" in (given.every, given.heading)
    return len(years) > 1 or not 1 <= int(lone[2]) <= 12 or in_words


def _kind(labels: list[tuple[str, Numbered]], given: Conventions) -> str:
    """What the numbers after one marker count."""
    text, (_, financial, marker, most) = max(labels, key=lambda label: label[1].number)
    if marker in (*MONTHS_IN, "week"):
        return marker
    if given.every not in (None, "day", "year"):
        return given.every or ""
    # The third month of a financial year need not be March.
    unsure = marker == "period" or (financial and given.heading == "month")
    if given.heading and given.heading not in ("day", "year", "period") and not unsure:
        return given.heading
    # The count is known only if the numbers are seen to start again.
    again = len({label.year for _, label in labels}) > 1
    again &= any(label.number == 1 for _, label in labels)
    match marker:
        case "s":
            return "half-year" if most <= 2 else "week"
        case "kw" if most > 4 or not (again or re.fullmatch(r"\d{4}KW0\d", text)):
            return "week"
        case "period" if most == 13:
            return "four-week period"
        case "period" if most < 12 and not again and re.search(r"(?i)p ?(0\d|1[01])", text):
            return "four-weeks"  # an assumption
        case "period" if most == 12 and again:
            return "month"
        case "" if most <= 12 and not financial and _are_months(labels, most, again=again):
            return "month"
    problem = f"{quoted(text)} does not say how long a period it is, and no other date tells."
    remedy = Advice("Add {every} week, four-weeks, month, quarter or half-year.")
    raise AmbiguousDateError(text, Message(problem, remedy))


def _are_months(labels: list[tuple[str, Numbered]], most: int, *, again: bool) -> bool:
    """Whether numbers beside a year are plainly months: `2023.4` may as well be a quarter."""
    if all(re.search(r"(?<!\d)\d\d(?!\d)|\d{6}", text) for text, _ in labels):  # 2023-04
        return not (again and most in (2, 3, 4))
    # A space joins two columns, of which the second has a heading that is not understood.
    return most == 12 or (most > 4 and not again and not re.fullmatch(r"\d+ \d+", labels[0][0]))


def _year_start(labels: list[tuple[str, Numbered]]) -> int | None:
    """The first month of a financial year whose months are listed in order, if any are named."""
    named = [(text, end) for text, end in labels if end.financial and end.marker == "month"]
    years: dict[int, list[int]] = {}
    for _, end in named:
        years.setdefault(end.year, []).append(end.number)
    starts = {
        months[0]
        for months in years.values()
        if sum((b - a) % 12 for a, b in pairwise(months)) == 11
    }
    if named and (len(starts) != 1 or starts == {1}):
        text = named[0][0]
        problem = f"{quoted(text)} is in a financial year, and nothing tells when that starts."
        remedy = Advice("Add {year_start}, such as {year_start} April.")
        raise AmbiguousDateError(text, Message(problem, remedy))
    return starts.pop() if starts else None


def _numbered(label: Numbered, every: str, start: int | None) -> Period | None:
    month = (start or 4) if label.financial else 1
    year, index = label.year - (month > 1), label.number - 1
    assumed = frozenset(["financial"] if label.financial and start is None else [])
    if every == "four-weeks":
        every, assumed = "four-week period", assumed | {every}
    if every in MONTHS_IN:
        if not 0 <= index < 12 // MONTHS_IN[every]:
            return None
        offset = (label.number - month) % 12 if label.marker == "month" else index
        first = _first(year, month + offset * MONTHS_IN[every])
        return whole_months(first, every)._replace(assumed=assumed)
    # As in ISO 8601, the first week is the one that holds the fourth day.
    monday, next_year = (
        day - day.weekday() * _DAY for day in (date(year, month, 4), date(year + 1, month, 4))
    )
    first = monday + index * WEEKS[every] * _DAY
    last = first + (WEEKS[every] - 1) * _DAY
    return Period(first, last, every, assumed) if index >= 0 and last < next_year else None


def _range(first: Period, last: Period) -> Period | None:
    start = first.first
    if start > last.last and start.year == last.last.year and (start.month, start.day) != (2, 29):
        start = start.replace(year=start.year - 1)  # as in Nov - Jan 2024
    return Period(start, last.last, "period", first.assumed) if start <= last.last else None


def _named_ranges(ranges: dict[str, Period]) -> dict[str, Period]:
    """Names each range by its length."""
    starts = {each.first for each in ranges.values() if each.first < each.last}
    if 2 * sum(each.last in starts for each in ranges.values()) >= len(ranges) > 1:
        # Each ends on the day on which the next begins.
        ranges = {text: each._replace(last=each.last - _DAY) for text, each in ranges.items()}
    lengths = [(each.last - each.first).days + 1 for each in ranges.values()] or [0]
    usual = 7 if median(lengths) in (5, 6) else median(lengths)  # Monday to Friday is a week
    other = next((name for name, days in WEEKS.items() if days == usual), "period")

    def name(period: Period) -> str:
        if max(lengths) == 1:
            return "day"
        if len(ranges) > 1 and (period.last - period.first).days + 1 == WEEKS.get(other):
            return other
        exact = (each for each in MONTHS_IN if whole_months(period.first, each)[:2] == period[:2])
        return next(exact, other)

    return {text: each._replace(every=name(each)) for text, each in ranges.items()}


def _order(loose: list[tuple[str, dict[str, date]]]) -> str:
    """The one order that makes sense of the column."""
    read = {
        order: {at: days[order] for at, (_, days) in enumerate(loose) if order in days}
        for order in ORDERS
    }
    dmy, mdy, ymd = read.values()
    best = "mdy" if len(mdy) > len(dmy) else "dmy"
    rivals = []
    # Most two-digit dates can be read year first too, but wrongly read they scatter over decades.
    if ymd and len(ymd) >= len(read[best]) and _span(ymd.values()) < _span(read[best].values()):
        rivals.append("ymd")
    elif only_day := [loose[at][0] for at in dmy if at not in mdy]:
        if only_month := [loose[at][0] for at in mdy if at not in dmy]:
            problem = f"'{only_day[0]}' has the day first but '{only_month[0]}' the month."
            raise AmbiguousDateError(only_month[0], f"{problem} Write all the dates one way.")
    elif len(mdy) == len(dmy) and mdy != dmy:
        rivals.append("mdy")
    for rival in rivals:
        for at, day in read[best].items():
            if (other := read[rival].get(at, day)) != day:
                text = loose[at][0]
                either = f"{_spelt(day)} or {_spelt(other)}"
                problem = f"'{text}' could be {either}, and no other date tells."
                remedy = f"Add {{date_order}} {best} ({ORDERS[best]}) or {rival} ({ORDERS[rival]})."
                raise AmbiguousDateError(text, Message(problem, Advice(remedy)))
    return best


def _span(days: Collection[date]) -> int:
    return (max(days) - min(days)).days if days else 0


def _spelt(day: date) -> str:
    return f"{day.day} {month_name(day.month)} {day.year}"

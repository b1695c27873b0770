"""Dates as people and weighbridge software write them. The day-month order is never guessed."""

import calendar
import re
import unicodedata
from collections.abc import Iterable
from datetime import date, timedelta
from typing import NamedTuple

from capplan.errors import InputError

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

_MONTHS = [
    names.split()
    for names in (
        "january januar janner janvier enero gennaio januari janeiro",
        "february februar fevrier febrero febbraio februari fevereiro",
        "march marz mrz mars marzo maart mrt marco",
        "april avril abril aprile",
        "may mai mayo maggio mei maio",
        "june juni juin junio giugno junho",
        "july juli juillet julio luglio julho",
        "august aout agosto augustus",
        "september septembre septiembre settembre setembro",
        "october oktober octobre octubre ottobre outubro",
        "november novembre noviembre novembro",
        "december dezember decembre diciembre dicembre dezembro",
    )
]
_TIME = re.compile(
    r"(?:t|\b)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?\s*(?:[+-][\d:]{5})?"
)
_WEEK = re.compile(r"(\d{4})[- ]?w(\d\d?)(?:-?([1-7]))?")
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)?(?:t?\d{4,6}z?)?")
_SERIAL_START = date(1899, 12, 30)


class Day(NamedTuple):
    date: date
    whole_month: bool = False  # written without a day, and dated the 1st


class AmbiguousOrderError(ValueError):
    def __init__(self, text: str, message: str) -> None:
        super().__init__(message)
        self.text = text


def read_dates(texts: Iterable[str], order: str | None = None) -> dict[str, Day]:
    """The date of each text that has one. All are read in one order, told from them if need be."""
    days: dict[str, Day] = {}
    loose: dict[str, dict[str, Day]] = {each: {} for each in ORDERS}
    readings: dict[str, Day | dict[str, Day]] = {}
    for text in dict.fromkeys(texts):
        bare = _TIME.sub(" ", text.casefold()).strip()
        if bare not in readings:
            readings[bare] = _readings(bare)
        if isinstance(reading := readings[bare], Day):
            days[text] = reading
        else:
            for each, day in reading.items():
                loose[each][text] = day
    return days | loose[order or _order(loose)]


def read_limit(flag: str, limit: str | date | None, *, end: bool = False) -> date | None:
    """A `--since` or, with `end`, an `--until`. A year or a month stands for all of its days."""
    if limit is None:
        return None
    text = str(limit).strip()
    if re.fullmatch(r"\d{4}", text):
        text += "-12" if end else "-01"
    try:
        day, whole_month = read_dates([text])[text]
    except (KeyError, AmbiguousOrderError):
        remedy = "Write it like 2024-01-31, 2024-01 or 2024."
        raise InputError(f"{flag}: '{limit}' is not a clear date. {remedy}") from None
    if end and whole_month:
        return day.replace(day=calendar.monthrange(day.year, day.month)[1])
    return day


def _readings(text: str) -> Day | dict[str, Day]:
    """The one date that the text can mean, or else its date in each order that gives one."""
    if match := _WEEK.fullmatch(text):
        try:
            return Day(date.fromisocalendar(*(int(part) for part in match.groups("1"))))
        except ValueError:
            return {}
    if match := _SERIAL.fullmatch(text):
        day = _SERIAL_START + timedelta(int(match[1]))
        return Day(day) if 1970 <= day.year <= 2100 else {}
    if match := _COMPACT.fullmatch(text):
        year, month, rest = match.groups()
        if compact := _day(year, month, rest):
            return compact
        if len(text) != 8:
            return {}
        text = f"{text[:2]}/{text[2:4]}/{text[4:]}"
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    # The last month name counts, because a weekday comes first and "mar" is also a Tuesday.
    named = [each for word in re.findall(r"[a-z]{3,}", text) if (each := _month(word))][-1:]
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 2 and len(numbers[0]) != 4:
        numbers.reverse()  # the year first
    match named, numbers:
        case [month], [year]:
            return _day(year, month, None) or {}
        case [month], [year, rest]:
            return _day(year, month, rest) or {}
        case [], [year, month] if len(year) == 4:
            return _day(year, month, None) or {}
        case [], [year, month, rest] if len(year) == 4:
            return _day(year, month, rest) or {}
        case [], [a, b, c]:
            found = {"dmy": _day(c, b, a), "mdy": _day(c, a, b), "ymd": _day(a, b, c)}
            return {order: day for order, day in found.items() if day}
    return {}


def _month(word: str) -> str | None:
    for number, names in enumerate(_MONTHS, 1):
        if any(name.startswith(word) for name in names):
            return str(number)
    return None


def _day(year: str, month: str, day: str | None) -> Day | None:
    if len(year) not in (2, 4) or len(month) > 2 or len(day or "") > 2:
        return None
    number = int(year) if len(year) == 4 else 1970 + (int(year) + 30) % 100
    try:
        made = date(number, int(month), int(day or 1))
    except ValueError:
        return None
    return Day(made, day is None) if 1900 <= number <= 2100 else None


def _order(loose: dict[str, dict[str, Day]]) -> str:
    """The one order that makes sense of the column."""
    dmy, mdy, ymd = loose.values()
    best = "mdy" if len(mdy) > len(dmy) else "dmy"
    rivals = []
    # Most two-digit dates can be read year first too, but wrongly read they scatter over decades.
    if ymd and len(ymd) >= len(loose[best]) and _span(ymd) < _span(loose[best]):
        rivals.append("ymd")
    elif only_day := [text for text in dmy if text not in mdy]:
        if only_month := [text for text in mdy if text not in dmy]:
            problem = f"'{only_day[0]}' has the day first but '{only_month[0]}' the month."
            raise AmbiguousOrderError(only_month[0], f"{problem} Write all the dates one way.")
    elif len(mdy) == len(dmy) and mdy != dmy:
        rivals.append("mdy")
    for rival in rivals:
        for text, day in loose[best].items():
            if (other := loose[rival].get(text, day)) != day:
                raise AmbiguousOrderError(
                    text,
                    f"'{text}' could be {_spelt(day)} or {_spelt(other)}, and no other date tells. "
                    f"Add --date-order {best} ({ORDERS[best]}) or {rival} ({ORDERS[rival]}).",
                )
    return best


def _span(days: dict[str, Day]) -> int:
    return (max(days.values()).date - min(days.values()).date).days if days else 0


def _spelt(day: Day) -> str:
    return f"{day.date.day} {_MONTHS[day.date.month - 1][0].title()} {day.date.year}"

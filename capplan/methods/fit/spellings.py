"""What one written date can mean, before the rest of its column is known."""

import contextlib
import functools
import re
from datetime import date, timedelta
from typing import NamedTuple

from capplan.methods.fit import vocabulary
from capplan.methods.fit.vocabulary import FILLERS, FINANCIAL, MARKERS, ORDINALS, month_number

_TIME = re.compile(
    r"(?:(?<=\d)t|\b(?:(?:at|um|a) )?)(?:\d\d?:|\d\dh)\d\d(?::\d\d(?:[.,]\d+)?)?(?!\d)\s*"
    r"(?:[ap]\.?m\b\.?)?\s*(?:(?:z|utc|gmt|bst|ces?t|mes?z|a?[ecmpw][sd]t|uhr|hrs|h)\b)?"
    r"\s*(?:[+-](?:\d\d:\d\d|[01]\d[03]0|\d\d$))?"
)
_SERIAL = re.compile(r"(\d{5})(?:[.,]\d+)?")
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)(?:t?\d{4,6}z?)?")
_ORDINAL = re.compile(r"(?<!\d)(\d\d?)\.?(?:st|nd|rd|th|ere?|re|eme|e|o)\b(?!\+)")
_UNTIL = re.compile(r"\s(?:to|through|thru|until|bis|au|a|al|tot|t/m|ate)\s|~|\.\.")
_FROM = re.compile(r"^(?:from|vom|von|van|dal)\s")
_TUESDAY = re.compile(r"^mar\.?,? (?=\d\d? (?:de )?[a-z]|\d+[/.-]\d+[/.-]\d+$)")
# A week or month that is named by one of its days is found by the spacing of the dates.
_NAMED_BY_DAY = re.compile(
    r"^(?:w/[ecb]|(?:week|wk|month) (?:end(?:ing|ed)?|commencing|beginning|starting|of))\b"
)
_ENDING = re.compile(r"^(?:financial |fiscal )?(year|half.year|quarter) (?:end(?:ing|ed)?|to)\b")
_BARE_PART = re.compile(r"(20\d\d)\W*([1-4]|I{1,3}|IV)\.?|(I{1,3}|IV)\W+(\d{4})")
_FOUR_DIGITS = re.compile(r"(?<!\d)\d{4}(?!\d)")
TWO_YEARS = re.compile(r"(?<![\d/.-])(\d{4}|\d\d)(?: ?[/_-] ?|(?<=^\d{4}))(\d{4}|\d\d)(?![/.-]?\d)")


class Numbered(NamedTuple):
    """A year or a numbered part of one. The `marker` is blank where no word says of what kind."""

    year: int  # of a financial year, the one in which it ends
    financial: bool
    marker: str
    number: int = 1


# A day, a day for each order that gives one, or a longer period.
Reading = date | dict[str, date] | Numbered


def bare(text: str) -> str:
    """Plain text, without a time of day or the endings of ordinal numbers."""
    return _bare_day(_TIME.sub(" ", vocabulary.plain(text[:200]).replace("第", " ")))


@functools.lru_cache(maxsize=1 << 12)  # a file of loads has each day at many times
def _bare_day(text: str) -> str:
    text = _FROM.sub("", " ".join(_ORDINAL.sub(r"\1 ", text).split()))
    if not _ENDING.match(text):
        text = _UNTIL.sub(" - ", _NAMED_BY_DAY.sub("", text))
    if any(map(month_number, vocabulary.words(text))):
        text = re.sub(r"\b(?:q|quarter ?)[1-4]\b", "", text)  # the months say it better
    return _TUESDAY.sub("", re.sub(r"^(\d{4})\.0$", r"\1", text)).strip()


def marked(text: str, part: str | None) -> str:
    """As its heading has it read: under `Quarter`, `2023 IV` and `20234` are `2023 Q4`."""
    if part == "year":
        return re.sub(r"(?<=\d{4}) ?[(\[]\d[)\]]$", "", text)  # the mark of a footnote
    letter = {"quarter": "Q", "half-year": "H"}.get(part or "")
    found = _BARE_PART.fullmatch(text) if letter else None
    if not found:
        return text
    number = (found[2] or found[3]).lower()
    return f"{found[1] or found[4]} {letter}{ORDINALS.get(number, number)}"


def ending(text: str) -> tuple[str | None, str]:
    """Splits `year ending march 2024` into the kind of period and its end."""
    match = _ENDING.match(text)
    return (match[1].replace(" ", "-"), text[match.end() :].strip()) if match else (None, text)


def unknown_word(text: str) -> str | None:
    known = MARKERS.keys() | FILLERS | FINANCIAL | ORDINALS.keys()
    for word in vocabulary.words(ending(bare(text))[1]):
        if not (word in known or month_number(word) or vocabulary.is_weekday(word)):
            return word
    return None


def is_two_years(match: re.Match[str]) -> bool:
    """Whether a match of `TWO_YEARS` is a year and the next."""
    first, second = match.groups()
    return len(first) >= len(second) and (int(first) + 1) % 10 ** len(second) == int(second)


def read_ends(text: str, epoch: date, *, two_years: bool) -> tuple[Reading, ...]:
    """One reading for a date, two for a range, and none for anything else."""
    if reading := _read(text, epoch, two_years):
        return (reading,)
    for dash in re.finditer("[-/]", text):
        ends = text[: dash.start()].strip(), text[dash.end() :].strip()
        shared = _share_year(*ends, two_years)
        first, last = (_read(end, epoch, two_years) for end in shared)
        if first and last and _kind(first) == _kind(last) and (_kind(first) or shared == ends):
            return first, last
    return ()


def year_of(digits: str) -> int | None:
    if len(digits) == 2:
        return 1970 + (int(digits) + 30) % 100
    return int(digits) if len(digits) == 4 and 1900 <= int(digits) <= 2100 else None


def _kind(reading: Reading) -> str:
    return reading.marker if isinstance(reading, Numbered) else "day"


def _share_year(left: str, right: str, two_years: bool) -> tuple[str, str]:
    """Completes the shorter end of `apr - jun 2023`, `2023 apr - jun` or `1 - 7 jan 2024`."""
    if re.fullmatch(r"\d\d?\.?", left) and (rest := re.fullmatch(r"\d\d?(\D.*)", right)):
        return left + rest[1], right

    def year(text: str) -> str:
        found = (two_years and TWO_YEARS.search(text)) or _FOUR_DIGITS.search(text)
        found = found or re.search(r"\d\d$", text)
        return found[0] if found else ""

    before, after = (len(re.findall(r"\d+", end)) for end in (left, right))
    if before < after and not _FOUR_DIGITS.search(left):
        return f"{left} {year(right)}", right
    if after < before and not _FOUR_DIGITS.search(right):
        return left, f"{right} {year(left)}"
    return left, right


def _read(text: str, epoch: date, two_years: bool) -> Reading | None:
    if match := _SERIAL.fullmatch(text):
        day = epoch + timedelta(int(match[1]))
        return day if 1970 <= day.year <= 2100 else None
    if match := _COMPACT.fullmatch(text):
        if (compact := _day(*match.groups())) or len(text) != 8:
            return compact
        text = f"{text[:2]}/{text[2:4]}/{text[4:]}"
    if two_years and (match := TWO_YEARS.search(text)) and is_two_years(match):
        if not (first := year_of(match[1])):
            return None
        text = f"{text[: match.start()]} fy {first + 1} {text[match.end() :]}"
    elif match := re.fullmatch(r"(\d{4})(\d\d)", text):
        text = " ".join(match.groups())
    text = re.sub(r"(\d{4})年度", lambda year: f"fy {int(year[1]) + 1} ", text)
    text = re.sub(r"fy ?'?(\d\d)(?!\d)", lambda year: f"fy {year_of(year[1])}", text)

    numbers, months, markers, financial, weekday = [], [], set(), False, False
    tokens = re.findall(r"\d+|[^\W\d_]+", text)
    for token in tokens:
        if token.isdecimal():
            numbers.append(token)
        elif token in ORDINALS:
            numbers.append(ORDINALS[token])
        elif token in MARKERS:
            markers.add(MARKERS[token])
        elif month := month_number(token):
            months.append(month)
        elif token in FINANCIAL:
            financial = True
        elif token not in FILLERS:
            if not vocabulary.is_weekday(token):
                return None
            weekday = True
    markers -= {"year"}
    counts_parts = bool(markers - {"day", "month"})
    if len(months) > 1 or (ORDINALS.keys() & tokens and not counts_parts):
        return None
    if len(numbers) + len(months) == 3 and not financial:
        if markers == {"week"} and not months and len(numbers[0]) == 4:
            with contextlib.suppress(ValueError):
                return date.fromisocalendar(*map(int, numbers))
        return None if counts_parts else _days(numbers, months)
    if weekday or "day" in markers or len(markers) > 1 or (months and counts_parts):
        return None
    match months, numbers, list(markers):
        case [month], [digits], _ if year := year_of(digits):
            return Numbered(year, financial, "month", month)
        case [], [digits], [] if len(digits) == 4 and (year := year_of(digits)):
            return Numbered(year, financial, "year")
        case [], [a, b], marker if marker or 4 in (len(a), len(b)):
            # The year is the longer number, or else the later: 1Q23, 23Q1, W05 24.
            digits, number = (a, b) if len(a) > len(b) else (b, a)
            clear = len(a) != len(b) or not tokens[0].isdecimal()
            if clear and len(number) <= 2 and (year := year_of(digits)):
                return Numbered(year, financial, "".join(marker), int(number))
    return None


def _days(numbers: list[str], months: list[int]) -> Reading | None:
    if months:
        year, day = numbers if len(numbers[0]) == 4 else reversed(numbers)
        return _day(year, str(months[0]), day)
    a, b, c = numbers
    if len(a) == 4:
        return _day(a, b, c)
    found = {"dmy": _day(c, b, a), "mdy": _day(c, a, b), "ymd": _day(a, b, c)}
    return {order: each for order, each in found.items() if each}


def _day(year: str, month: str, day: str) -> date | None:
    if (number := year_of(year)) and len(month) <= 2 and len(day) <= 2:
        with contextlib.suppress(ValueError):
            return date(number, int(month), int(day))
    return None

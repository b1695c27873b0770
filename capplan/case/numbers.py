"""Numbers as people write them: decimal commas, thousands separators, currency signs, percents."""

import enum
import re
from collections.abc import Iterable

from capplan.case.text import quoted, tidy


class NumberStyle(enum.Enum):
    """How to read `1,500` and `1.500`, the only forms that do not speak for themselves."""

    POINT = "the file has decimal points"
    COMMA = "the file has decimal commas"
    PLAIN = "no clue, in a kind of file where a point is a decimal point"
    UNKNOWN = "no clue, or clues both ways"


class NumberError(ValueError):
    """The text is not a number. The message quotes it and gives the remedy."""


class AmbiguousNumberError(NumberError):
    """The text is one of two numbers."""


_SIGNS = str.maketrans("−–‐‑－＋％，．٫٬’ʼ", "-----+%,..'''")
_CURRENCY = (
    r"(?:(?:US|AU|CA|NZ|HK|MX|NT|[ACRS])?[$¢£¥฿\u20a0-\u20c0＄￡￥]|kr\.?|zł|Kč|Ft|lei|Rs\.?|Rp|S?Fr\.?"
    r"|元|円|USD|EUR|GBP|CHF|CAD|AUD|NZD|JPY|CNY|RMB|INR|BRL|MXN|ZAR|SEK|NOK|DKK|PLN|CZK|HUF|TRY)"
)
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?) ?(?:{_CURRENCY} ?(?P<late>-?) ?)?(?P<body>[.,]?\d(?:[\d.,'_ ]*\d)?[.,]?)"
    rf"(?:[eE](?P<exponent>[-+]?\d{{1,3}}))? ?(?:(?P<percent>%)|{_CURRENCY})?"
)
_ACCOUNTING = re.compile(rf"(?:{_CURRENCY} ?)?\(([^-+()]+)\)")
_SIMPLE = re.compile(r"-?(?:[0-9]{1,30}(?:\.(?:[0-9]{1,2}|[0-9]{4,30}))?|0\.[0-9]{3})")


def _body(decimal: str, thousands: str) -> re.Pattern[str]:
    # Groups of two are the Indian lakh and crore.
    grouped = rf"(?!0)\d{{1,3}}(?:(?P<by>[{thousands}'_ ])\d{{3}}(?:(?P=by)\d{{3}})*)"
    lakh = rf"(?!0)\d{{1,2}}(?:[{thousands}]\d\d)+[{thousands}]\d{{3}}"
    return re.compile(rf"(?P<whole>\d*|{grouped}|{lakh})(?:[{decimal}](?P<fraction>\d*))?")


_BODIES = _body(".", ","), _body(",", ".")


def _readings(text: str) -> tuple[float | None, float | None]:
    """The number if the decimal sign is a point, and if it is a comma."""
    if len(text) > 100:
        return None, None
    text = tidy(text).translate(_SIGNS)
    if bracketed := _ACCOUNTING.fullmatch(text):
        text = "-" + bracketed[1].strip()
    parts = _DRESSED.fullmatch(text)
    if not parts or (parts["sign"] and parts["late"]):
        return None, None
    sign = parts["sign"] or parts["late"] or ""
    exponent = int(parts["exponent"] or 0) - 2 * bool(parts["percent"])

    def read(pattern: re.Pattern[str]) -> float | None:
        body = pattern.fullmatch(parts["body"])
        if not body or (parts["exponent"] and re.search(r"\D", body["whole"])):
            return None
        whole = re.sub(r"\D", "", body["whole"])
        return float(f"{sign}0{whole}.{body['fraction'] or 0}e{exponent}") + 0.0

    return read(_BODIES[0]), read(_BODIES[1])


def number_style(texts: Iterable[str], default: NumberStyle = NumberStyle.PLAIN) -> NumberStyle:
    """The style that the numbers among `texts` show, or `default` if they show none."""
    shown = set()
    for text in {text for text in texts if "," in text or "." in text}:
        point, comma = _readings(text)
        if (point is None) != (comma is None):
            shown.add(NumberStyle.POINT if comma is None else NumberStyle.COMMA)
    if len(shown) > 1:
        return NumberStyle.UNKNOWN
    return shown.pop() if shown else default


def parse_number(text: str, style: NumberStyle = NumberStyle.PLAIN) -> float:
    """The number that `text` holds. Raises NumberError if it holds none, or is ambiguous."""
    if _SIMPLE.fullmatch(text):
        return float(text) + 0.0  # never a negative zero
    point, comma = _readings(text)
    if point is None or comma is None or point == comma:
        value = comma if point is None else point
        if value is None or abs(value) == float("inf"):
            raise NumberError(f"{quoted(text)} is not a number.")
        return value
    if style is NumberStyle.COMMA:
        return comma
    if style is NumberStyle.POINT or (style is NumberStyle.PLAIN and abs(point) < abs(comma)):
        return point
    small, large = sorted((point, comma), key=abs)
    raise AmbiguousNumberError(
        f"{quoted(text)} is ambiguous: nothing shows whether it has a decimal sign or a thousands "
        f"separator. Write {large:.10g} or {small:.4f}."
    )

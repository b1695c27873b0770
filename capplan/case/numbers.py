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
CURRENCY = (
    r"(?:(?:US|AU|CA|NZ|HK|MX|NT|[ACRS])?[$¢£¥฿\u20a0-\u20c0＄￡￥]|kr\.?|zł|Kč|Ft|lei|Rs\.?|Rp|S?Fr\.?"
    r"|元|円|USD|EUR|GBP|CHF|CAD|AUD|NZD|JPY|CNY|RMB|INR|BRL|MXN|ZAR|SEK|NOK|DKK|PLN|CZK|HUF|TRY"
    r"|IDR|VND|KRW|CLP|COP)"
)
# Money that has no fractions, in places where a point marks thousands.
WHOLE_MONEY = re.compile(r"(?i)\b(?:Rp|IDR|VND|CLP|COP)(?![a-z])|₫|₲")
_COMMA_MONEY = re.compile(r"€|₺|R\$|kr|zł|Kč|Ft|lei|EUR|BRL|SEK|NOK|DKK|PLN|CZK|HUF|TRY")
# Powers of ten.
MAGNITUDES = {
    word: power
    for power, words in (
        (3, "k thousand thousands tsd ribu"),
        (5, "lakh lakhs"),
        (6, "m mm mn mln mio million millions millionen millones juta"),
        (7, "crore crores"),
        (9, "bn bln billion billions mrd milliard milliards milliarden miliar"),
    )
    for word in words.split()
}
_MAGNIFIED = re.compile(rf"(.*\d) ?((?i:{'|'.join(MAGNITUDES)}|b))\.?( ?{CURRENCY}|\))?")
_POINTED = re.compile(
    rf"(?:({CURRENCY}) ?)?(?<![\d,])(?<!\d\.)([1-9]\d{{0,2}}\.\d{{3}})(?![\d,eE]|\.\d)"
)
_DRESSED = re.compile(
    rf"(?P<sign>[-+]?) ?(?:{CURRENCY} ?(?P<late>-?) ?)?(?P<body>[.,]?\d(?:[\d.,'_ ]*\d)?[.,]?)"
    rf"(?:[eE](?P<exponent>[-+]?\d{{1,3}}))? ?(?:(?P<percent>%)|{CURRENCY})?"
)
_ACCOUNTING = re.compile(rf"(?:{CURRENCY} ?)?\(([^-+()]+)\)")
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


def split_magnitude(text: str) -> tuple[str, int]:
    """`$6M` is `$6` and the power 6. Text with no such word has the power 0."""
    if len(text) > 100 or not (parts := _MAGNIFIED.fullmatch(text)):
        return text, 0
    word = parts[2].lower()
    return parts[1] + (parts[3] or ""), MAGNITUDES["bn" if word == "b" else word]


def doubtful_point(text: str, style: NumberStyle) -> str:
    """A warning if a point that is read as decimal may well mark thousands, or blank."""
    if style not in (NumberStyle.PLAIN, NumberStyle.POINT) or not (found := _POINTED.search(text)):
        return ""
    if style is NumberStyle.POINT and not found[2].endswith("00"):
        return ""
    if split_magnitude(text)[1]:
        return ""
    return (
        f"{quoted(found[0])} is read as {float(found[2]):g}. If the point marks thousands, write "
        f"{found[2].replace('.', '')}, and likewise in the rest of the column."
    )


def with_clear_points(text: str) -> str:
    """`1.768` as `1.7680`, which nobody takes for thousands."""
    return re.sub(r"(?<!\d)[1-9]\d{0,2}\.\d{3}(?![\de])", r"\g<0>0", text)


def number_style(texts: Iterable[str], default: NumberStyle = NumberStyle.PLAIN) -> NumberStyle:
    """The style that the numbers among `texts` show, or `default` if they show none."""
    shown = set()
    for text in {text for text in texts if "," in text or "." in text}:
        point, comma = _readings(split_magnitude(text)[0])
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
    if abs(point) < abs(comma):  # 1.500
        # Few prices have three decimals, so the currency outweighs a file with no clue.
        foreign = style is NumberStyle.PLAIN and _COMMA_MONEY.search(text)
        if style is not NumberStyle.UNKNOWN and not (foreign or WHOLE_MONEY.search(text)):
            return point
    elif style is NumberStyle.POINT:
        return point
    small, large = sorted((point, comma), key=abs)
    raise AmbiguousNumberError(
        f"{quoted(text)} is ambiguous: nothing shows whether it has a decimal sign or a thousands "
        f"separator. Write {large:.10g} or {small:.4f}."
    )

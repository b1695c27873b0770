"""Numbers, lists and suggestions in plain words."""

import difflib
import math
from collections.abc import Iterable


def number(value: float) -> str:
    """At least three significant digits, with thousands separators and no exponent."""
    if math.isinf(value):
        return "unlimited"
    if math.isnan(value):
        return "an unknown number of"
    if abs(value) < 5e-7:
        return "0"
    decimals = max(0, 2 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def money(value: float, currency: str) -> str:
    """Such as `$164.91 million`, `-€4,200` or `CHF 12.50`."""
    size = abs(value)
    if size >= 1e6:
        text = f"{size / 1e6:,.2f} million"
    else:
        text = f"{size:,.0f}" if size >= 1000 or size < 0.005 else f"{size:.2f}"
    sign = "-" if value <= -0.005 else ""
    return f"{sign}{currency}{' ' if currency[-1:].isalpha() else ''}{text}"


def rounded_up(amount: float) -> float:
    """The least amount from here up that `money` shows exactly."""
    digits = -4 if abs(amount) >= 1e6 else 0 if abs(amount) >= 1000 else 2
    nearest = round(amount, digits)
    return nearest if nearest >= amount else nearest + 10.0**-digits


def percent(share: float) -> str:
    """A share, with enough digits that a small one does not read as none."""
    size = abs(share)
    if size < 5e-7:
        return "0%"
    decimals = 1 if size >= 0.01 else min(4, 1 - math.floor(math.log10(size * 100)))
    return f"{share * 100:,.{decimals}f}".rstrip("0").rstrip(".") + "%"


def listed(items: Iterable[str], last: str = "and") -> str:
    """Such as `a, b and c`."""
    *rest, final = list(items) or [""]
    return f"{', '.join(rest)} {last} {final}" if rest else final


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name or, if none is near, the first few."""
    by_key = {each.casefold(): each for each in known}
    if near := difflib.get_close_matches(name.strip().casefold(), by_key, n=1):
        return f"Did you mean '{by_key[near[0]]}'?"
    if not by_key:
        return "There are none."
    return f"Choose from: {', '.join(list(by_key.values())[:12])}{', ...' * (len(by_key) > 12)}."


def extra(cost: float, base: float, currency: str) -> str:
    """Such as `$1.20 million (0.7%) more than`."""
    change = abs(cost - base)
    if change <= 1e-9 * abs(base):
        return "the same as"
    share = f" ({percent(change / abs(base))})" if base else ""
    return f"{money(change, currency)}{share} {'more' if cost > base else 'less'} than"

"""Numbers, lists and suggestions in plain words."""

import difflib
import math
import re
from collections.abc import Iterable, Sequence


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


_SCALES = ((1e12, "trillion"), (1e9, "billion"), (1e6, "million"))
_MOST_DECIMALS = 5


def money(value: float, currency: str, among: Iterable[float] = ()) -> str:
    """Such as `$4.15 billion`, `-€4,200` or `CHF 12.50`.

    `among` are the amounts that it is compared with: it gets the digits that tell them apart.
    """
    size, (unit, word) = abs(value), scale_of(value)
    if word:
        rivals = [each / unit for each in among if scale_of(each)[0] == unit]
        text = f"{size / unit:,.{decimals_apart(rivals)}f} {word}"
    else:
        text = f"{size:,.0f}" if size >= 1000 or size < 0.005 else f"{size:.2f}"
    sign = "-" if value <= -0.005 else ""
    return f"{sign}{currency}{' ' if currency[-1:].isalpha() else ''}{text}"


def scale_of(amount: float) -> tuple[float, str]:
    """The unit in which a large amount reads well, and its name."""
    return next((each for each in _SCALES if abs(amount) >= each[0]), (1.0, ""))


def decimals_apart(values: Sequence[float]) -> int:
    """The fewest decimals, from two up, that tell the values apart as well as any would."""
    counts = {
        decimals: len({f"{each:.{decimals}f}" for each in values})
        for decimals in range(2, _MOST_DECIMALS + 1)
    }
    return max(counts, key=counts.__getitem__)


def rounded_up(amount: float) -> float:
    """The least amount from here up that `money` shows exactly."""
    unit, word = scale_of(amount)
    digits = 2 - round(math.log10(unit)) if word else 0 if abs(amount) >= 1000 else 2
    nearest = round(amount, digits)
    return nearest if nearest >= amount else nearest + 10.0**-digits


def span(*ends: float, between: str = " to ") -> str:
    """Such as `5 to 8`, or `5` if the ends read alike."""
    return between.join(dict.fromkeys(map(number, ends)))


def percent(share: float) -> str:
    """A share, with enough digits that a small one does not read as none."""
    size = abs(share)
    if not 5e-7 <= size < math.inf:
        return f"{number(share)}%"
    decimals = 1 if size >= 0.01 else min(4, 1 - math.floor(math.log10(size * 100)))
    return f"{share * 100:,.{decimals}f}".rstrip("0").rstrip(".") + "%"


def listed(items: Iterable[str], last: str = "and") -> str:
    """Such as `a, b and c`."""
    *rest, final = list(items) or [""]
    return f"{', '.join(rest)} {last} {final}" if rest else final


def abridged(items: Sequence[str], most: int = 4) -> str:
    """Such as `a, b, c and 5 more`."""
    return listed(
        items if len(items) <= most else [*items[: most - 1], f"{len(items) - most + 1} more"]
    )


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name or, if none is near, the first few."""
    by_key = {each.casefold(): each for each in known}
    typed = name.strip().casefold()
    for near in difflib.get_close_matches(typed, by_key, n=5, cutoff=0.4):
        if _is_slip(typed, near):
            return f"Did you mean '{by_key[near]}'?"
    if not by_key:
        return "There are none."
    return f"Choose from: {', '.join(list(by_key.values())[:12])}{', ...' * (len(by_key) > 12)}."


def _is_slip(typed: str, known: str) -> bool:
    """Whether one is a misspelling or a part of the other. A shared ending is not enough."""
    likeness = difflib.SequenceMatcher(None, known, typed).ratio()
    one_letter = len(typed) == len(known) > 2 and sum(map(str.__ne__, typed, known)) == 1
    return (
        likeness >= (0.75 if typed[:1] == known[:1] else 0.8)
        or one_letter
        or sorted(typed) == sorted(known)
        or (len(typed) > 2 and bool(re.search(rf"(?<![^\W_]){re.escape(typed)}", known)))
        or (likeness >= 0.6 and typed.startswith(known))
    )


def extra(cost: float, base: float, currency: str) -> str:
    """Such as `$1.20 million (0.7%) more than`."""
    change = abs(cost - base)
    if change <= 1e-9 * abs(base):
        return "the same as"
    share = f" ({percent(change / abs(base))})" if base else ""
    return f"{money(change, currency)}{share} {'more' if cost > base else 'less'} than"

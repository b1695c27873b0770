"""Units of weight, and what headings say of them."""

import re

from capplan.case.numbers import MAGNITUDES
from capplan.case.units import WORDS
from capplan.methods.fit.vocabulary import heading_words, plain

UNIT_WORDS = {
    "kt": r"kt|kilotonnes?",
    "kg": r"kgs?|kilo(?:gramm?e?)?s?",
    "t": r"t|tonnes?|tons?|tonnen|toneladas?|tonnellate",
    "lb": r"lbs?|pounds?",
    "short-ton": r"tons?",
}
TONNES = {unit: float(WORDS[unit.replace("-", "")][1]) for unit in UNIT_WORDS}
_WEIGHT = re.compile(
    r"weights?|wt|tonnage|net|netto|mass|\w*gewicht|\w*menge|poids|peso|quantity|qty|gross|tare"
)
_POWERS = MAGNITUDES | dict.fromkeys(
    ("ths", "tausend", "miles", "milliers", "mila", "duizend", "tusen", "tys", "тыс"), 3
)
_THOUSANDS = re.compile(r"(?<!\d)(?<!\d[ ,.])(?:1[ ,.]?)?000(?![ ,.]?\d)|\b10\^3\b|\bmil tonel")
_OTHER_MULTIPLE = re.compile(r"(?<!\d)0000|[ ,.']000|\b1000|\b10\^\d|x ?10|\bmil\b|млн|万")
_MULTIPLES: dict[tuple[object, ...], str] = {("t", 3): "kt", ("kg", 3): "t", ("kg", 6): "kt"}
_UNIT = "|".join(UNIT_WORDS.values())
_LEADS = re.compile(rf"\w+\.? (?:de |di |of |metric )?(?:{_UNIT})\b")
_NOT_SUMMED = (
    r"average|avg|mean|cumulative|cumul\w*|kumul\w*|acumul\w*|ytd|to date|rolling|running|capita"
    r"|hab|inhabitants?"
)
_NO_WEIGHT = re.compile(
    r"[/%$€£]|\b(?:per|pro|par|por|je|cost|price|fee|rate|millions?|mio|t?co2\w*|capacity|target"
    rf"|budget|forecast|limit|{_NOT_SUMMED})\b"
)


def _rate(period: str, often: str) -> re.Pattern[str]:
    """A single letter counts only after a unit, since `C/D` is a kind of waste."""
    names = [word for word, meaning in WORDS.items() if meaning == WORDS[period]]
    words = "|".join(name for name in names if len(name) > 1)
    letters = "|".join([period[0], *names])
    after_unit = r"(?:(?<=\bt)|(?<=kt)|(?<=kg)|(?<=tons)|(?<=tonnes))"
    per = r"(?:/ ?|\b(?:per|pro|par|por) )"
    return re.compile(rf"(?:{per}(?:{words})|{after_unit} ?/ ?(?:{letters})|\b(?:{often}))\b")


_OFTEN = {"day": "daily", "week": "weekly", "month": "monthly", "year": "yearly|annual"}
_RATES = {period: _rate(period, often) for period, often in _OFTEN.items()}


def _spaced(heading: str) -> str:
    return plain(re.sub("(?=[³⁴⁶])", "^", heading)).replace("_", " ")


def units_named(heading: str) -> list[str]:
    """The units that a heading may mean. `tons` alone may be metric or short."""
    words, text = heading_words(heading), _spaced(heading)
    named = [u for u, form in UNIT_WORDS.items() if any(re.fullmatch(form, w) for w in words)]
    if "short-ton" in named and {"short", "us", "metric"} & set(words):
        named = ["t" if "metric" in words else "short-ton"]
    powers = {_POWERS[word] for word in words if word in _POWERS and (named or len(word) > 5)}
    if _THOUSANDS.search(text):
        powers.add(3)
    if powers or (named and _OTHER_MULTIPLE.search(text)):
        # A short word may mean something else, unless it comes just before the unit.
        stray = any(
            word in _POWERS and len(word) <= 5 for word in heading_words(_LEADS.sub("", text))
        )
        return ["a multiple" if stray else _MULTIPLES.get((*named, *powers), "a multiple")]
    return named


def multiple_in(title: str) -> str | None:
    """A word such as `thousands`. In a sentence, the short ones mean other things."""
    return next((word for word in heading_words(title) if word in _POWERS and len(word) > 5), None)


def plain_unit(heading: str) -> str | None:
    named = units_named(heading)
    for rate in _RATES.values():
        heading = rate.sub("", _spaced(heading))
    return named[0] if len(named) == 1 and named[0] in TONNES and not is_ratio(heading) else None


def is_ratio(heading: str) -> bool:
    """Whether a heading is of a rate, a share, a price or the like, and not of plain weights."""
    return bool(_NO_WEIGHT.search(_spaced(heading)))


def is_derived(heading: str) -> bool:
    """Whether it is of averages or running totals, which do not add up."""
    return bool(re.search(rf"\b(?:{_NOT_SUMMED})\b", _spaced(heading)))


def rate_period(heading: str) -> str | None:
    """The period that `t/yr` or `Daily tonnes` is for."""
    return next((period for period, rate in _RATES.items() if rate.search(_spaced(heading))), None)


def names_weight(heading: str) -> bool:
    named = units_named(heading) or any(map(_WEIGHT.fullmatch, heading_words(heading)))
    return bool(named) and not is_ratio(heading)


def without_unit(heading: str) -> str:
    """`Tonnes 2023` and `2023 (t)` are both `2023`. The T of `2023 T1` is a quarter."""
    forms = f"{_UNIT}|weight|tonnage|metric|short|in"
    rest = re.sub(rf"(?i)(?<![^\W\d_])(?:{forms})(?![^\W_]| ?[1-4]\b)(?<!\dt)", "", heading)
    return re.sub(r"[(\[]\s*[)\]]", "", rest).strip(" _,")

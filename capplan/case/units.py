"""Units as people write them in headings, and what turns each into the case's own."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from capplan.case.column import RATE
from capplan.case.numbers import CURRENCY, MAGNITUDES
from capplan.case.schema import TABLES, columns, in_own_words


class UnitError(ValueError):
    """The unit could mean two things. The message gives the remedy."""


class Unit(NamedTuple):
    """`size` is in tonnes, years, km, m³, MWh and whole money. `kind` is such as `money/mass`."""

    kind: str
    size: Fraction
    currency: str = ""
    multiple: bool = False  # it is in thousands or millions
    doubt: str = ""  # a word that was read as metric tonnes, but may mean short tons


_YARD = Fraction("0.9144")
_POUND, _DAY = Fraction("0.00045359237"), Fraction(1, 365)
WORDS = {
    word: (kind, Fraction(size))
    for kind, size, words in (
        ("mass", 1, "t te tonne tonnes tonnen ton tons toneladas metricton metrictons"),
        ("mass", Fraction(1, 1000), "kg kgs kilogram kilograms"),
        ("mass", 1000, "kt kilotonne kilotonnes"),
        ("mass", 10**6, "megatonne megatonnes"),
        ("mass", _POUND, "lb lbs"),
        ("mass", 2000 * _POUND, "shortton shorttons uston ustons"),
        ("mass", 2240 * _POUND, "longton longtons"),
        ("time", 1, "y yr yrs year years a an annum jahr jahre año años tahun"),
        ("time", Fraction(1, 12), "mo month months monat"),
        ("time", 7 * _DAY, "w wk wks week weeks woche"),
        ("time", _DAY, "d day days tag jour día hari"),
        ("length", 1, "km kms kilometre kilometres kilometer kilometers"),
        ("length", Fraction(1, 1000), "metre metres meter meters"),
        ("length", Fraction("1.609344"), "mi mile miles"),
        ("volume", 1, "cubicmetre"),
        ("volume", _YARD**3, "cubicyard cy"),
        ("energy", 1, "mwh"),
        ("energy", Fraction(1, 1000), "kwh"),
        ("energy", Fraction(10, 36), "gj"),
        (
            "person",
            1,
            "person persons people capita cap head inhabitant inhabitants resident residents",
        ),
        ("household", 1, "household households hh home homes"),
        ("percent", Fraction(1, 100), "% percent pct"),
        ("ratio", 1, "fraction share ratio"),
        ("angle", 1, "° deg degrees"),
    )
    for word in words.split()
}
_RESPELT = (
    (r"(?i)\bm\^?3|\bcubic met(?:re|er)s?", " cubicmetre "),
    (r"(?i)\byds?\^?3|\bcu(?:bic|\.)? ?y(?:ar)?ds?\b", " cubicyard "),
    (r"\bMg\b", "tonnes"),
    # The year of the prices, as in (2024 $m). A period stands outside the brackets.
    (rf"\((?:real |constant )?20\d\d ?(?={CURRENCY})|\b20\d\d prices\b", "("),
    (r"(?i)\btpm\b", "t/mo"),
    (r"(?i)\bx(?=1[,.]?000)", "x "),
    (r"\bMt(?=\b|p|CO)", "megatonne "),
    (r"(?i)(?:of )?co2[- ]?(?:eq?)?|\b(?:in|of|real|decimal)\b", " "),
    (r"(?i)\bper cent\b", "%"),
    (r"(?i)(?:\b(k?t)|(?<=megatonne) )p([dwya])\b", r"\1/\2"),
    (r"(?i)\bp\.? ?a\b\.?|\b(?:annual(?:ly)?|yearly|a year)\b", "/yr "),
    (r"(?i)\b(?:daily|a day)\b", "/d "),
    (r"(?i)\b(?:weekly|a week)\b", "/wk "),
    (r"(?i)\b(?:monthly|a month)\b", "/mo "),
    (r"(?i)\b(?:per|pro|par|por)\b", "/"),
    (r"(?i)\btkm\b", "t km"),
    (r"(?i)\b(metric|short|long|us) ton(?:ne)?", r"\1ton"),
    (r"(?:[x×] ?)?(?:\b1|['’])?,?000[,'’]?000s?(?!\d)", " million "),
    (r"(?:[x×] ?)?(?:\b1[,.]?|['’,]|(?<!\d))000['’]?s?(?!\d)", " thousand "),
    (rf"\b([kKmM])(?={CURRENCY}(?!\w))", r"\1 "),
)
_TOKEN = re.compile(
    rf"(?P<money>(?i:{CURRENCY})(?:(?<![^\W\d])|(?![^\W\d])))|[^\W\d]+|[^\s().·*,-]"
)

# The kind of each unit that a column has, and so of each column.
_KINDS = {
    RATE: "mass/time",
    "t CO2e/yr": "mass/time",
    "t": "mass",
    "$": "money",
    "$/t": "money/mass",
    "$/yr": "money/time",
    "$/t/km": "money/length/mass",
    "%": "ratio",
    "years": "time",
    "weeks": "time",
    "weeks/yr": "time/time",
    "km": "length",
    "t CO2e/t": "mass/mass",
    "degrees": "angle",
    "miles": "length",
    "$/t CO2e": "money/mass",
    "$/household/yr": "money/household/time",
    "kg/person/d": "mass/person/time",
    "t/m³": "mass/volume",
    "MWh/t": "energy/mass",
    "people": "person",
    "households": "household",
}
_OWN = {each.attribute: each.unit for table in ("", *TABLES) for each in columns(table).values()}
KIND = {attribute: _KINDS[unit] for attribute, unit in _OWN.items() if unit in _KINDS}
# Shorter ways to write a column's unit, which leave out only what cannot be in doubt.
_ALSO = {
    "money/mass": ("/mass",),
    "money/time": ("money", "/time"),
    "money/length/mass": ("/length/mass",),
    "ratio": ("percent", "mass/mass"),
    "time/time": ("time",),
    "mass/time": ("/time",),
    "money/household/time": ("money", "money/household", "money/time", "/household/time"),
    "mass/person/time": ("mass/time",),
    "person": ("",),
    "household": ("",),
}
SPACE = ("total_capacity", "total")  # a mass or, where there is a density, a volume
_SIGNS = {
    "€": "eur euro euros",
    "£": "gbp",
    "¥": "jpy cny rmb 元 円",
    "₹": "inr rs",
    "rp": "idr",
    "r$": "brl",
    "kr": "sek nok dkk",
    "zł": "pln",
    "kč": "czk",
    "$": "usd cad aud nzd mxn us$ ca$ c$ au$ a$ nz$ mx$ dollar dollars",
}


def own_unit(attribute: str, rate_unit: str, *, us: bool = False) -> str:
    """The unit that a column has when its heading states none."""
    unit = rate_unit if _OWN[attribute] == RATE else _OWN[attribute]
    return in_own_words(unit, us=us and attribute != "km")


def is_large(attribute: str) -> bool:
    """Whether a column holds tonnes, money or people, and so may run to thousands."""
    kind = KIND.get(attribute, "")
    return kind.startswith("money") or kind in ("mass", "mass/time", "person", "household")


def same_currency(first: str, second: str) -> bool:
    """Whether two labels can be the same money, as `$` and `CAD` can, and `USD` and `CAD` not."""
    first, second = (label.casefold().rstrip(".") for label in (first, second))
    pairs = ((first, second), (second, first))
    return first == second or any(name in _SIGNS.get(sign, "").split() for sign, name in pairs)


def parse_unit(text: str, attribute: str, currency: str = "", *, us: bool = False) -> Unit | None:
    """The unit that `text` writes in a column's heading, or None. Raises UnitError.

    With `us`, tons of waste are short tons, as in `tpd`. Tons of CO2e are always metric.
    """
    text = unicodedata.normalize("NFKC", text).replace("_", " ")
    if us:
        text = re.sub(r"(?i)\b(k?)tp([dwya])\b", r"\1 tons/\2", text)
        text = re.sub(r"(?i)\btpm\b", "tons/mo", text)
    for pattern, plain in _RESPELT:
        text = re.sub(pattern, plain, text)
    parts: list[list[str]] = [[], []]  # the kinds above the line, and below it
    size, sign, below, multiple, doubt = Fraction(1), "", False, False, ""
    for token in _TOKEN.finditer(text):
        word = token[0].casefold()
        if word == "/":
            below = True
            continue
        if word in ("mt", "mtpa", "mtpd", "mtpy"):
            raise UnitError("may be metric tonnes or millions of them. Write t or million t.")
        if word == "m" and KIND.get(attribute) == "length":
            raise UnitError("may be metres or miles. Write the word in full.")
        is_co2 = attribute in ("max_emissions", "carbon_price") or (
            attribute == "emissions" and not below
        )
        is_short = us and not is_co2
        if word in ("t", "kt") if is_short else word in ("ton", "tons"):
            doubt = word
        if is_short and word in ("ton", "tons"):
            kind, amount = WORDS["shortton"]
        elif word in WORDS:
            kind, amount = WORDS[word]
        elif word in MAGNITUDES and not (word == "m" and below):
            kind, amount, multiple = "", Fraction(10 ** MAGNITUDES[word]), True
        elif token["money"] or word in (currency.casefold(), "euro", "euros", "dollars"):
            kind, amount, sign = "money", Fraction(1), token[0]
        else:
            return None
        size = size / amount if below else size * amount
        parts[below] += [kind] * bool(kind)
        multiple |= not below and word.startswith(("kt", "kilot", "megat"))
    kind = "/".join(["*".join(parts[0]), *sorted(parts[1])])
    return Unit(kind, size, sign, multiple, doubt) if kind or multiple else None


def factor(unit: Unit, attribute: str, rate_unit: str, *, us: bool = False) -> Fraction | None:
    """What turns a number in this unit into the column's own, or None if it does not fit."""
    if not (kind := KIND.get(attribute)):
        return None
    fitting = {kind, *_ALSO.get(kind, ())}
    if kind in ("money", "mass", "money/time"):
        fitting.add("")  # thousands or millions, and no more
    if kind == "money/mass" and not unit.multiple:
        fitting.add("money")
    if attribute == "max_emissions":
        fitting.add("mass")
    if attribute in SPACE and unit.kind == "volume":
        return unit.size / (_YARD**3 if us else 1)
    if attribute in ("discount_rate", "growth", "inflation", "loan_rate") and unit.size == Fraction(
        1, 100
    ):
        fitting.add("percent/time")
    if unit.kind not in fitting:
        return None
    us &= "mass" in unit.kind  # a mass that the heading leaves unsaid is the case's own
    own = parse_unit(own_unit(attribute, rate_unit, us=us), attribute, us=us)
    return unit.size / own.size if own and kind != "ratio" else unit.size

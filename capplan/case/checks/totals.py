"""Recognises the labels that spreadsheets give to their rows of totals."""

import functools
import re
import unicodedata

from capplan.case.text import fold


def _words(text: str) -> list[str]:
    """In lower case, without Latin accents, numbers or punctuation."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", fold(text)))
    found = re.findall(r"[^\s!-@\[-`{-~–—…·、]+", unicodedata.normalize("NFC", bare))
    return [word for word in found if not word.isdecimal()]


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(_words(text))


# These mark a total at either end of any label, as in `Total North` and `March total`.
_TOTAL = _vocabulary(
    "total totals subtotal subtotals grandtotal totaux totale totali subtotale totales totais "
    "totaal subtotaal eindtotaal totalt summe gesamt insgesamt gesamtsumme zwischensumme "
    "teilsumme gesamtergebnis gesamtmenge gesamtkapazität jahressumme monatssumme delsumma "
    "yhteensä razem ogółem łącznie celkem spolu összesen ukupno skupaj kokku toplam jumlah "
    "totalen totalsumme gesamtstadt kopā viso összes jumla kabuuan укупно "
    "итого всего всього разом общо σύνολο المجموع الإجمالي مجموع إجمالي جمع कुल মোট รวม"
)
# These are also ordinary words or names, so they count only beside words of `_GENERAL`.
_WHOLE = _vocabulary(
    "sum sums summa suma soma somma somme som tot ttl all alle tous toutes todos todas tutti "
    "tutte semua overall combined whole entire ensemble citywide countywide statewide "
    "regionwide ytd tổng cộng aggregate cumulative"
)
_GENERAL = _vocabulary(
    "grand sub sous general generale geral genel complessivo keseluruhan net gross annual year "
    "yearly month monthly week weekly daily period periods years months weeks quarter to date "
    "of the for in above rows de des du del della di da do dos das los las les der i "
    "district districts source sources area areas zone zones ward wards borough boroughs town "
    "towns city cities county counties region regions municipality municipalities council "
    "councils authorities communities site sites plant plants facility facilities landfill "
    "landfills option options route routes stream streams material materials fractions types "
    "categories waste msw capacity generation tonnage tonnes tons t cost costs capital share "
    "existing new proposed bezirke stadtteile gemeinden anlagen communes quartiers distritos "
    "municipios comuni gemeenten wijken kecamatan iš số کل"
)
_AVERAGE = _vocabulary(
    "average averages avg mean durchschnitt mittelwert moyenne promedio media gemiddelde"
)
_STATISTIC = _AVERAGE | _vocabulary("median min minimum max maximum forward")
_QUALIFIERS = _GENERAL | _vocabulary("weighted per day carried brought")
_PART = re.compile(
    r"\W*(of which|thereof|davon|darunter|dont|waarvan|di cui|de l[oa]s cuales|varav|heraf|w tym"
    r"|в том числе|из них)\b"
)
_COMPANY = _vocabulary("ltd limited inc llc plc gmbh sa bv pty corp co company services energies")
_UNSPACED = re.compile(
    "^(合計|合计|総計|总计|總計|小計|小计|합계|총계|소계)|(合計|合计|総計|总计|總計|小計|小计|합계|총계|소계)$"
    "|^(計|计|계|全体|全市|∑|σ)$"
)


def is_plain_total(text: str) -> bool:
    """Whether a label can hardly be anything but a total: `Total capacity`, `All districts`."""
    words = _words(text[:200])
    marks = [
        word for word in words if word in _TOTAL or word in _WHOLE or _UNSPACED.fullmatch(word)
    ]
    return bool(marks) and all(word in marks or word in _GENERAL for word in words)


@functools.lru_cache(maxsize=1 << 12)
def is_total(text: str) -> bool:
    """Whether a label reads as a total or subtotal, such as `Summe` or `North total`."""
    if is_plain_total(text):
        return True
    words = _words(text[:200])
    if not words or _COMPANY.intersection(words):
        return False
    named = [word for word in words if word not in _GENERAL]
    return any(word in _TOTAL or _UNSPACED.search(word) for word in named[:1] + named[-1:])


def _names_only(text: str, vocabulary: frozenset[str]) -> bool:
    named = {word for word in _words(text[:200]) if word not in _QUALIFIERS}
    return bool(named) and named <= vocabulary


def is_average(text: str) -> bool:
    return _names_only(text, _AVERAGE)


def is_summary(text: str) -> bool:
    """Whether a label reads as a total or another statistic of rows, such as `Monthly maximum`."""
    return is_total(text) or _names_only(text, _STATISTIC)


def is_part(text: str) -> bool:
    """Whether a label is of a part of another row: `of which recycled`."""
    return bool(_PART.match(fold(text[:200])))

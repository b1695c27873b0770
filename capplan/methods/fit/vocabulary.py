"""The words of dates and of their headings, in the usual languages."""

import functools
import re
import unicodedata

from capplan.case.checks.totals import is_total


def plain(text: str) -> str:
    """In lower case, without accents, and with one kind of dash."""
    if text.isascii():
        return text.lower()
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return re.sub("[‐-―−]", "-", unicodedata.normalize("NFC", "".join(letters)).casefold())


def words(text: str) -> list[str]:
    """The words of plain text."""
    return re.findall(r"[^\W\d_]+", text)


def heading_words(heading: str) -> list[str]:
    return words(plain(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", heading)))


def _split(text: str) -> list[str]:
    return plain(text).split()


_MONTHS = [
    _split(names)
    for names in (
        "january januar jänner janvier enero gennaio januari janeiro styczeń stycznia ocak "
        "январь января",
        "february februar février febrero febbraio februari fevereiro luty lutego şubat "
        "февраль февраля",
        "march märz maerz mrz mars marzo maart mrt março marts maret marzec marca март марта",
        "april avril abril aprile kwiecień kwietnia nisan апрель апреля",
        "may mai mayo maggio mei maio maj maja mayıs mayis май мая",
        "june juni juin junio giugno junho czerwiec czerwca haziran июнь июня",
        "july juli juillet julio luglio julho lipiec lipca temmuz июль июля",
        "august août agosto augustus augusti agustus sierpień sierpnia ağustos август августа",
        "september septembre septiembre setiembre settembre setembro wrzesień września eylül "
        "сентябрь сентября",
        "october oktober octobre octubre ottobre outubro październik października ekim "
        "октябрь октября",
        "november novembre noviembre novembro listopad listopada kasım kasim ноябрь ноября",
        "december dezember décembre diciembre dicembre dezembro desember grudzień grudnia "
        "aralık aralik декабрь декабря",
    )
]
_WEEKDAYS = _split(
    "monday tuesday wednesday weds thursday friday saturday sunday montag dienstag mittwoch "
    "donnerstag freitag samstag sonnabend sonntag lundi mardi mercredi jeudi vendredi samedi "
    "dimanche lunes martes miércoles jueves viernes sábado domingo lunedì martedì mercoledì "
    "giovedì venerdì sabato domenica maandag dinsdag woensdag donderdag vrijdag zaterdag zondag "
    "segunda terça quarta quinta sexta feira måndag mandag tisdag tirsdag onsdag torsdag fredag "
    "lördag lørdag söndag søndag"
)
_PARTS = {
    "day": "day tag jour día giorno dag dzień gün hari день 日 일",
    "week": "week wk woche kalenderwoche kw cw semaine semana settimana vecka uke uge tydzień "
    "hafta minggu неделя 周 週",
    "month": "month mth monat mois mes mese maand månad måned miesiąc ay bulan kuukausi "
    "месяц 月 월",
    "quarter": "quarter qtr quartal vierteljahr trimestre trim kwartaal kvartal kwartał çeyrek "
    "triwulan čtvrtletí negyedév neljännes квартал кв 季度 四半期 분기",
    "half-year": "half halfyear halbjahr hj semester semestre halfjaar halvår półrocze полугодие",
    "year": "year yr cy jahr année an año anno jaar år rok yıl tahun vuosi год 年 년",
    "period": "period periode periodo",
}
PARTS = {word: part for part, names in _PARTS.items() for word in _split(names)}
_LETTERS = {part[0]: part for part in _PARTS if part != "period"} | {"mo": "month"}
# In a date a letter is enough. `s` is a semester or a semaine, and `kw` a Woche or a kwartaal.
MARKERS = PARTS | {
    **{"w": "week", "m": "month", "mm": "month", "q": "quarter", "t": "quarter", "k": "quarter"},
    **{"h": "half-year", "hy": "half-year", "p": "period", "s": "s", "sem": "s", "kw": "kw"},
}
FINANCIAL = frozenset(
    _split("fy sfy financial fiscal geschäftsjahr wirtschaftsjahr gj exercice ejercicio boekjaar")
)
DATE_HEADINGS = frozenset(_split("date datum fecha data tarih tanggal дата 日付 日期"))
FILLERS = frozenset(_split("of the de del do du le el den no nr calendar г r"))
ORDINALS = {
    word: str(number)
    for number, names in enumerate(("i first", "ii second", "iii third", "iv fourth"), 1)
    for word in names.split()
}


@functools.lru_cache(maxsize=1 << 10)
def month_number(word: str) -> int | None:
    """The month that a plain word names, in full or by three letters or more."""
    found = [n for n, names in enumerate(_MONTHS, 1) if any(m.startswith(word) for m in names)]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


def month_name(number: int) -> str:
    return _MONTHS[number - 1][0].title()


@functools.lru_cache(maxsize=1 << 10)
def is_weekday(word: str) -> bool:
    return len(word) >= 2 and any(name.startswith(word) for name in _WEEKDAYS)


@functools.lru_cache(maxsize=1 << 10)
def heading_part(heading: str) -> str | None:
    """The part of a date that a heading names, such as `quarter`. Of several, the shortest."""
    if is_total(heading):
        return None
    if letter := _LETTERS.get(heading.lower()):
        return letter
    named = {PARTS.get(word) for word in heading_words(heading)}
    if any(word in FINANCIAL or word.endswith("jahr") for word in heading_words(heading)):
        named.add("year")
    return next((part for part in _PARTS if part in named), None)

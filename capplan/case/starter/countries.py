"""Finds a country, and gives its figures or, where it has none, its income group's."""

import csv
import difflib
import functools
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from capplan.case.limits import refusal
from capplan.case.starter.figures import Figure, catalogue
from capplan.case.text import fold, quoted
from capplan.support.advice import flag
from capplan.support.words import listed

INCOMES = {"LIC": "low", "LMC": "lower-middle", "UMC": "upper-middle", "HIC": "high"}
_TREATMENTS = ("dumped", "sanitary", "controlled", "unspecified", "burnt", "recycled", "composted")
_THIRD_EDITION = "World Bank, What a Waste 3.0 (2026)"


@dataclass(frozen=True)
class Country:
    code: str
    name: str
    income: str
    other_names: tuple[str, ...]

    def per_person(self, year: int) -> Figure:
        """Kilograms a day in that year, or in the nearest that the projection covers."""
        row, year = _table()[self.code], min(max(year, 2022), 2050)
        value, source = self._cell("per_person", _THIRD_EDITION, "per_person_year")
        source += f", projected to {year}"
        earlier = float(row["per_person_earlier"] or value)
        disputed = bool(row["per_person"]) and not 1 / 1.5 <= earlier / value <= 1.5
        source += f"; edition 2.0 has {earlier:g} kg" * disputed
        value *= (1 + self._cell("per_person_growth")[0]) ** (year - 2022)
        reach = value * self.spread("per_person", "per_person", disputed)
        return Figure.around(value, reach, f"{source}; cities often make more than their country")

    def growth(self) -> Figure:
        value, source = self._cell("growth", f"{_THIRD_EDITION}, all waste from 2022 to 2050")
        return Figure.around(value, self.spread("growth", "growth"), source)

    def coverage(self) -> Figure:
        value, source = self._cell("coverage", _THIRD_EDITION)
        reach = min(self.spread("coverage", "coverage"), 1 - value, value / 2)
        return Figure.around(value, reach, source)

    def household(self) -> tuple[float, str]:
        """People in a household, and the source."""
        return self._cell("household", "UN DESA, Household Size (2022)", "household_year")

    def grid(self) -> tuple[float, str]:
        """Tonnes of CO2e per MWh, and the source."""
        return self._cell("grid", "Ember, Yearly Electricity Data", "grid_year")

    def composition(self) -> tuple[dict[str, float], str]:
        """Each material's share of the waste generated, and the source."""
        source = self._cell("food", "World Bank, What a Waste 2.0 (2018)", "composition_year")[1]
        return self._shares(catalogue()["greenhouse"]["materials"]), source

    def treatment(self) -> tuple[dict[str, float], str]:
        """Each treatment's share of the waste collected, and the source."""
        return self._shares(_TREATMENTS), self._cell("dumped", _THIRD_EDITION)[1]

    def borrowed(self) -> list[str]:
        """What it takes from its income group, in words."""
        words = {"per_person": "waste per person", "growth": "growth", "food": "composition"}
        words |= {"household": "household size", "coverage": "collection coverage"}
        words |= {"dumped": "today's treatment", "grid": "the grid's emissions"}
        return [word for column, word in words.items() if not _table()[self.code][column]]

    def spread(self, name: str, column: str, disputed: bool = False) -> float:
        is_sound = _table()[self.code][column] and not disputed
        return float(catalogue()["spread"][name]["usual" if is_sound else "wide"])

    def _shares(self, columns: Iterable[str]) -> dict[str, float]:
        shares = {column: self._cell(column)[0] for column in columns}
        return {column: share / sum(shares.values()) for column, share in shares.items()}

    def _cell(self, column: str, source: str = "", year: str = "") -> tuple[float, str]:
        row = _table()[self.code]
        if row[column]:
            dated = f", data of {row[year]}" if row.get(year) else ""
            return float(row[column]), f"{source}, for {self.name}{dated}"
        group = f"the {INCOMES[self.income]}-income group"
        source = f"{source}, for {group}, as the figure for {self.name} is missing or implausible"
        return float(_table()[self.income][column]), source


@functools.cache
def _table() -> dict[str, dict[str, str]]:
    with Path(__file__).with_name("countries.csv").open(encoding="utf-8", newline="") as file:
        return {row["code"]: row for row in csv.DictReader(file)}


def countries() -> list[Country]:
    return [
        Country(code, row["name"], row["income"], tuple(row["other_names"].split("|")))
        for code, row in _table().items()
        if code not in INCOMES
    ]


def find_country(name: str) -> Country:
    """By its name or its ISO code of two or three letters. Raises InputError with the nearest."""
    known, typed = _spellings(), _key(name)
    if len(exact := known.get(typed, {})) == 1:
        return next(iter(exact.values()))
    within = [key for key in known if len(typed) > 3 and typed in key]
    keys = [typed] if exact else difflib.get_close_matches(typed, known, 5, 0.7) + within
    keys = keys or difflib.get_close_matches(typed, known, 3, 0.4)
    near = {f"{each.name} ({each.code})": None for key in keys for each in known[key].values()}
    problem = "could be more than one country" if exact else "is not a country that capplan knows"
    hint = f"Did you mean {listed([*near][:4], 'or')}? " if near else ""
    remedy = "Give its English name or ISO code, or else a country that is like it."
    raise refusal(flag("country"), f"{quoted(name)} {problem}. {hint}{remedy}")


@functools.cache
def _spellings() -> dict[str, dict[str, Country]]:
    known: dict[str, dict[str, Country]] = {}
    for country in countries():
        for spelling in filter(None, (country.code, country.name, *country.other_names)):
            known.setdefault(_key(spelling), {})[country.code] = country
    return known


def _key(name: str) -> str:
    """Without accents, punctuation or the words that people leave out."""
    bare = re.sub("[\u0300-\u036f.'’]", "", unicodedata.normalize("NFD", fold(name[:200])))
    words = ["saint" if word == "st" else word for word in re.findall(r"\w+", bare)]
    return "".join(word for word in words if word not in ("the", "and")) or "".join(words)

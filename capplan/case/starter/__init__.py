"""A first case from a country and a population. docs/starter.md gives the method."""

import datetime
from typing import Any

from capplan.case.column import Column
from capplan.case.loading import load
from capplan.case.numbers import NumberStyle
from capplan.case.schema import Case, columns
from capplan.case.starter.cells import CellWriter
from capplan.case.starter.countries import find_country
from capplan.case.starter.place import Place
from capplan.case.starter.tables import tables
from capplan.case.text import fold, quoted
from capplan.case.values import CellError, parse_value
from capplan.errors import Fault, InputError
from capplan.support.advice import flag

_DOLLARS = ("$", "us$", "usd")
_NUMBER = Column("number", "", attribute="capital")  # so that 1.2 million is read
# Each number's least and most, and what to give.
_NUMBERS = {
    "population": (1000, 40e6, "the number of people, from 1,000 to 40 million, such as 900000"),
    "start_year": (2000, 2100, "a year from 2000 to 2100"),
    "years": (5, 50, "a whole number of years from 5 to 50"),
    "exchange_rate": (1e-3, 1e7, "what one US dollar buys of the currency, such as 0.85 or 14200"),
}


def starter_case(
    country: str | None,
    population: float | str | None,
    start_year: int | None = None,
    years: int | None = None,
    units: str | None = None,
    currency: str | None = None,
    exchange_rate: float | str | None = None,
) -> Case:
    """The case that `init` writes for these arguments. Raises InputError with every fault."""
    faults: list[Fault] = []

    def read(name: str, raw: object, default: Any = None) -> Any:
        try:
            return default if raw is None else _argument(name, raw)
        except CellError as error:
            faults.append(Fault(flag(name), str(error)))
        except InputError as error:
            faults.extend(error.faults)
        return default

    found, people = read("country", country), read("population", population)
    first = read("start_year", start_year, datetime.date.today().year + 1)
    horizon, system = read("years", years, 20), read("units", units, "metric")
    label, rate = read("currency", currency, "$"), read("exchange_rate", exchange_rate, 1)
    needs = {
        "country": (country is None, "A starter case needs a country, by name or ISO code."),
        "population": (population is None, "A starter case needs the number of people."),
        "currency": (
            rate != 1 and (currency is None or fold(label) in _DOLLARS[1:]),
            "With an exchange rate, name the currency that US dollars are changed into.",
        ),
        "exchange_rate": (
            exchange_rate is None and fold(label) not in _DOLLARS,
            f"The figures are in US dollars. Give what one dollar buys of {quoted(label)}.",
        ),
    }
    faults += [Fault(flag(name), message) for name, (lacks, message) in needs.items() if lacks]
    if faults:
        raise InputError(faults)
    place = Place(found, int(people), int(first), int(horizon))
    return load(tables(place, CellWriter(system, rate), label))


def _argument(name: str, raw: object) -> Any:
    if name == "country":
        return find_country(str(raw))
    if name not in _NUMBERS:
        return parse_value(raw, columns("")[name], 0)
    least, most, wanted = _NUMBERS[name]
    try:
        value = parse_value(raw, _NUMBER, 0, NumberStyle.POINT)
    except CellError:
        value = None
    if value is None or not least <= value <= most or (name != "exchange_rate" and value % 1):
        raise CellError(f"{quoted(raw)} is not plausible. Give {wanted}.")
    return value

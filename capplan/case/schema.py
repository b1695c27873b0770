"""What a case holds: its settings, and the tables whose rows are in `tables.py`."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Literal

from pydantic import PrivateAttr

from capplan.case import limits
from capplan.case.column import RATE, Column, fraction
from capplan.case.tables import (
    REQUIRED_TABLES,
    TABLES,
    Amount,
    Composition,
    Facility,
    Frozen,
    Handling,
    Option,
    Output,
    Period,
    Programme,
    Route,
    Row,
    Rule,
    Scenario,
    Series,
    Source,
    growth_rate,
)
from capplan.case.text import keyword
from capplan.errors import Fault

__all__ = [
    "CLOSE",
    "LEAST_COST",
    "OTHER",
    "REQUIRED_TABLES",
    "TABLES",
    "VERSION",
    "Amount",
    "Case",
    "Changes",
    "Composition",
    "Facility",
    "Handling",
    "Option",
    "Output",
    "Period",
    "Programme",
    "Provenance",
    "Route",
    "Row",
    "Rule",
    "Scenario",
    "Series",
    "Source",
    "Spot",
    "columns",
    "in_own_words",
    "table_name",
]

VERSION = 1
OTHER = "other"  # the stream of whatever the composition leaves over
LEAST_COST = "least-cost"  # the strategy that has no rules of its own
CLOSE = "close"  # the option, in a plan's builds, of closing a facility
_US_WORDS = {"t": "tons", "tonne": "ton", "tonnes": "tons", "km": "miles", "kg": "lb", "m³": "yd³"}

Changes = Mapping[str, object] | Sequence[str]
# A table, a row's index and an attribute: ("", 0, name) is a setting; a blank attribute, the row.
Spot = tuple[str, int, str]


@dataclass(frozen=True)
class Provenance:
    """Where a case came from. None of it counts when cases are compared."""

    origin: str = field(default="", compare=False)
    files: tuple[Path, ...] = field(default=(), compare=False)
    changes: tuple[str, ...] = field(default=(), compare=False)
    places: Mapping[Spot, str] = field(default_factory=dict, compare=False)
    notes: Mapping[Spot, str] = field(default_factory=dict, compare=False)
    warnings: tuple[Fault, ...] = field(default=(), compare=False)  # the reader's
    # The headings whose units were converted, by table and attribute.
    converted: Mapping[tuple[str, str], str] = field(default_factory=dict, compare=False)


class Case(Frozen):
    """A region's waste system and the choices open to it. Get one from `load`."""

    name: Annotated[str, Column("text", "The title of reports.")] = ""
    description: Annotated[str, Column("text", "A few words on the case and its data.")] = ""
    currency: Annotated[str, Column("name", "A label for money, such as $, € or CHF.")] = "$"
    rate_unit: Annotated[
        Literal["t/d", "t/week", "t/yr"],
        Column(
            "choice",
            "The unit of every rate: t/d (if blank), t/week or t/yr.",
            choices=("t/d", "t/week", "t/yr"),
        ),
    ] = "t/d"
    units: Annotated[
        Literal["metric", "us"],
        Column(
            "choice",
            "metric (if blank), or us: short tons, miles, pounds and yd³.",
            choices=("metric", "us"),
        ),
    ] = "metric"
    start_year: Annotated[
        int | None,
        Column(
            "whole",
            "The first calendar year. Blank: the first period's name, if a year.",
            low=1,
            high=9999,
        ),
    ] = None
    timing: Annotated[
        Literal["periods", "exact"],
        Column(
            "choice",
            "When options open and retire: where periods start (if blank), or exact.",
            choices=("periods", "exact"),
        ),
    ] = "periods"
    discount_rate: Annotated[float, fraction("number", "Real, per year. Blank: 0.")] = 0.0
    growth: Annotated[
        Amount,
        growth_rate("Yearly growth of each source with none of its own. Blank: 0.", noun="growth"),
    ] = 0.0
    haul_cost: Annotated[
        Amount,
        Column("amount", "Money per tonne and km. Blank: 0.", "$/t/km", noun="haul cost per km"),
    ] = 0.0
    detour: Annotated[
        float,
        Column("number", "Road over straight-line distance. Blank: 1.3.", "%", 1, 100),
    ] = 1.3
    default_routes: Annotated[
        Literal["no", "yes"],
        Column(
            "choice",
            "yes: listed routes change or add to the default ones, not replace them.",
            choices=("no", "yes"),
        ),
    ] = "no"
    strategy: Annotated[
        str | None, Column("name", "The strategy whose rules hold. Blank: none.")
    ] = None
    inflation: Annotated[
        float, Column("number", "Accounts only: per year. Blank: 0.", "%", -1, 1, True)
    ] = 0.0
    loan_rate: Annotated[
        float | None,
        Column(
            "number",
            "Accounts only: nominal. Blank: the discount rate with inflation.",
            "%",
            -1,
            1,
            True,
        ),
    ] = None
    loan_years: Annotated[
        int,
        Column(
            "whole", "Accounts only: the length of a loan. Blank: 20.", "years", 1, limits.YEARS
        ),
    ] = 20
    correlation: Annotated[
        float, fraction("number", "0 to 1: how far all estimates turn unfavourable together.")
    ] = 0.0
    weekly_correlation: Annotated[
        float, fraction("number", "0 to 1: how far the sources' weeks are heavy together.")
    ] = 0.0
    unserved_cost: Annotated[
        Amount | None,
        Column(
            "amount",
            "Money per tonne that finds no outlet in a simulation. Blank: twice the dearest path.",
            "$/t",
        ),
    ] = None

    periods: tuple[Period, ...]
    sources: tuple[Source, ...]
    composition: tuple[Composition, ...] = ()
    programmes: tuple[Programme, ...] = ()
    facilities: tuple[Facility, ...]
    handling: tuple[Handling, ...] = ()
    outputs: tuple[Output, ...] = ()
    options: tuple[Option, ...] = ()
    routes: tuple[Route, ...] = ()
    rules: tuple[Rule, ...] = ()
    scenarios: tuple[Scenario, ...] = ()

    _provenance: Provenance = PrivateAttr(default_factory=Provenance)

    @property
    def origin(self) -> str:
        """The path or shipped name as it was given; blank for a dict."""
        return self._provenance.origin

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that the case was read from."""
        return self._provenance.files

    @property
    def changes(self) -> tuple[str, ...]:
        """The scenarios, values and strategy applied since, as words for the command line."""
        return self._provenance.changes

    @property
    def scenario_names(self) -> tuple[str, ...]:
        """The names of its scenarios, each once."""
        return tuple(dict.fromkeys(row.name for row in self.scenarios))

    @property
    def strategy_names(self) -> tuple[str, ...]:
        """The strategies that its rules name."""
        return tuple(dict.fromkeys(row.strategy for row in self.rules if row.strategy))

    @property
    def first_year(self) -> int:
        """The first calendar year, or 1 if the case does not say."""
        name = self.periods[0].name
        return self.start_year or (
            int(name) if name.isdecimal() and 1900 <= int(name) <= 2200 else 1
        )

    def unit(self, unit: str) -> str:
        """A column's unit, or a word such as `tonne`, in the case's own words."""
        text = self.rate_unit if unit == RATE else unit
        return in_own_words(text, us=self.units == "us").replace("$", self.currency)

    def with_scenario(self, *names: str) -> "Case":
        """A copy with these scenarios applied, in order."""
        from capplan.case.changes import changed

        return changed(self, names, ())

    def with_strategy(self, name: str | None) -> "Case":
        """A copy in which this strategy's rules hold, or no strategy's if it is None."""
        from capplan.case.changes import changed

        return self if name == self.strategy else changed(self, (), (), name or LEAST_COST)

    def with_values(self, changes: Changes) -> "Case":
        """A copy with cells changed, given as `{address: value}` or `["address=value"]`.

        An address that ends in `*` multiplies: `["growth*=2"]`.
        """
        from capplan.case.changes import changed

        return changed(self, (), changes)


def in_own_words(unit: str, *, us: bool) -> str:
    """A metric unit, or the US one that stands in its place."""
    if us:
        unit = re.sub(r"t CO2e|[\w³]+", lambda word: _US_WORDS.get(word[0], word[0]), unit)
    return re.sub(r"(/ton|/mile|per mile|per ton and mile)s", r"\1", unit)


def table_name(text: str) -> str:
    """The table that a key, sheet or file may stand for."""
    return "programmes" if keyword(text) == "programs" else keyword(text)


@functools.cache
def columns(table: str) -> dict[str, Column]:
    """A table's columns by heading. The settings are the columns of the table with no name."""
    found = {}
    for attribute, info in (TABLES[table] if table else Case).model_fields.items():
        for column in info.metadata:
            heading = column.heading or attribute
            required = info.is_required()
            found[heading] = replace(
                column,
                heading=heading,
                attribute=attribute,
                required=required,
                default=None if required else info.default,
            )
    return found

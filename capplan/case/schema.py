"""What a case holds. Each column's rules and help text are stated here, and nowhere else."""

import functools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict, PrivateAttr

from capplan.case import limits
from capplan.errors import Fault
from sim.distributions import Distribution

VERSION = 1
OTHER = "other"  # the stream of whatever the composition leaves over

Amount = float | Distribution
Series = Amount | tuple[Amount | None, ...] | None
Changes = Mapping[str, object] | Sequence[str]
Form = Literal[
    "name", "names", "text", "choice", "whole", "number", "amount", "series", "weekly", "season",
    "any",
]  # fmt: skip


@dataclass(frozen=True)
class Column:
    """How a cell is read. `amount` is a number or an estimate; `series` may be one per period."""

    form: Form
    help: str
    low: float = 0.0
    high: float = limits.NUMBER
    above: bool = False  # `low` itself is not allowed
    share: bool = False
    percent: bool = False  # not a share, but may be written with %
    unlimited: bool = False
    curve: bool = False  # an interval is written cheap end first
    choices: tuple[str, ...] = ()
    heading: str = ""
    # Filled in from the model's field by `columns`.
    attribute: str = ""
    required: bool = False
    default: Any = None

    @property
    def no_gaps(self) -> bool:
        """Whether a list must have a value for every period."""
        return self.curve or self.attribute == "generation"


def _signed(form: Form, help: str) -> Column:
    return Column(form, help, low=-limits.NUMBER)


def _share(form: Form, help: str) -> Column:
    return Column(form, help, high=1.0, share=True)


def _limit(form: Form, help: str) -> Column:
    return Column(form, help, unlimited=True)


Latitude = Annotated[
    float | None, Column("number", "Latitude in decimal degrees; south is negative.", -90, 90)
]
Longitude = Annotated[
    float | None, Column("number", "Longitude in decimal degrees; west is negative.", -180, 180)
]
ScaleCost = Annotated[
    Series,
    Column(
        "series",
        "Economies of scale: a tonne costs scale_cost × (rate / scale_flow)^scale_power more.",
        low=-limits.NUMBER,
        curve=True,
    ),
]
ScaleFlow = Annotated[
    Series,
    Column("series", "The rate at which a tonne costs scale_cost more.", above=True, curve=True),
]
ScalePower = Annotated[
    Series,
    Column(
        "series",
        "The power of the cost curve, above -1. Near -0.15 is typical.",
        low=-1,
        high=10,
        above=True,
        percent=True,
        curve=True,
    ),
]


class _Frozen(BaseModel):
    # The loader checks cells itself, to name their places, so a schema is seldom built at all.
    model_config = ConfigDict(
        frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True
    )


class Row(_Frozen):
    """A row of a table."""

    key_attributes: ClassVar[tuple[str, ...]] = ("name",)

    @property
    def key(self) -> str:
        """The row's key in an address."""
        return ">".join(filter(None, map(self.__dict__.get, self.key_attributes)))


class Period(Row):
    """The stretches of time for which the plan is made."""

    name: Annotated[str, Column("name", "The period's name, such as its first year. In order.")]
    years: Annotated[int, Column("whole", "Its length in whole years.", 1, limits.YEARS)]
    budget: Annotated[
        Amount | None, _limit("amount", "Most capital that may be ordered in it. Blank: no limit.")
    ] = None
    diversion: Annotated[
        Amount | None,
        _share("amount", "Least share of the waste that stays out of landfills, residue counted."),
    ] = None
    max_emissions: Annotated[
        Amount | None, _limit("amount", "Most emissions, in t CO2e a year. Blank: no limit.")
    ] = None


class Source(Row):
    """Where waste arises, and how much."""

    name: Annotated[str, Column("name", "A district, town or other place where waste arises.")]
    generation: Annotated[
        Series, Column("series", "Its waste, as a rate. All of it must go somewhere.")
    ]
    weekly: Annotated[
        Distribution | None,
        Column("weekly", "How weeks vary: a multiplier with mean 1, such as uniform(0.8, 1.2)."),
    ] = None
    season: Annotated[
        tuple[float, ...] | None,
        Column("season", "monthly(...) with twelve multipliers, January first, whose mean is 1."),
    ] = None
    lat: Latitude = None
    lon: Longitude = None


class Composition(Row):
    """What the waste is made of. Without rows, all of it is the stream other."""

    key_attributes = ("source", "stream")

    source: Annotated[
        str | None, Column("name", "Blank: every source. A row that names a source wins.")
    ] = None
    stream: Annotated[
        str, Column("name", "A kind of waste, such as organic. What is left is called other.")
    ]
    share: Annotated[
        Series,
        _share("series", "Share of the source's waste that can be collected as this stream."),
    ]
    weekly: Annotated[
        Distribution | None,
        Column("weekly", "How the share varies by week: a multiplier with mean 1."),
    ] = None


class Facility(Row):
    """Where waste can go."""

    name: Annotated[str, Column("name", "A plant, landfill or station, existing or possible.")]
    kind: Annotated[
        Literal["treatment", "landfill", "transfer"],
        Column(
            "choice",
            "treatment (if blank), landfill, or transfer, which passes all waste on.",
            choices=("treatment", "landfill", "transfer"),
        ),
    ] = "treatment"
    accepts: Annotated[
        tuple[str, ...], Column("names", "Streams it takes, separated by commas. Blank: all.")
    ] = ()
    capacity: Annotated[
        Series,
        _limit("series", "Existing rate. Blank: 0 if an option adds size here, else unlimited."),
    ] = None
    total_capacity: Annotated[
        Amount | None,
        _limit(
            "amount",
            "Tonnes of space at the start. Blank: 0 if an option adds total here, else unlimited.",
        ),
    ] = None
    minimum: Annotated[
        Series, Column("series", "Least intake rate in any period in which it has capacity.")
    ] = None
    cost: Annotated[Series, _signed("series", "Cost per tonne taken in.")] = None
    revenue: Annotated[Series, _signed("series", "Revenue per tonne taken in.")] = None
    emissions: Annotated[
        Series, _signed("series", "t CO2e per tonne taken in; negative for a saving.")
    ] = None
    fixed_cost: Annotated[Series, Column("series", "Cost per year, whatever is decided.")] = None
    max_builds: Annotated[
        int | None, _limit("whole", "Most options that may be built here. Blank: all.")
    ] = None
    storage: Annotated[
        Amount | None, Column("amount", "Simulation only: tonnes that can wait at the gate.")
    ] = None
    outage_weeks: Annotated[
        float | None, Column("number", "Simulation only: mean weeks down per year.", high=52)
    ] = None
    outage_length: Annotated[
        float, Column("number", "Simulation only: mean weeks per outage. Blank: 1.", above=True)
    ] = 1.0
    lat: Latitude = None
    lon: Longitude = None
    scale_cost: ScaleCost = None
    scale_flow: ScaleFlow = None
    scale_power: ScalePower = None


class Output(Row):
    """Residue that plants leave, which must be sent on."""

    key_attributes = ("facility", "stream")

    facility: Annotated[str, Column("name", "The plant that leaves a residue.")]
    stream: Annotated[str, Column("name", "The residue's name, such as ash or rejects.")]
    share: Annotated[
        Series, _share("series", "Tonnes that leave per tonne taken in, and must be sent on.")
    ]


class Option(Row):
    """What could be built."""

    key_attributes = ("facility", "name")

    facility: Annotated[str, Column("name", "Where it would be built.")]
    name: Annotated[str, Column("name", "Such as small or large. Each is built at most once.")]
    size: Annotated[Series, Column("series", "Rate that it adds.")] = None
    total: Annotated[Series, Column("series", "Tonnes of space that it adds: a landfill cell.")] = (
        None
    )
    capital: Annotated[
        Series,
        Column("series", "Paid when ordered, in full units of money. Blank: cannot be ordered."),
    ] = None
    fixed_cost: Annotated[Series, Column("series", "Cost per year in service.")] = None
    lead: Annotated[float, Column("number", "Years from order to service. Blank: 0.")] = 0.0
    life: Annotated[
        float | None,
        Column("number", "Years in service. Blank: for ever.", above=True, unlimited=True),
    ] = None


class Route(Row):
    """Who may send to whom. Without rows, all waste can go anywhere, and residue to landfills."""

    key_attributes = ("origin", "destination")

    origin: Annotated[str, Column("name", "A source or a facility.", heading="from")]
    destination: Annotated[str, Column("name", "A facility.", heading="to")]
    cost: Annotated[Series, _signed("series", "Cost per tonne, besides km × haul_cost.")] = None
    km: Annotated[
        Amount | None,
        Column("amount", "Road distance. Blank: from lat and lon, if both ends have them."),
    ] = None
    emissions: Annotated[Series, _signed("series", "t CO2e per tonne carried.")] = None
    capacity: Annotated[Series, _limit("series", "Most rate. Blank: no limit.")] = None
    min_share: Annotated[
        Series, _share("series", "Least share of the source's waste that must go this way.")
    ] = None
    scale_cost: ScaleCost = None
    scale_flow: ScaleFlow = None
    scale_power: ScalePower = None


class Scenario(Row):
    """Named sets of changes, to try with --scenario or `capplan compare`."""

    name: Annotated[str, Column("name", "Rows of one name are applied together, in order.")]
    set: Annotated[
        str,
        Column(
            "text", "A setting, or table.key.column, such as periods.2030.budget. * is every row."
        ),
    ]
    to: Annotated[str, Column("any", "The new value, written as in that column.")] = ""


TABLES: dict[str, type[Row]] = {
    "periods": Period,
    "sources": Source,
    "composition": Composition,
    "facilities": Facility,
    "outputs": Output,
    "options": Option,
    "routes": Route,
    "scenarios": Scenario,
}
REQUIRED_TABLES = ("periods", "sources", "facilities")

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
    doubts: tuple[Fault, ...] = field(default=(), compare=False)  # the reader's warnings


class Case(_Frozen):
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
    discount_rate: Annotated[float, _share("number", "Real, per year. Blank: 0.")] = 0.0
    haul_cost: Annotated[Amount, Column("amount", "Money per tonne and km. Blank: 0.")] = 0.0
    detour: Annotated[
        float,
        Column("number", "Road over straight-line distance. Blank: 1.3.", 1, 100, percent=True),
    ] = 1.3
    correlation: Annotated[
        float, _share("number", "0 to 1: how far all estimates turn unfavourable together.")
    ] = 0.0
    weekly_correlation: Annotated[
        float, _share("number", "0 to 1: how far the sources' weeks are heavy together.")
    ] = 0.0
    unserved_cost: Annotated[
        Amount | None,
        Column(
            "amount",
            "Money per tonne that finds no outlet in a simulation. Blank: twice the dearest path.",
        ),
    ] = None

    periods: tuple[Period, ...]
    sources: tuple[Source, ...]
    composition: tuple[Composition, ...] = ()
    facilities: tuple[Facility, ...]
    outputs: tuple[Output, ...] = ()
    options: tuple[Option, ...] = ()
    routes: tuple[Route, ...] = ()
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
        """The scenarios and values applied since, as words for the command line."""
        return self._provenance.changes

    @property
    def scenario_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(row.name for row in self.scenarios))

    def with_scenario(self, *names: str) -> "Case":
        """A copy with these scenarios applied, in order."""
        from capplan.case.changes import changed

        return changed(self, names, ())

    def with_values(self, changes: Changes) -> "Case":
        """A copy with cells changed, given as `{address: value}` or `["address=value"]`."""
        from capplan.case.changes import changed

        return changed(self, (), changes)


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

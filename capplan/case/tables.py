"""The rows of a case's tables. Each column's rules and help are stated here, and nowhere else."""

import functools
from typing import Annotated, ClassVar, Literal

from pydantic import BaseModel, ConfigDict

from capplan.case import limits
from capplan.case.column import ANY_SIGN, RATE, Column, ceiling, fraction
from sim.distributions import Distribution

Amount = float | Distribution
Series = Amount | tuple[Amount | None, ...] | None

Latitude = Annotated[
    float | None,
    Column("number", "Latitude in decimal degrees; south is negative.", "degrees", -90, 90),
]
Longitude = Annotated[
    float | None,
    Column("number", "Longitude in decimal degrees; west is negative.", "degrees", -180, 180),
]
growth_rate = functools.partial(
    Column, "amount", unit="%", low=-1, high=1, above=True, monotone=False
)
_curve = functools.partial(Column, "series", curve=True, no_gaps=True)
_scale_cost = functools.partial(
    _curve,
    "Economies of scale: a tonne costs scale_cost × (rate / scale_flow)^scale_power more.",
    "$/t",
    ANY_SIGN,
)
_cost = functools.partial(Column, "series", "Cost per tonne taken in.", "$/t", ANY_SIGN)
_revenue = functools.partial(
    Column, "series", "Revenue per tonne taken in.", "$/t", ANY_SIGN, favourable=True
)
_emissions = functools.partial(
    Column, "series", "t CO2e per tonne taken in; negative for a saving.", "t CO2e/t", ANY_SIGN
)
_recycled = functools.partial(
    fraction, "series", "Share of the intake that counts as recycled or composted.", favourable=True
)
Energy = Annotated[
    Series,
    Column(
        "series",
        "MWh sold per tonne. Reported only: its income is revenue.",
        "MWh/t",
        favourable=True,
    ),
]
ScaleFlow = Annotated[
    Series, _curve("The rate at which a tonne costs scale_cost more.", RATE, above=True)
]
ScalePower = Annotated[
    Series,
    _curve("The power of the cost curve, above -1. Near -0.15 is typical.", "%", -1, 10, True),
]


class Frozen(BaseModel):
    # The loader checks cells itself, to name their places, so a schema is seldom built at all.
    model_config = ConfigDict(
        frozen=True, extra="forbid", arbitrary_types_allowed=True, defer_build=True
    )


class Row(Frozen):
    """A row of a table."""

    key_attributes: ClassVar[tuple[str, ...]] = ("name",)

    @classmethod
    def label_attribute(cls) -> str:
        """The part of the key that names the row, and not its owner."""
        return cls.key_attributes[:2][-1]

    @property
    def key(self) -> str:
        """The row's key in an address."""
        return ">".join(filter(None, map(self.__dict__.get, self.key_attributes)))


class Period(Row):
    """The stretches of time for which the plan is made."""

    name: Annotated[str, Column("name", "The period's name, such as its first year. In order.")]
    years: Annotated[int, Column("whole", "Its length in whole years.", "years", 1, limits.YEARS)]
    budget: Annotated[
        Amount | None,
        ceiling(
            "amount",
            "Most capital that may be ordered in it. Blank: no limit.",
            "$",
            noun="budget, {}",
        ),
    ] = None
    diversion: Annotated[
        Amount | None,
        fraction(
            "amount",
            "Least share of the waste that stays out of landfills, residue counted.",
            noun="diversion target, {}",
        ),
    ] = None
    recycling: Annotated[
        Amount | None,
        fraction(
            "amount",
            "Least share of the waste generated that is recycled or composted.",
            noun="recycling target, {}",
        ),
    ] = None
    max_emissions: Annotated[
        Amount | None,
        ceiling(
            "amount",
            "Most emissions, in t CO2e a year. Blank: no limit.",
            "t CO2e/yr",
            low=ANY_SIGN,
            noun="emissions limit, {}",
        ),
    ] = None
    landfill_tax: Annotated[
        Amount | None,
        Column("amount", "Money per tonne that enters a landfill.", "$/t", noun="landfill tax, {}"),
    ] = None
    carbon_price: Annotated[
        Amount | None,
        Column(
            "amount",
            "Money per t CO2e. A saving earns it.",
            "$/t CO2e",
            monotone=False,
            noun="carbon price, {}",
        ),
    ] = None


class Source(Row):
    """Where waste arises, and how much."""

    name: Annotated[str, Column("name", "A district, town or other place where waste arises.")]
    generation: Annotated[
        Series,
        Column(
            "series",
            "Its waste, as a rate. Or else give population and per_person.",
            RATE,
            no_gaps=True,
            monotone=False,
            noun="waste from {}",
        ),
    ] = None
    population: Annotated[
        float | None, Column("number", "People, in the first year.", "people")
    ] = None
    per_person: Annotated[
        Amount | None,
        Column(
            "amount",
            "Waste per person and day, in kg (lb with US units).",
            "kg/person/d",
            monotone=False,
            noun="waste per person in {}",
        ),
    ] = None
    households: Annotated[
        float | None, Column("number", "Households, in the first year.", "households")
    ] = None
    growth: Annotated[
        Amount | None,
        growth_rate(
            "Yearly growth of its waste and people. Blank: the setting.", noun="growth of {}"
        ),
    ] = None
    coverage: Annotated[
        Series,
        fraction(
            "series",
            "Share of its waste that is collected. Blank: 100%.",
            favourable=True,
            monotone=False,
            noun="collection coverage of {}",
        ),
    ] = None
    collection_cost: Annotated[
        Series,
        Column(
            "series",
            "Cost per tonne collected, whatever its stream or route.",
            "$/t",
            noun="collection cost in {}",
        ),
    ] = None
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
        fraction(
            "series",
            "Share of the source's waste that is this stream.",
            favourable=True,
            monotone=False,
            noun="share of {}",
        ),
    ]
    captured: Annotated[
        Series,
        fraction(
            "series",
            "Share of the stream that is collected apart today. Blank: 100%.",
            favourable=True,
            monotone=False,
            noun="capture today of {}",
        ),
    ] = None
    weekly: Annotated[
        Distribution | None,
        Column("weekly", "How the share varies by week: a multiplier with mean 1."),
    ] = None


class Programme(Row):
    """Ways to collect more of some streams apart. Once started, one runs to the end of the plan."""

    key_attributes = ("source", "name")

    name: Annotated[str, Column("name", "Such as food-bins.")]
    source: Annotated[
        str | None,
        Column("name", "Blank: each source decides for itself. A row that names a source wins."),
    ] = None
    streams: Annotated[
        tuple[str, ...], Column("names", "Streams it collects, separated by commas.")
    ]
    capture: Annotated[
        Series,
        fraction(
            "series",
            "Share of each that it collects, on top of what is captured otherwise.",
            favourable=True,
            monotone=False,
            noun="capture by {}",
        ),
    ]
    household_cost: Annotated[
        Series,
        Column(
            "series", "Cost per household and year.", "$/household/yr", noun="household cost of {}"
        ),
    ] = None
    fixed_cost: Annotated[
        Series,
        Column(
            "series",
            "Cost per year, at each source where it runs.",
            "$/yr",
            noun="fixed cost of {}",
        ),
    ] = None
    capital: Annotated[
        Series,
        Column(
            "series",
            "Paid at each source when it starts, within the budget. Blank: 0.",
            "$",
            noun="capital for {}",
        ),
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
        ceiling(
            "series",
            "Existing rate. Blank: 0 if an option adds size here, else unlimited.",
            RATE,
            noun="capacity of {}",
        ),
    ] = None
    total_capacity: Annotated[
        Amount | None,
        ceiling(
            "amount",
            "Tonnes of space at the start. Blank: 0 if an option adds total here, else unlimited.",
            "t",
            noun="space at {}",
        ),
    ] = None
    density: Annotated[
        Amount | None,
        Column(
            "amount",
            "Mass per m³ (or yd³). If given, its space and its options' are volumes.",
            "t/m³",
            above=True,
            favourable=True,
            noun="density at {}",
        ),
    ] = None
    minimum: Annotated[
        Series,
        Column(
            "series",
            "Least intake rate in any period in which it has capacity.",
            RATE,
            noun="minimum intake of {}",
        ),
    ] = None
    shortfall_cost: Annotated[
        Series,
        Column(
            "series",
            "Put-or-pay: the price of each tonne below the minimum. Blank: a hard minimum.",
            "$/t",
            noun="shortfall cost at {}",
        ),
    ] = None
    cost: Annotated[Series, _cost(noun="cost at {}")] = None
    revenue: Annotated[Series, _revenue(noun="revenue at {}")] = None
    emissions: Annotated[Series, _emissions(noun="emissions at {}")] = None
    recycled: Annotated[Series, _recycled(noun="share recycled at {}")] = None
    energy: Energy = None
    fixed_cost: Annotated[
        Series,
        Column("series", "Cost per year, unless it is closed.", "$/yr", noun="fixed cost at {}"),
    ] = None
    max_builds: Annotated[
        int | None, ceiling("whole", "Most options that may be built here. Blank: all.", "build")
    ] = None
    haul_cost: Annotated[
        Series,
        Column(
            "series",
            "Money per tonne and km of what leaves it. Blank: the setting.",
            "$/t/km",
            noun="haul cost per km from {}",
        ),
    ] = None
    closing_cost: Annotated[
        Series,
        Column(
            "series",
            "If given, it may be closed at the start of any period, at this cost.",
            "$",
            no_gaps=True,
            noun="cost of closing {}",
        ),
    ] = None
    aftercare: Annotated[
        Amount | None,
        Column("amount", "Cost per year from the year of closing.", "$/yr", noun="aftercare of {}"),
    ] = None
    aftercare_years: Annotated[
        int, Column("whole", "How long aftercare lasts. Blank: 30.", "years", high=limits.YEARS)
    ] = 30
    storage: Annotated[
        Amount | None, Column("amount", "Simulation only: tonnes that can wait at the gate.", "t")
    ] = None
    outage_weeks: Annotated[
        float | None,
        Column("number", "Simulation only: mean weeks down per year.", "weeks/yr", high=52),
    ] = None
    outage_length: Annotated[
        float,
        Column("number", "Simulation only: mean weeks per outage. Blank: 1.", "weeks", above=True),
    ] = 1.0
    lat: Latitude = None
    lon: Longitude = None
    scale_cost: Annotated[Series, _scale_cost(noun="cost curve at {}")] = None
    scale_flow: ScaleFlow = None
    scale_power: ScalePower = None


class Handling(Row):
    """What differs for one stream at one facility. Each cell given replaces the facility's."""

    key_attributes = ("facility", "stream")

    facility: Annotated[str, Column("name", "Where the stream is handled.")]
    stream: Annotated[str, Column("name", "A stream that it accepts.")]
    cost: Annotated[Series, _cost(noun="cost of {}")] = None
    revenue: Annotated[Series, _revenue(noun="revenue from {}")] = None
    emissions: Annotated[Series, _emissions(noun="emissions of {}")] = None
    recycled: Annotated[Series, _recycled(noun="share recycled of {}")] = None
    energy: Energy = None


class Output(Row):
    """Residue that plants leave, which must be sent on."""

    key_attributes = ("facility", "stream", "input")

    facility: Annotated[str, Column("name", "The plant that leaves a residue.")]
    stream: Annotated[str, Column("name", "The residue's name, such as ash or rejects.")]
    share: Annotated[
        Series,
        fraction(
            "series",
            "Tonnes that leave per tonne taken in, and must be sent on.",
            monotone=False,
            noun="yield of {}",
        ),
    ]
    input: Annotated[
        str | None,
        Column("name", "The stream that leaves it. Blank: any. A row that names one wins."),
    ] = None


class Option(Row):
    """What could be built."""

    key_attributes = ("facility", "name")

    facility: Annotated[str, Column("name", "Where it would be built.")]
    name: Annotated[str, Column("name", "Such as small or large. Each is built at most once.")]
    size: Annotated[
        Series, Column("series", "Rate that it adds.", RATE, favourable=True, noun="size of {}")
    ] = None
    total: Annotated[
        Series,
        Column(
            "series",
            "Tonnes of space that it adds: a landfill cell.",
            "t",
            favourable=True,
            noun="space added by {}",
        ),
    ] = None
    capital: Annotated[
        Series,
        Column(
            "series",
            "Paid when ordered, in full units of money. Blank: cannot be ordered.",
            "$",
            noun="capital for {}",
        ),
    ] = None
    fixed_cost: Annotated[
        Series, Column("series", "Cost per year in service.", "$/yr", noun="fixed cost of {}")
    ] = None
    lead: Annotated[float, Column("number", "Years from order to service. Blank: 0.", "years")] = (
        0.0
    )
    life: Annotated[
        float | None,
        Column("number", "Years in service. Blank: for ever.", "years", above=True, unlimited=True),
    ] = None


class Route(Row):
    """Who may send to whom. Without rows, all waste can go anywhere, and residue to landfills."""

    key_attributes = ("origin", "destination")

    origin: Annotated[str, Column("name", "A source or a facility.", heading="from")]
    destination: Annotated[str, Column("name", "A facility.", heading="to")]
    cost: Annotated[
        Series,
        Column(
            "series",
            "Cost per tonne, besides km × haul_cost.",
            "$/t",
            ANY_SIGN,
            noun="haul cost {}",
        ),
    ] = None
    km: Annotated[
        Amount | None,
        Column(
            "amount",
            "Road distance. Blank: from lat and lon, if both ends have them.",
            "km",
            noun="distance {}",
        ),
    ] = None
    miles: Annotated[
        Amount | None,
        Column("amount", "Road distance, in place of km.", "miles", noun="distance {}"),
    ] = None
    haul_cost: Annotated[
        Series,
        Column(
            "series",
            "Money per tonne and km here. Blank: the facility's, or the setting.",
            "$/t/km",
            noun="haul cost per km {}",
        ),
    ] = None
    emissions: Annotated[
        Series,
        Column(
            "series", "t CO2e per tonne carried.", "t CO2e/t", ANY_SIGN, noun="haul emissions {}"
        ),
    ] = None
    capacity: Annotated[
        Series, ceiling("series", "Most rate. Blank: no limit.", RATE, noun="route capacity {}")
    ] = None
    min_share: Annotated[
        Series,
        fraction(
            "series",
            "Least share of the source's waste that must go this way.",
            noun="least share {}",
        ),
    ] = None
    scale_cost: Annotated[Series, _scale_cost(noun="haul cost curve {}")] = None
    scale_flow: ScaleFlow = None
    scale_power: ScalePower = None


class Rule(Row):
    """How many of some decisions are made: either-or, prerequisites, deadlines and strategies."""

    name: Annotated[str, Column("name", "Used in messages, such as one-mrf.")]
    of: Annotated[
        tuple[str, ...],
        Column(
            "decisions",
            "Decisions, separated by commas, such as mrf>large, tip>close, food-bins.",
        ),
    ]
    at_least: Annotated[
        int | None, Column("whole", "The fewest of them that are made.", "decision")
    ] = None
    at_most: Annotated[
        int | None, ceiling("whole", "The most of them that are made.", "decision")
    ] = None
    by: Annotated[
        str | None,
        Column("name", "Count those made up to and including this period. Blank: the last."),
    ] = None
    condition: Annotated[
        str | None,
        Column(
            "name",
            "One decision. The rule holds in each period from the one in which that is made.",
            heading="if",
        ),
    ] = None
    strategy: Annotated[
        str | None, Column("name", "The rule holds only when this strategy is chosen.")
    ] = None


class Scenario(Row):
    """Named sets of changes, to try one by one, or all together with `capplan compare`."""

    name: Annotated[str, Column("name", "Rows of one name are applied together, in order.")]
    set: Annotated[
        str,
        Column(
            "text", "A setting, or table.key.column, such as periods.2030.budget. * is every row."
        ),
    ]
    to: Annotated[str, Column("any", "The new value, written as in that column.")] = ""
    times: Annotated[
        float | None, Column("number", "In place of to: multiplies what the cell holds.", "%")
    ] = None


TABLES: dict[str, type[Row]] = {
    "periods": Period,
    "sources": Source,
    "composition": Composition,
    "programmes": Programme,
    "facilities": Facility,
    "handling": Handling,
    "outputs": Output,
    "options": Option,
    "routes": Route,
    "rules": Rule,
    "scenarios": Scenario,
}
REQUIRED_TABLES = ("periods", "sources", "facilities")

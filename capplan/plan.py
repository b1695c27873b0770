"""A plan: what is built and what flows where, with all that follows from the two."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from capplan.arrays import Flags, Floats, sum_by
from capplan.case.schema import Case
from capplan.network import Network
from capplan.result import Record, Result, finite, frame

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Result):
    """Its cost is worked out from its builds and flows, never taken from a solver."""

    network: Network
    ordered: Flags  # [option, period]
    rates: Floats  # [arc, period]
    status: Literal["optimal", "feasible"] = "feasible"
    # No plan that answers the same question costs less. None if nothing was proved.
    bound: float | None = None
    # What narrowed that question, such as "without wte".
    condition: str = ""
    # A file that the plan was read from.
    file: Path | None = None

    def __post_init__(self) -> None:
        self.ordered.setflags(write=False)
        self.rates.setflags(write=False)

    def __repr__(self) -> str:
        return f"Plan({self.status}, cost={self.cost:,.2f}, builds: {self.describe()})"

    @property
    def case(self) -> Case:
        return self.network.case

    @property
    def inputs(self) -> tuple[Path, ...]:
        return (*self.case.files, self.file) if self.file else self.case.files

    @cached_property
    def cost(self) -> float:
        """The present value of all costs, less revenue and salvage."""
        return float(sum(values.sum() for values in self.cost_by_kind.values()))

    @property
    def gap(self) -> float | None:
        """The share of the cost that a better plan might still save."""
        if self.bound is None:
            return None
        gap = (self.cost - self.bound) / max(abs(self.cost), 1.0)
        return gap if gap > 1e-11 else 0.0

    @cached_property
    def route_rates(self) -> Floats:
        """[route, period]"""
        layout = self.network.layout
        return sum_by(layout.arc_route, self.rates, len(layout.routes))

    @cached_property
    def intake(self) -> Floats:
        """[facility, period]"""
        layout = self.network.layout
        return sum_by(layout.arc_to, self.rates, len(layout.facilities))

    @cached_property
    def capacity(self) -> Floats:
        """[facility, period]"""
        return self.network.capacity_with(self.ordered)

    @cached_property
    def space_left(self) -> Floats:
        """[facility, period]: tonnes, at the period's end."""
        filled = np.cumsum(self.intake * self.network.layout.duration, axis=1)
        return self.network.space_with(self.ordered) - filled

    @cached_property
    def spending(self) -> Floats:
        """[period]: capital ordered, undiscounted."""
        return np.asarray((self.network.capital * self.ordered).sum(axis=0))

    @cached_property
    def diversion(self) -> Floats:
        """[period]: the share of the waste that stays out of landfills."""
        generated = self.network.generation.sum(axis=0)
        buried = self.intake[self.network.layout.is_landfill].sum(axis=0)
        return np.asarray(
            1 - np.divide(buried, generated, out=np.zeros(len(buried)), where=generated > 0)
        )

    @cached_property
    def emissions(self) -> Floats:
        """[period]: t CO2e a year."""
        network = self.network
        rate = (network.emissions * self.intake).sum(axis=0)
        rate += (network.route_emissions * self.route_rates).sum(axis=0)
        return np.asarray(rate * network.layout.units_per_year)

    @cached_property
    def tonnes(self) -> float:
        return float(self.network.generation.sum(axis=0) @ self.network.layout.duration)

    @cached_property
    def cost_per_tonne(self) -> float | None:
        """The level price per tonne that pays for the plan: tonnes are discounted as money is."""
        tonnes = float(self.network.generation.sum(axis=0) @ self.network.layout.weight)
        return self.cost / tonnes if tonnes else None

    @cached_property
    def cost_by_kind(self) -> dict[str, Floats]:
        """Present values, [period]. Salvage falls in the last period."""
        network, layout = self.network, self.network.layout
        in_service = (layout.serves & self.ordered[:, :, None]).any(axis=1)
        upkeep = (network.option_fixed_cost * in_service).sum(axis=0)
        salvage = np.zeros(len(layout.periods))
        salvage[-1] = network.build_costs["salvage"][self.ordered].sum()
        haul = network.haul * self.route_rates + network.scale_at_routes(self.route_rates)
        operating = network.cost * self.intake + network.scale_at_facilities(self.intake)
        return {
            "capital": self.spending * layout.discount[layout.starts],
            "fixed": (network.fixed_cost.sum(axis=0) + upkeep) * layout.annuity,
            "haul": haul.sum(axis=0) * layout.weight,
            "operating": operating.sum(axis=0) * layout.weight,
            "revenue": 0.0 - (network.revenue * self.intake).sum(axis=0) * layout.weight,
            "salvage": salvage,
        }

    @cached_property
    def schedule(self) -> tuple[tuple[int, int], ...]:
        """(option, period ordered) for each build, earliest first."""
        return tuple((int(option), int(period)) for period, option in np.argwhere(self.ordered.T))

    @cached_property
    def idle(self) -> tuple[int, ...]:
        """The options that it builds and never uses: the same flows fit without any one of them."""
        network, layout = self.network, self.network.layout
        slack = 1e-6 * (1 + self.intake)
        spare = self.capacity - self.intake + slack
        room = self.space_left + slack * layout.duration
        return tuple(
            option
            for option, period in self.schedule
            if np.all(
                spare[layout.option_facility[option]]
                >= network.size[option, period] * layout.serves[option, period]
            )
            and np.all(
                room[layout.option_facility[option]]
                >= network.total[option, period] * layout.commissioned[option, period]
            )
        )

    def describe(self) -> str:
        """The builds in words."""
        from capplan.prose import describe_builds

        return describe_builds(self.network.layout, self.schedule)

    @property
    def builds(self) -> "DataFrame":
        return frame(
            self.build_records(),
            *("facility", "option", "period", "in_service", "size", "total", "capital"),
        )

    @property
    def flows(self) -> "DataFrame":
        return frame(self.flow_records(), "from", "to", "stream", "period", "rate")

    @property
    def utilisation(self) -> "DataFrame":
        return frame(self.facility_records())

    @property
    def costs(self) -> "DataFrame":
        return frame(self.cost_records())

    def tables(self) -> "dict[str, DataFrame]":
        return {
            "builds": self.builds,
            "flows": self.flows,
            "utilisation": self.utilisation,
            "costs": self.costs,
            "periods": frame(self.period_records()),
        }

    def to_dict(self) -> Record:
        return {
            "status": self.status,
            "cost": self.cost,
            "gap": self.gap,
            "bound": self.bound,
            "cost_per_tonne": self.cost_per_tonne,
            "builds": [
                {key: record[key] for key in ("facility", "option", "period")}
                for record in self.build_records()
            ],
            "flows": self.flow_records(),
            "costs": self.cost_records(),
            "utilisation": self.facility_records(),
            "periods": self.period_records(),
        }

    def build_records(self) -> list[Record]:
        network, layout = self.network, self.network.layout
        return [
            {
                "facility": self.case.options[option].facility,
                "option": self.case.options[option].name,
                "period": layout.periods[period],
                "in_service": layout.periods[layout.commissioned[option, period].argmax()],
                "size": float(network.size[option, period]),
                "total": float(network.total[option, period]),
                "capital": float(network.capital[option, period]),
            }
            for option, period in self.schedule
        ]

    def flow_records(self) -> list[Record]:
        layout = self.network.layout
        return [
            {
                "from": layout.nodes[layout.arc_from[arc]],
                "to": layout.facilities[layout.arc_to[arc]],
                "stream": layout.streams[layout.arc_stream[arc]],
                "period": layout.periods[period],
                "rate": float(self.rates[arc, period]),
            }
            for period, arc in np.argwhere(self.rates.T > 0)
        ]

    def facility_records(self) -> list[Record]:
        layout = self.network.layout
        return [
            {
                "facility": layout.facilities[at[0]],
                "period": layout.periods[at[1]],
                "intake": float(self.intake[at]),
                "capacity": finite(self.capacity[at]),
                "utilisation": (
                    float(self.intake[at] / self.capacity[at])
                    if 0 < self.capacity[at] < np.inf
                    else None
                ),
                "space_left": finite(max(self.space_left[at], 0.0)),
            }
            for at in product(range(len(layout.facilities)), range(len(layout.periods)))
        ]

    def cost_records(self) -> list[Record]:
        return [
            {"kind": kind, "period": period, "cost": float(cost)}
            for kind, costs in self.cost_by_kind.items()
            for period, cost in zip(self.network.layout.periods, costs, strict=True)
        ]

    def period_records(self) -> list[Record]:
        network = self.network
        return [
            {
                "period": name,
                "generation": float(network.generation[:, period].sum()),
                "diversion": float(self.diversion[period]),
                "emissions": float(self.emissions[period]),
                "capital": float(self.spending[period]),
                "budget": finite(network.budget[period]),
            }
            for period, name in enumerate(network.layout.periods)
        ]

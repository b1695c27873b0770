"""A plan: what is built and what flows where, with all that follows from the two."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import numpy as np

from capplan.case.checks import timing
from capplan.case.schema import Case
from capplan.network.activity import Activity
from capplan.network.costs import present_price, present_values
from capplan.network.measures import DIVERSION, EMISSIONS, MEASURES
from capplan.plan.accounts import Accounts
from capplan.plan.prose import describe_builds, period_name
from capplan.plan.typical import typical_figures
from capplan.support.arrays import Floats
from capplan.support.result import Record, Result, finite, frame
from capplan.support.words import money

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Plan(Activity, Result):
    """What to build and where the waste goes. Its cost is worked out from these, not by a solver.

    Attributes:
        status: `optimal` if it was proved cheapest to within the gap, or else `feasible`.
        bound: No plan that answers the same question costs less. None if nothing was proved.
        condition: What narrowed that question, such as "without wte".
        file: The file that it was read from, if any.
    """

    status: Literal["optimal", "feasible"] = "feasible"
    bound: float | None = None
    condition: str = ""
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
    def plan(self) -> "Plan":
        """Itself, so that any result's `plan` can be asked for."""
        return self

    @property
    def plans(self) -> tuple["Plan"]:
        return (self,)

    @property
    def complete(self) -> bool:
        """Whether it was proved cheapest."""
        return self.status == "optimal"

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
        saving = self.cost - self.bound
        return saving / max(abs(self.cost), self.rounding) if saving > self.rounding else 0.0

    @cached_property
    def gross(self) -> float:
        """The size of the cost's parts, which may well cancel."""
        return float(sum(np.abs(values).sum() for values in self.cost_by_kind.values())) or 1.0

    @property
    def rounding(self) -> float:
        """Costs that differ by no more than this are the same."""
        return 1e-9 * self.gross

    @cached_property
    def diversion(self) -> Floats:
        """[period]: the share of the waste that stays out of landfills."""
        return DIVERSION.of(self)

    @cached_property
    def emissions(self) -> Floats:
        """[period]: t CO2e a year."""
        return EMISSIONS.of(self)

    @cached_property
    def tonnes(self) -> float:
        """All the waste that is collected in all the periods."""
        return float(self.network.collected.sum(axis=0) @ self.network.layout.duration)

    @cached_property
    def cost_per_tonne(self) -> float | None:
        """The level price per tonne that pays for the plan: tonnes are discounted as money is."""
        tonnes = float(self.network.collected.sum(axis=0) @ self.network.layout.weight)
        return self.cost / tonnes if tonnes else None

    @cached_property
    def cost_by_kind(self) -> dict[str, Floats]:
        """Present values, [period]. Salvage falls in the last period."""
        return present_values(self)

    @cached_property
    def schedule(self) -> tuple[tuple[int, int], ...]:
        """(decision, period) for each that it makes, earliest first."""
        return tuple((int(option), int(period)) for period, option in np.argwhere(self.ordered.T))

    @cached_property
    def idle(self) -> tuple[int, ...]:
        """The options that it builds and never uses: the same flows fit without any one of them."""
        network, layout = self.network, self.network.layout
        slack = 1e-6 * (1e-3 * network.peak_rate + self.intake)
        spare = self.capacity - self.intake + slack
        room = self.space_left + slack * layout.duration
        return tuple(
            option
            for option, period in self.schedule
            if layout.is_option[option]
            and np.all(
                spare[layout.decision_facility[option]]
                >= network.size[option, period] * self.in_service[option]
            )
            and np.all(
                room[layout.decision_facility[option]]
                >= network.total[option, period] * layout.commissioned[option, period]
            )
        )

    @cached_property
    def caveats(self) -> tuple[str, ...]:
        """Where a convention of the model makes the plan seem cheaper or dearer than it is."""
        case, layout = self.case, self.network.layout
        found, stretched, flattered = [], {}, False
        for option, period in (each for each in self.schedule if layout.is_option[each[0]]):
            decision, facility = layout.decisions[option], layout.decision_facility[option]
            row = case.options[decision.row]
            # Space that was there before is used first.
            space, left = self.network.total[option, period], self.space_left[facility, -1]
            filled = max(1 - left / space, 0.0) if space else 0.0
            ordered = layout.stated[period]
            life = timing.stretched_life(case, row, ordered)
            if notes := [
                each for each in (life, timing.stretched_lead(case, row, ordered)) if each
            ]:
                stretched[decision.label], flattered = notes, flattered or bool(life)
            if note := timing.cell_salvage(case, row, ordered, filled):
                found.append(f"{decision.label}: {note}")
        if len(stretched) > 1:
            effect = "open late or serve too long" if flattered else "open later than they could"
            found.insert(0, f"Whole periods make {len(stretched)} builds {effect}. {timing.REMEDY}")
        else:
            found[:0] = [f"{label}: {note}" for label, notes in stretched.items() for note in notes]
        unused = self.is_open & (self.intake <= 1e-6 * self.network.waste_scale)
        for_good = np.logical_and.accumulate(unused[:, ::-1], axis=1)[:, ::-1]
        for facility in np.flatnonzero(for_good[:, -1] & layout.can_close):
            when = period_name(layout, int(for_good[facility].argmax()))
            found.append(
                f"{layout.facilities[facility]} takes no waste from {when} but stays open, which"
                " puts off the cost of closing it. To make it close, give it a minimum or a rule."
            )
        return (*found, *self._dropped_contracts())

    def _dropped_contracts(self) -> Iterator[str]:
        """A forbidden facility's minimum is waived, but a put-or-pay contract might not be."""
        if not self.network.barred.any():
            return
        free = self.network.without(())
        owed = (free.contracted_with(self.ordered) * present_price(free, "shortfall")).sum(axis=-1)
        for facility in np.flatnonzero(self.network.barred & (owed > 0)):
            yield (
                f"Going without {free.layout.facilities[facility]} is taken to end its put-or-pay"
                " contract at no cost. If the contract stands, add"
                f" {money(owed[facility], self.case.currency)} in present value."
            )

    @cached_property
    def typical_figures(self) -> Record | None:
        """If its case holds typical figures: a `note`, and the `inputs` most worth replacing."""
        return typical_figures(self)

    def describe(self) -> str:
        """Its decisions in words."""
        return describe_builds(self.network.layout, self.schedule)

    @property
    def builds(self) -> "DataFrame":
        """A row for each build: where, what, when ordered and in service, its size and capital."""
        return frame(
            self.build_records(),
            *("facility", "option", "period", "in_service", "size", "total", "capital"),
        )

    @property
    def flows(self) -> "DataFrame":
        """A row for each flow in each period: `from`, `to`, `stream`, `period` and `rate`."""
        return frame(self.flow_records(), "from", "to", "stream", "period", "rate")

    @property
    def utilisation(self) -> "DataFrame":
        """A row for each facility and period: its intake, capacity and space left."""
        return frame(self.facility_records())

    @property
    def costs(self) -> "DataFrame":
        """A row for each kind of cost in each period, as a present value."""
        return frame(self.cost_records())

    summary = builds

    @property
    def notes(self) -> tuple[str, ...]:
        """Its `caveats`."""
        return self.caveats

    @cached_property
    def books(self) -> Accounts:
        """The yearly figures behind `accounts`, `fees` and `charges`, as arrays."""
        return Accounts(self)

    @property
    def accounts(self) -> "DataFrame":
        """Each year's costs with debt service, in money of the day, per tonne and per household."""
        return frame(self.books.year_records())

    @property
    def fees(self) -> "DataFrame":
        """Each year, what a tonne costs at each facility in use, with all that follows from it."""
        return frame(self.books.fee_records(), "year", "facility", "per_tonne")

    @property
    def charges(self) -> "DataFrame":
        """Each source's part of each year's total."""
        return frame(self.books.charge_records())

    @property
    def owed(self) -> dict[str, float]:
        """The `debt`, `closing` and `aftercare` still to pay at the horizon, and their `total`."""
        return self.books.owed

    def tables(self) -> "dict[str, DataFrame]":
        return {
            "builds": self.builds,
            "flows": self.flows,
            "utilisation": self.utilisation,
            "costs": self.costs,
            "periods": frame(self.period_records()),
            "accounts": self.accounts,
            "fees": self.fees,
            "charges": self.charges,
        }

    def to_dict(self) -> Record:
        return {
            "status": self.status,
            "cost": self.cost,
            "gap": self.gap,
            "bound": self.bound,
            "cost_per_tonne": self.cost_per_tonne,
            "caveats": list(self.caveats),
            "typical_figures": self.typical_figures,
            "builds": [
                {key: record[key] for key in ("facility", "option", "period")}
                for record in self.build_records()
            ],
            "forbid": list(self.network.forbidden),
            "flows": self.flow_records(),
            "costs": self.cost_records(),
            "utilisation": self.facility_records(),
            "periods": self.period_records(),
            "accounts": self.books.year_records(),
            "fees": self.books.fee_records(),
            "charges": self.books.charge_records(),
            "owed": dict(self.owed),
        }

    def build_records(self) -> list[Record]:
        """`builds`, as a list of dicts."""
        network, layout = self.network, self.network.layout
        closing = network.by_decision("facilities", network.closing_cost)
        return [
            {
                "facility": layout.decisions[option].place,
                "option": layout.decisions[option].name,
                "period": layout.periods[period],
                "in_service": layout.periods[layout.commissioned[option, period].argmax()],
                "size": float(network.size[option, period]),
                "total": float(network.total[option, period]),
                "capital": float((network.capital + closing)[option, period]),
            }
            for option, period in self.schedule
        ]

    def flow_records(self) -> list[Record]:
        """`flows`, as a list of dicts."""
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
        """`utilisation`, as a list of dicts."""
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
        """`costs`, as a list of dicts."""
        return [
            {"kind": kind, "period": period, "cost": float(cost)}
            for kind, costs in self.cost_by_kind.items()
            for period, cost in zip(self.network.layout.periods, costs, strict=True)
        ]

    def period_records(self) -> list[Record]:
        """For each period: its waste, diversion, emissions, capital and budget."""
        network, measures = self.network, {each.name: each.of(self) for each in MEASURES}
        return [
            {
                "period": name,
                "generation": float(network.generation[:, period].sum()),
                **{measure: float(values[period]) for measure, values in measures.items()},
                "capital": float(self.spending[period]),
                "budget": finite(network.budget[period])
                if network.layout.is_first_part[period]
                else 0.0,
                "uncollected": float((network.generation - network.collected)[:, period].sum()),
            }
            for period, name in enumerate(network.layout.periods)
        ]

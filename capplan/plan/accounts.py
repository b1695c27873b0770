"""A plan year by year, in money of the day: debt service, each facility's fee, each town's charge.

The accounts restate the costs of the objective. They never change the optimum.
"""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from capplan.network import costs
from capplan.network.activity import Activity, payers
from capplan.support.arrays import Floats, sum_by, sum_rows
from capplan.support.result import Record, finite

DEBT_SERVICE = "debt_service"


class Accounts:
    """Arrays go by year, from the first to the last in which anything is paid."""

    def __init__(self, plan: Activity) -> None:
        self.plan, self.layout = plan, plan.network.layout
        case = self.layout.case
        self.nominal_rate = (1 + case.discount_rate) * (1 + case.inflation) - 1
        self.loan_rate = self.nominal_rate if case.loan_rate is None else case.loan_rate
        self.years = np.arange(len(self.layout.discount) + case.loan_years)
        self.price_level: Floats = (1 + case.inflation) ** self.years.astype(float)

    @cached_property
    def paid(self) -> dict[str, Floats]:
        """By kind, [node, year]. What is borrowed within the horizon is paid as `debt_service`."""
        return self._paid(costs.charges(self.plan.network))

    @property
    def debt_service(self) -> Floats:
        """[year of the horizon], without the work of pricing the flows."""
        loans = (it for it in costs.charges(self.plan.network) if it.cost.paid is costs.at_start)
        return np.asarray(self._paid(loans)[DEBT_SERVICE].sum(axis=-2)[..., : self.layout.horizon])

    def _paid(self, charges: Iterable[costs.Charge]) -> dict[str, Floats]:
        layout, horizon = self.layout, self.layout.horizon
        paid = {DEBT_SERVICE: np.zeros((len(layout.nodes), len(self.years)))}
        for cost, price, schedule in charges:
            amount = price * getattr(self.plan, cost.on)
            yearly = (amount[..., None, :] @ schedule)[..., 0, :]
            beyond = [(0, 0)] * (yearly.ndim - 1) + [(0, len(self.years) - yearly.shape[-1])]
            yearly, kind = np.pad(yearly, beyond) * self.price_level, cost.kind
            if cost.paid is costs.at_start:
                yearly, kind = self._repayments(yearly[..., :horizon]), DEBT_SERVICE
            by_node = sum_rows(payers(layout, cost.on), yearly, len(layout.nodes))
            paid[kind] = paid.get(kind, 0.0) + by_node
        return paid

    def _repayments(self, borrowed: Floats) -> Floats:
        """[decision, year]: equal amounts from the next year on, for no longer than its life."""
        term = np.minimum(self.layout.case.loan_years, np.ceil(self.layout.life))[:, None, None]
        since = self.years - np.arange(borrowed.shape[-1])[:, None]
        due = (since > 0) & (since <= term)
        worth = (due * (1 + self.loan_rate) ** -since.clip(0).astype(float)).sum(-1, keepdims=True)
        return np.asarray((borrowed[..., None, :] @ (due / worth))[..., 0, :])

    @cached_property
    def by_kind(self) -> dict[str, Floats]:
        """[year of the horizon]. Salvage, and closing at the horizon, fall after it."""
        return {
            kind: amounts.sum(axis=-2)[..., : self.layout.horizon]
            for kind, amounts in self.paid.items()
            if kind not in ("salvage", "closing")
        }

    @cached_property
    def total(self) -> Floats:
        """[year of the horizon]"""
        return np.asarray(sum(self.by_kind.values()))

    @cached_property
    def tonnes(self) -> Floats:
        """[year of the horizon]: what is collected."""
        return np.asarray(
            self.layout.by_year(self.plan.collected).sum(axis=-2) * self.layout.units_per_year
        )

    @cached_property
    def per_tonne(self) -> Floats:
        """[year of the horizon]: NaN where nothing is collected."""
        return _ratio(self.total, self.tonnes)

    @cached_property
    def per_household(self) -> Floats:
        """[year of the horizon]: NaN unless every source has households."""
        return _ratio(
            self.total, self.layout.by_year(self.plan.network.served_households).sum(axis=-2)
        )

    @cached_property
    def owed(self) -> dict[str, float]:
        """What is still to be paid at the horizon, as it is worth then."""
        horizon, owed = self.layout.horizon, {}
        for name, kind in (("debt", DEBT_SERVICE), ("closing",) * 2, ("aftercare",) * 2):
            rate = self.loan_rate if kind == DEBT_SERVICE else self.nominal_rate
            later = self.paid[kind].sum(axis=0)[horizon:] if kind in self.paid else np.zeros(0)
            owed[name] = float(later @ (1 + rate) ** -np.arange(len(later), dtype=float))
        return owed | {"total": sum(owed.values())}

    @cached_property
    def fees_and_charges(self) -> tuple[Floats, Floats]:
        """[facility, year], NaN where nothing is taken in, and [source, year]."""
        plan, layout, first = self.plan, self.layout, len(self.layout.sources)
        own = np.asarray(sum(self.paid[kind] for kind in self.by_kind))[:, : layout.horizon]
        tonnes = layout.by_year(plan.route_rates) * layout.units_per_year
        intake = sum_by(layout.route_to, tonnes, len(layout.facilities))
        in_use = layout.by_year(plan.intake > 1e-9 * plan.network.waste_scale)
        fees = np.full(intake.shape, np.nan)
        for facility in reversed(layout.downstream):
            now, routes = in_use[facility], layout.route_to == facility
            fees[facility, now] = own[first + facility, now] / intake[facility, now]
            np.add.at(
                own, layout.route_from[routes], tonnes[routes] * np.nan_to_num(fees[facility])
            )
        collected = layout.by_year(plan.collected)
        shares = np.nan_to_num(_ratio(collected, collected.sum(axis=0)), nan=1 / first)
        return fees, own[:first] + shares * (own[first:] * ~in_use).sum(axis=0)

    @cached_property
    def charge_per_household(self) -> Floats:
        """[source, year]: NaN where it has no households."""
        return _ratio(
            self.fees_and_charges[1], self.layout.by_year(self.plan.network.served_households)
        )

    def year_records(self) -> list[Record]:
        layout = self.layout
        columns = {"tonnes": self.tonnes, **self.by_kind, "total": self.total}
        columns |= {"per_tonne": self.per_tonne, "per_household": self.per_household}
        return [
            {"year": layout.case.first_year + year}
            | {name: finite(values[year] + 0.0) for name, values in columns.items()}
            for year in range(layout.horizon)
        ]

    def fee_records(self) -> list[Record]:
        fees, layout = self.fees_and_charges[0], self.layout
        return [
            {
                "year": layout.case.first_year + year,
                "facility": layout.facilities[facility],
                "per_tonne": float(fees[facility, year]),
            }
            for year, facility in np.argwhere(~np.isnan(fees.T)).tolist()
        ]

    def charge_records(self) -> list[Record]:
        charges, layout = self.fees_and_charges[1], self.layout
        return [
            {
                "year": layout.case.first_year + year,
                "source": layout.sources[source],
                "total": float(charges[source, year]),
                "per_household": finite(float(self.charge_per_household[source, year])),
            }
            for year, source in np.ndindex(charges.T.shape)
        ]


def _ratio(amount: Floats, count: Floats) -> Floats:
    return np.asarray(amount / np.where(count > 0, count, np.nan))

"""Every cost, declared once. The objective, a plan's cost and the simulator's prices follow."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple, get_args
from weakref import WeakKeyDictionary

import numpy as np

from capplan.network.activity import Activity, Flow, Quantity, by_arc
from capplan.network.layout import Layout
from capplan.network.measures import EMISSIONS
from capplan.network.network import Network
from capplan.support.arrays import Floats, Ints

# [period, year] or [row, period, year]: how many times a period's amount is paid in each year.
Schedule = Callable[[Layout], Floats]


def each_year(layout: Layout) -> Floats:
    return np.asarray(layout.period_of_year == np.arange(len(layout.periods))[:, None], float)


def each_tonne(layout: Layout) -> Floats:
    """For an amount that is a price times a rate."""
    return layout.units_per_year * each_year(layout)


def at_start(layout: Layout) -> Floats:
    return np.asarray(np.arange(len(layout.discount)) == layout.starts[:, None], float)


def at_horizon(layout: Layout) -> Floats:
    return np.tile(
        1.0 * (np.arange(len(layout.discount)) == layout.horizon), (len(layout.years), 1)
    )


def _aftercare(layout: Layout, facilities: Ints, first: Ints) -> Floats:
    """From the year `first`, [period], for as long as each of these facilities says."""
    lasts = np.array([row.aftercare_years for row in layout.case.facilities])[facilities]
    since = np.arange(len(layout.discount)) - first[:, None]
    return np.asarray((since >= 0) & (since < lasts[:, None, None]), float)


def after_closing(layout: Layout) -> Floats:
    return _aftercare(layout, layout.decision_facility, layout.starts)


def after_horizon(layout: Layout) -> Floats:
    facilities = np.arange(len(layout.facilities))
    return _aftercare(layout, facilities, np.full(len(layout.periods), layout.horizon))


class Cost(NamedTuple):
    """`price` is paid on each unit of the quantity `on`, by the place that the quantity is of."""

    kind: str
    meaning: str
    on: Quantity
    price: Callable[[Network], Floats]  # [row, period]
    paid: Schedule = each_tonne


def _as_given(_: Network) -> Floats:
    return np.ones((1, 1))


def _salvage(network: Network) -> Floats:
    """Capital comes back for the share of a life that is left at the horizon."""
    layout = network.layout
    ends = np.isfinite(layout.life)
    unused = np.zeros(layout.retires.shape)
    unused[ends] = np.maximum(layout.retires[ends] - layout.horizon, 0) / layout.life[ends, None]
    return -network.capital * unused


def _programmes(network: Network) -> Floats:
    served = np.nan_to_num(network.served_households)[..., network.layout.decision_source, :]
    fixed, each = (
        network.by_decision("programmes", column)
        for column in (network.programme_fixed_cost, network.household_cost)
    )
    return np.asarray(fixed + each * served)


def _carbon(emitted: Callable[[Network], Floats], network: Network) -> Floats:
    return network.carbon_price[..., None, :] * emitted(network)


def _every_period(network: Network, by_row: Floats) -> Floats:
    return by_row[..., None] * np.ones(len(network.layout.periods))


def _closing(network: Network, by_facility: Floats) -> Floats:
    return network.by_decision("facilities", by_facility)


_FIXED = "fixed", "paid yearly, whatever the tonnage"
_HAUL = "haul", "transport"
_OPERATING = "operating", "paid on each tonne taken in"
_REVENUE = "revenue", "sales of materials and energy"
_CARBON = "carbon", "the price of emissions"
_CLOSING = "closing", "closing a site, or setting that aside at the end"
_AFTERCARE = "aftercare", "looking after a closed site"

# Every plan lists these kinds of cost, and the others if its case has them.
_USUAL = (
    Cost("capital", "building", "ordered", lambda n: n.capital, at_start),
    Cost(*_FIXED, "is_open", lambda n: n.fixed_cost, each_year),
    Cost(*_FIXED, "in_service", lambda n: n.by_decision("options", n.option_fixed_cost), each_year),
    Cost(*_HAUL, "route_rates", lambda n: n.haul),
    Cost(*_HAUL, "route_curves", _as_given),
    Cost(*_OPERATING, "intake", lambda n: n.cost),
    Cost(*_OPERATING, "rates", lambda n: n.by_stream("cost")),
    Cost(*_OPERATING, "facility_curves", _as_given),
    Cost(*_REVENUE, "intake", lambda n: 0.0 - n.revenue),
    Cost(*_REVENUE, "rates", lambda n: 0.0 - n.by_stream("revenue")),
    Cost("salvage", "plant life left at the end", "kept", _salvage, at_horizon),
)
COSTS = (
    *_USUAL,
    Cost("collection", "paid on each tonne collected", "collected", lambda n: n.collection_cost),
    Cost("programmes", "collecting streams apart", "in_service", _programmes, each_year),
    Cost(
        "landfill_tax",
        "paid on each tonne buried",
        "intake",
        lambda n: n.landfill_tax[..., None, :] * n.layout.is_landfill[:, None],
    ),
    *(
        Cost(*_CARBON, flow, partial(_carbon, weight))
        for flow, weight in EMISSIONS.per_tonne.items()
    ),
    Cost("shortfall", "put-or-pay", "shortfall", lambda n: np.nan_to_num(n.shortfall_cost)),
    Cost(*_CLOSING, "ordered", lambda n: _closing(n, n.closing_cost), at_start),
    Cost(*_CLOSING, "left_open", lambda n: n.closing_cost, at_horizon),
    Cost(
        *_AFTERCARE, "ordered", lambda n: _closing(n, _every_period(n, n.aftercare)), after_closing
    ),
    Cost(*_AFTERCARE, "left_open", lambda n: _every_period(n, n.aftercare), after_horizon),
)
KINDS = {cost.kind: cost.meaning for cost in COSTS}


class Charge(NamedTuple):
    """A cost of one case, with its price and its schedule worked out."""

    cost: Cost
    price: Floats
    paid: Floats  # [row, period, year], though the rows may all be one


_charges: WeakKeyDictionary[Network, list[Charge]] = WeakKeyDictionary()


def charges(network: Network) -> list[Charge]:
    """The costs that the network has. They are kept, since a search prices thousands of plans."""
    if network not in _charges:
        priced = ((cost, cost.price(network)) for cost in COSTS)
        _charges[network] = [
            Charge(cost, price, np.array(cost.paid(network.layout), ndmin=3))
            for cost, price in priced
            if price.any() or (cost in _USUAL and cost.on != "rates")
        ]
    return _charges[network]


def price(network: Network, on: Quantity) -> Floats:
    """[row, period]: all the costs of one unit of a quantity, undiscounted."""
    prices = (each.price for each in charges(network) if each.cost.on == on)
    return sum(prices, _nothing(network, on))


def present_price(network: Network, on: Quantity) -> Floats:
    """[row, period]: the present value of all that one unit of a quantity in a period costs."""
    discount = network.layout.discount
    worth = (price * (paid @ discount) for cost, price, paid in charges(network) if cost.on == on)
    return sum(worth, _nothing(network, on))


def _nothing(network: Network, on: Quantity) -> Floats:
    idle = Activity.without_flows(network, np.zeros(network.layout.orderable.shape, dtype=bool))
    return np.zeros(getattr(idle, on).shape[-2:])


def tonne_price(network: Network) -> Floats:
    """[arc, period]: money per tonne, before economies of scale."""
    return np.asarray(sum(by_arc(network, flow, price(network, flow)) for flow in get_args(Flow)))


def payments(activity: Activity) -> Iterator[tuple[Cost, Floats]]:
    """Each cost with what is paid of it, [year]."""
    for cost, price, paid in charges(activity.network):
        amount = price * getattr(activity, cost.on)
        if len(paid) == 1:
            yield cost, amount.sum(axis=-2) @ paid[0]
        else:
            yield cost, np.einsum("...rp,rpy->...y", amount, paid)


def present_values(activity: Activity) -> dict[str, Floats]:
    """By kind, [period in which it is paid]. The last period has all that falls after it."""
    layout = activity.network.layout
    values: dict[str, Floats] = {}
    for cost, yearly in payments(activity):
        by_period = np.add.reduceat(yearly * layout.discount, layout.starts, axis=-1)
        values[cost.kind] = values.get(cost.kind, 0.0) + by_period
    return values


def total_cost(activity: Activity) -> Floats:
    return np.asarray(sum(values.sum(axis=-1) for values in present_values(activity).values()))

"""Where the two ends need not be the best and the worst that can happen."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from capplan.network import Network, costs
from capplan.network.activity import Flow
from capplan.network.measures import EMISSIONS
from capplan.network.routing import least_onward, most_used
from capplan.plan import Plan
from capplan.support.advice import Advice
from capplan.support.arrays import Floats
from capplan.support.scale import scale_charge
from capplan.support.words import listed
from sim.distributions import Lognormal, Normal

_MOST_NAMES = 4
_BEYOND = "The cost may lie outside this range."
# The estimates that change how much waste there is, and of what kind.
_GENERATED = {"stated_generation", "per_person", "growth", "source_growth"}
_SORTED = {"composition_share", "composition_captured", "programme_capture"}
_AMOUNTS = _GENERATED | _SORTED | {"coverage", "output_share"}


def cautions(low: Plan, high: Plan, *, fitted: bool) -> Iterator[str]:
    best, worst = low.network, high.network
    if fitted and not (best.scale_power.any() or best.route_scale_power.any()):
        yield Advice(
            "The case has no cost curves, so {curve} has nothing to fit.", curve="quadratic"
        )
    if not best.estimates:
        yield "The case has no ranges, so both ends are the same. Write a range like 260..340."
        return
    if low.cost > high.cost + 1e-9 * abs(high.cost):
        yield "The plan for the favourable end costs more than that for the unfavourable end."
    for check in (_minimums, _earnings, _services, _targets, _streams, _crossing_curves):
        yield from (f"{reason} {_BEYOND}" for reason in check(best, worst))
    values = (value for estimate in best.estimates for _, value in estimate.cells)
    if any(isinstance(value, Normal | Lognormal) for value in values):
        yield (
            "A normal or lognormal estimate has no ends, so its 2.5% and 97.5% points are used."
            f" {_BEYOND}"
        )


def _uncertain(network: Network) -> set[str]:
    return {estimate.field for estimate in network.estimates}


def _minimums(best: Network, worst: Network) -> Iterator[str]:
    bound = (worst.minimum > 0).any(axis=1)
    if bound.any() and _uncertain(best) & _AMOUNTS:
        names = _names(best.layout.facilities, bound)
        yield f"Less waste can make the minimum intake of {names} dear or impossible to meet."
    nothing = np.zeros(best.layout.orderable.shape, dtype=bool)
    opened = (best.minimum_with(nothing) > 0) & (worst.minimum_with(nothing) == 0)
    if opened.any():
        names = _names(best.layout.facilities, opened.any(axis=1))
        yield f"Having any capacity obliges {names} to take a minimum, so more may not be better."


def _services(best: Network, _: Network) -> Iterator[str]:
    """Estimates whose favourable end is good for a town, but need not be for its purse."""
    uncertain = _uncertain(best)
    if "coverage" in uncertain:
        yield "Wider collection counts as favourable, but there is more waste to pay for."
    if "carbon_price" in uncertain and (EMISSIONS.by_arc(best) < 0).any():
        yield "Some waste saves emissions, so a higher carbon price may cost less."
    if uncertain & _SORTED and best.case.handling:
        yield "Streams differ in what they cost to handle, so sorting more may cost more."


def _earnings(best: Network, _: Network) -> Iterator[str]:
    layout, uncertain = best.layout, _uncertain(best)
    where, first = np.asarray((_least_onward(best) < 0).any(axis=(1, 2))), len(layout.sources)
    where[:first] &= bool(uncertain & (_GENERATED | _SORTED))
    where[first:] &= ~layout.is_transfer & ("output_share" in uncertain)
    if where.any():
        yield f"Waste from {_names(layout.nodes, where)} can earn money, so more may cost less."


def _least_onward(network: Network) -> Floats:
    """[node, stream, period]: the least that one more tonne can cost from there on."""
    layout = network.layout
    most_carried, most_intake = most_used(network)
    price = costs.tonne_price(network)
    price += _least_slope(most_carried, *network.route_curve)[layout.arc_route]
    price += _least_slope(most_intake, *network.facility_curve)[layout.arc_to]
    return least_onward(network, price).reshape(*layout.leaves.shape, -1)


def _least_slope(most: Floats, cost: Floats, flow: Floats, power: Floats) -> Floats:
    """A curve's slope is monotone, so it is least at one end."""
    rates = np.multiply.outer([1e-6, 1], np.maximum(most, 1e-6))
    return np.asarray((cost * (1 + power) * (rates / flow) ** power).min(axis=0))


def _targets(best: Network, worst: Network) -> Iterator[str]:
    """These limits are on totals, so one lot of waste can make up for another."""
    uncertain = _uncertain(best)
    if (
        (worst.diversion + worst.recycling).any()
        and uncertain & _GENERATED
        and len(best.layout.sources) > 1
    ):
        yield "More waste where it is easy to divert can make a diversion target cheaper to meet."
    credits = (EMISSIONS.by_arc(best) < 0).any()
    if credits and np.isfinite(worst.max_emissions).any() and uncertain & _AMOUNTS:
        yield "Some waste saves emissions, so more of it can make their limit cheaper to meet."


def _streams(best: Network, _: Network) -> Iterator[str]:
    """A larger share is favourable only if the stream has every outlet that the rest has."""
    layout = best.layout
    if not (sorting := [each for each in best.estimates if each.field in _SORTED]):
        return
    rows = [each.cells[0][0][0] for each in sorting if each.field != "programme_capture"]
    varies = np.asarray(np.isin(layout.share_row, rows).any(axis=0))
    varies[layout.captures.stream] |= "programme_capture" in _uncertain(best)
    refused = (layout.accepts[:, :1] & ~layout.accepts).any(axis=0)
    if (which := varies & refused).any():
        names = _names(layout.streams, which)
        yield f"Some facilities take the rest but not {names}, so a larger share may cost more."
    named = np.where(layout.share_row[:, :, None] < 0, 0, best.composition_share[layout.share_row])
    if (named.sum(axis=1) > 1 + 1e-9).any():
        yield "The favourable shares of the streams pass 100% together, and are scaled down."


def _crossing_curves(best: Network, worst: Network) -> Iterator[str]:
    layout = best.layout
    routes = [f"the route {route.origin} to {route.destination}" for route in layout.routes]
    flows: tuple[Flow, ...] = ("route_rates", "intake")
    for flow, curve, names, most in zip(
        flows,
        ("route_curve", "facility_curve"),
        (routes, layout.facilities),
        most_used(worst),
        strict=True,
    ):
        saving = costs.price(worst, flow) - costs.price(best, flow)
        rates = np.multiply.outer(np.linspace(0.01, 1, 100), most)
        cheap, dear = (scale_charge(rates, *getattr(each, curve)) for each in (best, worst))
        crossed = (cheap > dear + saving * rates + 1e-9 * np.abs(dear)).any(axis=(0, 2))
        if crossed.any():
            yield f"The cheap curve of {_names(names, crossed)} is above the dear one in places."


def _names(names: Iterable[str], which: ArrayLike) -> str:
    chosen = [name for name, flag in zip(names, np.asarray(which), strict=True) if flag]
    if len(chosen) > _MOST_NAMES:
        chosen[_MOST_NAMES - 1 :] = [f"{len(chosen) - _MOST_NAMES + 1} others"]
    return listed(chosen)

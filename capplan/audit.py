"""A check of a plan against its case that needs no solver."""

from collections.abc import Iterator, Sequence

import numpy as np

from capplan.arrays import Floats
from capplan.case.values import format_value
from capplan.errors import CapplanError, Shortfall
from capplan.plan import Plan
from capplan.prose import option_name, period_name
from capplan.words import money, number, percent

# Of the quantity checked or, if that is smaller, of the waste generated. Solvers are not exact.
TOLERANCE = 1e-6


def audited(plan: Plan) -> Plan:
    """The plan, if it keeps every limit. A solver's slip must never reach the user as an answer."""
    if found := breaches(plan):
        raise CapplanError(
            f"The solver returned a plan that fails capplan's own check: {found[0].message} "
            "Try another --solver, and look for numbers of very different sizes in the case."
        )
    return plan


def breaches(plan: Plan) -> list[Shortfall]:
    """Every limit of the case that the plan breaks."""
    return [*build_breaches(plan), *_balances(plan), *_facilities(plan), *_routes_and_targets(plan)]


def build_breaches(plan: Plan) -> Iterator[Shortfall]:
    """The limits that its builds break, whatever the flows."""
    network, layout, case = plan.network, plan.network.layout, plan.case
    for option, period in np.argwhere(plan.ordered & ~layout.orderable):
        late = not layout.commissioned[option, period, -1]
        why = "it would not be in service before the last period" if late else "it has no capital"
        yield Shortfall(
            f"options.{case.options[option].key}.{'lead' if late else 'capital'}",
            1.0,
            f"{option_name(layout, option)} cannot be ordered in"
            f" {period_name(layout, period)}: {why}.",
            layout.periods[period],
            alone=False,
        )
    times = plan.ordered.sum(axis=1)
    for option in np.flatnonzero(times > 1):
        message = f"{option_name(layout, int(option))} can be built only once."
        address = f"options.{case.options[option].key}.name"
        yield Shortfall(address, float(times[option] - 1), message, alone=False)
    built = np.bincount(layout.option_facility, times, minlength=len(layout.facilities))
    for index in np.flatnonzero(built > network.max_builds):
        name, most = layout.facilities[index], network.max_builds[index]
        message = f"{name} gets {built[index]:.0f} builds, and may have {most:.0f}."
        address = f"facilities.{name}.max_builds"
        to = format_value(float(built[index]))
        yield Shortfall(address, float(built[index] - most), message, to=to, alone=False)
    for period in np.flatnonzero(plan.spending > network.budget * (1 + TOLERANCE)):
        over = float(plan.spending[period] - network.budget[period])
        message = f"{period_name(layout, int(period))} is {money(over, case.currency)} over budget."
        name, to = layout.periods[period], format_value(float(plan.spending[period]))
        yield Shortfall(f"periods.{name}.budget", over, message, name, to, alone=False)


def _balances(plan: Plan) -> Iterator[Shortfall]:
    network, layout = plan.network, plan.network.layout
    first = len(layout.sources)
    due = np.zeros((*layout.leaves.shape, len(layout.periods)))
    due[:first] = network.supply
    made = network.output_share * plan.intake[layout.output_facility]
    due[first + layout.output_facility, layout.output_stream] = made
    passing = layout.is_transfer[layout.arc_to]
    np.add.at(
        due, (first + layout.arc_to[passing], layout.arc_stream[passing]), plan.rates[passing]
    )
    np.subtract.at(due, (layout.arc_from, layout.arc_stream), plan.rates)
    addresses = [f"sources.{name}.generation" for name in layout.sources]
    addresses += [f"facilities.{name}.name" for name in layout.facilities]
    yield from _excesses(plan, np.abs(due).max(axis=1), addresses, "is out of balance by {}")
    addresses = [f"routes.{layout.routes[route].key}.capacity" for route in layout.arc_route]
    yield from _excesses(plan, -plan.rates, addresses, "carries {} backwards")


def _facilities(plan: Plan) -> Iterator[Shortfall]:
    layout = plan.network.layout
    lacking = plan.network.minimum_with(plan.ordered) - plan.intake
    for column, excess, words, tonnes in (
        ("capacity", plan.intake - plan.capacity, "is {} over its capacity", False),
        ("minimum", lacking, "is {} below its minimum intake", False),
        ("total_capacity", -plan.space_left, "is {} short of space", True),
    ):
        addresses = [f"facilities.{name}.{column}" for name in layout.facilities]
        yield from _excesses(plan, excess, addresses, words, tonnes=tonnes)


def _routes_and_targets(plan: Plan) -> Iterator[Shortfall]:
    network, layout = plan.network, plan.network.layout
    origin = np.minimum(layout.route_from, len(layout.sources) - 1)
    owed = network.min_share * network.generation[origin]
    for column, excess, words in (
        ("capacity", plan.route_rates - network.route_capacity, "is {} over its capacity"),
        ("min_share", owed - plan.route_rates, "is {} below its least share"),
    ):
        addresses = [f"routes.{route.key}.{column}" for route in layout.routes]
        yield from _excesses(plan, excess, addresses, words)
    yearly = network.generation.sum(axis=0) * layout.units_per_year
    for period, name in enumerate(layout.periods):
        when, target = period_name(layout, period), network.diversion[period]
        if target > 0 and (missed := float(target - plan.diversion[period])) > TOLERANCE:
            message = f"{when} diverts {percent(plan.diversion[period])}, not {percent(target)}."
            yield Shortfall(f"periods.{name}.diversion", missed, message, name, alone=False)
        over = float(plan.emissions[period] - network.max_emissions[period])
        if over > TOLERANCE * max(yearly[period], abs(plan.emissions[period]), 1):
            message = f"{when} emits {number(over)} t CO2e a year too much."
            yield Shortfall(f"periods.{name}.max_emissions", over, message, name, alone=False)


def _excesses(
    plan: Plan, excess: Floats, addresses: Sequence[str], words: str, *, tonnes: bool = False
) -> Iterator[Shortfall]:
    layout = plan.network.layout
    scale = np.maximum(plan.network.generation.sum(axis=0), 1)
    if tonnes:
        scale = np.cumsum(scale * layout.duration)
    for row, period in np.argwhere(~(excess <= TOLERANCE * scale)):
        amount = float(excess[row, period])
        name = addresses[row].partition(".")[2].rpartition(".")[0]
        size = f"{number(amount)} {'t' if tonnes else plan.case.rate_unit}"
        message = f"{name} {words.format(size)} in {period_name(layout, period)}."
        yield Shortfall(addresses[row], amount, message, layout.periods[period], alone=False)

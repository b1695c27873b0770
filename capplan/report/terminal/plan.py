"""A plan: what to build, where the waste goes and what it costs."""

import numpy as np

from capplan.arrays import Floats
from capplan.plan import Plan
from capplan.prose import proof
from capplan.report.terminal.style import heading, say, table
from capplan.words import money, number, percent

# With more routes in use than this, origins of one kind are added together.
_MOST_ROUTES = 30


def show_plan(plan: Plan) -> None:
    show_title(plan)
    show_cost(plan)
    heading("What to build")
    show_builds(plan)
    _show_flows(plan)
    _show_facilities(plan)
    _show_periods(plan)
    _show_costs(plan)


def show_title(plan: Plan) -> None:
    case = plan.case
    say(case.name or case.origin, "bold")
    if case.changes:
        say(f"With {' '.join(case.changes)}")


def show_cost(plan: Plan) -> None:
    currency, years = plan.case.currency, plan.network.layout.horizon
    each = plan.cost_per_tonne
    say(
        f"Cost: {money(plan.cost, currency)} over {years} year{'s' * (years != 1)}"
        + (" in present value" if plan.case.discount_rate else "")
        + ("." if each is None else f", or {money(each, currency)} a tonne.")
    )
    say(proof(plan))


def show_builds(plan: Plan) -> None:
    if not plan.schedule:
        say("Nothing needs to be built.")
        return
    rows = []
    for build in plan.build_records():
        sizes = ((build["size"], plan.case.rate_unit), (build["total"], "t"))
        adds = " + ".join(f"{number(size)} {unit}" for size, unit in sizes if size)
        capital = money(build["capital"], plan.case.currency)
        rows.append(
            [
                build["facility"],
                build["option"],
                build["period"],
                build["in_service"],
                adds,
                capital,
            ]
        )
    table(["Facility", "Option", "Order in", "Opens in", "Adds", "Capital"], rows, labels=2)


def _show_flows(plan: Plan) -> None:
    layout = plan.network.layout
    stations = [name for name, on in zip(layout.facilities, layout.is_transfer, strict=True) if on]
    plants = [name for name in layout.facilities if name not in stations]
    kinds = {"(all sources)": layout.sources, "(all stations)": stations, "(all plants)": plants}
    merged: dict[str, str] = {}
    flows = _flows(plan, merged)
    for label, names in kinds.items():
        if len(flows) > _MOST_ROUTES and len(names) > 1:
            merged |= dict.fromkeys(names, label)
            flows = _flows(plan, merged)
    heading(f"Flows by period ({plan.case.rate_unit})")
    rows = [[*ends, *(number(rate) if rate else "-" for rate in flows[ends])] for ends in flows]
    table(["From", "To", *layout.periods], rows, labels=2)
    if merged:
        say("For each route's own flows, add --out results.xlsx or --json.", "dim")


def _flows(plan: Plan, merged: dict[str, str]) -> dict[tuple[str, str], Floats]:
    """The routes in use, origin by origin. Those with one label in `merged` are added together."""
    layout = plan.network.layout
    origins: dict[str, dict[int, Floats]] = {}
    for index in np.flatnonzero(plan.route_rates.any(axis=1)):
        origin, to = layout.routes[index].origin, int(layout.route_to[index])
        sent = origins.setdefault(merged.get(origin, origin), {})
        sent[to] = sent.get(to, 0) + plan.route_rates[index]
    return {
        (origin, layout.facilities[to]): sent[to]
        for origin, sent in origins.items()
        for to in sorted(sent)
    }


def _show_facilities(plan: Plan) -> None:
    layout = plan.network.layout

    def use(intake: float, capacity: float) -> str:
        if not capacity:
            return "-"
        return number(intake) + (f" ({intake / capacity:.0%})" if capacity < np.inf else "")

    heading(f"Intake by period ({plan.case.rate_unit}, and share of capacity)")
    rows = [
        [name, *map(use, intake, capacity)]
        for name, intake, capacity in zip(
            layout.facilities, plan.intake, plan.capacity, strict=True
        )
        if capacity.any()
    ]
    table(["Facility", *layout.periods], rows)
    if rows := [
        [name, *(f"{max(tonnes, 0):,.0f}" for tonnes in left)]
        for name, left in zip(layout.facilities, plan.space_left, strict=True)
        if np.isfinite(left).all()
    ]:
        heading("Space left at the end of each period (t)")
        table(["Facility", *layout.periods], rows)


def _show_periods(plan: Plan) -> None:
    network = plan.network
    rows = [
        [f"Waste ({plan.case.rate_unit})", *map(number, network.generation.sum(axis=0))],
        ["Kept out of landfills", *map(percent, plan.diversion)],
    ]
    if network.diversion.any():
        rows.append(["  target", *(percent(each) if each else "-" for each in network.diversion)])
    if network.emissions.any() or network.route_emissions.any():
        rows.append(["Emissions (t CO2e/yr)", *map(number, plan.emissions)])
    if np.isfinite(network.max_emissions).any():
        rows.append(["  limit", *map(number, network.max_emissions)])
    heading("Diversion and emissions" if len(rows) > 2 + network.diversion.any() else "Diversion")
    table(["Period", *network.layout.periods], rows)


def _show_costs(plan: Plan) -> None:
    currency = plan.case.currency
    tonnes = float(plan.network.generation.sum(axis=0) @ plan.network.layout.weight)
    costs = {kind.capitalize(): float(each.sum()) for kind, each in plan.cost_by_kind.items()}
    costs = {kind: cost for kind, cost in costs.items() if cost} | {"Total": plan.cost}
    heading("Cost by kind")
    table(
        ["Kind", "Present value" if plan.case.discount_rate else "Cost", "Per tonne"],
        [
            [kind, money(cost, currency), money(cost / tonnes, currency) if tonnes else "-"]
            for kind, cost in costs.items()
        ],
    )

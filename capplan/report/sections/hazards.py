"""What can go wrong with a simulated plan, in sentences."""

from collections.abc import Iterator

from capplan.methods.simulate.futures import LEAST_PRICE, every_path_earns
from capplan.methods.simulate.result import Simulation
from capplan.methods.simulate.wording import backlog, missed_targets
from capplan.network.measures import MEASURES
from capplan.plan.prose import period_called, year_name
from capplan.report.blocks import Bullets
from capplan.report.units import mass
from capplan.support.result import Record
from capplan.support.words import counted, money, percent

_MOST_PERIODS = 3
_LIMITS = {
    "capacity": "over its capacity",
    "total_capacity": "over its space",
    "minimum": "below its minimum",
    "min_share": "below its least share",
}


def hazards(simulation: Simulation, outcome: Record) -> Bullets:
    found = [
        *missed_targets(outcome, "futures"),
        *_unserved(simulation, outcome),
        *breaches(outcome),
    ]
    if not outcome["unserved_runs"] and simulation.policy == "adaptive":
        outlet = "an outlet" + " or a place to wait" * bool(outcome["waiting_runs"])
        price = _price(simulation)
        found.append(
            f"All waste finds {outlet} in every future. Any that did not would cost {price}."
        )
    year = max(outcome["annual"], key=lambda row: row["p95"])
    if len(outcome["annual"]) > 1 and year["p95"] > year["p5"]:
        mean, high = (money(year[key], simulation.case.currency) for key in ("mean", "p95"))
        prices = ", before inflation" * bool(simulation.case.inflation)
        when = year_name(simulation.case, year["year"] - 1)
        found.append(
            f"Running costs can be highest in {when}: {mean} on average, and {high} or more in 1"
            f" future in 20{prices}."
        )
    return Bullets("What can go wrong", found)


def worries(simulation: Simulation, outcome: Record) -> Iterator[str]:
    """What must stand beside the cost. Of each target, only the periods that miss it most."""
    periods = [dict(row) for row in outcome["periods"]]
    others = []
    for name in (measure.name for measure in MEASURES):
        key = f"{name}_missed"
        missed = sorted((row for row in periods if row.get(key)), key=lambda row: -row[key])
        for row in missed[_MOST_PERIODS:]:
            row[key] = None
        if rest := len(missed[_MOST_PERIODS:]):
            others.append(f"The {name} target is also missed in {counted(rest, 'other period')}.")
    yield from (*missed_targets({"periods": periods}, "futures"), *others)
    if simulation.policy == "fixed" and outcome["breaches"]:
        worst = percent(max(row["weeks"] for row in outcome["breaches"]))
        yield f"It breaks a limit in up to {worst} of a period's weeks, which is not in its cost."
    yield from _unserved(simulation, outcome)


def _unserved(simulation: Simulation, outcome: Record) -> Iterator[str]:
    if outcome["unserved_runs"]:
        yield (
            f"In {percent(outcome['unserved_runs'])} of futures some waste finds no outlet,"
            f" {mass(simulation.case, outcome['unserved'])} on average over all futures,"
            f" priced at {_price(simulation)}."
        )
    yield from backlog(outcome, "futures", simulation.case.unit("t"))


def _price(simulation: Simulation) -> str:
    case = simulation.case
    price = f"{money(simulation.unserved_cost, case.currency)} a {case.unit('tonne')}"
    if case.unserved_cost is not None:
        return price
    if simulation.unserved_cost == LEAST_PRICE:
        return f"{price}, a token price: set unserved_cost"
    revenue = " before revenue" * every_path_earns(simulation.network)
    return f"{price}, twice the dearest path{revenue}"


def breaches(outcome: Record) -> Iterator[str]:
    """The worst period of each limit, the most often broken first."""
    worst: dict[str, Record] = {}
    for row in sorted(outcome["breaches"], key=lambda row: -row["weeks"]):
        worst.setdefault(row["address"], row)
    for address, row in worst.items():
        name, _, column = address.partition(".")[2].rpartition(".")
        state = _LIMITS.get(column, f"past its {column.replace('_', ' ')}")
        when = period_called(row["period"]) + ", its worst period" * (len(outcome["periods"]) > 1)
        yield f"{name} is {state} in {percent(row['weeks'])} of weeks in {when}."

"""Units and periods in the case's own words, as every view writes them."""

from capplan.case.schema import Case
from capplan.network.layout import Layout
from capplan.plan.prose import period_name
from capplan.support.words import capitalised, number

_TIMES = {"d": "day", "week": "week", "yr": "year"}


def mass(case: Case, amount: float) -> str:
    return f"{number(amount)} {case.unit('t')}"


def rate_unit(case: Case) -> str:
    """Such as `t/d` or `tons/yr`."""
    return case.unit(case.rate_unit)


def rate_name(case: Case) -> str:
    """Such as `tonnes a day`."""
    return case.unit(f"tonnes a {_TIMES[case.rate_unit.rpartition('/')[2]]}")


def mass_note(case: Case | None) -> str:
    if case and case.units == "us":
        return "Waste is in short tons of 2,000 lb, and emissions in metric tons (t CO2e)."
    return "Weights are in metric tonnes (t)."


def period_headers(layout: Layout) -> list[str]:
    return [capitalised(period_name(layout, period)) for period in range(len(layout.periods))]

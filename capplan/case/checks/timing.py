"""Says where whole periods stretch an option's life or lead, and where a used cell earns salvage.

Each function takes an option and the index of the period in which it is ordered. It returns
sentences with a remedy, whose subject is "it", or blank if there is nothing to say.
"""

import math

from capplan.case.links import period_bounds
from capplan.case.schema import Case, Option
from capplan.support.words import number, percent

REMEDY = "Set timing: exact, or use shorter periods."


def stretched_life(case: Case, option: Option, ordered: int) -> str:
    """For a plant that serves a year or more beyond its life, to the end of a period."""
    opens = opening_year(case, option, ordered)
    if case.timing == "exact" or opens is None or option.life is None or option.size is None:
        return ""
    served = next((end - opens for end in period_bounds(case) if end >= opens + option.life), 0)
    if served - option.life < 1:
        return ""
    return (
        f"Ordered in {case.periods[ordered].name}, it serves {_years(served)} on a life of "
        f"{_years(option.life)}, since it stays to the end of a period. So it looks cheaper than "
        f"it is. {REMEDY}"
    )


def stretched_lead(case: Case, option: Option, ordered: int, least: float = 1) -> str:
    """For an option that waits `least` years or more beyond its lead, for a period to start."""
    if case.timing == "exact" or (opens := opening_year(case, option, ordered)) is None:
        return ""
    waited = opens - period_bounds(case)[ordered]
    if waited - option.lead < least:
        return ""
    return (
        f"Ordered in {case.periods[ordered].name}, it opens after {_years(waited)} on a lead of "
        f"{_years(option.lead)}, since it waits for a period to start. So it looks less useful "
        f"than it is. {REMEDY}"
    )


def cell_salvage(case: Case, option: Option, ordered: int, filled: float = 1) -> str:
    """For a landfill cell whose salvage is more than its empty space is worth.

    `filled` is the share of its space that is used by the end of the plan.
    """
    opens = opening_year(case, option, ordered)
    if opens is None or option.life is None or option.total is None:
        return ""
    refunded = (opens + option.life - period_bounds(case)[-1]) / option.life
    if refunded <= max(0, 1 - filled) + 0.005:
        return ""
    state = "full" if filled > 0.995 else f"{percent(filled)} full"
    return (
        f"Ordered in {case.periods[ordered].name}, it gets {percent(refunded)} of its capital back "
        f"as salvage even when {state}, since salvage goes by years of life and not by space. So "
        "it looks cheaper than it is. Leave its life blank, or give the years it takes to fill."
    )


def opening_year(case: Case, option: Option, ordered: int) -> int | None:
    """When it comes into service, or None if that is too late."""
    *starts, horizon = period_bounds(case)
    ready = starts[ordered] + math.ceil(option.lead)
    if case.timing == "exact":
        return ready if ready < horizon else None
    return next((start for start in starts if start >= ready), None)


def _years(count: float) -> str:
    return f"{number(count)} year{'s' * (count != 1)}"

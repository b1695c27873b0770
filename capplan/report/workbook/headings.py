"""What the tables and their columns are called in a workbook, with their units."""

import re
from typing import NamedTuple

from capplan.case.schema import Case

# A unit as a heading shows it, and the format of its numbers. No format rounds what is stored.
_Unit = tuple[str, str]
_MONEY = ("{currency}", "#,##0")
_WORTH = ("{currency}{discounted}", "#,##0")
_RATE = ("{rate}", "#,##0.00")
_TONNES = ("t", "#,##0")
_SHARE = ("%", "0.0%")
_SMALL_SHARE = ("%", "0.000%")
_PRICE = ("{currency}/t", "#,##0.00")
_OWN = ("in the limit's unit", "#,##0.00")
_CARBON = ("t CO2e/yr", "#,##0")
_YEARS = ("years", "0.0")
_FACTOR = ("× average", "0.000")
_BARE = ("", "General")

# By `column`, or by `table.column` where the name means something else in that table.
COLUMNS: dict[str, tuple[str, _Unit]] = {
    "plan": ("Plan", _BARE),
    "cost": ("Cost", _WORTH),
    "extra_cost": ("More than the base", _WORTH),
    "plans.extra_cost": ("More than plan 1", _WORTH),
    "distance": ("Waste handled differently from plan 1", _SHARE),
    "builds.period": ("Ordered in", _BARE),
    "in_service": ("Opens in", _BARE),
    "size": ("Capacity added", _RATE),
    "total": ("Space added", _TONNES),
    "capital": ("Capital", _MONEY),
    "budget": ("Budget", _MONEY),
    "rate": ("Rate", _RATE),
    "intake": ("Intake", _RATE),
    "capacity": ("Capacity", _RATE),
    "utilisation": ("Capacity used", _SHARE),
    "space_left": ("Space left", _TONNES),
    "generation": ("Waste generated", _RATE),
    "diversion": ("Kept out of landfills", _SHARE),
    "emissions": ("Emissions", _CARBON),
    # Alternatives.
    "standings.period": ("Always ordered in", _BARE),
    "least_capacity": ("Least capacity", _RATE),
    "most_capacity": ("Most capacity", _RATE),
    "least_intake": ("Least intake", _RATE),
    "most_intake": ("Most intake", _RATE),
    "plans.value": ("Simulated statistic", _WORTH),
    "plans.target": ("May pass the optimum by", _SHARE),
    "plans.limit": ("Limit", _WORTH),
    # Simulation.
    "planned": ("Cost on paper", _WORTH),
    "mean": ("Mean cost", _WORTH),
    "mean_low": ("Mean cost, 95% interval from", _WORTH),
    "mean_high": ("Mean cost, 95% interval to", _WORTH),
    "sd": ("Standard deviation", _WORTH),
    "min": ("Cheapest run", _WORTH),
    "p95": ("19 runs in 20 under", _WORTH),
    "cvar95": ("Mean of dearest 5%", _WORTH),
    "max": ("Dearest run", _WORTH),
    "range": ("Dearest less cheapest run", _WORTH),
    "difference": ("Mean above the cheapest on paper", _WORTH),
    "difference_low": ("Difference, 95% interval from", _WORTH),
    "difference_high": ("Difference, 95% interval to", _WORTH),
    "cheapest": ("Runs in which cheapest", _SHARE),
    "unserved": ("Mean waste with no outlet", _TONNES),
    "unserved_runs": ("Runs with waste that has no outlet", _SHARE),
    "facilities.planned": ("Planned intake", _RATE),
    "facilities.mean": ("Mean intake", _RATE),
    "facilities.p5": ("Intake, 1 week in 20 under", _RATE),
    "facilities.p50": ("Median intake", _RATE),
    "facilities.p95": ("Intake, 19 weeks in 20 under", _RATE),
    "facilities.max": ("Highest intake", _RATE),
    "overflow_weeks": ("Weeks with more sent than it can take", _SHARE),
    "overflow": ("Mean overflow", _TONNES),
    "diversion_target": ("Diversion target", _SHARE),
    "diversion_missed": ("Runs that miss the diversion target", _SHARE),
    "emissions_limit": ("Emission limit", _CARBON),
    "emissions_missed": ("Runs over the emission limit", _SHARE),
    "year": ("Year", _BARE),
    "annual.mean": ("Mean running cost", _MONEY),
    "annual.p5": ("1 run in 20 under", _MONEY),
    "annual.p50": ("Median running cost", _MONEY),
    "annual.p95": ("19 runs in 20 under", _MONEY),
    "fills": ("Runs in which it fills", _SHARE),
    "years_p5": ("1 in 20 of those full by", _YEARS),
    "years_p50": ("Half of those full by", _YEARS),
    "years_p95": ("19 in 20 of those full by", _YEARS),
    "breaches.address": ("Limit", _BARE),
    "breaches.weeks": ("Weeks in which broken", _SHARE),
    "drivers.share": ("Share of the variance of cost", _SHARE),
    "thresholds.tonnes": ("Threshold", ("t/week", "#,##0.00")),
    "above": ("Full weeks above", _SHARE),
    "below": ("Full weeks below", _SHARE),
    "run": ("Run", _BARE),
    "week": ("Week", _BARE),
    "days": ("Days", _BARE),
    "weekly.value": ("Value", ("t, or {currency} for cost", "#,##0.0")),
    "weekly.capacity": ("Capacity that week", ("t", "#,##0.0")),
    # Bounds.
    "costs.low": ("Low plan", _WORTH),
    "costs.high": ("High plan", _WORTH),
    "builds.low": ("Low plan orders in", _BARE),
    "builds.high": ("High plan orders in", _BARE),
    "low": ("Low plan", _RATE),
    "high": ("High plan", _RATE),
    "optimum": ("Exact method's cost", _WORTH),
    "fitted_cost": ("Cost on the fitted lines", _WORTH),
    "fit_error": ("Error of the worst fit", _SHARE),
    "comparisons.distance": ("Dearer by", _SMALL_SHARE),
    # Hedge, compare and sensitivity.
    "breached_weeks": ("Weeks past a limit, at worst", _SHARE),
    "cost_per_tonne": ("Cost a tonne", _PRICE),
    "gap": ("Gap", _SMALL_SHARE),
    "shortfalls.amount": ("Short by", _OWN),
    "shortfalls.to": ("Value that would do", _OWN),
    "alone": ("Enough alone", _BARE),
    "low_cost": ("Cost at the low end", _WORTH),
    "high_cost": ("Cost at the high end", _WORTH),
    "swing": ("Swing", _WORTH),
    "held_cost": ("Cost with the builds held", _WORTH),
    "limits.value": ("Saving for each unit", ("{currency}{discounted}", "#,##0.00")),
    "per_tonne": ("Saving a tonne", _PRICE),
    "step": ("Eased by", ("units", "#,##0.00")),
    "saving": ("Saving", _WORTH),
    # Fit.
    "trend": ("Trend", ("% a year", "0.0%")),
    "trend_margin": ("Trend, give or take", ("% a year", "0.0%")),
    "last_year": ("Last year of the records", _RATE),
    "weekly_sd": ("Weekly variation, season and trend apart", _SHARE),
    "weekly_cv": ("Weekly variation in all", _SHARE),
    "every": ("Recorded every", _BARE),
    "tonnes": ("Recorded", _TONNES),
    "line": ("Trend alone", _RATE),
    "fitted": ("Trend and season", _RATE),
    "month": ("Month", _BARE),
    "multiplier": ("Multiplier", _FACTOR),
    "in_average": ("Counted in the average", _BARE),
}

TABLES = {
    "plans": "A row for each plan.",
    "summary": "The main figures, side by side.",
    "builds": "What is built, and when. Capital is as paid, not discounted.",
    "flows": "Each stream on each route, by period.",
    "utilisation": "Each facility's intake by period. A blank capacity or space is unlimited.",
    "costs": "Cost by kind. Revenue and salvage are negative.",
    "periods": "Diversion, emissions and other totals, by period.",
    "standings": "Whether each build is a must, a choice or ruled out. A blank option is the site.",
    "ranges": "The least and most of any plan in the band. If not proved, the range may be wider.",
    "facilities": "Each facility's weekly intake by period. A blank capacity is unlimited.",
    "annual": "Running and fixed costs by year, not discounted, with the capital ordered.",
    "landfills": "How often each limited space fills, and when.",
    "breaches": "Limits that are broken in some weeks.",
    "drivers": "Which uncertain inputs account for the spread of cost.",
    "thresholds": "How often a week passes each tonnage that was asked about.",
    "weekly": "A sample: the weeks of each period's first year, in the first run.",
    "intake": "Each facility's intake by period.",
    "comparisons": "Each plan beside the exact method's.",
    "shortfalls": "Why a scenario has no plan.",
    "ends": "The cheapest plan with each input at each end of its range.",
    "limits": "What easing each limit would save.",
    "sources": "What the records say of each source.",
    "series": "The records by week or month, beside the fit.",
    "season": "Each month against the average.",
    "forecast": "Generation in later years, if the trend holds.",
    "left_out": "Days that were kept out of the fit.",
    "notes": "How the records were treated.",
}
_SIMULATED = re.compile("^simulated[_ ]")


class Heading(NamedTuple):
    text: str
    number_format: str


def heading(table: str, column: str, case: Case | None, *, words_only: bool) -> Heading:
    """A column of words has no unit, even if one of numbers elsewhere has its name."""
    unknown = (column.replace("_", " ").capitalize(), _BARE)
    known = COLUMNS.get(f"{_SIMULATED.sub('', table)}.{column}") or COLUMNS.get(column, unknown)
    words, (unit, number_format) = unknown if words_only and known[1] != _BARE else known
    unit = unit.format(
        currency=case.currency if case else "",
        discounted=", present value" if case and case.discount_rate else "",
        rate=case.rate_unit if case else "t/d",
    )
    return Heading(f"{words} ({unit})" if unit else words, number_format)


def describe(table: str) -> str:
    words = TABLES.get(_SIMULATED.sub("", table), "")
    return f"From the stress test. {words}" if _SIMULATED.match(table) else words

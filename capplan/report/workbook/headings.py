"""What the tables and their columns are called in a workbook, with their units."""

import re
from typing import NamedTuple

from capplan.case.schema import Case
from capplan.network.costs import KINDS
from capplan.network.measures import MEASURES
from capplan.plan.accounts import DEBT_SERVICE

# A unit as a heading shows it, and the format of its numbers. No format rounds what is stored.
_Unit = tuple[str, str]
_MONEY = ("$", "#,##0")
_PAID = ("${inflated}", "#,##0")
_PAID_EACH = ("${inflated}", "#,##0.00")
_WORTH = ("${discounted}", "#,##0")
_RATE = ("{rate}", "#,##0.00")
_TONNES = ("t", "#,##0")
_SHARE = ("%", "0.0%")
_SMALL_SHARE = ("%", "0.000%")
_PRICE = ("$/t", "#,##0.00")
_OWN = ("in the limit's unit", "#,##0.00")
_YEARS = ("years", "0.0")
_FACTOR = ("× average", "0.000")
_BARE = ("", "General")

# By `column`, or by `table.column` where the name means something else in that table.
COLUMNS: dict[str, tuple[str, _Unit]] = {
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
    "uncollected": ("Waste not collected", _RATE),
    "recycling": ("Recycled or composted", _SHARE),
    "energy": ("Energy sold", ("MWh/yr", "#,##0")),
    # Accounts.
    **{
        f"accounts.{kind}": (kind.replace("_", " ").capitalize(), _PAID)
        for kind in (DEBT_SERVICE, *KINDS, "total")
    },
    "accounts.tonnes": ("Waste collected", _TONNES),
    "accounts.per_tonne": ("Cost a tonne", _PAID_EACH),
    "per_household": ("Cost a household", _PAID_EACH),
    "fees.per_tonne": ("Fee a tonne", _PAID_EACH),
    "charges.total": ("Charge", _PAID),
    # Alternatives.
    "standings.period": ("Always ordered in", _BARE),
    "least_capacity": ("Least capacity", _RATE),
    "most_capacity": ("Most capacity", _RATE),
    "least_intake": ("Least intake", _RATE),
    "most_intake": ("Most intake", _RATE),
    "plans.value": ("Simulated statistic", _WORTH),
    "plans.target": ("May pass the optimum by", _SHARE),
    "plans.limit": ("Limit", _WORTH),
    # Study.
    "need.waste": ("Waste collected", _RATE),
    "need.capacity": ("Existing capacity", _RATE),
    "to_unlimited_outlets": ("To outlets with no limit", _RATE),
    "need.unserved": ("With no outlet", _RATE),
    "worth.extra_cost": ("Extra cost without it", _WORTH),
    "least_extra_cost": ("Proved least extra cost", _WORTH),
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
    "runs.uncollected": ("Mean waste not collected", _TONNES),
    "unserved_runs": ("Runs with waste that has no outlet", _SHARE),
    "waiting": ("Mean waste still waiting at the end", _TONNES),
    "waiting_runs": ("Runs that end with waste waiting", _SHARE),
    "facilities.planned": ("Planned intake", _RATE),
    "facilities.mean": ("Mean intake", _RATE),
    "facilities.p5": ("Intake, 1 week in 20 under", _RATE),
    "facilities.p50": ("Median intake", _RATE),
    "facilities.p95": ("Intake, 19 weeks in 20 under", _RATE),
    "facilities.max": ("Highest intake", _RATE),
    "overflow_weeks": ("Weeks with more sent than it can take", _SHARE),
    "overflow": ("Mean overflow", _TONNES),
    "annual.mean": ("Mean running cost", _MONEY),
    "annual.p5": ("1 run in 20 under", _MONEY),
    "annual.p50": ("Median running cost", _MONEY),
    "annual.p95": ("19 runs in 20 under", _MONEY),
    "per_household.planned": ("Cost a household on paper", _PAID_EACH),
    "per_household.mean": ("Mean cost a household", _PAID_EACH),
    "per_household.p5": ("1 run in 20 under", _PAID_EACH),
    "per_household.p50": ("Median", _PAID_EACH),
    "per_household.p95": ("19 runs in 20 under", _PAID_EACH),
    "shortfall": ("Mean paid for and not delivered", _TONNES),
    "calendar_year": ("Year", ("calendar", "0")),
    "calendar_year_p5": ("1 in 20 of those full by", ("calendar year", "0")),
    "calendar_year_p50": ("Half of those full by", ("calendar year", "0")),
    "calendar_year_p95": ("19 in 20 of those full by", ("calendar year", "0")),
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
    "weekly.value": ("Value", ("t, or $ for cost", "#,##0.0")),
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
    "limits.value": ("Saving for each unit", ("${discounted}", "#,##0.00")),
    "per_tonne": ("Saving a tonne", _PRICE),
    "step": ("Eased by", ("units", "#,##0.00")),
    "saving": ("Saving", _WORTH),
    # Frontier and strategies.
    "total_emissions": ("Emissions over the horizon", ("t CO2e", "#,##0")),
    "total_recycling": ("Recycled over the horizon", _SHARE),
    "total_diversion": ("Kept out of landfills over the horizon", _SHARE),
    "step_per_t_co2e": ("Price of the step", ("$/t CO2e{discounted}", "#,##0.00")),
    "step_per_point": ("Price of the step, a percentage point", _WORTH),
    "regret": ("Regret", _WORTH),
    "worst_regret": ("Worst regret", _WORTH),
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
    "multiplier": ("Multiplier", _FACTOR),
    "in_average": ("Counted in the average", _BARE),
}
for _measure in MEASURES:
    _name, _goal = _measure.name, _measure.goal_name
    _unit = (f"{_measure.unit}/yr", "#,##0") if _measure.unit else _SHARE
    COLUMNS.setdefault(_name, (_name.capitalize(), _unit))
    COLUMNS[f"{_name}_{_goal}"] = (f"{_name.capitalize()} {_goal}", _unit)
    COLUMNS[f"{_name}_missed"] = (f"Runs that miss the {_name} {_goal}", _SHARE)

TABLES = {
    "plans": "A row for each plan.",
    "summary": "The main figures, side by side.",
    "builds": "What is built, started or closed, and when. Its capital is not discounted.",
    "flows": "Each stream on each route, by period.",
    "utilisation": "Each facility's intake by period. A blank capacity or space is unlimited.",
    "costs": "Cost by kind. Revenue and salvage are negative.",
    "periods": "Diversion, recycling, emissions and other totals, by period.",
    "accounts": "What is paid in each year, with loans repaid in place of capital. Not discounted.",
    "fees": "The fee that would pay for each facility in use, with all that follows from it.",
    "charges": "Each source's part of each year's total.",
    "standings": "Whether each decision is a must, a choice or ruled out. No option is the site.",
    "ranges": "The least and most of any plan in the band. If not proved, the range may be wider.",
    "need": "Each year if nothing is built. Capacity leaves out outlets that have no limit.",
    "worth": "The best plan without each decision of plan 1, against plan 1.",
    "facilities": "Each facility's weekly intake by period. A blank capacity is unlimited.",
    "annual": "Running and fixed costs by year, not discounted, with the capital ordered.",
    "per_household": "The range of each year's cost a household, with loans repaid.",
    "landfills": "How often each limited space fills, and when.",
    "breaches": "Limits that are broken in some weeks.",
    "drivers": "Which uncertain inputs account for the spread of cost.",
    "thresholds": "How often a week passes each tonnage that was asked about.",
    "weekly": "A sample: the weeks of each period's first year, in the first run.",
    "intake": "Each facility's intake by period.",
    "comparisons": "Each plan beside the exact method's.",
    "shortfalls": "Why a scenario has no plan.",
    "outcomes": "Each strategy in each scenario. Regret is its cost less the scenario's least.",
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
        discounted=", present value" if case and case.discount_rate else "",
        inflated=", with inflation" if case and case.inflation else "",
        rate=case.rate_unit if case else "t/d",
    )
    if case:
        words, unit = case.unit(words), case.unit(unit)
    return Heading(f"{words} ({unit})" if unit else words, number_format)


def describe(table: str) -> str:
    words = TABLES.get(_SIMULATED.sub("", table), "")
    return f"From the stress test. {words}" if _SIMULATED.match(table) else words

"""What a row stands for: a load or a day, or the total of a longer period."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from capplan.case.limits import refusal
from capplan.case.text import quoted
from capplan.methods.fit.columns import Columns
from capplan.methods.fit.dates import whole_months
from capplan.methods.fit.records import Records
from capplan.methods.fit.result import Note
from capplan.methods.fit.series import DAY, FEW_DATES, MONTHS_IN, WEEKS, Dates, runs
from capplan.methods.fit.units import rate_period
from capplan.methods.fit.vocabulary import heading_part, heading_words
from capplan.support.advice import Advice, Message
from capplan.support.arrays import Floats
from capplan.support.words import listed

_PARTS = Advice("Fit one part at a time, with {since} and {until}.")


def spacing(dates: Dates, *, among_loads: bool = False) -> str:
    """What distinct, sorted dates stand for: a `day`, some whole weeks or a `month` each."""
    steps = np.diff(dates).astype(int)
    if not len(steps):
        return "day"
    usual, months = np.median(steps), dates.astype("datetime64[M]")
    # A holiday may move an entry by a day or two. First Mondays are often five weeks apart.
    for name, days in WEEKS.items():
        regular = usual == days and (steps >= days - 2).mean() >= 0.95
        strict = len(dates) >= FEW_DATES and (np.abs((steps + 2) % days - 2) <= 2).mean() >= 0.9
        if regular and (days == 7 or strict):
            return name
    days_used = _days_of_month(dates)
    listed_months = np.unique(months).astype(int)
    filled = len(listed_months) / (np.ptp(listed_months) + 1)
    # Occasional loads are a month or so apart too, but keep to no day and miss some months.
    monthly = usual >= 27 and len(listed_months) >= 0.9 * len(dates)
    if days_used <= {0, -1} or (
        monthly and not among_loads and (abs(steps - 31) <= 4).mean() > 0.7
    ):
        filled = 1
    if monthly and filled >= (1 if among_loads else 0.9):
        return "month"
    # The same few days of every month: halves, or one source on the 1st and one on the last.
    few = len(days_used) <= 3 <= len(listed_months)
    return "month" if few and filled >= (1 if among_loads else 0.7) else "day"


def as_totals(
    path: Path, records: Records, every: str | None, heading: str
) -> tuple[Records, list[Note]]:
    """Dates or months that stand for quarters, halves or years, as those periods."""
    kinds, days = set(records.kinds.tolist()), np.unique(records.dates)
    if not kinds <= {"day", "month"}:
        if every and every not in kinds:
            problem = f"the dates name a {listed(sorted(kinds), 'or')} each, and not a {every}."
            raise refusal(path, Message(problem, Advice("Leave {every} out.")))
        return records, []
    steps, used = np.diff(days.astype("datetime64[M]")).astype(int), _days_of_month(days)
    if every is None:
        hint = heading_part(heading)
        clear = kinds == {"day"} and len(used) == 1 and used <= {0, -1} and len(steps) > 0
        for name, months in MONTHS_IN.items():
            regular = months > 1 and steps.all() and not (steps % months).any()
            if regular and (hint == name or (clear and np.median(steps) == months)):
                every = name
    if every is None and len(steps) and np.diff(days).astype(int).min() > 50:
        problem = "the dates are months apart, and do not say what a row stands for."
        remedy = "Add {every} quarter, half-year, year or month for totals, or day for loads."
        raise refusal(path, Message(problem, Advice(remedy)))
    if every is None or MONTHS_IN.get(every, 1) == 1:
        return records, []
    late = days[0].item().month % 3 == 0 and (every != "year" or kinds == {"month"})
    ends = late or used == {-1} or bool({"end", "ending", "ended"} & set(heading_words(heading)))
    periods = [whole_months(day, every, ends=ends) for day in records.dates.tolist()]
    first, last, named, _ = zip(*periods, strict=True)
    totals = replace(
        records,
        dates=np.array(first, dtype="datetime64[D]"),
        ends=np.array(last, dtype="datetime64[D]"),
        kinds=np.array(named),
    )
    example = f"{records.dates[0]} for {first[0]} to {last[0]}"
    return totals, [Note(None, "period", f"Took each row for the total of a {every}: {example}.")]


def check_rates(columns: Columns, every: str) -> None:
    """Tonnes a day must not pass for a month's total."""
    for at in () if columns.periods else columns.weights:
        period = rate_period(columns.heading(at))
        # A round that runs once a week has one day's weight in each.
        if period not in (None, every) and not (period == "day" and every in WEEKS):
            problem = (
                f"{quoted(columns.heading(at))} is for a {period}, but a row is for a {every}."
            )
            remedy = "Give each row's own total, under a heading such as Tonnes."
            raise refusal(columns.grid.place(columns.header, at), f"{problem} {remedy}")


def stated_period(path: Path, name: str, rows: Records) -> str | None:
    """The kind of period that all of a source's dates name, unless they are days."""
    kinds = sorted(set(rows.kinds.tolist()))
    if kinds in (["day"], ["day", "month"], ["day", "week"]):
        return None
    if len(kinds) > 1:
        each = [f"by the {kind} ({rows.places(rows.kinds == kind)})" for kind in kinds]
        raise refusal(path, Message(f"the records of '{name}' are {listed(each)}.", _PARTS))
    periods = np.unique(np.stack([rows.dates, rows.ends], axis=1), axis=0)
    if (overlap := periods[1:, 0] <= periods[:-1, 1]).any():
        both = periods[overlap.argmax() :][:2, 0]
        problem = f"two periods of '{name}' overlap ({rows.places(np.isin(rows.dates, both))})."
        raise refusal(path, f"{problem} Keep only periods that follow one another.")
    return str(kinds[0])


def check_one_kind(path: Path, name: str, rows: Records, every: str) -> None:
    """Refuses totals of longer periods that only their spacing and weight give away."""
    kind, *test = (
        ("quarterly or yearly", 85, 370, 2) if every == "month" else ("monthly", 27, 35, 3)
    )
    if span := _heavy_run(rows.dates, rows.tonnes, *test):
        problem = f"from {span[0]} to {span[1]} the rows of '{name}' look like {kind} totals,"
        keep = Advice("If they are not totals, add {keep_outliers}.")
        raise refusal(path, Message(problem, "and the others do not.", _PARTS, keep))


def _heavy_run(
    dates: Dates, tonnes: Floats, least: int, most: int, times: int
) -> tuple[date, date] | None:
    """The ends of a run of rows `least` to `most` days apart, and `times` as heavy as the rest."""
    days, slot = np.unique(dates, return_inverse=True)
    totals, steps = np.bincount(slot, np.nan_to_num(tonnes)), np.diff(days).astype(int)
    for first, last in runs((steps >= least) & (steps <= most)):
        rest = np.delete(totals, np.s_[first : last + 1])
        usual = np.median(rest[rest > 0]) if (rest > 0).any() else np.inf
        heavy = days[first : last + 1][totals[first : last + 1] > times * usual]
        if len(heavy) >= 3:
            return heavy[0].item(), heavy[-1].item()
    return None


def _days_of_month(dates: Dates) -> set[int]:
    """Counted from 0, with -1 for the last."""
    months = dates.astype("datetime64[M]")
    last = (dates + DAY).astype("datetime64[M]") > months
    return set(np.where(last, -1, (dates - months).astype(int)).tolist())

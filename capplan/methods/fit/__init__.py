"""Weighbridge records in, `sources` rows out: level, trend, season and weekly variation."""

import datetime
import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path

import numpy as np

from capplan.case.limits import refusal
from capplan.case.text import fold, quoted
from capplan.errors import InputError
from capplan.methods.fit.cells import DECIMALS
from capplan.methods.fit.columns import find_columns
from capplan.methods.fit.dates import EPOCH, ORDERS, Conventions, read_limit
from capplan.methods.fit.layout import complete
from capplan.methods.fit.notes import source_notes
from capplan.methods.fit.records import Reader, Records
from capplan.methods.fit.result import Fit, Note
from capplan.methods.fit.rows import row_notes, without_copies
from capplan.methods.fit.series import FEW_DATES, MONTHS_IN, Series, Window, make_series
from capplan.methods.fit.shape import LEAST_WEEKS, Shape, fit_shape
from capplan.methods.fit.source import describe
from capplan.methods.fit.spacing import (
    as_totals,
    check_one_kind,
    check_rates,
    spacing,
    stated_period,
)
from capplan.methods.fit.units import TONNES
from capplan.methods.fit.vocabulary import heading_part, month_number, plain
from capplan.support.advice import Advice, Message, flag
from capplan.support.files import user_path
from capplan.support.words import listed

__all__ = ["Fit", "fit"]

_EVERY = {"day": "day", "week": "week", "four-weeks": "four-week period"} | {
    name: name for name in MONTHS_IN
}


def fit(
    history: str | os.PathLike[str],
    *,
    date: str | Sequence[str] | None = None,
    weight: str | Sequence[str] | None = None,
    unit: str | None = None,
    by: str | Sequence[str] = (),
    since: str | datetime.date | None = None,
    until: str | datetime.date | None = None,
    forecast: int | Sequence[int] = (),
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    zero_gaps: bool = False,
    keep_outliers: bool = False,
    every: str | None = None,
    year_start: int | str | None = None,
    keep_totals: bool = False,
    growth: bool = False,
    short_tons: bool = False,
) -> Fit:
    r"""Estimate each source's waste, trend, season and weekly variation from records of weights.

    Args:
        history: A CSV file or workbook, of loads or of totals from a day to a year.
        date: The columns of the date, which are joined. None: found, if the table is plain.
        weight: The columns of weights, which are added up. None: as for `date`.
        unit: `kt`, `kg`, `t`, `lb` or `short-ton`. None: as for `date`.
        by: The columns that name the source.
        since: The first day, month or year to use.
        until: The last.
        forecast: Years to which the trend is carried.
        date_order: `dmy`, `mdy` or `ymd`, where no date tells.
        decimal: `point` or `comma`, where no weight tells.
        sheet: The sheet, if several have the columns.
        zero_gaps: Gaps and blanks mean no waste.
        keep_outliers: Use implausible, incomplete, stray and unusual totals like any other.
        every: What a row stands for, from `day` to `year`, where no date tells.
        year_start: The first month of a financial year, by name or number.
        keep_totals: Count dated rows that look like subtotals.
        growth: Write each row's trend as `growth`, with the `generation` of one `forecast` year or
            else of the records' last.
        short_tons: Write the rows in short tons a day, for a case with US units.

    Raises:
        InputError: The records cannot be read, or could be read in two ways.

    Example:
        >>> with open("waste.csv", "w") as file:
        ...     print("year,tonnes", "2021,3650", "2022,3650", sep="\n", file=file)
        >>> capplan.fit("waste.csv").generation
        10.0
    """
    if not isinstance(history, str | os.PathLike):
        raise InputError("Give the path of the records. Save a DataFrame with to_csv() first.")
    path = user_path(history)
    first, last = read_limit("since", since), read_limit("until", until, end=True)
    years = _years(forecast)
    if growth and len(years) > 1:
        problem = f"{flag('growth')} starts from one year, and {flag('forecast')} gives several."
        raise InputError(f"{problem} Give only the first year of your case.")
    unit = None if unit is None else _choice("unit", unit, TONNES)
    every = _EVERY[_choice("every", every, _EVERY)] if every else None
    order = date_order and _choice("date_order", date_order, ORDERS)
    decimal = decimal and _choice("decimal", decimal, DECIMALS)
    named = find_columns(path, _names(date), _names(weight), _names(by), sheet)
    columns, unit, notes = complete(named, unit)
    heading = columns.heading(columns.dates[0]) if len(columns.dates) == 1 else ""
    part = None if columns.periods else heading_part(heading)
    epoch = datetime.date(1904, 1, 1) if columns.grid.from_1904 else EPOCH
    given = Conventions(order, every, _month(year_start), part, epoch)
    records = Reader(columns, unit, decimal).records(given, keep_totals=keep_totals)
    notes += records.notes
    usual = every or _usual(records)
    begins = {name: rows.dates.min().item() for name, rows in records.by_source()}
    chosen, window = _window(path, records, usual, first, last)
    chosen, stretched = as_totals(path, chosen, every, heading)
    check_rates(columns, str(chosen.kinds[0]) if stretched else usual)
    if stretched:
        notes += stretched
        window = replace(window, first=chosen.dates.min().item(), last=chosen.dates.max().item())

    if growth and not years:
        years = (window.last.year,)
    sources, fits = [], []
    for name, all_rows in chosen.by_source():
        rows, copies = without_copies(name, all_rows)
        notes += copies
        days = np.unique(rows.dates)
        stated = stated_period(path, name, rows)
        own = stated or usual
        # In a file of loads, a district may still be collected, or weighed, once a week or month.
        if not (stated or every) and usual != "month" and len(days) >= FEW_DATES:
            own = spacing(days, among_loads=len(begins) > 1)
        if stated in (None, "month") and not keep_outliers:
            check_one_kind(path, name, rows, own)
        ends = rows.ends if stated else None
        series = make_series(
            *(rows.dates, ends, rows.tonnes, own, window),
            begins=min(begins[name], days[0].item()),
            zero_gaps=zero_gaps,
            keep_all=keep_outliers,
        )
        if not series.tonnes.sum() > 0:
            notes.append(Note(name, "empty", "Left out: no waste is recorded on these dates."))
            continue
        shape = fit_shape(series, own, keep_all=keep_outliers)
        source = describe(
            name,
            own,
            window.covered(days, ends, own),
            series,
            shape,
            years,
            "growth" if growth else "forecast",
        )
        if records.year_assumed:
            source = replace(source, multipliers=None)
        sources.append(source)
        fits.append((series, shape))
        notes += [*source_notes(source, series, shape), *row_notes(name, rows, own)]
    if not sources:
        raise refusal(
            path, Message("no waste is recorded on these dates.", Advice("Check {weight}."))
        )
    return Fit(path, tuple(sources), years, _correlation(fits), tuple(notes), growth, short_tons)


def _choice(argument: str, given: str, choices: Collection[str]) -> str:
    if (choice := fold(str(given))) not in choices:
        problem = f"{quoted(given)} is not known. Give {listed(choices, 'or')}."
        raise InputError(f"{flag(argument)}: {problem}")
    return choice


def _years(forecast: int | Sequence[int]) -> tuple[int, ...]:
    years = np.ravel(np.array(forecast, dtype=object)).tolist()
    for year in years:
        if not isinstance(year, Integral) or not 1900 <= int(year) <= 2200:
            raise InputError(f"{flag('forecast')}: '{year}' is not a year. Write it like 2035.")
    return tuple(map(int, years))


def _names(columns: str | Sequence[str] | None) -> tuple[str, ...]:
    return (columns,) if isinstance(columns, str) else tuple(() if columns is None else columns)


def _month(given: int | str | None) -> int | None:
    if given is None:
        return None
    text = plain(str(given).strip())
    if (month := int(text) if text.isdecimal() else month_number(text)) not in range(1, 13):
        problem = f"{quoted(given)} is not a month. Write it like April or 4."
        raise InputError(f"{flag('year_start')}: {problem}")
    return month


def _usual(records: Records) -> str:
    """What most of the file's rows stand for."""
    if (days := records.kinds == "day").any():
        return spacing(np.unique(records.dates[days | np.isin(records.kinds, ("week", "month"))]))
    return str(records.kinds[0])


def _window(
    path: Path,
    records: Records,
    every: str,
    since: datetime.date | None,
    until: datetime.date | None,
) -> tuple[Records, Window]:
    """The records within `since` and `until`, and the days to fit."""
    start, end = records.dates.min().item(), records.dates.max().item()
    first, last = max(since or start, start), min(until or end, end)
    chosen = records.only(records.between(first, last))
    if not len(chosen.dates):
        limits = f"{flag('since')} and {flag('until')}"
        problem = f"no record is within {limits}. They run from {start} to {end}."
    elif every == "day" and (last - first).days < 6:
        problem = f"the records run only from {first} to {last}. Give at least a week of them."
    else:
        window = Window(first, last, cut_first=first > start, cut_last=last < end)
        if every == "day":
            return chosen, window
        # Longer totals go by their dates, and are never split.
        first, last = chosen.dates.min().item(), chosen.dates.max().item()
        return chosen, replace(window, first=first, last=last)
    raise refusal(path, problem)


def _correlation(fits: list[tuple[Series, Shape]]) -> float | None:
    """How far the sources' weeks are heavy together: the mean correlation of each pair."""
    weeks = [
        ((series.starts.astype(int) + 6) // 7, shape.noise)
        for series, shape in fits
        if shape.weekly_sd and np.nanstd(shape.noise) > 1e-6
    ]
    if len(weeks) < 2:
        return None
    index = np.concatenate([week for week, _ in weeks])
    scores = np.concatenate([(noise - np.nanmean(noise)) / np.nanstd(noise) for _, noise in weeks])
    index, scores = index[~np.isnan(scores)] - index.min(), scores[~np.isnan(scores)]
    counts = np.bincount(index)
    if (counts > 1).sum() < LEAST_WEEKS:
        return None
    products = (np.bincount(index, scores) ** 2).sum() - scores @ scores
    return float(np.clip(products / (counts @ (counts - 1)), 0, 1))

"""Weighbridge records in, `sources` rows out: level, trend, season and weekly variation."""

import datetime
import os
from collections.abc import Collection, Sequence
from dataclasses import replace
from numbers import Integral
from pathlib import Path

import numpy as np

from capplan.case.text import fold, quoted
from capplan.errors import Fault, InputError
from capplan.methods.fit.columns import find_columns
from capplan.methods.fit.dates import ORDERS, read_limit
from capplan.methods.fit.notes import source_notes
from capplan.methods.fit.records import DECIMALS, TONNES, Records, read_records
from capplan.methods.fit.result import Fit, Note
from capplan.methods.fit.rows import row_notes, without_copies
from capplan.methods.fit.series import (
    FEW_DATES,
    Series,
    Window,
    make_series,
    monthly_among_daily,
    spacing,
)
from capplan.methods.fit.shape import LEAST_WEEKS, Shape, fit_shape
from capplan.methods.fit.source import describe
from capplan.words import listed

__all__ = ["Fit", "fit"]


def fit(
    history: str | os.PathLike[str],
    *,
    date: str,
    weight: str | Sequence[str],
    unit: str,
    by: str | Sequence[str] = (),
    since: str | datetime.date | None = None,
    until: str | datetime.date | None = None,
    forecast: int | Sequence[int] = (),
    date_order: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    zero_gaps: bool = False,
    keep_outliers: bool = False,
) -> Fit:
    """Fit the records in a CSV file or workbook, with a row per load, day, week or month.

    `date`, `weight` and `by` name columns: the weights are added up, and `by` names the sources.
    `unit` is kg, t, lb or short-ton. `forecast` lists years to which the trend is carried.
    """
    if not isinstance(history, str | os.PathLike):
        raise InputError("Give the path of the records. Save a DataFrame with to_csv() first.")
    path = Path(history)
    first, last = read_limit("--since", since), read_limit("--until", until, end=True)
    years = _years(forecast)
    unit = _choice("--unit", unit, TONNES)
    order = date_order and _choice("--date-order", date_order, ORDERS)
    decimal = decimal and _choice("--decimal", decimal, DECIMALS)
    columns = find_columns(path, date, _names(weight), _names(by), sheet)
    records = read_records(columns, unit, order, decimal)
    usual = "month" if records.whole_months else spacing(np.unique(records.dates))
    window = _window(path, records, usual, first, last)

    sources, fits, notes = [], [], list(records.notes)
    for name, all_rows in records.by_source(window.first, window.last):
        rows, copies = without_copies(name, all_rows)
        notes += copies
        days = np.unique(rows.dates)
        # In a file of loads, a district may still be collected, or weighed, once a week or month.
        every = spacing(days) if usual != "month" and len(days) >= FEW_DATES else usual
        if every != "month" and not keep_outliers:
            _check_one_kind(path, name, rows)
        series = make_series(
            rows.dates, rows.tonnes, every, window, zero_gaps=zero_gaps, keep_all=keep_outliers
        )
        if not series.tonnes.sum() > 0:
            notes.append(Note(name, "empty", "Left out: no waste is recorded on these dates."))
            continue
        shape = fit_shape(series, every, keep_all=keep_outliers)
        source = describe(name, every, window.covered(days, every), series, shape, years)
        sources.append(source)
        fits.append((series, shape))
        notes += [*source_notes(source, series, shape), *row_notes(name, rows, every)]
    if not sources:
        raise InputError([Fault(str(path), "no waste is recorded on these dates. Check --weight.")])
    return Fit(path, tuple(sources), years, _correlation(fits), tuple(notes))


def _choice(flag: str, given: str, choices: Collection[str]) -> str:
    if (choice := fold(str(given))) not in choices:
        raise InputError(f"{flag}: {quoted(given)} is not known. Give {listed(choices, 'or')}.")
    return choice


def _years(forecast: int | Sequence[int]) -> tuple[int, ...]:
    years = np.ravel(np.array(forecast, dtype=object)).tolist()
    for year in years:
        if not isinstance(year, Integral) or not 1900 <= int(year) <= 2200:
            raise InputError(f"--forecast: '{year}' is not a year. Write it like 2035.")
    return tuple(map(int, years))


def _names(columns: str | Sequence[str]) -> tuple[str, ...]:
    return (columns,) if isinstance(columns, str) else tuple(columns)


def _check_one_kind(path: Path, name: str, rows: Records) -> None:
    if span := monthly_among_daily(rows.dates, rows.tonnes):
        problem = (
            f"from {span[0]} to {span[1]} the rows of '{name}' look like monthly totals, and the "
            "others do not. Fit one part at a time, with --since and --until. If they are not "
            "totals, add --keep-outliers."
        )
        raise InputError([Fault(str(path), problem)])


def _window(
    path: Path,
    records: Records,
    every: str,
    since: datetime.date | None,
    until: datetime.date | None,
) -> Window:
    start, end = records.dates.min().item(), records.dates.max().item()
    first, last = max(since or start, start), min(until or end, end)
    chosen = np.unique(records.dates[records.between(first, last)])
    if not len(chosen):
        problem = f"no record is within --since and --until. They run from {start} to {end}."
    elif every == "day" and (last - first).days < 6:
        problem = f"the records run only from {first} to {last}. Give at least a week of them."
    elif len(chosen) > 1 and np.diff(chosen).astype(int).min() > 50:
        problem = "the dates are months apart. Give a row per load, day, week or month."
    else:
        window = Window(first, last, cut_first=first > start, cut_last=last < end)
        if every == "day":
            return window
        # Weekly and monthly totals go by their dates, and are never split.
        return replace(window, first=chosen[0].item(), last=chosen[-1].item())
    raise InputError([Fault(str(path), problem)])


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

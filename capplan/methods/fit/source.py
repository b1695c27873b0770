"""One source's arrays as the plain figures of its result."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from capplan.errors import InputError
from capplan.methods.fit.result import LeftOut, Point, SourceFit
from capplan.methods.fit.series import Series, entry, spans
from capplan.methods.fit.shape import Shape, trend_needs
from capplan.support.advice import Advice, Message, flag
from capplan.support.arrays import Floats


def describe(
    name: str,
    every: str,
    dates: tuple[date, date],
    series: Series,
    shape: Shape,
    years: Sequence[int],
    asked_by: str,
) -> SourceFit:
    full = series.rates[series.complete]
    has_weeks = entry(every) == "week" and len(full) > 1 and full.any()
    return SourceFit(
        name=name,
        every=every,
        first=dates[0],
        last=dates[1],
        tonnes=float(series.tonnes.sum()),
        days=float(series.days.sum()),
        generation=shape.level,
        last_year=_last_year(series, int(series.per_year)),
        trend=None if shape.slope is None else shape.slope / shape.level,
        trend_margin=None if shape.slope_margin is None else shape.slope_margin / shape.level,
        forecast=tuple(_forecast(name, every, shape, year, asked_by) for year in years),
        multipliers=None if shape.season is None else tuple(shape.season.tolist()),
        weekly_sd=shape.weekly_sd if (shape.weekly_sd or 0) >= 0.0005 else None,
        weekly_cv=float(full.std(ddof=1) / full.mean()) if has_weeks else None,
        left_out=_left_out(series, shape),
        points=_points(series, shape),
    )


def _last_year(series: Series, per_year: int) -> float | None:
    """The average of the year up to the last known entry, if that is not most of the records."""
    stop = np.flatnonzero(series.days)[-1] + 1
    recent = slice(max(stop - per_year, 0), stop)
    days = series.days[recent].sum()
    return (
        float(series.tonnes[recent].sum() / days) if 300 < days < series.days.sum() / 1.4 else None
    )


def _forecast(name: str, every: str, shape: Shape, year: int, asked_by: str) -> float:
    if shape.slope is None:
        problem = f"{flag(asked_by)}: the records of '{name}' are too short to show a trend."
        remedy = Advice(f"Give {trend_needs(every)} of them, or leave {{{asked_by}}} out.")
        raise InputError(Message(problem, remedy))
    return max(shape.level + shape.slope * (year + 0.5 - shape.middle), 0.0)


def _left_out(series: Series, shape: Shape) -> tuple[LeftOut, ...]:
    unusual = spans(series.starts, series.lengths, shape.unusual)
    found = [LeftOut(*span, "unusual", in_average=True) for span in unusual]
    for omission in series.omissions:
        found += [LeftOut(*span, omission.reason, in_average=False) for span in omission.spans]
    return tuple(sorted(found, key=lambda each: each.first))


def _points(series: Series, shape: Shape) -> tuple[Point, ...]:
    status = np.select(
        [shape.unusual, series.complete, series.days > 0],
        ["unusual", "used", "incomplete"],
        "left out",
    )
    columns = map(_plain, (series.rates, shape.line, shape.fitted))
    return tuple(map(Point, series.starts.tolist(), *columns, status.tolist()))


def _plain(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]

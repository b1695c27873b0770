"""The statistics: rate = (a straight line) x (a multiplier a month) x (weekly noise)."""

import calendar
import math
from dataclasses import dataclass

import numpy as np

from capplan.methods.fit.series import MONTHS_IN, Series, entry
from capplan.support.arrays import Flags, Floats

# Within one year a trend cannot be told from a season.
TREND_YEARS = 1.4
LEAST_WEEKS = 8


@dataclass(frozen=True)
class Shape:
    """Rates are in t/d. What the records cannot show is None."""

    recorded: float  # plain tonnes over days
    level: float  # the same for a whole year, if the records hold more of some months than others
    middle: float  # the year at which the trend passes through the level
    slope: float | None
    slope_margin: float | None
    season: Floats | None
    weekly_sd: float | None
    unusual: Flags
    line: Floats
    fitted: Floats
    noise: Floats  # each week over what was expected of it; NaN where not used


def fit_shape(series: Series, every: str, *, keep_all: bool) -> Shape:
    rates, years, months = series.rates, series.years, series.months
    per_year = math.ceil(series.per_year)
    unusual = np.zeros_like(series.complete)
    if not keep_all and per_year >= 12:
        complete = series.complete
        unusual[complete] = _unusual(rates[complete], months[complete], per_year)
    used = series.complete & ~unusual
    middle = float(np.average(years, weights=series.days))

    enough = used.any() and rates[used].any()
    # The months of one quarter, or one half, share a multiplier.
    step, start = MONTHS_IN.get(every, 1), series.starts[0].item().month - 1
    parts = np.eye(12 // step)[(np.arange(12) - start) % 12 // step] if step > 1 else np.eye(12)
    has_season = enough and (months[used].T @ series.lengths[used]).min() >= 13.9
    has_season &= per_year >= parts.shape[1] > 1
    has_trend = enough and used.sum() >= per_year and np.ptp(years[used]) >= TREND_YEARS
    time = np.vander(years - middle, 2 if has_trend else 1, increasing=True)
    recorded = float(series.tonnes.sum() / series.days.sum())
    season, terms = np.ones(12), np.full(1, recorded)
    for _ in range(20 if enough else 0):  # least squares, for the line and the season in turn
        terms = _solve((time * (months @ season)[:, None])[used], rates[used])
        if not has_season:
            break
        season = parts @ np.maximum(
            _solve((months @ parts * (time @ terms)[:, None])[used], rates[used]), 0
        )
        terms, season = terms * season.mean(), season / season.mean()
    line = time @ terms
    fitted = line * (months @ season)
    spare = int(used.sum()) - time.shape[1] - (parts.shape[1] - 1) * bool(has_season)

    noise = np.full(len(rates), np.nan)
    weekly_sd = None
    weekly = entry(every) == "week"
    if weekly and used.sum() >= LEAST_WEEKS and (busy := used & (fitted > 0)).any():
        noise[busy], weekly_sd = _noise(rates[busy], fitted[busy], spare, per_year)
    margin = None
    if has_trend and spare >= (1 if every in ("half-year", "year") else 3):
        margin = _slope_margin((rates - fitted)[used], years[used], spare)
    return Shape(
        recorded=recorded,
        level=recorded / _season_bias(series, season),
        middle=middle,
        slope=None if margin is None else float(terms[1]),
        slope_margin=margin,
        season=season if has_season else None,
        weekly_sd=weekly_sd,
        unusual=unusual,
        line=line,
        fitted=fitted,
        noise=noise,
    )


def trend_needs(every: str) -> str:
    needs = {"year": "three years", "half-year": "two years", "quarter": "two years"}
    return needs.get(every, "a year and a half")


def _solve(design: Floats, values: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(design, values)[0], dtype=float)


def _windows(values: Floats, width: int) -> Floats:
    """For each value, the `width` values around it, shifted inwards at the ends."""
    width = min(width, len(values))
    first = np.clip(np.arange(len(values)) - width // 2, 0, len(values) - width)
    return np.asarray(values[first[:, None] + np.arange(width)])


def _unusual(rates: Floats, months: Floats, per_year: int) -> Flags:
    """Entries that are five deviations, and at least 30%, from what is usual at their time.

    Medians throughout, so that an outlier cannot hide itself; and of the year around each entry,
    so that a lasting change is not taken for a run of outliers.
    """
    none = np.zeros(len(rates), dtype=bool)
    if len(rates) < LEAST_WEEKS:
        return none
    month, seasonal = months.argmax(1), np.ones(len(rates))
    for _ in range(2):
        around = np.median(_windows(rates / seasonal, per_year), axis=1)
        if not around.all():
            return none  # mostly empty weeks: nothing is usual
        season = np.array([np.median((rates / around)[month == each]) for each in month])
        seasonal = np.maximum(season, 1e-9)
    if per_year > 12:  # a week at the turn of a month lies between the two
        by_month = np.ones(12)
        by_month[month] = seasonal
        seasonal = months @ by_month
    miss = np.abs(rates / around - seasonal) / np.maximum(seasonal, 0.1)
    comparable = np.bincount(month)[month] >= 3
    if not comparable.any():
        return none
    deviation = 1.4826 * np.median(miss[comparable])
    return np.asarray(comparable & (miss > max(5 * deviation, 0.3)))


def _noise(rates: Floats, fitted: Floats, spare: int, per_year: int) -> tuple[Floats, float]:
    """Each week's multiplier, and their deviation."""
    lost = len(rates) - spare
    if len(rates) >= 2 * per_year:
        # A drift over years is no part of weekly variation, even where it is not straight.
        drift = _windows(rates, per_year).sum(1) / _windows(fitted, per_year).sum(1)
        fitted = fitted * np.where(drift > 0, drift, 1)
        lost += len(rates) // per_year - 2
    # Weighted by size, or a nearly empty off-season week would count as a wild one.
    variance = ((rates - fitted) ** 2).sum() / (fitted**2).sum()
    return rates / fitted, math.sqrt(variance * len(rates) / max(len(rates) - lost, 1))


def _slope_margin(misses: Floats, years: Floats, spare: int) -> float:
    """Half of a 95% interval, widened where one miss foretells the next."""
    from scipy.special import stdtrit

    squares = float(misses @ misses)
    if squares == 0:
        return 0.0
    memory = np.clip(misses[1:] @ misses[:-1] / squares, 0, 0.95)
    # The season takes up part of the spread of dates: all that lies within a year.
    spread = max(years.var() - 1 / 12, years.var() / 4) * len(years)
    variance = squares / spare / spread * (1 + memory) / (1 - memory)
    return float(stdtrit(spare, 0.975) * math.sqrt(variance))


def _season_bias(series: Series, season: Floats) -> float:
    """How much heavier the recorded days' months are than those of whole years."""
    days = series.days @ series.months
    years = series.years.astype(int)[series.days > 0]
    leap = np.mean([calendar.isleap(year) for year in years])
    whole = np.array([31, 28 + leap, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    return float(np.average(season, weights=days) / np.average(season, weights=whole))

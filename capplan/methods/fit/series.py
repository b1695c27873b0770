"""One source's records as whole weeks or months, with the days that are not known set aside."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from capplan.arrays import Flags, Floats

Dates = NDArray[np.datetime64]
DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")

# With fewer dates than this, their spacing says nothing.
FEW_DATES = 6
# The days that a row stands for, where they are whole weeks.
_STEPS = {"week": 7, "fortnight": 14, "three-week period": 21, "four-week period": 28}


def entries_a_year(every: str) -> float:
    return 12 if every == "month" else 365.25 / _STEPS.get(every, 7)


def entry(every: str) -> str:
    """What an entry of a series is called. Days are added up by week."""
    return "week" if every == "day" else every


@dataclass(frozen=True)
class Window:
    """The days to fit. An end is `cut` where the file goes on past it, so it cannot be partial."""

    first: date
    last: date
    cut_first: bool
    cut_last: bool

    def covered(self, dates: Dates, every: str) -> tuple[date, date]:
        """The first and last day that a source's sorted dates speak for."""
        if every == "month":
            months = dates[[0, -1]].astype("datetime64[M]") + np.arange(2) * MONTH
            first, last = months.astype("datetime64[D]") - np.arange(2) * DAY
            return first.item(), last.item()
        first, last = dates[[0, -1]].tolist()
        return (
            self.first if (first - self.first).days < 7 else first,
            self.last if (self.last - last).days < 7 else last,
        )


@dataclass(frozen=True)
class Omission:
    """Days, weeks or months that one reason keeps out of the average."""

    reason: str
    spans: tuple[tuple[date, date], ...]
    tonnes: float
    days: float


@dataclass(frozen=True)
class Series:
    """An entry a week or month. `days` are those that its `tonnes` stand for."""

    starts: Dates
    lengths: Floats
    tonnes: Floats
    days: Floats
    complete: Flags
    omissions: tuple[Omission, ...]

    @property
    def rates(self) -> Floats:
        return np.asarray(self.tonnes / np.where(self.days > 0, self.days, np.nan))

    @property
    def years(self) -> Floats:
        """The middle of each entry, as a year with a fraction."""
        return np.asarray(1970 + (self.starts.astype(float) + self.lengths / 2) / 365.25)

    @property
    def months(self) -> Floats:
        """The share of each entry that falls in each calendar month."""
        offsets = np.arange(self.lengths.max(), dtype=int)
        month = (self.starts[:, None] + offsets * DAY).astype("datetime64[M]").astype(int) % 12
        inside = offsets < self.lengths[:, None]
        return np.asarray((np.eye(12)[month] * inside[..., None]).sum(1) / self.lengths[:, None])


def spacing(dates: Dates) -> str:
    """What distinct, sorted dates stand for: a `day`, some whole weeks or a `month` each."""
    steps = np.diff(dates).astype(int)
    if not len(steps):
        return "day"
    usual, months = np.median(steps), dates.astype("datetime64[M]")
    # A holiday may move an entry by a day or two. First Mondays are often five weeks apart.
    for name, days in _STEPS.items():
        regular = usual == days and (steps >= days - 2).mean() >= 0.95
        strict = len(dates) >= FEW_DATES and (np.abs((steps + 2) % days - 2) <= 2).mean() >= 0.9
        if regular and (days == 7 or strict):
            return name
    if usual >= 27 and len(np.unique(months)) >= 0.9 * len(dates):
        return "month"
    # The same few days of every month: halves, or one source on the 1st and one on the last.
    last = (dates + DAY).astype("datetime64[M]") > months
    days_used = len(np.unique(np.where(last, -1, (dates - months).astype(int))))
    return "month" if days_used <= 3 and len(np.unique(months)) >= 3 else "day"


def monthly_among_daily(dates: Dates, tonnes: Floats) -> tuple[date, date] | None:
    """The first and last of a run of rows that are a month apart, and far heavier than the rest."""
    days, slot = np.unique(dates, return_inverse=True)
    totals, steps = np.bincount(slot, np.nan_to_num(tonnes)), np.diff(days).astype(int)
    for first, last in _runs((steps >= 27) & (steps <= 35)):
        rest = np.delete(totals, np.s_[first : last + 1])
        usual = np.median(rest[rest > 0]) if (rest > 0).any() else np.inf
        heavy = days[first : last + 1][totals[first : last + 1] > 3 * usual]
        if len(heavy) >= 3:
            return heavy[0].item(), heavy[-1].item()
    return None


def make_series(
    dates: Dates, tonnes: Floats, every: str, window: Window, *, zero_gaps: bool, keep_all: bool
) -> Series:
    """`tonnes` is NaN for a row with no weight."""
    edges = _edges(dates, every, window)
    starts, lengths = edges[:-1], np.diff(edges).astype(float)
    slot = np.clip(np.searchsorted(edges, dates, side="right") - 1, 0, len(starts) - 1)
    totals = np.bincount(slot, np.nan_to_num(tonnes), len(starts)).astype(np.float64)
    listed = np.bincount(slot, minlength=len(starts)) > 0
    weighed = np.bincount(slot, ~np.isnan(tonnes), len(starts)) > 0
    daily = every == "day"
    before = daily & (starts < np.datetime64(window.first))
    after = daily & (starts > np.datetime64(window.last))
    inside = ~(before | after)

    reasons = {"negative": totals < 0}
    if not zero_gaps:
        reasons["gap"] = _gaps(listed, inside) if daily else ~listed
        reasons["blank"] = _blanks(listed, weighed) if daily else listed & ~weighed
    if not keep_all:
        reasons["implausible"] = _implausible(totals)
        reasons["partial"] = _partial(totals, inside, window, stride=7 if daily else 1)
    known = inside.copy()
    for mask in reasons.values():
        mask &= known  # the first reason is enough
        known &= ~mask

    worth = _weekday_worth(totals, known) if daily else lengths
    omissions = tuple(
        Omission(reason, spans(starts, lengths, mask), totals[mask].sum(), worth[mask].sum())
        for reason, mask in reasons.items()
        if mask.any()
    )
    kept = totals * known
    if not daily:
        return Series(starts, lengths, kept, lengths * known, known, omissions)

    def weekly(values: Floats | Flags) -> Floats:
        return np.asarray(values.reshape(-1, 7).sum(1), dtype=float)

    # A week that the user's own dates cut counts its calendar days.
    cut = weekly(before & window.cut_first | after & window.cut_last) > 0
    days = np.where(cut, weekly(known), weekly(worth * known))
    complete = ~cut & (days > 6.8)
    return Series(starts[::7], weekly(lengths), weekly(kept), days, complete, omissions)


def spans(starts: Dates, lengths: Floats, mask: Flags) -> tuple[tuple[date, date], ...]:
    """The first and last day of each unbroken run of marked entries."""
    ends = starts + (lengths.astype(int) - 1) * DAY
    return tuple((starts[first].item(), ends[stop - 1].item()) for first, stop in _runs(mask))


def _edges(dates: Dates, every: str, window: Window) -> Dates:
    first, last = np.datetime64(window.first), np.datetime64(window.last)
    if every == "month":
        start, stop = first.astype("datetime64[M]"), last.astype("datetime64[M]") + 2 * MONTH
        return np.asarray(np.arange(start, stop, MONTH).astype("datetime64[D]"))
    if every == "day":
        monday = first - window.first.weekday() * DAY
        return np.arange(monday, last + (8 - window.last.weekday()) * DAY, DAY)
    # Each usual date sits in the middle, so that an entry moved by a holiday stays in its own.
    days, step = (dates - first).astype(int), _STEPS[every]
    usual, half = np.bincount(days % step).argmax(), (step - 1) // 2
    middle = min(usual, days.min() + half)
    middle -= (middle - usual) % step
    end = max((window.last - window.first).days, days.max() + half)
    return np.asarray(first + np.arange(middle - half, end + step - half + 1, step) * DAY)


def _runs(mask: Flags) -> list[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(np.concatenate([[0], mask, [0]])))
    return list(zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True))


def _gaps(listed: Flags, inside: Flags) -> Flags:
    """Runs of days with no row that are too long to be this source's ordinary days off."""
    gaps = np.zeros_like(listed)
    if listed.sum() >= FEW_DATES:
        usual = np.quantile(np.diff(np.flatnonzero(listed)), 0.9, method="lower")
        for first, stop in _runs(inside & ~listed):
            gaps[first:stop] = stop - first >= max(7, 3 * usual)
    return gaps


def _blanks(listed: Flags, weighed: Flags) -> Flags:
    """Days with a row but no weight, except on a weekday that mostly has none: a day off."""
    counts = weighed.reshape(-1, 7).sum(0)
    working = counts > counts.max() / 2
    return np.asarray(listed & ~weighed & np.resize(working, len(listed)))


def _implausible(totals: Floats) -> Flags:
    """The rare totals that are over five times a heavy one: slips of the pen, most likely."""
    positive = totals[totals > 0]
    if len(positive) >= FEW_DATES:
        huge = totals > 5 * np.quantile(positive, 0.9, method="lower")
        if huge.sum() <= max(2, len(positive) // 50):
            return np.asarray(huge)
    return np.zeros(len(totals), dtype=bool)


def _partial(totals: Floats, inside: Flags, window: Window, stride: int) -> Flags:
    """The file's first or last entry, if a fifth lighter than any of the twelve next to it."""
    partial = np.zeros_like(inside)
    first, last = np.flatnonzero(inside)[[0, -1]]
    for end, step, cut in (first, stride, window.cut_first), (last, -stride, window.cut_last):
        beside = totals[end::step][1:13]
        beside = beside[beside > 0]
        if not cut and len(beside) >= 3 and 0 < totals[end] < 0.8 * beside.min():
            partial[end] = True
    return partial


def _weekday_worth(totals: Floats, known: Flags) -> Floats:
    """How many average days each day is worth: a lost Monday matters, a lost Sunday may not."""
    seen = known.reshape(-1, 7).sum(0)
    means = (totals * known).reshape(-1, 7).sum(0) / np.maximum(seen, 1)
    return np.resize(means / means.mean() if means.any() else np.ones(7), len(totals))

"""One source's records as whole weeks or longer periods, with unknown days set aside."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from capplan.support.arrays import Flags, Floats

Dates = NDArray[np.datetime64]
DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")

# With fewer dates than this, their spacing says nothing.
FEW_DATES = 6
# The days that a row stands for, where they are whole weeks.
WEEKS = {"week": 7, "fortnight": 14, "three-week period": 21, "four-week period": 28}
MONTHS_IN = {"month": 1, "quarter": 3, "half-year": 6, "year": 12}
# A day is a stray if it has less than this share of a usual day's weight, and no neighbours.
_STRAY = 0.2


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

    def covered(self, dates: Dates, ends: Dates | None, every: str) -> tuple[date, date]:
        """The first and last day that a source's sorted dates speak for."""
        if ends is not None:
            return dates[0].item(), ends.max().item()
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
    """An entry for each week or longer period. `days` are those that its `tonnes` stand for."""

    starts: Dates
    lengths: Floats
    tonnes: Floats
    days: Floats
    complete: Flags
    omissions: tuple[Omission, ...]

    @property
    def per_year(self) -> float:
        """The number of entries in a year."""
        count = 365.25 / float(np.median(self.lengths))
        return count if count > 12.5 else max(round(count), 1)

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


def make_series(
    dates: Dates,
    ends: Dates | None,
    tonnes: Floats,
    every: str,
    window: Window,
    *,
    begins: date,
    zero_gaps: bool,
    keep_all: bool,
) -> Series:
    """`ends` are the rows' last days, if their dates say. `tonnes` is NaN for no weight.

    `begins` is the date of the source's first record, within the window or not.
    """
    if ends is None or every in MONTHS_IN:
        edges = _edges(dates, every, window)
    else:
        edges = _stated_edges(dates, ends, window)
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
    if zero_gaps:
        # A source whose day comes late in the file's first week has begun with the file.
        if not daily or (begins - window.first).days >= 7:
            reasons["early"] = edges[1:] <= np.datetime64(begins)
    else:
        reasons["gap"] = _gaps(listed, inside) if daily else ~listed
        if daily and not keep_all:
            around = _around_strays(totals, listed, inside)
            reasons |= {"gap": reasons["gap"] | around & ~listed, "stray": around & listed}
        reasons["blank"] = _blanks(listed, weighed) if daily else listed & ~weighed
    if not keep_all:
        reasons["implausible"] = _implausible(totals)
        # A light quarter may be the season's doing, unless the same quarter is there to compare.
        if every != "quarter" or (totals > 0).sum() > 4:
            sizes = totals if every == "month" else totals / lengths
            reasons["partial"] = _partial(sizes, inside, window, stride=7 if daily else 1)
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
    return tuple((starts[first].item(), ends[stop - 1].item()) for first, stop in runs(mask))


def _edges(dates: Dates, every: str, window: Window) -> Dates:
    first, last = np.datetime64(window.first), np.datetime64(window.last)
    if step := MONTHS_IN.get(every):
        own, start, stop = np.array([dates.min(), first, last]).astype("datetime64[M]")
        start += (own - start).astype(int) % step * MONTH
        months = np.arange(start, stop + (step + 1) * MONTH, step * MONTH)
        return np.asarray(months.astype("datetime64[D]"))
    if every == "day":
        monday = first - window.first.weekday() * DAY
        return np.arange(monday, last + (8 - window.last.weekday()) * DAY, DAY)
    # Each usual date sits in the middle, so that an entry moved by a holiday stays in its own.
    days, step = (dates - first).astype(int), WEEKS[every]
    usual, half = np.bincount(days % step).argmax(), (step - 1) // 2
    middle = min(usual, days.min() + half)
    middle -= (middle - usual) % step
    end = max((window.last - window.first).days, days.max() + half)
    return np.asarray(first + np.arange(middle - half, end + step - half + 1, step) * DAY)


def _stated_edges(dates: Dates, ends: Dates, window: Window) -> Dates:
    """Each period's first day, with as many more of the usual length as fit where some lack."""
    starts, index = np.unique(dates.astype(int), return_index=True)
    stops = ends.astype(int)[index] + 1
    # The days off after a period, such as a weekend, belong to it.
    idle = int(np.median(starts[1:] - stops[:-1])) if len(starts) > 1 else 0
    stops += idle if idle <= 3 else 0
    usual = int(np.median(stops - starts))
    first, last = np.array([window.first, window.last], dtype="datetime64[D]").astype(int)
    edges = [*range(starts[0] - usual, first - 1, -usual), *starts, stops[-1]]
    edges += range(stops[-1] + usual, last + usual + 1, usual)
    for stop, start in zip(stops, starts[1:], strict=False):
        if start - stop > 3:
            edges += range(stop, max(start - usual // 2, stop + 1), usual)
    return np.unique(edges).astype("datetime64[D]")


def runs(mask: Flags) -> list[tuple[int, int]]:
    changes = np.flatnonzero(np.diff(np.concatenate([[0], mask, [0]])))
    return list(zip(changes[::2].tolist(), changes[1::2].tolist(), strict=True))


def _gaps(listed: Flags, inside: Flags) -> Flags:
    """Runs of days with no row that are too long to be this source's ordinary days off."""
    gaps = np.zeros_like(listed)
    if listed.sum() >= FEW_DATES:
        usual = np.quantile(np.diff(np.flatnonzero(listed)), 0.9, method="lower")
        for first, stop in runs(inside & ~listed):
            gaps[first:stop] = stop - first >= max(7, 3 * usual)
    return gaps


def _around_strays(totals: Floats, listed: Flags, inside: Flags) -> Flags:
    """Runs of days that would be a gap, or outside the records, but for a light ticket or two."""
    around = np.zeros_like(listed)
    if (totals > 0).sum() < FEW_DATES:
        return around
    light = (totals > 0) & (totals < _STRAY * np.median(totals[totals > 0]))
    if len(days := np.flatnonzero(listed & ~light)) >= FEW_DATES:
        usual = np.quantile(np.diff(days), 0.9, method="lower")
        for first, stop in runs(inside & (light | ~listed)):
            at_end = stop <= days[0] or first > days[-1]
            least = max(4, usual + 1) if at_end else max(7, 3 * usual)
            tickets, length = light[first:stop].sum(), stop - first
            around[first:stop] = length >= least and 0 < tickets <= max(
                min(3, length / 4), length / 28
            )
    return around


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

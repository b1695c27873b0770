"""What was left out of a source's figures and why, and what difference it makes."""

from collections.abc import Iterator, Sequence
from datetime import date

from capplan.methods.fit.result import Note, SourceFit
from capplan.methods.fit.series import Series, entry
from capplan.methods.fit.shape import LEAST_WEEKS, Shape
from capplan.words import counted, listed, number, percent

# By reason: what is wrong, how the other reading goes, and the flag that asks for it.
_OMISSIONS = {
    "gap": ("no records", "If there was no waste then", "--zero-gaps"),
    "blank": ("no weight", "If there was no waste then", "--zero-gaps"),
    "negative": ("a negative total", "", ""),
    "implausible": ("over five times a heavy total", "If that is true", "--keep-outliers"),
    "partial": ("so light that it looks incomplete", "If it is complete", "--keep-outliers"),
}


def some(items: Sequence[str]) -> str:
    return listed(items if len(items) <= 4 else [*items[:3], f"{len(items) - 3:,} more"])


def source_notes(source: SourceFit, series: Series, shape: Shape) -> Iterator[Note]:
    for kind, message in (*_left_out(source, series, shape), *_cautions(source, series, shape)):
        yield Note(source.name, kind, message)


def _left_out(source: SourceFit, series: Series, shape: Shape) -> Iterator[tuple[str, str]]:
    def average(more_tonnes: float, more_days: float) -> str:
        plain = (source.tonnes + more_tonnes) / (source.days + more_days)
        rate = plain * shape.level / shape.recorded
        change = rate / shape.level - 1
        return f"{number(rate)} t/d ({percent(abs(change))} {'more' if change > 0 else 'less'})"

    for omission in series.omissions:
        problem, otherwise, flag = _OMISSIONS[omission.reason]
        message = f"Left out {_dates(omission.spans, source.every)}: {problem}."
        if flag:
            message += f" {otherwise}, add {flag}: the average is about "
            message += f"{average(omission.tonnes, omission.days)}."
        yield omission.reason, message
    if shape.unusual.any():
        spans = [(each.first, each.last) for each in source.left_out if each.in_average]
        count = int(shape.unusual.sum())
        without = average(-series.tonnes[shape.unusual].sum(), -series.days[shape.unusual].sum())
        yield (
            "unusual",
            f"{counted(count, 'unusual ' + entry(source.every))} "
            f"({_dates(spans, source.every)}): left out of the trend, season and weekly variation "
            "(see --keep-outliers), but counted in the average, as late waste still comes. "
            f"The rest average {without}.",
        )


def _cautions(source: SourceFit, series: Series, shape: Shape) -> Iterator[tuple[str, str]]:
    if abs(shape.level / shape.recorded - 1) > 0.002:
        yield (
            "adjusted",
            "The records hold more of some months than of others, so their plain average of "
            f"{number(shape.recorded)} t/d was corrected for the season.",
        )
    if source.last_year is not None and abs(change := source.last_year / shape.level - 1) > 0.05:
        yield (
            "changed",
            f"The last twelve months average {number(source.last_year)} t/d, "
            f"{percent(abs(change))} {'above' if change > 0 else 'below'} the whole. "
            "To plan from a recent level, use --since or --forecast.",
        )
    if not all(source.forecast):
        yield (
            "forecast",
            "The straight line falls to nothing, so a forecast is 0 t/d. "
            "The trend is unlikely to hold so long: give the case a figure or range of your own.",
        )
    if source.every == "month":
        yield "no-weekly", "Monthly records cannot show weekly variation."
    elif entry(source.every) != "week":
        yield "no-weekly", f"One date in each {source.every} cannot show weekly variation."
    elif source.weekly is None:
        few = series.complete.sum() < LEAST_WEEKS
        why = f"it takes {LEAST_WEEKS} full weeks" if few else "the weeks do not vary"
        yield "no-weekly", f"No weekly variation is given: {why}."
    if source.season is None:
        yield (
            "no-season",
            "No season is given: it takes records of all twelve months. "
            "The average is that of the recorded months only.",
        )
    if source.trend is None:
        one_year = " The season is that of one year, chance included." if source.season else ""
        yield "no-trend", f"No trend is given: it takes a year and a half of records.{one_year}"


def _dates(spans: Sequence[tuple[date, date]], every: str) -> str:
    """The longest spans first."""
    width = 7 if every == "month" else 10
    ordered = sorted(spans, key=lambda span: span[0] - span[1])
    return some([" to ".join(dict.fromkeys(str(end)[:width] for end in span)) for span in ordered])

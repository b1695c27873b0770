"""What was left out of a source's figures and why, and what difference it makes."""

from collections.abc import Iterator, Sequence
from datetime import date

from capplan.case.text import some
from capplan.methods.fit.result import Note, SourceFit
from capplan.methods.fit.series import MONTHS_IN, Series, entry
from capplan.methods.fit.shape import LEAST_WEEKS, Shape, trend_needs
from capplan.support.advice import Advice, Message
from capplan.support.words import counted, number, percent

# By reason: what is wrong, how the other reading goes, and the argument that asks for it.
_OMISSIONS = {
    "gap": ("no records", "If there was no waste then", "zero_gaps"),
    "blank": ("no weight", "If there was no waste then", "zero_gaps"),
    "early": ("before this source's first record", "", ""),
    "stray": ("a light ticket far from the other records", "", "keep_outliers"),
    "negative": ("a negative total", "", ""),
    "implausible": ("over five times a heavy total", "If that is true", "keep_outliers"),
    "partial": ("so light that it looks incomplete", "If it is complete", "keep_outliers"),
}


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
        problem, otherwise, argument = _OMISSIONS[omission.reason]
        message = f"Left out {_dates(omission.spans, source.every)}: {problem}."
        if otherwise:
            other = average(omission.tonnes, omission.days)
            message += f" {otherwise}, the average is about {other}."
        how = "For that" if otherwise else "To count it"
        yield omission.reason, Message(message, argument and Advice(f"{how}, add {{{argument}}}."))
    if shape.unusual.any():
        spans = [(each.first, each.last) for each in source.left_out if each.in_average]
        count = int(shape.unusual.sum())
        without = average(-series.tonnes[shape.unusual].sum(), -series.days[shape.unusual].sum())
        yield (
            "unusual",
            Message(
                f"{counted(count, 'unusual ' + entry(source.every))} "
                f"({_dates(spans, source.every)}): left out of the trend, season and weekly "
                "variation, but counted in the average, as late waste still comes. "
                f"The rest average {without}.",
                Advice("To keep them in, add {keep_outliers}."),
            ),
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
            Message(
                f"The last twelve months average {number(source.last_year)} t/d, "
                f"{percent(abs(change))} {'above' if change > 0 else 'below'} the whole.",
                Advice("To plan from a recent level, use {since} or {forecast}."),
            ),
        )
    if not all(source.forecast):
        yield (
            "forecast",
            "The straight line falls to nothing, so a forecast is 0 t/d. "
            "The trend is unlikely to hold so long: give the case a figure or range of your own.",
        )
    if source.every in MONTHS_IN:
        yield "no-weekly", f"{source.every.capitalize()}ly records cannot show weekly variation."
    elif entry(source.every) != "week":
        yield "no-weekly", f"One date in each {source.every} cannot show weekly variation."
    elif source.weekly is None:
        few = series.complete.sum() < LEAST_WEEKS
        why = f"it takes {LEAST_WEEKS} full weeks" if few else "the weeks do not vary"
        yield "no-weekly", f"No weekly variation is given: {why}."
    if source.every == "year":
        yield "no-season", "Yearly records cannot show a season."
    elif shape.season is None:
        yield (
            "no-season",
            "No season is given: it takes records of all twelve months. "
            "The average is that of the recorded months only.",
        )
    if source.trend is None:
        one_year = " The season is that of one year, chance included." if source.season else ""
        needs = trend_needs(source.every)
        yield "no-trend", f"No trend is given: it takes {needs} of records.{one_year}"


def _dates(spans: Sequence[tuple[date, date]], every: str) -> str:
    """The longest spans first."""
    width = 7 if every in MONTHS_IN else 10
    ordered = sorted(spans, key=lambda span: span[0] - span[1])
    return some([" to ".join(dict.fromkeys(str(end)[:width] for end in span)) for span in ordered])

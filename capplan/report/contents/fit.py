"""What weighbridge records say."""

import calendar
from collections.abc import Iterator

from capplan.methods.fit.result import Fit, SourceFit
from capplan.methods.fit.series import entry
from capplan.report import charts
from capplan.report.blocks import (
    Block,
    Bullets,
    Chart,
    Choice,
    Figure,
    Key,
    Opening,
    Section,
    Table,
    Text,
    switch,
)
from capplan.report.colours import ACCENT, AMBER, INK, PALE
from capplan.report.sections import basis
from capplan.words import counted, number, percent

_MONTHS = calendar.month_abbr[1:]


def opening(fit: Fit) -> Opening:
    first, last = min(each.first for each in fit.sources), max(each.last for each in fit.sources)
    figures = [
        Figure("Waste", f"{number(fit.generation)} t/d", "tonnes a day, over calendar days"),
        Figure("Recorded", f"{number(sum(each.tonnes for each in fit.sources))} t", "in all"),
    ]
    if len(fit.sources) == 1 and (recent := fit.sources[0].last_year) is not None:
        figures.insert(1, Figure("Lately", f"{number(recent)} t/d", "in the last twelve months"))
    return Opening(
        "Waste records",
        fit.history.name,
        f"The records show {number(fit.generation)} tonnes of waste a day, on average.",
        [f"They cover {counted(len(fit.sources), 'source')}, from {first} to {last}."],
        figures,
        _table(fit),
        [("Records", fit.history.name), ("Dates", f"{first} to {last}"), basis.VERSION],
        None,
    )


def sections(fit: Fit) -> list[Section]:
    sources = Choice("source", [each.name for each in fit.sources])
    notes = [note.message for note in fit.notes if note.source is None]
    return [
        Section(
            "records", "The records", "", switch(lambda at: _view(fit, fit.sources[at]), sources)
        ),
        Section("sources", "Trend, season and variation", "", [_table(fit)]),
        Section("notes", "Notes on the file", "", [Bullets("", notes)] if notes else []),
        Section("basis", "Rows for a case", "", [Text(fit.to_yaml().rstrip(), "code")]),
    ]


def _table(fit: Fit) -> Table:
    def trend(source: SourceFit) -> str:
        if source.trend is None or source.trend_margin is None:
            return "–"
        return f"{source.trend:+z.1%} ± {source.trend_margin:.1%}"

    def month(source: SourceFit, place: int) -> str:
        ranked = sorted(zip(source.multipliers or (), _MONTHS, strict=False))
        return f"{ranked[place][1]}, {ranked[place][0] - 1:+z.0%}" if ranked else "–"

    headers = ["Source", "Waste (t/d)", "Trend a year", "Lightest month", "Heaviest month"]
    rows = [
        [
            *(each.name, number(each.generation), trend(each), month(each, 0), month(each, -1)),
            "–" if each.weekly_sd is None else percent(each.weekly_sd),
            *map(number, each.forecast),
        ]
        for each in fit.sources
    ]
    return Table(
        "",
        [*headers, "Weekly variation", *(f"In {year} (t/d)" for year in fit.forecast_years)],
        rows,
        "A trend smaller than its ± may be chance. Weekly variation is how far a week typically"
        " strays from trend and season (one standard deviation). A dash means that the records"
        " cannot show it.",
    )


def _view(fit: Fit, source: SourceFit) -> Iterator[Block]:
    yield _history(source)
    if source.multipliers:
        changes = [100 * (each - 1) for each in source.multipliers]
        texts = (f"{month}: {each:+z.1f}%" for month, each in zip(_MONTHS, changes, strict=True))
        x = charts.axis("Month", tickvals=list(range(12)), ticktext=_MONTHS)
        bars = charts.columns(charts.numbers(changes), PALE, texts)
        yield Chart(
            "The season", charts.figure([bars], x, charts.axis("Against the average (%)"), 260)
        )
    if notes := [note.message for note in fit.notes if note.source == source.name]:
        yield Bullets("Notes on this source", notes)


def _history(source: SourceFit) -> Chart:
    traces, legend = [], []
    for words, colour, used in (("Recorded", PALE, True), ("Unusual or incomplete", AMBER, False)):
        points = [
            each
            for each in source.points
            if each.rate is not None and (each.status == "used") == used
        ]
        if points:
            rates = charts.numbers([each.rate or 0 for each in points])
            dots = charts.marks([], rates, size=6, color=colour)
            said = "%{x|%Y-%m-%d}: %{y:,.2f} t/d<extra></extra>"
            dates = [str(each.date) for each in points]
            traces.append(dots | {"x": dates, "hoverinfo": "all", "hovertemplate": said})
            legend.append(Key(words, colour, "dot"))
    dates = [str(each.date) for each in source.points]
    if source.multipliers:
        traces.append(charts.line([each.fitted for each in source.points], ACCENT, x=dates))
        legend.append(Key("With the season", ACCENT, "line"))
    dashes = {"color": INK, "width": 1.5, "dash": "4px,3px"}
    traces.append(charts.line([each.line for each in source.points], INK, x=dates, line=dashes))
    legend.append(Key("Average" if source.trend is None else "Trend", INK, "dashed"))
    x, y = charts.axis("Date", type="date"), charts.axis("Waste (t/d)", rangemode="tozero")
    title = f"Waste by the {entry(source.every)}: {source.name}"
    return Chart(title, charts.figure(traces, x, y, 360), legend=legend)

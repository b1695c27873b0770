"""What weighbridge records say."""

import calendar
from collections import Counter, defaultdict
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
    Switch,
    Table,
    Text,
    drawing,
)
from capplan.report.colours import ACCENT, AMBER, INK, PALE
from capplan.report.sections import basis
from capplan.support.advice import Advice, Message
from capplan.support.words import abridged, counted, number, percent

_MONTHS = calendar.month_abbr[1:]
_MOST_ROWS = 12
# Records come with no case, and are always fitted in this unit.
_DAILY = "t/d"


def opening(fit: Fit) -> Opening:
    first, last = min(each.first for each in fit.sources), max(each.last for each in fit.sources)
    figures = [
        Figure("Waste", f"{_rate(fit.generation)} {_DAILY}", "tonnes a day"),
        Figure("Recorded", f"{number(sum(each.tonnes for each in fit.sources))} t", "in all"),
    ]
    if len(fit.sources) == 1 and (recent := fit.sources[0].last_year) is not None:
        figures.insert(
            1, Figure("Lately", f"{_rate(recent)} {_DAILY}", "in the last twelve months")
        )
    return Opening(
        "Waste records",
        f"The records show {_rate(fit.generation)} {_DAILY} on average, over calendar days.",
        [
            f"They cover {counted(len(fit.sources), 'source')}, from {first} to {last}.",
            *fit.warnings,
        ],
        figures,
        _table(fit),
        [("Records", fit.history.name), ("Dates", f"{first} to {last}"), basis.VERSION],
        None,
        subject=fit.history.name,
        more=[
            *([Bullets("", [*_findings(fit.sources[0])])] if len(fit.sources) == 1 else []),
            _notes(fit),
            *_rows(fit, brief=True),
        ],
    )


def sections(fit: Fit) -> list[Section]:
    sources, notes = Choice("source", [each.name for each in fit.sources]), _notes(fit)
    charts_of = [[_history(each), _season(each)] for each in fit.sources]
    return [
        Section("records", "The records", "", [Switch([sources], charts_of.__getitem__)]),
        Section("sources", "Trend, season and variation", "", [_table(fit)]),
        Section("notes", "Notes", "", [notes] * bool(notes.items)),
        Section("rows", "Rows for a case", "", [*_rows(fit)]),
    ]


def _rate(rate: float) -> str:
    return number(rate) if rate < 10 else f"{rate:,.{2 if rate < 100 else 1}f}"


def _rows(fit: Fit, *, brief: bool = False) -> Iterator[Block]:
    if fit.weekly_correlation is not None:
        yield Text(f"For the case's settings: weekly_correlation: {fit.weekly_correlation:.2f}")
    yield Text(Advice("Save the rows for a case with {out}.", out="sources.csv"))
    if not brief or len(fit.sources) <= _MOST_ROWS:
        yield Text(fit.to_yaml().rstrip(), "code")


def _findings(source: SourceFit) -> Iterator[str]:
    yield f"The records are of {source.days:,.0f} days, by the {source.every}."
    if source.trend is not None and abs(source.trend) <= (source.trend_margin or 0):
        yield "The trend is within its margin, so it may be chance."
    if source.weekly_cv is not None:
        yield f"Weekly totals vary by {percent(source.weekly_cv)} in all (one standard deviation)."


def _notes(fit: Fit) -> Bullets:
    """Each sentence once, with its sources. Rare kinds are first, since a list may be cut."""
    kinds = Counter(note.kind for note in fit.notes)
    whose: dict[str, list[str]] = defaultdict(list)
    for note in sorted(fit.notes, key=lambda note: kinds[note.kind]):
        whose[note.message] += [] if note.source is None else [note.source]
    everyone, warnings = [source.name for source in fit.sources], fit.warnings
    items = [
        Message(f"{abridged(names, _MOST_ROWS)}:" * (names not in ([], everyone)), message)
        for message, names in whose.items()
        if message not in warnings
    ]
    return Bullets("Notes on the records", items)


def _table(fit: Fit) -> Table:
    def trend(source: SourceFit) -> str:
        if source.trend is None or source.trend_margin is None:
            return "–"
        return f"{source.trend:+z.1%} ± {source.trend_margin:.1%}"

    def month(source: SourceFit, place: int) -> str:
        ranked = sorted(zip(source.multipliers or (), _MONTHS, strict=False))
        return f"{ranked[place][1]}, {ranked[place][0] - 1:+z.0%}" if ranked else "–"

    headers = ["Source", f"Waste ({_DAILY})", "Trend a year", "Lightest month", "Heaviest month"]
    rows = [
        [
            *(each.name, _rate(each.generation), trend(each), month(each, 0), month(each, -1)),
            "–" if each.weekly_sd is None else percent(each.weekly_sd),
            *map(_rate, each.forecast),
        ]
        for each in fit.sources
    ]
    return Table(
        "",
        [*headers, "Weekly variation", *(f"In {year} ({_DAILY})" for year in fit.forecast_years)],
        rows,
        "A trend smaller than its ± may be chance. Weekly variation is how far a week typically"
        " strays from trend and season (one standard deviation). A dash means that the records"
        " cannot show it.",
    )


@drawing
def _season(source: SourceFit) -> Iterator[Block]:
    if source.multipliers:
        changes = [100 * (each - 1) for each in source.multipliers]
        texts = (f"{month}: {each:+z.1f}%" for month, each in zip(_MONTHS, changes, strict=True))
        x = charts.axis("Month", tickvals=list(range(12)), ticktext=_MONTHS)
        bars = charts.columns(charts.numbers(changes), PALE, texts)
        yield Chart(
            "The season", charts.figure([bars], x, charts.axis("Against the average (%)"), 260)
        )


@drawing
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
            said = f"%{{x|%Y-%m-%d}}: %{{y:,.2f}} {_DAILY}<extra></extra>"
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
    x, y = charts.axis("Date", type="date"), charts.axis(f"Waste ({_DAILY})", rangemode="tozero")
    title = f"Waste by the {entry(source.every)}: {source.name}"
    return Chart(title, charts.figure(traces, x, y, 360), legend=legend)

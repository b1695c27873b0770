"""What the records say, as the terminal shows it."""

import calendar
from collections.abc import Iterator

from capplan.methods.fit.notes import some
from capplan.methods.fit.result import Fit, Note, SourceFit
from capplan.report.terminal.style import bullets, console, heading, plain, say, table
from capplan.words import counted, number, percent

_MOST_OF_A_KIND = 3
_MOST_ROWS = 12


def show_fit(fit: Fit, *, rows: bool = True) -> None:
    first = min(source.first for source in fit.sources)
    last = max(source.last for source in fit.sources)
    many = f" from {counted(len(fit.sources), 'source')}" if len(fit.sources) > 1 else ""
    say(f"{_rate(fit.generation)} t/d{many} over calendar days, {first} to {last}.", "bold")
    say()
    if many:
        _table(fit)
    else:
        bullets(_findings(fit, fit.sources[0]))
    if fit.notes:
        heading("Notes on the records")
        bullets(_notes(fit))
    if rows and len(fit.sources) > _MOST_ROWS:
        say("\nAdd --out sources.csv or --out sources.yaml for the rows of a case.")
    elif rows:
        heading("Rows to paste into a case, or to save with --out sources.csv")
        console().print(plain(fit.to_yaml().rstrip()), soft_wrap=True)


def _rate(rate: float) -> str:
    return number(rate) if rate < 10 else f"{rate:,.{2 if rate < 100 else 1}f}"


def _signed(share: float) -> str:
    return f"{round(share, 3) + 0:+.1%}"


def _findings(fit: Fit, source: SourceFit) -> Iterator[str]:
    yield f"Records: {number(source.tonnes)} t in {source.days:,.0f} days, by the {source.every}."
    if source.trend is not None and source.trend_margin is not None:
        chance = ", so it may be chance" if abs(source.trend) <= source.trend_margin else ""
        margin = f"give or take {source.trend_margin:.1%}"
        yield f"Trend: {_signed(source.trend)} a year, {margin}{chance}."
    for year, rate in zip(fit.forecast_years, source.forecast, strict=True):
        yield f"In {year}, if the trend holds: {_rate(rate)} t/d."
    if source.multipliers:
        yield f"Season: from {_month(source, heaviest=False)} to {_month(source, heaviest=True)}."
    if source.weekly_sd is not None and source.weekly_cv is not None:
        yield (
            f"Weekly totals vary by {percent(source.weekly_cv)} (one standard deviation), or by "
            f"{percent(source.weekly_sd)} without any season, trend and unusual weeks."
        )


def _month(source: SourceFit, *, heaviest: bool) -> str:
    if not source.multipliers:
        return "-"
    multiplier = (max if heaviest else min)(source.multipliers)
    month = calendar.month_abbr[source.multipliers.index(multiplier) + 1]
    return f"{multiplier - 1:+.0%} in {month}"


def _table(fit: Fit) -> None:
    sources = fit.sources
    columns = {
        "Source": [each.name for each in sources],
        "t/d": [_rate(each.generation) for each in sources],
        "Trend\na year": ["-" if each.trend is None else _signed(each.trend) for each in sources],
        "Lightest\nmonth": [_month(each, heaviest=False) for each in sources],
        "Heaviest\nmonth": [_month(each, heaviest=True) for each in sources],
        "Weekly\nvariation": [f"{each.weekly_sd:.1%}" if each.weekly else "-" for each in sources],
    }
    for index, year in enumerate(fit.forecast_years):
        columns[f"t/d in\n{year}"] = [_rate(each.forecast[index]) for each in sources]
    shown = {header: cells for header, cells in columns.items() if set(cells) != {"-"}}
    table(list(shown), zip(*shown.values(), strict=True))
    if fit.weekly_correlation is not None:
        say()
        say(f"For the case's settings: weekly_correlation: {fit.weekly_correlation:.2f}")


def _notes(fit: Fit) -> Iterator[str]:
    """Each sentence once, and only the first few of a kind."""
    kinds: dict[str, dict[str, list[Note]]] = {}
    for note in fit.notes:
        kinds.setdefault(note.kind, {}).setdefault(note.message, []).append(note)
    everyone = [source.name for source in fit.sources]
    for messages in kinds.values():
        groups = list(messages.values())
        for notes in groups[:_MOST_OF_A_KIND]:
            names = [note.source for note in notes if note.source is not None]
            whose = f"{some(names)}: " if names and names != everyone else ""
            yield whose + notes[0].message
        if rest := [note.source or "" for notes in groups[_MOST_OF_A_KIND:] for note in notes]:
            yield f"Likewise {some(rest)}: see --json or --out fit.xlsx."

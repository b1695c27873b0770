"""What the records say: a `sources` row for each source, and what was left out on the way."""

import csv
import io
import os
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from capplan.case.formats.safetext import csv_text
from capplan.methods.fit.units import TONNES
from capplan.support.advice import Message
from capplan.support.files import user_path, write_files
from capplan.support.result import Record, Result, frame

if TYPE_CHECKING:
    from pandas import DataFrame

ROW_SUFFIXES = (".csv", ".yaml", ".yml")
_SUMMARY = (
    *("name", "generation", "weekly", "season", "trend", "trend_margin", "last_year"),
    *("weekly_sd", "weekly_cv", "every", "first", "last", "tonnes", "days"),
)


@dataclass(unsafe_hash=True)
class Note(Message):
    """A sentence on how the records were treated. `source` is None where it is about the file."""

    source: str | None
    kind: str
    message: str

    def __new__(cls, source: str | None, kind: str, message: str) -> Self:
        return super().__new__(cls, message)

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.source, self.kind, self.message


@dataclass(frozen=True)
class LeftOut:
    """Days kept out of trend, season and weekly variation and, unless `in_average`, the average."""

    first: date
    last: date
    reason: str
    in_average: bool


class Point(NamedTuple):
    """A week or longer period, in t/d. `line` is the trend alone; `fitted` has the season too."""

    date: date
    rate: float | None
    line: float | None
    fitted: float | None
    status: str


@dataclass(frozen=True)
class SourceFit:
    """Rates are in t/d over calendar days. What the records cannot show is None.

    `trend` and its 95% `trend_margin` are shares of `generation` a year. `weekly_cv` is the plain
    variation of weekly totals, with season, trend and outliers; `weekly_sd` is without them.
    """

    name: str
    every: str
    first: date
    last: date
    tonnes: float
    days: float
    generation: float
    last_year: float | None
    trend: float | None
    trend_margin: float | None
    forecast: tuple[float, ...]
    multipliers: tuple[float, ...] | None
    weekly_sd: float | None
    weekly_cv: float | None
    left_out: tuple[LeftOut, ...]
    points: tuple[Point, ...]

    @property
    def weekly(self) -> str | None:
        if self.weekly_sd is None:
            return None
        # A wide normal would draw negative weeks.
        return f"{'normal' if self.weekly_sd <= 0.2 else 'lognormal'}(1, {self.weekly_sd:.3f})"

    @property
    def season(self) -> str | None:
        if self.multipliers is None:
            return None
        thousandths = [round(each * 1000) for each in self.multipliers]
        thousandths[thousandths.index(max(thousandths))] += 12_000 - sum(thousandths)
        return f"monthly({', '.join(f'{each / 1000:g}' for each in thousandths)})"

    def summary(self) -> Record:
        dates = {"first": self.first.isoformat(), "last": self.last.isoformat()}
        return {name: getattr(self, name) for name in _SUMMARY} | dates


@dataclass(frozen=True)
class Fit(Result):
    """What the records say of each source. Rates are in t/d.

    Attributes:
        history: The file of records.
        sources: One for each source, with the columns of `summary` as attributes.
        forecast_years: The years of each source's `forecast`.
        weekly_correlation: How far the sources' weeks are heavy together, if the records tell.
        notes: Sentences on how the records were treated, each with a `source` and a `kind`.
        as_growth: Whether `rows` give the trend as `growth`.
        short_tons: Whether `rows` are in short tons a day.
    """

    history: Path
    sources: tuple[SourceFit, ...]
    forecast_years: tuple[int, ...]
    weekly_correlation: float | None
    notes: tuple[Note, ...]
    as_growth: bool = False
    short_tons: bool = False

    @property
    def inputs(self) -> tuple[Path, ...]:
        return (self.history,)

    @property
    def generation(self) -> float:
        """Of all sources together, in t/d."""
        return sum(source.generation for source in self.sources)

    @property
    def warnings(self) -> list[str]:
        """The notes that put the average itself in doubt, and so stand beside it."""
        return [note.message for note in self.notes if note.kind in ("doubt", "four-weeks", "unit")]

    @property
    def summary(self) -> "DataFrame":
        """A row for each source."""
        return frame([source.summary() for source in self.sources])

    def to_dict(self) -> Record:
        years = [str(year) for year in self.forecast_years]
        return {
            "history": self.history.name,
            "rate_unit": "t/d",
            "generation": self.generation,
            "weekly_correlation": self.weekly_correlation,
            "sources": [
                source.summary() | {"forecast": dict(zip(years, source.forecast, strict=True))}
                for source in self.sources
            ],
            "left_out": [
                each | {"first": each["first"].isoformat(), "last": each["last"].isoformat()}
                for each in self._left_out()
            ],
            "notes": [asdict(note) for note in self.notes],
        }

    def tables(self) -> "dict[str, DataFrame]":
        series = [
            {"source": source.name, **point._asdict()}
            for source in self.sources
            for point in source.points
        ]
        season = [
            {"source": source.name, "month": month, "multiplier": multiplier}
            for source in self.sources
            for month, multiplier in enumerate(source.multipliers or (), 1)
        ]
        forecast = [
            {"source": source.name, "year": year, "generation": rate}
            for source in self.sources
            for year, rate in zip(self.forecast_years, source.forecast, strict=True)
        ]
        return {
            "sources": self.summary,
            "series": frame(series),
            "season": frame(season, "source", "month", "multiplier"),
            "forecast": frame(forecast, "source", "year", "generation"),
            "left_out": frame(self._left_out(), "source", "first", "last", "reason", "in_average"),
            "notes": frame([asdict(note) for note in self.notes], "source", "kind", "message"),
        }

    def rows(self) -> list[Record]:
        """The `sources` table of a case whose `rate_unit` is t/d."""
        return [self._row(source) for source in self.sources]

    def _row(self, source: SourceFit) -> Record:
        mass = TONNES["short-ton" if self.short_tons else "t"]
        rates = [_rounded(each / mass) for each in source.forecast or [source.generation]]
        is_list = source.forecast and not self.as_growth
        row: Record = {"name": source.name, "generation": rates if is_list else rates[0]}
        if self.as_growth:
            # The line's rise in a year, as a share of its level where growth starts.
            rise, level = (source.trend or 0) * source.generation, source.forecast[0]
            row["growth"] = f"{100 * rise / level:.2f}%" if level else None
        return row | {"weekly": source.weekly, "season": source.season}

    @property
    def _rows_note(self) -> str:
        unit = "short tons a day" if self.short_tons else "t/d"
        return f"generation in {unit}" + (
            f", in {self.forecast_years[0]}" if self.as_growth else ""
        )

    def to_yaml(self) -> str:
        """The rows, ready to paste into a case."""
        import yaml

        lines = [f"sources:  # {self._rows_note}"]
        for row in self.rows():
            for index, (key, value) in enumerate(row.items()):
                if value is not None:
                    pair = yaml.safe_dump(
                        {key: value},
                        allow_unicode=True,
                        default_flow_style=None if isinstance(value, list) else False,
                        width=10_000,
                    )
                    lines.append(f"  {' ' if index else '-'} {pair.strip()}")
        return "\n".join(lines) + "\n"

    def save(self, out: str | os.PathLike[str], *, force: bool = False) -> tuple[Path, ...]:
        """Write the rows as `.csv` or `.yaml`, or else save as any result; a folder gets both."""
        out = user_path(out)
        if out.suffix.lower() in ROW_SUFFIXES and not out.is_dir():
            text = self._to_csv() if out.suffix.lower() == ".csv" else self.to_yaml()
            return write_files({out: text}, force=force, inputs=self.inputs)
        return super().save(out, force=force)

    def _extra_files(self) -> dict[str, str]:
        return {"sources.csv": self._to_csv()}

    def _to_csv(self) -> str:
        rows = [
            row | {"name": csv_text(row["name"]), "notes": self._rows_note} for row in self.rows()
        ]
        text = io.StringIO()
        csv.writer(text).writerows([rows[0], *(row.values() for row in rows)])
        # Without a byte-order mark, Excel garbles all but plain letters.
        return "\ufeff" * (not text.getvalue().isascii()) + text.getvalue()

    def _left_out(self) -> list[Record]:
        return [
            {"source": source.name, **asdict(each)}
            for source in self.sources
            for each in source.left_out
        ]


def _rounded(rate: float) -> float:
    return round(rate, 2) if rate >= 10 else float(f"{rate:.4g}")

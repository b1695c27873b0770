"""What the records say: a `sources` row for each source, and what was left out on the way."""

import csv
import io
import os
from dataclasses import asdict, dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from capplan.case.safetext import csv_text
from capplan.files import check_writable, write_file
from capplan.result import Record, Result, frame

if TYPE_CHECKING:
    from pandas import DataFrame

ROW_SUFFIXES = (".csv", ".yaml", ".yml")


@dataclass(frozen=True)
class Note:
    """A sentence on how the records were treated. `source` is None where it is about the file."""

    source: str | None
    kind: str
    message: str


@dataclass(frozen=True)
class LeftOut:
    """Days kept out of trend, season and weekly variation and, unless `in_average`, the average."""

    first: date
    last: date
    reason: str
    in_average: bool


class Point(NamedTuple):
    """A week or month, in t/d. `line` is the trend alone; `fitted` has the season too."""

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
        return {
            "name": self.name,
            "generation": self.generation,
            "weekly": self.weekly,
            "season": self.season,
            "trend": self.trend,
            "trend_margin": self.trend_margin,
            "last_year": self.last_year,
            "weekly_sd": self.weekly_sd,
            "weekly_cv": self.weekly_cv,
            "every": self.every,
            "first": self.first.isoformat(),
            "last": self.last.isoformat(),
            "tonnes": self.tonnes,
            "days": self.days,
        }


@dataclass(frozen=True)
class Fit(Result):
    history: Path
    sources: tuple[SourceFit, ...]
    forecast_years: tuple[int, ...]
    weekly_correlation: float | None
    notes: tuple[Note, ...]

    @property
    def inputs(self) -> tuple[Path, ...]:
        return (self.history,)

    @property
    def generation(self) -> float:
        """Of all sources together, in t/d."""
        return sum(source.generation for source in self.sources)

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
            "sources": frame([source.summary() for source in self.sources]),
            "series": frame(series),
            "season": frame(season, "source", "month", "multiplier"),
            "forecast": frame(forecast, "source", "year", "generation"),
            "left_out": frame(self._left_out(), "source", "first", "last", "reason", "in_average"),
            "notes": frame([asdict(note) for note in self.notes], "source", "kind", "message"),
        }

    def rows(self) -> list[Record]:
        """The `sources` table of a case whose `rate_unit` is t/d."""
        return [
            {
                "name": source.name,
                "generation": [_rounded(each) for each in source.forecast]
                or _rounded(source.generation),
                "weekly": source.weekly,
                "season": source.season,
            }
            for source in self.sources
        ]

    def to_yaml(self) -> str:
        """The rows, ready to paste into a case."""
        import yaml

        lines = ["sources:  # generation in t/d"]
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
        from capplan.report.saving import check_out

        out = Path(out)
        if out.suffix.lower() in ROW_SUFFIXES and not out.is_dir():
            return (self._save_rows(out, force),)
        if check_out(out, force=force, inputs=self.inputs) == (out,):
            return super().save(out, force=force)
        rows = out / "sources.csv"
        check_writable(rows, force=force, inputs=self.inputs)  # before anything is written
        return (*super().save(out, force=force), self._save_rows(rows, force))

    def _save_rows(self, path: Path, force: bool) -> Path:
        text = self._to_csv() if path.suffix.lower() == ".csv" else self.to_yaml()
        write_file(path, text, force=force, inputs=self.inputs)
        return path

    def _to_csv(self) -> str:
        rows = [
            row | {"name": csv_text(row["name"]), "notes": "generation in t/d"}
            for row in self.rows()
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

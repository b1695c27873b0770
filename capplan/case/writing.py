"""Writes a case in any file format: `convert`, and `init` for a first one."""

import csv
import io
import os
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from capplan.case.column import Column
from capplan.case.formats import tabulate
from capplan.case.formats.safetext import csv_text
from capplan.case.limits import refusal
from capplan.case.loading import CaseSource, load
from capplan.case.schema import TABLES, Case, columns
from capplan.support.files import user_path, write_files

_TEMPLATE = Path(__file__).with_name("template.yaml")
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_NOT_FORMATS = (".csv", ".tsv", ".txt", ".json", ".xls", ".xlsm", ".ods", ".html", ".pdf", ".zip")


def convert(
    case: Case | CaseSource, out: str | os.PathLike[str], *, force: bool = False
) -> tuple[Path, ...]:
    """Write a case in another file format.

    Args:
        case: A case, or anything that `load` takes.
        out: A `.yaml` file, an `.xlsx` workbook, or a folder for a CSV file per table.

    Returns:
        The files written.

    Raises:
        InputError: The case has mistakes, or a file exists or cannot be written.

    Example:
        >>> [file.name for file in capplan.convert("huang1997", "huang.yaml")]
        ['huang.yaml']
    """
    case = case if isinstance(case, Case) else load(case)
    return _write(case, user_path(out), force=force, guided=False)


def init(
    out: str | os.PathLike[str],
    *,
    force: bool = False,
    country: str | None = None,
    population: float | str | None = None,
    start_year: int | None = None,
    years: int | None = None,
    units: str | None = None,
    currency: str | None = None,
    exchange_rate: float | str | None = None,
) -> tuple[Path, ...]:
    """Write a working case to start from, with help for each column.

    It is a small made-up region or, given `country` and `population`, a case of typical figures
    for such a place. The later arguments need those two.

    Args:
        out: As in `convert`, whose result and errors it has too.
        country: Its English name, or its ISO code of two or three letters.
        population: People in the first year, from 1,000 to 40 million.
        start_year: The first year. Next year, if None.
        years: The length of the plan, from 5 to 50. 20, if None.
        units: `"metric"`, as if None, or `"us"`.
        currency: A label for money. US dollars, if None.
        exchange_rate: What one US dollar buys of `currency`.

    Example:
        >>> capplan.check(*capplan.init("mine.yaml"))
        ()
        >>> capplan.load(*capplan.init("nakuru.yaml", country="Kenya", population=570_000)).name
        'A place of 570,000 people in Kenya'
    """
    asked = (country, population, start_year, years, units, currency, exchange_rate)
    if all(each is None for each in asked):
        case = load(_TEMPLATE)
    else:
        from capplan.case.starter import starter_case

        case = starter_case(*asked)
    return _write(case, user_path(out), force=force, guided=True)


def _write(case: Case, out: Path, *, force: bool, guided: bool) -> tuple[Path, ...]:
    suffix = out.suffix.lower()
    contents: dict[Path, str | bytes]
    if suffix in (".yaml", ".yml"):
        contents = {out: _yaml(case, guided)}
    elif suffix == ".xlsx":
        from capplan.case.formats.xlsx import workbook

        contents = {out: workbook(case)}
    elif suffix in _NOT_FORMATS:
        message = "Name a .xlsx or .yaml file, or a folder for a CSV file per table."
        raise refusal(out, f"A case cannot be written as one {suffix} file. {message}")
    else:
        contents = {out / f"{name}.csv": text for name, text in _csv_files(case, guided).items()}
    return write_files(contents, force=force, inputs=case.files)


def _yaml(case: Case, guided: bool) -> str:
    def comments(table: str) -> str:
        later = tabulate.can_wait(case, table) if table else []
        lines = [
            f"  {name}: {text}" if name else text
            for at, name, text in guide
            if at == table and name not in later
        ]
        return "".join(map(_comment, lines + [f"  Can wait: {', '.join(later)}."] * bool(later)))

    guide, later = list(tabulate.guide()), tabulate.can_wait(case, "")
    parts = [comments("") + "\n"] * guided
    for column, value in tabulate.settings(case):
        if (guided and column.heading not in later) or value not in (None, column.default):
            line = _dump({column.heading: _as_percent(value, column)}, flow=False, width=88)
            parts += [
                _comment(column.help) * guided,
                f"{column.heading}:\n" if value is None else line,
            ]
    parts += [_comment(f"Settings that can wait: {', '.join(later)}.")] * guided
    for table in tabulate.tables(case):
        rows = list(tabulate.rows(case, table))
        if guided and tabulate.is_extra(case, table):
            about = f"{TABLES[table].__doc__} Columns: {', '.join(columns(table))}."
            parts += ["\n", _comment(about), f"{table}:\n"]
        elif rows or guided:
            parts += ["\n", comments(table) * guided, f"{table}:\n"]
        for row in rows:
            for heading, column in columns(table).items():
                if column.share and heading in row:
                    row[heading] = _as_percent(row[heading], column)
            line = _dump(row, flow=True)
            if len(line) > 96:
                has_list = any(isinstance(value, list) for value in row.values())
                line = _dump(row, flow=None if has_list else False)
            parts.append("  - " + textwrap.indent(line, "    ").lstrip(" "))
    return "".join(parts)


def _dump(value: object, *, flow: bool | None, width: int = 10**6) -> str:
    return yaml.dump(
        value,
        Dumper=_DUMPER,
        default_flow_style=flow,
        sort_keys=False,
        allow_unicode=True,
        width=width,
    )


def _as_percent(value: Any, column: Column) -> Any:
    if isinstance(value, list):
        return [_as_percent(each, column) for each in value]
    if column.share and isinstance(value, float) and round(value, 4) == value:
        return f"{value * 100:.4g}%"
    return value


def _comment(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent="# ", subsequent_indent="#     ") + "\n"


def _csv_files(case: Case, guided: bool) -> dict[str, str]:
    """Even the empty tables, so that none is left over from a case that this one replaces."""
    settings = [(column.heading, value, column.help) for column, value in tabulate.settings(case)]
    files = {"settings": _csv([("setting", "value", "help"), *settings])}
    for table in TABLES:
        headings, rows = tabulate.sheet(case, table)
        files[table] = _csv([[heading.text for heading in headings], *rows])
    if guided:
        files["help"] = _csv([("table", "column", "help"), *tabulate.guide()])
    return files


def _csv(rows: Iterable[Sequence[tabulate.Cell]]) -> str:
    text = io.StringIO()
    text.write("\ufeff")  # without the mark, Excel reads UTF-8 as a Windows code page
    csv.writer(text).writerows(
        [csv_text(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()

"""Writes a case in any carrier: `convert`, and `init` for the template."""

import csv
import io
import os
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import yaml

from capplan.case import tabulate
from capplan.case.limits import refusal
from capplan.case.loading import CaseSource, load
from capplan.case.safetext import csv_text
from capplan.case.schema import TABLES, Case, Column, columns
from capplan.files import check_writable, write_file

_TEMPLATE = Path(__file__).with_name("template.yaml")
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_NOT_CARRIERS = (".csv", ".tsv", ".txt", ".json", ".xls", ".xlsm", ".ods", ".html", ".pdf", ".zip")


def convert(
    case: Case | CaseSource, out: str | os.PathLike[str], *, force: bool = False
) -> tuple[Path, ...]:
    """Write a case as a `.yaml` file, an `.xlsx` workbook or a folder of CSV files.

    Returns the files written. One that exists is replaced only with `force`.
    """
    case = case if isinstance(case, Case) else load(case)
    return _write(case, Path(out), force=force, guided=False)


def init(out: str | os.PathLike[str], *, force: bool = False) -> tuple[Path, ...]:
    """Write a small working case to start from, with help for each column. See `convert`."""
    return _write(load(_TEMPLATE), Path(out), force=force, guided=True)


def _write(case: Case, out: Path, *, force: bool, guided: bool) -> tuple[Path, ...]:
    suffix = out.suffix.lower()
    contents: dict[Path, str | bytes]
    if suffix in (".yaml", ".yml"):
        contents = {out: _yaml(case, guided)}
    elif suffix == ".xlsx":
        from capplan.case.xlsx import workbook

        contents = {out: workbook(case)}
    elif suffix in _NOT_CARRIERS:
        message = "Name a .xlsx or .yaml file, or a folder for a CSV file per table."
        raise refusal(out, f"A case cannot be written as one {suffix} file. {message}")
    else:
        contents = {out / f"{name}.csv": text for name, text in _csv_files(case, guided).items()}
    for path in contents:  # all first, so that a folder is never half replaced
        check_writable(path, force=force, inputs=case.files)
    for path, content in contents.items():
        write_file(path, content, force=force, inputs=case.files)
    return tuple(contents)


def _yaml(case: Case, guided: bool) -> str:
    def comments(table: str) -> str:
        lines = (f"  {name}: {text}" if name else text for at, name, text in guide if at == table)
        return "".join(map(_comment, lines))

    guide = list(tabulate.guide()) if guided else []
    parts = [comments("") + "\n" * guided]
    for column, value in tabulate.settings(case):
        if guided or (value is not None and value != column.default):
            line = _dump({column.heading: _as_percent(value, column)}, flow=False, width=88)
            parts += [
                _comment(column.help) * guided,
                f"{column.heading}:\n" if value is None else line,
            ]
    for table in TABLES:
        if (rows := list(tabulate.rows(case, table))) or guided:
            parts += ["\n", comments(table), f"{table}:\n"]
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

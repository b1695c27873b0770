"""Finds a case, reads it in whichever carrier it is, and applies changes."""

import difflib
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from capplan.case.build import build
from capplan.case.changes import changed
from capplan.case.draft import Draft
from capplan.case.limits import refusal
from capplan.case.schema import Case, Changes
from capplan.case.sheets import CSV_SUFFIXES, SHEETS, read_folder, read_workbook, table_files
from capplan.case.text import fold, keyword
from capplan.case.yamlfile import read_mapping, read_yaml
from capplan.errors import InputError
from capplan.files import is_result
from capplan.words import listed

CaseSource = str | os.PathLike[str] | Mapping[str, Any]


def load(source: CaseSource, *, scenario: str | Sequence[str] = (), set: Changes = ()) -> Case:
    """Read and check a case.

    `source` is a YAML file, a workbook, a folder of CSV files, the name of a shipped case, or a
    dict shaped like the YAML. Scenarios are applied first, then `set`, which is `{address: value}`
    or `["address=value"]`. Raises InputError with every fault found.
    """
    if isinstance(source, Mapping):
        case = build(read_mapping(source))
    elif isinstance(source, str | os.PathLike):
        case = build(_read(_find(os.fspath(source))), os.fspath(source))
    else:
        raise InputError(f"A case is a path, a name or a dict, not {type(source).__name__}.")
    return changed(case, [scenario] if isinstance(scenario, str) else scenario or (), set or ())


def cases() -> tuple[str, ...]:
    """The names of the shipped cases."""
    return tuple(shipped())


def shipped() -> dict[str, Path]:
    package = Path(__file__).resolve().parents[1]
    folder = package / "shipped" if (package / "shipped").is_dir() else package.parent / "cases"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def _find(source: str) -> Path:
    """The user's own file first. A folder of results does not hide a shipped case."""
    path = Path(source)
    is_folder, nearby = False, []
    with suppress(OSError, ValueError, RuntimeError):
        path = path.expanduser()
        is_folder = bool(source) and path.is_dir()
        if path.exists() and not path.is_dir():
            return path
        nearby = [each.name for each in (path if is_folder else path.parent).iterdir()]
    if is_folder and any(keyword(each.stem) in SHEETS for each in table_files(path)):
        return path
    if fold(source) in shipped():
        return shipped()[fold(source)]
    if is_folder:
        inside = sorted(name for name in nearby if name.endswith((".yaml", ".yml", ".xlsx")))
        hint = f" Did you mean '{path / inside[0]}'?" if inside else ""
        message = "This folder holds no periods.csv, sources.csv or facilities.csv."
        raise refusal(source, message + hint)
    known = {name: str(path.parent / name) for name in nearby} | {name: name for name in cases()}
    near = difflib.get_close_matches(path.name[:200], known, n=1)
    hint = f"Did you mean '{known[near[0]]}'?" if near else f"Those shipped are {listed(cases())}."
    raise refusal(source, f"There is no such file, folder or shipped case. {hint}")


def _read(path: Path) -> Draft:
    suffix = path.suffix.lower()
    if path.is_dir():
        return read_folder(path)
    with suppress(OSError):  # the readers say what is wrong with a file that cannot be read
        if suffix in (".html", ".json", ".mps", ".xlsx") and path.is_file() and is_result(path):
            remedy = "Give the case that it came from; a plan in JSON goes after --plan."
            raise refusal(path, f"This is a result that capplan wrote, not a case. {remedy}")
    if suffix in (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers"):
        return read_workbook(path)
    if suffix in CSV_SUFFIXES:
        raise refusal(path, "One CSV file holds one table, not a case. Give the folder of tables.")
    return read_yaml(path)

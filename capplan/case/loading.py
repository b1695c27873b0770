"""Finds a case, reads it in whichever file format it is, and applies changes."""

import difflib
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from capplan.case.build import build
from capplan.case.changes import changed
from capplan.case.formats.draft import Draft
from capplan.case.formats.sheets import (
    CSV_SUFFIXES,
    SHEETS,
    read_folder,
    read_workbook,
    table_files,
)
from capplan.case.formats.yamlfile import read_mapping, read_yaml
from capplan.case.limits import refusal
from capplan.case.schema import Case, Changes
from capplan.case.text import fold, keyword
from capplan.errors import InputError
from capplan.support.advice import Advice, Message
from capplan.support.files import is_result
from capplan.support.words import listed

CaseSource = str | os.PathLike[str] | Mapping[str, Any]


def load(
    source: CaseSource,
    *,
    scenario: str | Sequence[str] = (),
    set: Changes = (),
    strategy: str | None = None,
) -> Case:
    """Read and check a case.

    Args:
        source: A YAML file, a workbook, a folder of CSV files, the name of a shipped case, or a
            dict shaped like the YAML.
        scenario: Names of the case's scenarios to apply, in order.
        set: Cells to change after that, as `{address: value}` or `["address=value"]`. An
            address that ends in `*` multiplies: `["growth*=2"]`.
        strategy: The strategy whose rules hold; `least-cost` for none. None: as the case says.

    Raises:
        InputError: The case has mistakes. All are listed, each with its place.

    Example:
        >>> capplan.load("huang1997", set={"discount_rate": "4%"}).discount_rate
        0.04
    """
    if isinstance(source, Mapping):
        case = build(read_mapping(source))
    elif isinstance(source, str | os.PathLike):
        case = build(_read(_find(os.fspath(source))), os.fspath(source))
    else:
        raise InputError(f"A case is a path, a name or a dict, not {type(source).__name__}.")
    scenarios = [scenario] if isinstance(scenario, str) else scenario or ()
    return changed(case, scenarios, set or (), strategy)


def cases() -> tuple[str, ...]:
    """The names of the shipped cases, which `load` takes.

    Example:
        >>> "huang1997" in capplan.cases()
        True
    """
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
        inside = sorted(
            name for name in nearby if name.endswith((".yaml", ".yml", ".xlsx", ".xls", ".ods"))
        )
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
            problem = "This is a result that capplan wrote, not a case."
            remedy = Advice("Give the case that it came from; a plan in JSON goes after {plan}.")
            raise refusal(path, Message(problem, remedy))
    if suffix in (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods", ".numbers"):
        return read_workbook(path)
    if suffix in CSV_SUFFIXES:
        raise refusal(path, "One CSV file holds one table, not a case. Give the folder of tables.")
    return read_yaml(path)

"""Finds a case, reads it in whichever carrier it is, and applies changes."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from capplan.case.build import build
from capplan.case.changes import changed
from capplan.case.draft import Draft
from capplan.case.limits import refusal
from capplan.case.schema import Case, Changes
from capplan.case.text import fold
from capplan.case.yamlfile import read_mapping, read_yaml
from capplan.errors import InputError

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
    return tuple(_shipped())


def _shipped() -> dict[str, Path]:
    package = Path(__file__).resolve().parents[1]
    folder = package / "shipped" if (package / "shipped").is_dir() else package.parent / "cases"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def _find(source: str) -> Path:
    path = Path(source)
    if path.exists():
        return path
    if fold(source) in _shipped():
        return _shipped()[fold(source)]
    raise refusal(source, "There is no such file or shipped case.")


def _read(path: Path) -> Draft:
    return read_yaml(path)

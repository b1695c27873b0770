"""A result as files: one of a kind that its suffix names, or a folder with one of each."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from capplan.errors import Fault, InputError
from capplan.support.files import MAKER, check_writable, user_path
from capplan.support.result import Record, Result
from capplan.support.words import abridged

if TYPE_CHECKING:
    from capplan.case.schema import Case

_IN_FOLDER = ("report.html", "results.xlsx", "results.json")
_MAP = ".geojson"
_OTHER_FILES = {".csv", ".docx", ".htm", ".md", ".mps", ".pdf", ".png", ".txt", ".xls", ".yaml"}


def document(record: Record, *, ensure_ascii: bool = False) -> str:
    signed = {"generator": MAKER, **record}
    return json.dumps(signed, indent=1, ensure_ascii=ensure_ascii, allow_nan=False) + "\n"


def check_out(out: Path, *, force: bool, inputs: tuple[Path, ...] = ()) -> tuple[Path, ...]:
    """The files that saving to `out` would write, if all of them may be written."""
    out = user_path(out)
    suffix = "" if out.is_dir() else out.suffix.lower()
    if suffix in _OTHER_FILES:
        remedy = "Name a .html, .xlsx or .json file, a folder for all three, or a .geojson file."
        raise InputError([Fault(str(out), f"results cannot be saved as {suffix}. {remedy}")])
    single = suffix in {_MAP, *(Path(name).suffix for name in _IN_FOLDER)}
    paths = (out,) if single else tuple(out / name for name in _IN_FOLDER)
    for path in paths:
        check_writable(path, force=force, inputs=inputs, own=True)
    return paths


def check_map(out: Path, case: "Case | None") -> list[str]:
    """If `out` is for a GIS: raise if there can be no map, and warn of what it would lack."""
    if out.suffix.lower() != _MAP or user_path(out).is_dir():
        return []
    if case is None:
        problem = "this result has no plan to put on a map. Name a .html, .xlsx or .json file."
        raise InputError([Fault(str(out), problem)])
    places = case.sources + case.facilities
    missing = [row.name for row in places if row.lat is None or row.lon is None]
    if len(missing) == len(places):
        problem = (
            "a map needs coordinates, and the case has none. Give lat and lon for its sources and"
            " facilities, or name a .html, .xlsx or .json file."
        )
        raise InputError([Fault(str(out), problem)])
    unseen = (
        f"{out}: there are no coordinates for {abridged(missing)}, so a GIS will list but not draw"
        " those places and their flows. Give them lat and lon."
    )
    return [unseen] * bool(missing)


def contents(result: Result, out: Path, *, force: bool) -> dict[Path, str | bytes]:
    """What saving to `out` would write in each file, if all of them may be written."""
    paths = check_out(out, force=force, inputs=result.inputs)
    return {path: _content(result, path) for path in paths}


def _content(result: Result, path: Path) -> str | bytes:
    suffix = path.suffix.lower()
    if suffix == _MAP:
        from capplan.report.geojson import collection

        plan: Any = getattr(result, "plan", None)
        check_map(path, plan and plan.case)
        return document(collection(plan))
    if suffix == ".html":
        from capplan.report.page import page

        return page(result)
    if suffix == ".xlsx":
        from capplan.report.workbook import workbook

        return workbook(result)
    return document(result.to_dict())

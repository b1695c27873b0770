"""A result as files: one of a kind that its suffix names, or a folder with one of each."""

import json
from pathlib import Path

from capplan.errors import Fault, InputError
from capplan.files import MAKER, check_writable, write_file
from capplan.result import Record, Result

_IN_FOLDER = ("report.html", "results.xlsx", "results.json")
_OTHER_FILES = {".csv", ".docx", ".htm", ".md", ".mps", ".pdf", ".png", ".txt", ".xls", ".yaml"}


def document(record: Record, *, ensure_ascii: bool = False) -> str:
    signed = {"generator": MAKER, **record}
    return json.dumps(signed, indent=1, ensure_ascii=ensure_ascii, allow_nan=False) + "\n"


def check_out(out: Path, *, force: bool, inputs: tuple[Path, ...] = ()) -> tuple[Path, ...]:
    """The files that saving to `out` would write, if all of them may be written."""
    suffix = "" if out.is_dir() else out.suffix.lower()
    if suffix in _OTHER_FILES:
        remedy = "Name a .html, .xlsx or .json file, or a folder for all three."
        raise InputError([Fault(str(out), f"results cannot be saved as {suffix}. {remedy}")])
    single = suffix in {Path(name).suffix for name in _IN_FOLDER}
    paths = (out,) if single else tuple(out / name for name in _IN_FOLDER)
    for path in paths:
        check_writable(path, force=force, inputs=inputs, own=True)
    return paths


def save(result: Result, out: Path, *, force: bool) -> tuple[Path, ...]:
    paths = check_out(out, force=force, inputs=result.inputs)
    contents = [_content(result, path.suffix.lower()) for path in paths]
    for path, content in zip(paths, contents, strict=True):
        write_file(path, content, force=force, own=True)
    return paths


def _content(result: Result, suffix: str) -> str | bytes:
    if suffix == ".html":
        from capplan.report.page import page

        return page(result)
    if suffix == ".xlsx":
        from capplan.report.workbook import workbook

        return workbook(result)
    return document(result.to_dict())

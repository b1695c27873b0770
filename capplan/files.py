"""Writing files so that nothing of the user's is lost."""

import os
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path

from capplan.errors import Fault, InputError
from capplan.version import __version__

# Every result file names its maker near its start (a workbook, as its creator).
MAKER = f"made by capplan {__version__}"
_MAKER = re.compile(rb"made by capplan \d")


def check_writable(
    path: Path, *, force: bool = False, inputs: Iterable[Path] = (), own: bool = False
) -> None:
    """Refuse to replace a file unless forced or, with `own`, it is a result that capplan wrote."""
    try:
        if path.is_dir():
            problem = "this is a folder. Give a file name."
        elif blocker := next((up for up in path.parents if up.is_file()), None):
            problem = f"'{blocker}' is a file, not a folder. Choose another name."
        elif force or not path.exists():
            return
        elif any(each.exists() and path.samefile(each) for each in inputs):
            problem = "this file is an input. Choose another name, or add --force to replace it."
        elif own and is_result(path):
            return
        else:
            whose = " and is not as capplan wrote it" if own else ""
            problem = f"this file exists{whose}. Choose another name, or add --force to replace it."
    except OSError as error:
        raise _unwritable(path, error) from None
    raise InputError([Fault(str(path), problem)])


def write_file(
    path: str | os.PathLike[str],
    content: str | bytes,
    *,
    force: bool = False,
    inputs: Iterable[Path] = (),
    own: bool = False,
) -> None:
    """Write the whole file or leave the old one untouched. See `check_writable`."""
    path = Path(path)
    check_writable(path, force=force, inputs=inputs, own=own)
    draft = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: OSError) -> InputError:
    remedy = "Close it if it is open elsewhere, or choose another place."
    return InputError([Fault(str(path), f"cannot be written ({error.strerror}). {remedy}")])


def is_result(path: Path) -> bool:
    """Whether capplan wrote this file as a result, and no spreadsheet has saved it since."""
    if not zipfile.is_zipfile(path):
        with path.open("rb") as file:
            return bool(_MAKER.search(file.read(1024)))
    try:
        with zipfile.ZipFile(path) as workbook, workbook.open("docProps/core.xml") as part:
            properties = part.read(65536)
            with workbook.open("docProps/app.xml") as application:
                # A spreadsheet program that saves the user's edits signs the file with its name.
                untouched = b"Openpyxl" in application.read(65536)
    except (KeyError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        return False
    return untouched and bool(_MAKER.search(properties))

"""Writing files so that nothing of the user's is lost."""

import os
import re
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from capplan.errors import Fault, InputError
from capplan.support.advice import Advice, Message
from capplan.version import __version__

# Every result file names its maker near its start (a workbook, as its creator).
MAKER = f"made by capplan {__version__}"
_MAKER = re.compile(rb"made by capplan \d")


def user_path(path: str | os.PathLike[str]) -> Path:
    """The path with `~` expanded, which Python, cmd and `--out=~/plan` all leave undone."""
    try:
        return Path(path).expanduser()
    except RuntimeError:  # no such user, so the name merely starts with ~
        return Path(path)


def check_writable(
    path: Path, *, force: bool = False, inputs: Iterable[Path] = (), own: bool = False
) -> None:
    """Refuse a file that cannot be written, or that is open in a spreadsheet program.

    One that exists is replaced only if forced or, with `own`, it is a result that capplan wrote.
    """
    path = user_path(path)
    try:
        problem = _obstacle(path) or (None if force else _objection(path, inputs, own))
    except OSError as error:
        raise _unwritable(path, error) from None
    if problem:
        raise InputError([Fault(str(path), problem)])


def _obstacle(path: Path) -> str | None:
    """Why the file cannot be written, even by force."""
    if path.is_dir():
        return "this is a folder. Give a file name."
    folder = next((up for up in path.parents if up.exists()), path.parent)
    if folder.is_file():
        return f"'{folder}' is a file, not a folder. Choose another name."
    if not os.access(folder, os.W_OK):
        return f"you may not write in '{folder}'. Choose another place."
    if path.is_file():
        # The marks of Excel and LibreOffice. Outside Windows, nothing else shows that it is open.
        for mark in (f"~${path.name}", f".~lock.{path.name}#"):
            if path.with_name(mark).exists():
                return (
                    "this file is open in a spreadsheet program. Close it, or choose another name."
                    f" If it is not open, delete the hidden file '{mark}' beside it."
                )
        path.open("r+b").close()
    return None


def _objection(path: Path, inputs: Iterable[Path], own: bool) -> str | None:
    """Why the file should not be replaced unless the user insists."""
    if not path.exists():
        return None
    remedy = Advice("Choose another name, or add {force} to replace it.")
    if any(each.exists() and path.samefile(each) for each in inputs):
        return Message("this file is an input.", remedy)
    if own and is_result(path):
        return None
    return Message(f"this file exists{' and is not as capplan wrote it' * own}.", remedy)


def write_files(
    contents: Mapping[Path, str | bytes],
    *,
    force: bool = False,
    inputs: Iterable[Path] = (),
    own: bool = False,
) -> tuple[Path, ...]:
    """Write all the files, or leave all as they were. Returns their paths. See `check_writable`."""
    contents, inputs = {user_path(path): each for path, each in contents.items()}, tuple(inputs)
    for path in contents:
        check_writable(path, force=force, inputs=inputs, own=own)
    tag = os.urandom(4).hex()
    drafts = {path: path.with_name(f".{path.name}.{tag}.tmp") for path in contents}
    # The old files all go before a new one comes, so that not even a crash leaves a mixture.
    # A lone file is replaced in one step.
    several = len(contents) > 1
    olds = {
        path: drafts[path].with_suffix(".old") for path in contents if several and path.exists()
    }
    try:
        with ExitStack() as undo:
            for path, content in contents.items():
                path.parent.mkdir(parents=True, exist_ok=True)
                undo.callback(drafts[path].unlink, missing_ok=True)
                drafts[path].write_bytes(content.encode() if isinstance(content, str) else content)
            for path, old in olds.items():
                undo.callback(_restore, old, path)
                path.replace(old)
            for path, draft in drafts.items():
                if several:
                    undo.callback(path.unlink, missing_ok=True)
                draft.replace(path)
            undo.pop_all()
    except OSError as error:
        raise _unwritable(path, error) from None
    for old in olds.values():
        with suppress(OSError):
            old.unlink()
    return tuple(contents)


def _restore(old: Path, path: Path) -> None:
    if os.path.lexists(old):
        old.replace(path)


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

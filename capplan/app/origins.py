"""Where an open case comes from: the command line, the shipped cases, a drop, or a country."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import mkdtemp
from typing import Literal

import capplan
from capplan.case import limits
from capplan.case.formats.sheets import CSV_SUFFIXES, table_files
from capplan.case.loading import shipped
from capplan.case.schema import Case
from capplan.errors import Fault, InputError
from capplan.support.files import user_path

_PLAIN_NAME = re.compile(r'[^\x00-\x1f/\\:<>"|?*]{1,200}')


@dataclass(frozen=True)
class Origin:
    name: str
    path: Path
    kind: Literal["file", "shipped", "dropped", "starter"]
    folder: Path | None = None  # of the app's own, outside which it may name no file

    @property
    def stem(self) -> str:
        """For the names of downloads."""
        return Path(self.name).stem or "case"

    def read(self) -> tuple[Case, tuple[Fault, ...]]:
        """The case and its warnings."""
        try:
            with limits.confined(self.folder):
                case = capplan.load(self.path)
        except InputError as error:
            raise InputError(map(self._local, error.faults)) from None
        case._provenance = replace(case._provenance, origin=self.name)
        return case, tuple(map(self._local, capplan.check(case)))

    def stamp(self, case: Case | None) -> dict[Path, tuple[int, int]]:
        """What changes when any of its files is saved."""
        found = {}
        try:
            files = table_files(self.path) if self.path.is_dir() else [self.path]
            for file in (*files, *(case.files if case else ())):
                if file.exists():
                    found[file] = file.stat().st_mtime_ns, file.stat().st_size
        except (OSError, InputError):
            return {}  # in the midst of being replaced
        return found

    def _local(self, fault: Fault) -> Fault:
        """Without the folder, which is long and may be a temporary one."""
        folder = f"{self.folder or self.path.parent}{os.sep}"
        if self.folder and folder in fault.message:
            fault = replace(fault, message=fault.message.replace(folder, ""))
        place = self.name if fault.place == str(self.folder) else fault.place
        return replace(fault, place=place.removeprefix(folder))


def from_argument(given: str) -> Origin:
    """Only the command line may name a file."""
    path = user_path(given)
    try:
        files = capplan.load(given).files
    except InputError:
        if not (given and os.path.lexists(path)):
            raise
        return Origin(given, path.absolute(), "file")  # the page shows its mistakes
    if given.casefold() in shipped() and files == (shipped()[given.casefold()],):
        return from_shipped(given.casefold())
    return Origin(given, path.absolute(), "file")


def from_shipped(name: str) -> Origin:
    return Origin(name, shipped()[name], "shipped")


def from_country(country: str, population: str) -> Origin:
    folder = Path(mkdtemp())
    path = folder / "case.yaml"
    capplan.init(path, country=country, population=population)
    words = re.findall(r"\w+", f"{country} {population.replace(',', '')}")
    return Origin("-".join(words), path, "starter", folder)


def from_drop(files: Mapping[str, bytes]) -> Origin:
    """A workbook, a YAML file with the tables that it names, or the CSV files of a folder."""
    folder = Path(mkdtemp())
    for name, content in files.items():
        if not _PLAIN_NAME.fullmatch(name) or not name.strip(". "):
            raise limits.refusal(name[:200], "A file cannot have this name. Rename it.")
        limits.check_size(len(content), limits.CASE_FILE.size, Path(name))
        try:
            (folder / name).write_bytes(content)
        except OSError as error:
            raise limits.refusal(name, f"It cannot be taken ({error.strerror}).") from None
    texts = [name for name in files if name.lower().endswith((".yaml", ".yml"))]
    cases = texts or [name for name in files if Path(name).suffix.lower() not in CSV_SUFFIXES]
    if len(cases) > 1 or not files:
        raise InputError("Drop one case at a time: a workbook, a YAML file, or its CSV files.")
    if not cases and len(files) > 1:
        return Origin("tables", folder, "dropped", folder)
    name = (cases or list(files))[0]
    return Origin(name, folder / name, "dropped", folder)

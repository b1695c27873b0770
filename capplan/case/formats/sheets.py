"""Reads a case from a workbook or a folder of CSV files, and a table from a file of its own."""

import difflib
from collections.abc import Iterable, Sequence
from pathlib import Path

from capplan.case import limits
from capplan.case.formats.draft import Draft, Record, is_note, number_texts
from capplan.case.formats.grids import Grid, read_grids
from capplan.case.formats.records import (
    has_header,
    missing_columns,
    settings_given,
    settings_record,
    table_records,
)
from capplan.case.formats.released import LATER_TABLES
from capplan.case.headings import split_heading
from capplan.case.limits import refusal
from capplan.case.numbers import NumberStyle, number_style
from capplan.case.schema import TABLES, columns, table_name
from capplan.case.text import keyword, quoted
from capplan.errors import Fault, InputError
from capplan.support.words import listed

SHEETS = ("settings", *TABLES)
CSV_SUFFIXES = (".csv", ".tsv")
_KEEP = "start its name with notes or _"


def read_workbook(path: Path) -> Draft:
    draft = Draft(str(path), files=[path])
    _add(draft, [(grid.sheet or path.stem, grid) for grid in _grids(path)])
    return draft


def table_files(folder: Path) -> list[Path]:
    """A folder's CSV files, without the hidden and lock files that other programs leave."""
    try:
        paths = sorted(path for path in folder.iterdir() if path.is_file())
    except OSError as error:
        raise refusal(folder, f"The folder cannot be read ({error.strerror}).") from None
    return [
        path
        for path in paths
        if not path.name.startswith((".", "~"))
        and (
            path.suffix.lower() in CSV_SUFFIXES
            or (path.suffix.lower() == ".txt" and table_name(path.stem) in SHEETS)
        )
    ]


def read_folder(folder: Path) -> Draft:
    draft = Draft(str(folder))
    named = []
    for path in table_files(folder):
        if is_note(path.stem):
            continue
        is_table = (table := table_name(path.stem)) in SHEETS
        try:
            # Other files, such as records, are opened only to see whether they are misnamed tables.
            small = is_table or path.stat().st_size < limits.MEGABYTE
            named.append((path.stem, _grids(path)[0] if small else Grid(path)))
        except InputError as error:
            if table in LATER_TABLES:
                draft.warnings += (
                    Fault(f.place, f"{f.message} So it was not read.") for f in error.faults
                )
            elif is_table:
                draft.faults += error.faults
                draft.unread.add(table)
        if is_table:
            draft.files.append(path)
    _add(draft, named)
    return draft


def read_named_table(draft: Draft, table: str, path: Path, place: str) -> None:
    """A table for which a YAML file names another file."""
    try:
        if limits.is_out_of_reach(path):
            message = f"{table} names the file {quoted(path.name)}, which did not come with it."
            raise refusal(place, f"{message} Name it with no folder, and give both files together.")
        if not limits.is_file(path):
            message = (
                f"{table} must be a list of rows or the name of a CSV file, and there is no file "
                f"{quoted(path.name)} in '{path.parent}'."
            )
            raise refusal(place, message)
        draft.files.append(path)
        grids = [grid for grid in _grids(path) if not is_note(grid.sheet or table)]
        if len(grids) != 1:
            grids = [grid for grid in grids if table_name(grid.sheet or "") == table]
        if not grids:
            raise refusal(place, f"{quoted(path.name)} has no sheet named {table}. Rename one.")
    except InputError as error:
        draft.faults += error.faults
        draft.unread.add(table)
    else:
        _add(draft, [(table, grids[0])], is_meant=True)


def _grids(path: Path) -> list[Grid]:
    headings = {heading for table in ("", *TABLES) for heading in columns(table)}
    return read_grids(path, most=limits.CASE_FILE, headings=headings | {"setting", "value"})


def _table_of(name: str, grid: Grid) -> str:
    """The table that a sheet or file holds, or blank. One of the user's own may be called rules."""
    table = table_name(name)
    is_own = table in LATER_TABLES and grid.rows and missing_columns(grid, table)
    return table if table in SHEETS and not is_own else ""


def _add(draft: Draft, named: Iterable[tuple[str, Grid]], *, is_meant: bool = False) -> None:
    read: dict[str, tuple[Grid, list[Record]]] = {}
    strangers = []
    for name, grid in named if is_meant else _with_settings_named(draft, list(named)):
        if not (table := name if is_meant else _table_of(name, grid)):
            if not is_note(name) and (grid.rows or grid.sheet is None):
                strangers.append((name, grid))
            continue
        if table in read:
            message = f"{table} is given twice: it is also in {read[table][0].place()}. Remove one."
            draft.faults.append(Fault(grid.place(), message))
            continue
        draft.warnings += grid.warnings
        if grid.sheet is None and not grid.rows:
            message = "The file is empty, without even a header. Did saving it fail?"
            draft.warnings.append(Fault(grid.place(), message))
        if table == "settings":
            draft.settings = settings_record(grid, draft.faults)
            read[table] = grid, [draft.settings]
            _explain_settings(draft, grid)
        elif (records := table_records(grid, table, draft)) is None:
            draft.unread.add(table)
        else:
            draft.tables[table] = records
            read[table] = grid, records
    for name, grid in strangers:
        _judge_stranger(draft, name, grid)
    _decide_styles(list(read.values()))


def _with_settings_named(draft: Draft, named: list[tuple[str, Grid]]) -> list[tuple[str, Grid]]:
    """If none is called settings, the first sheet or file that holds some is taken for it."""
    if all(keyword(name) != "settings" for name, _ in named):
        for at, (name, grid) in enumerate(named):
            if not _table_of(name, grid) and not is_note(name) and settings_given(grid):
                draft.files += [grid.path] * (grid.path not in draft.files)
                return [*named[:at], ("settings", grid), *named[at + 1 :]]
    return named


def _explain_settings(draft: Draft, grid: Grid) -> None:
    """Says why the rows of a sheet with another name are mistakes."""
    name = grid.sheet or grid.path.stem
    headings = (entry.heading for entry in draft.settings.entries)
    unknown = (h for h in headings if not (split_heading("", h) or is_note(h) or h == "capplan"))
    if keyword(name) != "settings" and any(unknown):
        message = (
            f"{quoted(name)} gives {listed(settings_given(grid))}, so it is read as the settings. "
            f"Move its other rows elsewhere or, if none is meant, {_KEEP}."
        )
        draft.faults.append(Fault(grid.place(), message))


def _judge_stranger(draft: Draft, name: str, grid: Grid) -> None:
    """A misnamed table must not vanish; a sheet of the user's own sums may stay."""
    near = _lookalike(name, grid, [each for each in SHEETS if each not in LATER_TABLES])
    stated = {
        split[0].heading
        for entry in draft.settings.entries
        if not entry.is_empty and (split := split_heading("", entry.heading))
    }
    if lost := [setting for setting in settings_given(grid) if setting not in stated]:
        message = (
            f"{quoted(name)} gives {listed(lost)}, but the settings are in "
            f"{draft.settings.place}. Move them there or, if they are not meant, {_KEEP}."
        )
        draft.faults.append(Fault(grid.place(), message))
    elif near and table_name(name) not in LATER_TABLES:
        message = f"{quoted(name)} is not a table. Did you mean '{near}'? If not, {_KEEP}."
        draft.faults.append(Fault(grid.place(), message))
        draft.unread.add(near)
    else:
        if (table := table_name(name)) in LATER_TABLES:
            missing = listed(missing_columns(grid, table), "or")
            problem = f"has no column {missing}, so it was not read. Add that or, if it is no table"
        elif near := _lookalike(name, grid, LATER_TABLES):
            problem = f"is not a table, so it was not read. Did you mean '{near}'? If not"
        else:
            problem = "is not a table, so it was not read. If that is right"
        draft.warnings.append(Fault(grid.place(), f"{quoted(name)} {problem}, {_KEEP}."))


def _lookalike(name: str, grid: Grid, tables: Sequence[str]) -> str:
    """The one of these tables that a sheet resembles, by its name or its header, or blank."""
    near = difflib.get_close_matches(keyword(name)[:50], tables, n=1, cutoff=0.7)
    headed = (table for table in tables if table in TABLES and has_header(grid, table))
    return near[0] if near else next(headed, "")


def _decide_styles(parts: list[tuple[Grid, list[Record]]]) -> None:
    """A table's own numbers decide; if they show nothing, those of tables that were saved alike."""
    own = [number_style(number_texts(records), NumberStyle.PLAIN) for _, records in parts]
    for (grid, records), style in zip(parts, own, strict=True):
        if style is NumberStyle.PLAIN:
            alike = zip(parts, own, strict=True)
            shown = {each for (other, _), each in alike if other.delimiter == grid.delimiter}
            shown.discard(NumberStyle.PLAIN)
            if len(shown) > 1:
                style = NumberStyle.UNKNOWN
            else:
                style = shown.pop() if shown else grid.usual_style
        for record in records:
            record.style = style

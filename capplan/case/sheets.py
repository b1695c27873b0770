"""Reads a case from a workbook or a folder of CSV files, and a table from a file of its own."""

import difflib
from collections.abc import Iterable
from pathlib import Path

from capplan.case import limits
from capplan.case.draft import Draft, Record, is_note, number_texts
from capplan.case.grids import Grid, read_grids
from capplan.case.limits import refusal
from capplan.case.numbers import NumberStyle, number_style
from capplan.case.records import has_header, settings_record, table_records
from capplan.case.schema import TABLES, columns
from capplan.case.text import keyword, quoted
from capplan.errors import Fault, InputError

SHEETS = ("settings", *TABLES)
CSV_SUFFIXES = (".csv", ".tsv")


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
            or (path.suffix.lower() == ".txt" and keyword(path.stem) in SHEETS)
        )
    ]


def read_folder(folder: Path) -> Draft:
    draft = Draft(str(folder))
    named = []
    for path in table_files(folder):
        if is_note(path.stem):
            continue
        is_table = keyword(path.stem) in SHEETS
        try:
            # Other files, such as records, are opened only to see whether they are misnamed tables.
            small = is_table or path.stat().st_size < limits.MEGABYTE
            named.append((path.stem, _grids(path)[0] if small else Grid(path)))
        except InputError as error:
            if is_table:
                draft.faults += error.faults
                draft.unread.add(keyword(path.stem))
        if is_table:
            draft.files.append(path)
    _add(draft, named)
    return draft


def read_named_table(draft: Draft, table: str, path: Path, place: str) -> None:
    """A table for which a YAML file names another file."""
    try:
        if not limits.is_file(path):
            message = (
                f"{table} must be a list of rows or the name of a CSV file, and there is no file "
                f"{quoted(path.name)} in '{path.parent}'."
            )
            raise refusal(place, message)
        draft.files.append(path)
        grids = [grid for grid in _grids(path) if not is_note(grid.sheet or table)]
        if len(grids) != 1:
            grids = [grid for grid in grids if keyword(grid.sheet or "") == table]
        if not grids:
            raise refusal(place, f"{quoted(path.name)} has no sheet named {table}. Rename one.")
    except InputError as error:
        draft.faults += error.faults
        draft.unread.add(table)
    else:
        _add(draft, [(table, grids[0])])


def _grids(path: Path) -> list[Grid]:
    headings = {heading for table in ("", *TABLES) for heading in columns(table)}
    return read_grids(path, most=limits.CASE_FILE, headings=headings | {"setting", "value"})


def _add(draft: Draft, named: Iterable[tuple[str, Grid]]) -> None:
    read: dict[str, tuple[Grid, list[Record]]] = {}
    for name, grid in named:
        table = keyword(name)
        if table not in SHEETS:
            if not is_note(name) and (grid.rows or grid.sheet is None):
                _judge_stranger(draft, name, grid)
            continue
        if table in read:
            message = f"{table} is given twice: it is also in {read[table][0].place()}. Remove one."
            draft.faults.append(Fault(grid.place(), message))
            continue
        draft.doubts += grid.doubts
        if grid.sheet is None and not grid.rows:
            message = "The file is empty, without even a header. Did saving it fail?"
            draft.doubts.append(Fault(grid.place(), message))
        if table == "settings":
            draft.settings = settings_record(grid, draft.faults)
            read[table] = grid, [draft.settings]
        elif (records := table_records(grid, table, draft.faults)) is None:
            draft.unread.add(table)
        else:
            draft.tables[table] = records
            read[table] = grid, records
    _decide_styles(list(read.values()))


def _judge_stranger(draft: Draft, name: str, grid: Grid) -> None:
    """A misnamed table must not vanish; a sheet of the user's own sums may stay."""
    near = difflib.get_close_matches(keyword(name)[:50], SHEETS, n=1, cutoff=0.7)
    near = near or [table for table in TABLES if has_header(grid, table)]
    keep = "start its name with notes or _"
    if near:
        message = f"{quoted(name)} is not a table. Did you mean '{near[0]}'? If not, {keep}."
        draft.faults.append(Fault(grid.place(), message))
        draft.unread.add(near[0])
    else:
        message = f"{quoted(name)} is not a table, so it was not read. If that is right, {keep}."
        draft.doubts.append(Fault(grid.place(), message))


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

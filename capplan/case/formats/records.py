"""Finds the table in a grid: its header, its rows, and what does not belong to it."""

import re
from collections.abc import Iterator

from capplan.case import limits
from capplan.case.column import Column
from capplan.case.formats.draft import Draft, Entry, Percentage, Record, is_note
from capplan.case.formats.grids import Grid
from capplan.case.formats.merged import merged_amounts
from capplan.case.formats.released import FIRST_COLUMNS
from capplan.case.headings import read_heading, split_heading
from capplan.case.schema import columns
from capplan.case.text import keyword, quoted
from capplan.case.values import CellError
from capplan.errors import Fault
from capplan.support.words import listed

_NUMERIC = re.compile(r"[-\[]?\d[\d.,e% ]*\]?")
_TITLE_ROWS = 100
_SETTINGS = {*columns(""), "capplan"}
_OPENS = re.compile(r"(?i)\[|(uniform|triangular|normal|lognormal|monthly) ?\(")


def find_header(grid: Grid, table: str) -> int | None:
    """The first row with two of the table's headings or, failing that, with one."""
    single = None
    for row, cells in enumerate(grid.rows[:_TITLE_ROWS]):
        count = len({_column_of(cell, table) for cell in cells} - {None})
        if count > 1:
            return row
        if single is None and any(_is_whole_heading(cell, table) for cell in cells):
            single = row
    return single


def has_header(grid: Grid, table: str) -> bool:
    """Whether the grid is headed by all that the table needs, and by nothing that it lacks."""
    if (header := find_header(grid, table)) is None:
        return False
    found = {_column_of(cell, table) for cell in grid.rows[header] if cell and not is_note(cell)}
    known = FIRST_COLUMNS.get(table) or columns(table)
    return len(found) > 1 and found <= set(known) and not missing_columns(grid, table)


def missing_columns(grid: Grid, table: str) -> list[str]:
    """The columns that every row of the table needs, and that the grid's header lacks."""
    header = find_header(grid, table)
    split = (split_heading(table, cell) for cell in (() if header is None else grid.rows[header]))
    found = {each[0].heading for each in split if each}
    return [name for name in columns(table) if _is_usual(name, table) and name not in found]


def _is_usual(name: str, table: str) -> bool:
    return columns(table)[name].required or name == "generation"


def _column_of(heading: str, table: str) -> str | None:
    """`generation 2030` is of `generation`."""
    if not (split := split_heading(table, heading)):
        return None
    column, rest = split
    by_period = column.form == "series" and rest
    return column.heading if by_period or _is_whole_heading(heading, table) else None


def _is_whole_heading(heading: str, table: str) -> bool:
    """Whether it is a column's name, alone or with a unit."""
    return bool(split_heading(table, heading)) and not isinstance(
        read_heading(table, heading, ()), str
    )


def _setting(text: str) -> str:
    """The setting that a cell names, whatever unit follows; or else the cell as a keyword."""
    return _column_of(text, "") or keyword(text)


def settings_given(grid: Grid) -> list[str]:
    """The settings that bear on a plan, to which a grid of any name gives a possible value."""
    found = []
    for row, cells in enumerate(grid.rows[:_TITLE_ROWS]):
        for at, text in enumerate(cells[:_TITLE_ROWS]):
            column = columns("").get(_setting(text))
            if not column or column.form == "text" or column.heading not in FIRST_COLUMNS[""]:
                continue
            beside = [(row, at + 1), (row, at + 2)]
            below = [(row + 1, at)] if row == len(grid.rows) - 2 and column.form != "name" else []
            if any(_could_be(grid.text(*cell), column) for cell in beside + below):
                found.append(column.heading)
    return found


def _could_be(text: str, column: Column) -> bool:
    if column.form == "name":
        return 0 < len(text) < 4
    if column.form == "choice":
        return bool(re.search(r"(?i)/|\bper\b|tp[dwya]", text))
    return bool(re.match(r"\D{0,4}\d|\w+\(\d", text))


def table_records(grid: Grid, table: str, draft: Draft) -> list[Record] | None:
    """None if there are rows but no header."""
    if not grid.rows:
        return []
    faults = draft.faults
    _check_size(grid)
    _mend(grid)
    if (header := find_header(grid, table)) is None:
        wanted = listed(list(columns(table))[:3])
        message = (
            f"There is no header row. Above the rows of {table}, put headings such as {wanted}."
        )
        faults.append(Fault(grid.place(0), message))
        return None
    headings = grid.rows[header]
    faults += _rows_above(grid, table, header)
    draft.titles += ((grid.place(row), " ".join(grid.rows[row])) for row in range(header))
    for merged, is_mistake in merged_amounts(grid, table, header):
        (faults if is_mistake else draft.warnings).append(merged)
    used = {at for cells in grid.rows[header + 1 :] for at, text in enumerate(cells) if text}
    # An empty column is dropped, unless it is one period of a column that is given by period.
    kept = [
        (at, heading, grid.place(header, at))
        for at, heading in enumerate(headings)
        if heading and (at in used or _is_needed(heading, table))
    ]
    unheaded = [at for at in sorted(used) if not grid.text(header, at)]
    facts = [at for at, heading, _ in kept if not is_note(heading)]
    lengths = {len(cells) for cells in grid.rows[header + 1 :]}
    records = []
    for row in range(header + 1, len(grid.rows)):
        if grid.rows[row] == headings or _is_comment(grid, row):
            continue
        if stray := [at for at in unheaded if grid.text(row, at)]:
            faults.append(_unheaded(grid, row, stray[0]))
            if grid.sheet is not None:
                unheaded = [at for at in unheaded if at not in stray]  # once for each column
        elif len(lengths) > 1 and (fault := _split_number(grid, row, len(headings))):
            faults.append(fault)
        filled = [at for at in facts if grid.text(row, at)]
        if table == "facilities" and len(filled) == 1 and _is_footer(grid, row, header):
            message = (
                f"{quoted(grid.text(row, filled[0]))} stands alone below the table. If it is a "
                "facility, give its kind; if it is a remark, move it to a notes column."
            )
            faults.append(Fault(grid.place(row, filled[0]), message))
        elif filled:
            entries = [
                Entry(heading, place, _value(grid, row, at), grid.place(row, at))
                for at, heading, place in kept
            ]
            records.append(Record(grid.place(row), entries, is_lone=len(filled) == 1))
    return records


def _check_size(grid: Grid) -> None:
    if len(grid.rows) > limits.ROWS + _TITLE_ROWS:
        message = f"This has {len(grid.rows):,} rows; the limit is {limits.ROWS:,}. Merge some."
        raise limits.refusal(grid.place(), message)
    # Short rows count as full ones, since each is read under every heading.
    if len(grid.rows) * max(map(len, grid.rows), default=0) > limits.CASE_FILE.cells:
        raise limits.too_many_cells(grid.path, limits.CASE_FILE)


def _is_needed(heading: str, table: str) -> bool:
    name = _column_of(heading, table)
    return bool(name and (name != keyword(heading) or _is_usual(name, table))) or (
        keyword(heading) == "to"
    )


def settings_record(grid: Grid, faults: list[Fault]) -> Record:
    """Settings down the rows, each with its value beside it; or across, with one row of values."""
    _check_size(grid)
    _mend(grid)
    if len(grid.rows) > 1:
        above, last = ([_setting(text) for text in cells if text] for cells in grid.rows[-2:])
        if len(_SETTINGS.intersection(above)) > 1 and last[0] not in _SETTINGS:
            return Record(grid.place(), list(_settings_across(grid, faults)))
    return Record(grid.place(), list(_settings_down(grid, faults)))


def _settings_across(grid: Grid, faults: list[Fault]) -> Iterator[Entry]:
    row = len(grid.rows) - 1
    for at in range(max(map(len, grid.rows[-2:]))):
        if heading := grid.text(row - 1, at):
            yield Entry(
                heading, grid.place(row - 1, at), _value(grid, row, at), grid.place(row, at)
            )
        elif grid.text(row, at):
            faults.append(_unheaded(grid, row, at))


def _settings_down(grid: Grid, faults: list[Fault]) -> Iterator[Entry]:
    words = [[_setting(text) for text in cells] for cells in grid.rows]
    start = next((row for row, cells in enumerate(words) if _SETTINGS.intersection(cells)), None)
    above = enumerate(words if start is None else words[: start + 1])
    header = next((row for row, cells in above if _is_settings_header(cells)), -1)
    headings = words[header] if header >= 0 else []
    found = (
        (row, at)
        for row in range(header + 1, len(words))
        for at, word in enumerate(words[row])
        if word in _SETTINGS
    )
    first, names = next(found, (0, 0))
    values = headings.index("value") if headings else names + 1
    for row in range(header + 1, len(words)):
        filled = [at for at, word in enumerate(words[row]) if word]
        if _is_comment(grid, row) or (not headings and row < first and len(filled) < 2):
            continue  # a remark or a title
        if heading := grid.text(row, names):
            place = grid.place(row, values)
            if "unit" in headings and "cost" in words[row][names]:
                with_unit = f"{heading} ({grid.text(row, headings.index('unit'))})"
                heading = with_unit if _is_whole_heading(with_unit, "") else heading
            yield Entry(heading, grid.place(row, names), _value(grid, row, values), place)
        placed = {names, values} if heading else set()
        placed.update(at for at, word in enumerate(headings) if word and at != values)
        faults += (_unheaded(grid, row, at) for at in filled if at not in placed)


def _is_settings_header(words: list[str]) -> bool:
    return "value" in words and not _SETTINGS.intersection(words) - {"name", "units"}


def _value(grid: Grid, row: int, column: int) -> object:
    if grid.problems and (problem := grid.problems.get((row, column))):
        return CellError(problem)
    text = grid.text(row, column)
    if (row, column) in grid.percents and re.fullmatch(r"[-\d.]+(e.\d+)?", text):
        return Percentage(text)
    # A real number is no clue to how the text is written, and does not depend on it.
    return (
        float(text) if grid.is_native(row, column) and re.fullmatch(r"-?\d+\.\d+", text) else text
    )


def _mend(grid: Grid) -> None:
    """Gives merged cells their value, and rejoins an unquoted `uniform(1, 2)` or `[1, 2]`."""
    for top, left, bottom, right in grid.merged:
        rows = grid.merged_rows(top, bottom)
        if not rows or grid.lines[rows[0]] != top:
            continue  # empty, or a title
        first, text = rows[0], grid.text(rows[0], left)
        native, problem = grid.is_native(first, left), grid.problems.get((first, left))
        for row in rows:
            cells = grid.rows[row]
            cells += [""] * (right + 1 - len(cells))
            for at in range(left, right + 1):
                cells[at] = text
                grid.natives[row] |= native << at
                if (first, left) in grid.percents:
                    grid.percents.add((row, at))
                if problem:
                    grid.problems[row, at] = problem
    if grid.sheet is None:
        grid.rows = [_rejoined(cells, grid.delimiter) for cells in grid.rows]


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    whole: list[str] = []
    start = depth = 0
    for text in cells:
        if depth or (_OPENS.match(text) and not text.endswith((")", "]")) and _is_value(text)):
            start = start if depth else len(whole)
            depth = max(0, depth + sum(map(text.count, "([")) - sum(map(text.count, ")]")))
            if not depth:
                whole[start:], text = [], f"{delimiter} ".join([*whole[start:], text])
        whole.append(text)
    return whole


def _is_value(text: str) -> bool:
    return bool(re.fullmatch(r"\[?([a-z]+ ?\()? ?([-\d.,e%]+|none|unlimited)", text.lower()))


def _is_comment(grid: Grid, row: int) -> bool:
    cells = grid.rows[row]
    return cells[0].startswith("# ") and not any(cells[1:])


def _is_footer(grid: Grid, row: int, header: int) -> bool:
    """Whether a row is set apart, by an empty row or by having none of the header's commas."""
    is_bare = grid.sheet is None and len(grid.rows[row]) == 1 < len(grid.rows[header])
    return row > header + 1 and (is_bare or grid.lines[row] > grid.lines[row - 1] + 1)


def _rows_above(grid: Grid, table: str, header: int) -> list[Fault]:
    """A title is passed over, but not rows that sorting has moved above the header."""
    known, headings = columns(table), grid.rows[header]
    needed = [
        at for at, text in enumerate(headings) if (c := known.get(keyword(text))) and c.required
    ]
    message = "This looks like a row of the table, but is above the header. Move it below."
    return [
        Fault(grid.place(row), message)
        for row, cells in enumerate(grid.rows[:header])
        if all(grid.text(row, at) for at in needed)
        and sum(map(bool, cells)) > 1
        and any(map(_NUMERIC.fullmatch, cells))
    ]


def _unheaded(grid: Grid, row: int, column: int) -> Fault:
    remedy = "Give the column a heading (notes, for remarks)"
    if grid.sheet is None:
        remedy += f', or put "quotes" round a value that holds a {grid.delimiter!r}'
    message = f"{quoted(grid.text(row, column))} is under no heading. {remedy}."
    return Fault(grid.place(row, column), message)


def _split_number(grid: Grid, row: int, width: int) -> Fault | None:
    """An unquoted 1,500 pushes the cells after it along, and only a blank one falls off the end."""
    cells = grid.rows[row]
    if grid.delimiter == "," and len(cells) > width:
        for at in range(1, width - 1):
            if re.fullmatch(r"\D?\d{1,3},\d+(\.\d+|%)?", pair := f"{cells[at]},{cells[at + 1]}"):
                message = (
                    f"This row has more cells than the header. If {quoted(pair)} is one number, "
                    'put "quotes" round it; if not, remove the commas at the end of the row.'
                )
                return Fault(grid.place(row), message)
    return None

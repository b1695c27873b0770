"""Finds the size, merged cells, percentages and errors of each sheet of an .xls workbook.

The layout is in Microsoft's [MS-CFB] and [MS-XLS]. A damaged file may raise nearly anything.
"""

import struct
from collections.abc import Iterator

from capplan.case.formats.marks import Marks
from capplan.case.formats.workbook import is_percent_format

_FORMULA, _EOF, _DATE_1904, _PASSWORD, _SHEET, _NUMBERS = 0x06, 0x0A, 0x22, 0x2F, 0x85, 0xBD
_STYLE, _MERGED, _SIZE, _BOOL_OR_ERROR, _FORMAT, _BOF = 0xE0, 0xE5, 0x200, 0x205, 0x41E, 0x809
_VALUES = (_FORMULA, _BOOL_OR_ERROR, 0xD6, 0xFD, 0x203, 0x204, 0x27E)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_LAST_SECTOR = 0xFFFFFFFA


def xls_marks(content: bytes) -> tuple[list[Marks], bool]:
    """Those of each sheet in order, and whether its dates are counted from 1904."""
    stream = _workbook_stream(content)
    starts, styles, percent_formats, from_1904 = [], [], {9, 10}, False
    for kind, data in _records(stream, 0):
        if kind == _PASSWORD:
            raise ValueError("encrypted")
        if kind == _SHEET:
            starts.append(int.from_bytes(data[:4], "little"))
        elif kind == _STYLE:
            styles.append(int.from_bytes(data[2:4], "little"))
        elif kind == _FORMAT and is_percent_format(data[4:].replace(b"\0", b"").decode("latin-1")):
            percent_formats.add(int.from_bytes(data[:2], "little"))
        elif kind == _DATE_1904:
            from_1904 = bool(data[0])
    if len(set(starts)) < len(starts):
        raise ValueError("sheets overlap")
    percent = {style for style, code in enumerate(styles) if code in percent_formats}
    return [_sheet(stream, start, percent) for start in starts], from_1904


def _sheet(stream: bytes, start: int, percent_styles: set[int]) -> Marks:
    marks, calculated = Marks(), False
    for kind, data in _records(stream, start):
        cells = []
        if kind in _VALUES:
            row, column, style = struct.unpack_from("<3H", data)
            cells = [(column, style)]
            calculated |= kind == _FORMULA and not _is_empty_text(data)
            if (error := _error(kind, data)) is not None:
                marks.errors[row, column] = error
        elif kind == _NUMBERS:
            row, first = struct.unpack_from("<2H", data)
            cells = [
                (at, n[0]) for at, n in enumerate(struct.iter_unpack("<HI", data[4:-2]), first)
            ]
        elif kind == _MERGED:
            spans = struct.iter_unpack("<4H", data[2:])
            marks.merged += [(top + 1, left, end + 1, right) for top, end, left, right in spans]
        elif kind == _SIZE and len(data) == 14:
            top, end, left, right = struct.unpack_from("<2I2H", data)
            if max(top, end) > 1 << 16 or max(left, right) > 1 << 9:  # memory is set aside for it
                raise ValueError("impossible size")
        for column, style in cells:
            marks.reach(row, column)
            if style in percent_styles:
                marks.percents.add((row, column))
    if calculated:  # then empty text is a true result
        marks.errors = {cell: error for cell, error in marks.errors.items() if error}
    return marks


def _is_empty_text(formula: bytes) -> bool:
    return formula[12:14] == b"\xff\xff" and formula[6] == 3


def _error(kind: int, data: bytes) -> str | None:
    if kind == _BOOL_OR_ERROR and data[7]:
        return _ERRORS.get(data[6], "#N/A")
    if kind == _FORMULA and data[12:14] == b"\xff\xff":
        if data[6] == 2:
            return _ERRORS.get(data[8], "#N/A")
        # A program that cannot calculate saves empty text, even for a formula that has no "".
        if _is_empty_text(data) and b"\x17\x00" not in data[22:] and data[22:23] != b"\x01":
            return ""
    return None


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that starts here, without those of charts inside it."""
    depth = 0
    while True:
        kind, size = struct.unpack_from("<2H", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    """An .xls file is a small file system, of which one file is the workbook."""
    size = 1 << {9: 9, 12: 12}[content[30]]
    body = content[size:]
    directory, _, cutoff, small_table, _, more = struct.unpack_from("<6I", content, 48)

    def numbers(data: bytes) -> list[int]:
        return [number for (number,) in struct.iter_unpack("<I", data)]

    def chain(data: bytes, table: list[int], at: int, step: int) -> bytes:
        parts = []
        while at < _LAST_SECTOR:
            parts.append(data[at * step : (at + 1) * step])
            if len(parts) * step > len(data) + step:
                raise ValueError("sectors form a loop")
            at = table[at]
        return b"".join(parts)

    held = numbers(content[76:512])
    while more < _LAST_SECTOR:
        *listed, more = numbers(body[more * size : (more + 1) * size])
        held += listed
        if len(held) > len(body) // size + size:
            raise ValueError("sectors form a loop")
    table = numbers(b"".join(body[at * size : (at + 1) * size] for at in held))
    entries = chain(body, table, directory, size)
    files = {
        name[: max(0, length - 2)].decode("utf-16-le", "replace").lower(): (start, used)
        for name, length, start, used in reversed(list(struct.iter_unpack("<64sH50x2I4x", entries)))
    }
    start, used = files.get("workbook") or files["book"]
    if used >= cutoff:
        return chain(body, table, start, size)[:used]
    small = chain(body, table, struct.unpack_from("<I", entries, 116)[0], size)
    return chain(small, numbers(chain(body, table, small_table, size)), start, 64)[:used]

"""Reads a case from YAML, or from a dict of the same shape."""

import re
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from capplan.case import limits
from capplan.case.formats.decoding import decode
from capplan.case.formats.draft import Draft, Entry, Record, number_texts
from capplan.case.formats.released import FIRST_COLUMNS
from capplan.case.formats.sheets import read_named_table
from capplan.case.formats.yamltext import Node, compose
from capplan.case.limits import refusal
from capplan.case.numbers import number_style
from capplan.case.schema import TABLES, columns, table_name
from capplan.case.text import is_blank, keyword
from capplan.case.values import is_list
from capplan.errors import Fault


def read_yaml(path: Path) -> Draft:
    text, warnings = decode(limits.read_bytes(path, limits.CASE_FILE.size), path)
    root = compose(text, path)
    if not root.is_mapping:
        message = "This is not a case, which has keys such as periods:, sources: and facilities:."
        raise refusal(path, f"{message} `capplan init` writes an example.")
    return _fill(Draft(str(path), files=[path], warnings=warnings), root, path.parent)


def read_mapping(case: Mapping[str, Any]) -> Draft:
    root = Node([], "the case", is_mapping=True)
    for key, value in case.items():
        if table_name(str(key)) in TABLES and is_list(value):
            value = [_row_node(row, f"{key}, row {at}") for at, row in enumerate(value, 1)]
        root.value += [Node(str(key), root.place), Node(value, root.place)]
    return _fill(Draft(root.place), root, Path())


def _row_node(row: object, place: str) -> Node:
    if not isinstance(row, Mapping):
        return Node(repr(row), place)
    nodes = [Node(each, place) for key, value in row.items() for each in (str(key), value)]
    return Node(nodes, place, is_mapping=True)


def _fill(draft: Draft, root: Node, folder: Path) -> Draft:
    inline = [draft.settings]
    seen = set()
    for key, value in _pairs(root):
        if (table := table_name(_heading(key))) not in TABLES:
            draft.settings.entries.append(
                _entry(key, Node(None, value.place) if value.is_null else value)
            )
            continue
        if table in seen:
            draft.faults.append(Fault(key.place, f"'{table}' is given twice. Join the two lists."))
        seen.add(table)
        rows = value.value
        if rows is None or (isinstance(rows, str) and is_blank(rows)):
            continue
        if isinstance(rows, str | Path):
            read_named_table(
                draft, table, folder / str(rows).strip().replace("\\", "/"), value.place
            )
            continue
        is_rows = isinstance(rows, list) and not value.is_mapping
        for row in rows if is_rows else [Node(None, value.place)]:
            if row.is_mapping:
                inline.append(Record(row.place, [_entry(*pair) for pair in _pairs(row)]))
                draft.tables.setdefault(table, []).append(inline[-1])
            elif not row.is_null:
                first = next(iter(columns(table)))
                message = f"{table} must be a list of rows, each starting like '- {first}: ...'."
                draft.faults.append(Fault(row.place, message))
                draft.unread.add(table)
    style = number_style(number_texts(inline))
    for record in inline:
        record.style = style
    return draft


def _heading(key: Node) -> str:
    return "[...]" if key.depth else key.value


def _entry(key: Node, value: Node) -> Entry:
    return Entry(_heading(key), key.place, _cell(value), value.place)


def _cell(node: Node) -> object:
    if node.is_mapping:
        return {}  # never a cell's value, as the grammar will say
    if not node.depth:
        return node.value
    items: list[Node] = node.value
    if node.is_bare and all(item.is_bare_text for item in items):
        # YAML cuts `uniform(1, 2)` and `1,500` at the comma. The grammar knows better.
        commas = [_comma(*pair) for pair in pairwise(items)]
        if "," in commas or any(_is_open(item) for item in items):
            pieces = (item.value + comma for item, comma in zip(items, [*commas, ""], strict=True))
            return f"[{''.join(pieces)}]"
    return [_cell(item) for item in items]


def _comma(first: Node, second: Node) -> str:
    return "," if second.start == first.end + 1 else ", "


def _is_open(node: Node) -> bool:
    return bool(node.value.count("(") > node.value.count(")"))


def _pairs(mapping: Node) -> list[tuple[Node, Node]]:
    """Keys and values, with what YAML cut at a comma made whole, and with `<<` merged."""
    pairs: list[tuple[Node, Node]] = []
    merged: list[tuple[Node, Node]] = []
    for key, value in mapping.pairs():
        bases = value.value if value.depth and not value.is_mapping else [value]
        if key.is_bare and key.value == "<<" and all(base.is_mapping for base in bases):
            merged += [pair for base in bases for pair in _pairs(base)]
        elif mapping.is_bare and pairs and value.value == "" and _continues(*pairs[-1], key):
            heading, start = pairs[-1]
            text = start.value + _comma(start, key) + key.value
            pairs[-1] = heading, Node(text, start.place, is_bare=True, end=key.end)
        else:
            pairs.append((key, value))
    if merged:
        given = {keyword(_heading(key)) for key, _ in pairs}
        for key, value in merged:
            if keyword(_heading(key)) not in given:
                given.add(keyword(_heading(key)))
                pairs.append((key, value))
    return pairs


def _continues(key: Node, value: Node, stray: Node) -> bool:
    """Whether a key with no value is the rest of `uniform(1, 2)`, `1,500` or `paper, glass`."""
    if not (value.is_bare_text and stray.is_bare_text) or len(value.value) > 2000:
        return False
    table = {"accepts": "facilities", "streams": "programmes", "of": "rules"}.get(
        keyword(_heading(key))
    )
    # A stream may be called `energy` or `recycled`, which came later as columns.
    headings = [FIRST_COLUMNS.get(table) or columns(table)] if table else map(columns, TABLES)
    if any(keyword(stray.value) in each for each in headings):
        return False
    digits = re.fullmatch(r"\d,\d", value.value[-1:] + _comma(value, stray) + stray.value[:1])
    return bool(table or digits) or _is_open(value)

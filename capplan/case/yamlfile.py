"""Reads a case from YAML, or from a dict of the same shape."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from capplan.case import limits
from capplan.case.decoding import decode
from capplan.case.draft import Draft, Entry, Record, texts
from capplan.case.limits import refusal
from capplan.case.numbers import number_style
from capplan.case.schema import TABLES, columns
from capplan.case.text import CONTROL, is_blank, keyword, quoted
from capplan.case.values import is_list
from capplan.errors import Fault

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(slots=True)
class _Node:
    """Text, or the children of a list or mapping; a mapping's are key, value, key, value."""

    value: Any
    place: str
    is_mapping: bool = False
    is_bare: bool = False  # text without quotes; a list or mapping in brackets
    size: int = 1
    depth: int = 0
    start: int = 0
    end: int = 0


def read_yaml(path: Path) -> Draft:
    text, doubts = decode(limits.read_bytes(path, limits.CASE_FILE.size), path)
    draft = _draft(_compose(text, path), str(path), path.parent)
    draft.files.insert(0, path)
    draft.doubts += doubts
    return draft


def read_mapping(case: Mapping[str, Any]) -> Draft:
    root = _Node([], "the case", is_mapping=True)
    for key, value in case.items():
        if keyword(str(key)) in TABLES and is_list(value):
            value = [_row_node(row, f"{key}, row {at}") for at, row in enumerate(value, 1)]
        root.value += [_Node(str(key), root.place), _Node(value, root.place)]
    return _draft(root, "the case", Path())


def _row_node(row: object, place: str) -> _Node:
    if not isinstance(row, Mapping):
        return _Node(str(row), place)
    nodes = [_Node(each, place) for key, value in row.items() for each in (str(key), value)]
    return _Node(nodes, place, is_mapping=True)


def _compose(text: str, path: Path) -> _Node:
    """The document, with every scalar as text. Built from events, so limits are met as it grows."""
    if bad := CONTROL.search(text):
        line = text.count("\n", 0, bad.start()) + 1
        raise refusal(f"{path}, line {line}", "This holds a control character. Type it again.")
    document = _Node([], str(path))
    stack: list[tuple[_Node, str | None]] = [(document, None)]
    anchors: dict[str | None, _Node] = {}
    aliased = 0
    for event in _events(text, path):
        place = f"{path}, line {event.start_mark.line + 1}"
        if isinstance(event, yaml.CollectionStartEvent):
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            stack.append((_Node([], place, is_mapping, bool(event.flow_style)), event.anchor))
            node = None
        elif isinstance(event, yaml.CollectionEndEvent):
            node, anchor = stack.pop()
            node.size += sum(child.size for child in node.value)
            node.depth = 1 + max((child.depth for child in node.value), default=0)
            if node.is_bare and not node.is_mapping:
                node.value = _rejoin_items(node.value)
            anchors[anchor] = node
        elif isinstance(event, yaml.ScalarEvent):
            node = anchors[event.anchor] = _Node(event.value, place, is_bare=not event.style)
            node.start, node.end = event.start_mark.index, event.end_mark.index
        elif isinstance(event, yaml.AliasEvent):
            if (node := anchors.get(event.anchor)) is None:
                message = (
                    f"The alias *{event.anchor} has no anchor before it. Is it text? Quote it."
                )
                raise refusal(place, message)
            if (aliased := aliased + node.size) > limits.ALIASED_VALUES:
                message = (
                    f"Aliases stand for more than {limits.ALIASED_VALUES:,} values, the limit."
                )
                raise refusal(place, message + " Write the rows out, or put them in a CSV file.")
        else:
            continue
        if len(stack) - 1 + (node.depth if node else 0) > limits.NESTING:
            raise refusal(place, f"This is nested more than {limits.NESTING} deep. A case needs 4.")
        if node:
            stack[-1][0].value.append(node)
    found: list[_Node] = [node for node in document.value if node.value != ""]
    if len(found) > 1:
        raise refusal(found[1].place, "A second document starts here. Remove the --- above it.")
    if not found or not found[0].is_mapping:
        message = "This is not a case, which has keys such as periods:, sources: and facilities:."
        raise refusal(path, f"{message} `capplan init` writes an example.")
    return found[0]


def _events(text: str, path: Path) -> Iterator[Any]:
    try:
        yield from yaml.parse(text, Loader=_LOADER)
    except yaml.YAMLError as error:
        mark, opened = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
        lines = text.split("\n")
        line = min(mark.line if mark else 0, len(text.rstrip().split("\n")) - 1)
        if "\t" in lines[line]:
            remedy = "Use spaces, not tabs."
        else:
            remedy = "Check the indentation and brackets, and quote text that holds : # * or %."
        if opened and opened.line < line and "block" not in str(getattr(error, "context", "")):
            remedy = f"It may start at line {opened.line + 1}. {remedy}"
        problem = getattr(error, "problem", None) or "unreadable text"
        message = f"{quoted(lines[line])} is not valid YAML ({problem}). {remedy}"
        raise refusal(f"{path}, line {line + 1}", message) from None


def _is_bare_text(node: _Node) -> bool:
    return node.is_bare and isinstance(node.value, str)


def _is_open(node: _Node) -> bool:
    """Whether this is a call cut short at a comma. No real call is long."""
    text = node.value
    return _is_bare_text(node) and len(text) < 400 and text.count("(") > text.count(")")


def _joined(first: _Node, second: _Node) -> _Node:
    comma = "," if second.start == first.end + 1 else ", "
    return _Node(first.value + comma + second.value, first.place, is_bare=True, end=second.end)


def _rejoin_items(items: list[_Node]) -> list[_Node]:
    """Inside brackets YAML cuts `uniform(1, 2)` at its comma."""
    whole: list[_Node] = []
    for item in items:
        if whole and _is_open(whole[-1]) and _is_bare_text(item):
            whole[-1] = _joined(whole[-1], item)
        else:
            whole.append(item)
    return whole


def _pairs(mapping: _Node) -> list[tuple[_Node, _Node]]:
    """Keys and values, with what YAML cut at a comma made whole and with `<<` merged."""
    pairs: list[tuple[_Node, _Node]] = []
    merged: list[tuple[_Node, _Node]] = []
    for key, value in zip(mapping.value[::2], mapping.value[1::2], strict=True):
        bases = value.value if value.depth and not value.is_mapping else [value]
        if key.is_bare and key.value == "<<" and all(base.is_mapping for base in bases):
            merged += [pair for base in bases for pair in _pairs(base)]
        elif mapping.is_bare and pairs and value.value == "" and _continues(*pairs[-1], key):
            pairs[-1] = pairs[-1][0], _joined(pairs[-1][1], key)
        else:
            pairs.append((key, value))
    given = {keyword(_heading(key)) for key, _ in pairs}
    for key, value in merged:
        if keyword(_heading(key)) not in given:
            given.add(keyword(_heading(key)))
            pairs.append((key, value))
    return pairs


def _continues(key: _Node, value: _Node, stray: _Node) -> bool:
    """Whether a key with no value is the rest of `uniform(1, 2)`, `1,500` or `paper, glass`."""
    if not (_is_bare_text(value) and _is_bare_text(stray)) or len(value.value) > 2000:
        return False
    if keyword(_heading(key)) == "accepts":
        return keyword(stray.value) not in columns("facilities")
    digits = re.fullmatch(r"\d\d", value.value[-1:] + stray.value[:1])
    return _is_open(value) or bool(digits and stray.start == value.end + 1)


def _heading(key: _Node) -> str:
    return key.value if isinstance(key.value, str) else "[...]"


def _plain(node: _Node) -> object:
    if node.is_mapping:
        return {}  # never a cell's value; the grammar says so
    if node.depth:
        return [_plain(child) for child in node.value]
    return node.value


def _entry(key: _Node, value: _Node) -> Entry:
    return Entry(_heading(key), key.place, _plain(value), value.place)


def _draft(root: _Node, place: str, folder: Path) -> Draft:
    draft = Draft(place, Record(place))
    inline = [draft.settings]
    named: dict[str, tuple[Path, str]] = {}
    seen = set()
    for key, value in _pairs(root):
        table = keyword(_heading(key))
        if table not in TABLES:
            null = _is_bare_text(value) and value.value in ("null", "~")
            draft.settings.entries.append(_entry(key, _Node(None, value.place) if null else value))
            continue
        if table in seen:
            draft.faults.append(Fault(key.place, f"'{table}' is given twice. Join the two lists."))
        seen.add(table)
        rows = value.value
        if rows is None or (isinstance(rows, str) and is_blank(rows)):
            continue
        if isinstance(rows, str | Path):
            named[table] = folder / str(rows).strip().replace("\\", "/"), value.place
            continue
        is_rows = isinstance(rows, list) and not value.is_mapping
        for row in rows if is_rows else [_Node("", value.place)]:
            if row.is_mapping:
                inline.append(Record(row.place, [_entry(*pair) for pair in _pairs(row)]))
                draft.tables.setdefault(table, []).append(inline[-1])
            elif not (is_rows and row.value == ""):
                first = next(iter(columns(table)))
                message = f"{table} must be a list of rows, each starting like '- {first}: ...'."
                draft.faults.append(Fault(row.place, message))
                draft.unread.add(table)
    style = number_style(texts(inline))
    for record in inline:
        record.style = style
    if named:
        from capplan.case.sheets import read_named_tables

        read_named_tables(draft, named)
    return draft

"""YAML as a tree of text, each part with its line. No tag is obeyed and no type is guessed."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from capplan.case import limits
from capplan.case.formats.decoding import decode
from capplan.case.limits import refusal
from capplan.case.text import CONTROL, quoted

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(slots=True)
class Node:
    """Text, or the children of a list or mapping; a mapping's are key, value, key, value."""

    value: Any
    place: str
    is_mapping: bool = False
    is_bare: bool = False  # text without quotes; a list or mapping in brackets
    size: int = 1  # with all that aliases stand for
    depth: int = 0
    start: int = 0
    end: int = 0

    @property
    def is_bare_text(self) -> bool:
        return self.is_bare and not self.depth

    @property
    def is_null(self) -> bool:
        return self.is_bare_text and self.value in ("", "null", "~")

    def pairs(self) -> Iterator[tuple["Node", "Node"]]:
        return zip(self.value[::2], self.value[1::2], strict=True)


def read_document(path: Path) -> object:
    """A JSON or YAML file as dicts and lists. YAML's scalars stay text. Raises InputError."""
    text, _ = decode(limits.read_bytes(path, limits.RECORDS_FILE.size), path)
    try:
        return json.loads(text, object_pairs_hook=_unrepeated)
    except (ValueError, RecursionError):
        limits.check_size(len(text), limits.CASE_FILE.size, path)
        return _plain(compose(text, path))  # YAML takes JSON too, and names the line of a fault


def _unrepeated(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        raise ValueError("a key is repeated")
    return found


def _plain(node: Node) -> object:
    if not node.is_mapping:
        if node.depth:
            return [_plain(child) for child in node.value]
        return None if node.is_null else node.value
    found = {}
    for key, value in node.pairs():
        if (name := str(_plain(key))) in found:
            raise refusal(key.place, f"{quoted(name)} is given twice. Remove one.")
        found[name] = _plain(value)
    return found


def compose(text: str, path: Path) -> Node:
    """The one document. It is built from events, so that a limit stops it as it grows."""
    if text.count(",") + text.count("\n") > limits.CASE_FILE.cells:  # each value ends in one
        raise limits.too_many_cells(path, limits.CASE_FILE)
    document = Node([], str(path))
    stack: list[tuple[Node, str | None]] = [(document, None)]
    anchors: dict[str | None, Node] = {}
    aliased = 0
    for event in _events(text, path):
        place = f"{path}, line {event.start_mark.line + 1}"
        if isinstance(event, yaml.ScalarEvent):
            node = anchors[event.anchor] = Node(event.value, place, is_bare=not event.style)
            node.start, node.end = _span(event)
        elif isinstance(event, yaml.CollectionStartEvent):
            is_mapping = isinstance(event, yaml.MappingStartEvent)
            stack.append((Node([], place, is_mapping, bool(event.flow_style)), event.anchor))
            _check_depth(len(stack) - 1, place)
            continue
        elif isinstance(event, yaml.CollectionEndEvent):
            node, anchor = stack.pop()
            node.size += sum(child.size for child in node.value)
            node.depth = 1 + max((child.depth for child in node.value), default=0)
            anchors[anchor] = node
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in anchors:
                message = f"The alias *{event.anchor} has no anchor before it."
                raise refusal(place, f"{message} If it is text, put it in quotes.")
            node = anchors[event.anchor]
            _check_depth(len(stack) - 1 + node.depth, place)
            aliased += node.size
        else:
            continue
        if aliased > limits.ALIASED_VALUES:
            message = f"Aliases stand for more than {limits.ALIASED_VALUES:,} values, the limit."
            raise refusal(place, f"{message} Write the rows out, or put them in a CSV file.")
        if isinstance(node.value, str):
            node.size = 1 + len(node.value) // 20  # an alias of long text counts as many values
        stack[-1][0].value.append(node)
    found: list[Node] = [node for node in document.value if node.value != ""]
    if len(found) > 1:
        raise refusal(found[1].place, "A second document starts here. Remove the --- above it.")
    return found[0] if found else Node("", str(path), is_bare=True)


def _span(event: Any) -> tuple[int, int]:
    return event.start_mark.index, event.end_mark.index


def _check_depth(depth: int, place: str) -> None:
    if depth > limits.NESTING:
        message = f"This is nested more than {limits.NESTING} deep, the limit. A case needs 4."
        raise refusal(place, message)


def _events(text: str, path: Path) -> Iterator[Any]:
    if bad := CONTROL.search(text):
        line = text.count("\n", 0, bad.start()) + 1
        raise refusal(f"{path}, line {line}", "This holds a control character. Type it again.")
    try:
        # Text pasted from a web page or a letter is often indented with no-break spaces.
        yield from yaml.parse(text.replace("\xa0", " "), Loader=_LOADER)
    except yaml.YAMLError as error:
        mark, opened = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
        lines = text.rstrip().split("\n")
        line = min(mark.line if mark else 0, len(lines) - 1)
        if "\t" in lines[line]:
            remedy = "Use spaces, not tabs."
        else:
            remedy = "Check the indentation and brackets, and quote text that holds : # * or %."
        if opened and opened.line < line and "block" not in str(getattr(error, "context", "")):
            remedy = f"It may start at line {opened.line + 1}. {remedy}"
        problem = getattr(error, "problem", None) or "unreadable text"
        message = f"{quoted(lines[line])} is not valid YAML ({problem}). {remedy}"
        raise refusal(f"{path}, line {line + 1}", message) from None

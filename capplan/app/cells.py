"""A case's cells as the text that the page shows, and changes in words."""

from typing import Any

from capplan.app.whatif import Change, WhatIf
from capplan.case import units
from capplan.case.changes import Editor
from capplan.case.column import Column
from capplan.case.schema import Case
from capplan.case.values import CellError, format_value, is_list
from capplan.errors import CapplanError, InputError
from capplan.support.advice import facts
from capplan.support.words import capitalised
from sim.distributions import Interval


def text_of(value: Any, column: Column) -> str:
    """As the user would type it: blank for nothing, shares in percent, round sums in millions."""
    if column.form == "series" and is_list(value):
        return f"[{', '.join(text_of(each, column) or 'none' for each in value)}]"
    if isinstance(value, Interval):
        return "..".join(text_of(end, column) for end in value.ends)
    if isinstance(value, float):
        if column.percent and column.high <= 1:
            return f"{value * 100:.12g}%"
        if units.is_large(column.attribute) and value >= 1e6 and value % 1e3 == 0:
            return f"{format_value(value / 1e6)} million"
    return "" if value is None else format_value(value)


def value_at(case: Case, address: str) -> tuple[Any, Column]:
    """Raises CellError if the case has no such cell."""
    table, rows, column = Editor(case).target(address)
    return getattr(getattr(case, table)[rows[0]] if table else case, column.attribute), column


def typed(case: Case, address: str, text: str) -> Any:
    """What the text would mean in that cell. Raises CellError."""
    editor = Editor(case)
    return editor.parse(text, editor.target(address))


def retyped(case: Case, address: str, text: str) -> str:
    """The text as the page would write it, such as 25% for 0.25."""
    return text_of(typed(case, address, text), value_at(case, address)[1])


def label(case: Case, column: Column, key: str) -> str:
    """A cell in words."""
    noun = case.unit(column.noun) or column.heading.replace("_", " ") + ", {}" * bool(key)
    return capitalised(noun.format(key.replace(">", " › ")))


def heading(case: Case, column: Column) -> str:
    unit = "" if column.form == "whole" or column.percent else case.unit(column.unit)
    return column.heading if unit in ("", column.heading) else f"{column.heading} ({unit})"


def decision_name(key: str) -> str:
    place, _, name = key.partition(">")
    return f"{place} ({name})"


def described(change: Change, case: Case) -> str:
    """`case` is as it was before any cell was edited."""
    if change.kind == "scenario":
        return f"Scenario {change.value}"
    if change.kind == "decision":
        return f"{change.value.capitalize()} {decision_name(change.target)}"
    if change.target == "strategy":
        return f"Strategy {change.value}" if change.value else "No strategy"
    try:
        value, column = value_at(case, change.target)
    except CellError:
        return f"{change.target}: {change.value or 'blank'}"
    name = label(case, column, change.target.partition(".")[2].rpartition(".")[0])
    return f"{name}: {text_of(value, column) or 'blank'} → {change.value or 'blank'}"


def mistakes(what_if: WhatIf, error: CapplanError | None) -> dict[str, str]:
    """By edited cell. One that names none of them is put down to the last edit."""
    found: dict[str, str] = {}
    edited = list(what_if.of_kind("cell"))
    for fault in error.faults if edited and isinstance(error, InputError) else ():
        address = next((it for it in edited if fault.message.startswith(f"{it}: ")), edited[-1])
        found.setdefault(address, facts(fault.message).removeprefix(f"{address}: "))
    return found

"""Stores text in a spreadsheet so that it stays text: a name that starts with = is no formula."""

import re
from typing import Any

from capplan.case.text import CONTROL

_FORMULA_START = re.compile(r"'*[=+\-@\t\r]")


def set_text(cell: Any, text: str) -> None:
    """Put text in an openpyxl cell, ordinary or write-only."""
    cell.value = CONTROL.sub("\ufffd", text)
    cell.data_type = "s"  # openpyxl takes =... for a formula and #N/A for an error
    if _FORMULA_START.match(text):
        cell.quotePrefix = True  # still text after the user edits the cell


def csv_text(text: str) -> str:
    """Text for a CSV cell, behind an apostrophe if a spreadsheet would run it. Not for numbers."""
    return f"'{text}" if _FORMULA_START.match(text) else text


def from_csv_text(text: str) -> str:
    """Undoes `csv_text`."""
    return text[1:] if text.startswith("'") and _FORMULA_START.match(text) else text

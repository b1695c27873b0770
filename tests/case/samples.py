"""A tiny case in each file format, and ways to see what loading says of it."""

import copy

import openpyxl
import pytest

from capplan.case import load
from capplan.errors import InputError

TINY = {
    "periods": [{"name": 2030, "years": 5}, {"name": 2035, "years": 5}],
    "sources": [{"name": "town", "generation": [100, 110]}],
    "composition": [{"stream": "paper", "share": 0.25}],
    "facilities": [
        {"name": "mill", "accepts": "paper", "cost": 20},
        {"name": "tip", "kind": "landfill", "cost": 50},
    ],
    "outputs": [{"facility": "mill", "stream": "rejects", "share": 0.1}],
    "options": [{"facility": "mill", "name": "small", "size": 30, "capital": 2e6}],
}

YAML = """\
periods:
  - {name: 2030, years: 5}
  - {name: 2035, years: 5}
sources:
  - name: town
    generation: [100, 110]
facilities:
  - {name: tip, kind: landfill, cost: 50}
"""

SHEETS = {
    "periods": [["name", "years"], [2030, 5], [2035, 5]],
    "sources": [["name", "generation"], ["town", 100]],
    "facilities": [["name", "kind", "cost"], ["tip", "landfill", 50]],
}


def tiny(**changes):
    return copy.deepcopy(TINY) | changes


def with_cell(table, column, value, row=0):
    case = tiny()
    case[table][row][column] = value
    return case


def faults(source, **options):
    with pytest.raises(InputError) as caught:
        load(source, **options)
    return [str(fault) for fault in caught.value.faults]


def only_fault(source, **options):
    (fault,) = faults(source, **options)
    return fault


def write(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def folder(path, **files):
    """A CSV folder of SHEETS, with some files given as text or bytes instead."""
    plain = {
        name: "\n".join(",".join(map(str, row)) for row in rows) for name, rows in SHEETS.items()
    }
    for name, content in (plain | files).items():
        write(path / f"{name}.csv", content)
    return path


def workbook(path, edit=None, **sheets):
    book = openpyxl.Workbook()  # its empty first sheet stays, as it often does
    for name, rows in (SHEETS | sheets).items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    book.save(path / "case.xlsx")
    return path / "case.xlsx"

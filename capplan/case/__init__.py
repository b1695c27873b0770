"""Cases: their schema, their file formats, and the checks that they pass."""

from capplan.case.checks.warnings import check
from capplan.case.loading import cases, load
from capplan.case.schema import (
    Amount,
    Case,
    Composition,
    Facility,
    Handling,
    Option,
    Output,
    Period,
    Programme,
    Route,
    Rule,
    Scenario,
    Series,
    Source,
)
from capplan.case.values import format_value
from capplan.case.writing import convert, init

__all__ = [
    "Amount",
    "Case",
    "Composition",
    "Facility",
    "Handling",
    "Option",
    "Output",
    "Period",
    "Programme",
    "Route",
    "Rule",
    "Scenario",
    "Series",
    "Source",
    "cases",
    "check",
    "convert",
    "format_value",
    "init",
    "load",
]

"""Cases: their schema, their carriers, and the checks that they pass."""

from capplan.case.advice import check
from capplan.case.loading import cases, load
from capplan.case.schema import (
    Amount,
    Case,
    Composition,
    Facility,
    Option,
    Output,
    Period,
    Route,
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
    "Option",
    "Output",
    "Period",
    "Route",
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

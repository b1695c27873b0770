"""What each kind of result reports: a module named after its class, imported only when needed."""

from importlib import import_module
from typing import Protocol, cast

from capplan.report.blocks import Opening, Section
from capplan.result import Result


class Contents(Protocol):
    def opening(self, result: Result, /) -> Opening: ...

    def sections(self, result: Result, /) -> list[Section]: ...


def contents(result: Result) -> Contents:
    return cast(Contents, import_module(f"{__name__}.{type(result).__name__.lower()}"))

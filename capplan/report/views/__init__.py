"""What each kind of result reports: a module named after its class, imported only when needed."""

from dataclasses import replace
from importlib import import_module
from typing import Protocol, cast

from capplan.report.blocks import Opening, Section
from capplan.report.sections.basis import basis
from capplan.support.result import Result


class View(Protocol):
    def opening(self, result: Result, /) -> Opening: ...

    def sections(self, result: Result, /) -> list[Section]: ...


def view_of(result: Result) -> View:
    return cast(View, import_module(f"{__name__}.{type(result).__name__.lower()}"))


def opening_of(result: Result) -> Opening:
    """Its view's opening, with a last word on any typical figures that its plan rests on."""
    opening = view_of(result).opening(result)
    if typical := getattr(getattr(result, "plan", result), "typical_figures", None):
        note = typical["note"]
        briefing = [*opening.briefing, ("The figures", note)] if opening.briefing else []
        return replace(opening, sentences=[*opening.sentences, note], briefing=briefing)
    return opening


def sections_of(result: Result, opening: Opening) -> list[Section]:
    """Its view's sections, and then the assumptions and method that end every report."""
    return [*view_of(result).sections(result), basis(opening)]

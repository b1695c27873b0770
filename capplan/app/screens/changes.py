"""The list of changes, each with its undo, and the way to keep them."""

from functools import partial

from nicegui import ui

from capplan.app import cells
from capplan.app.screens.widgets import Live, box, button, field, text
from capplan.app.whatif import BASE, WhatIf, unused
from capplan.app.workspace import Workspace
from capplan.errors import InputError


def draw(live: Live, space: Workspace) -> None:
    with box("changes"):
        live.part(lambda: (space.what_if, space.version), lambda: _listed(space), "listed")
        live.part(lambda: _keeping(space), lambda: _keep(space), "keep")


def in_words(space: Workspace, what_if: WhatIf) -> list[str]:
    assert space.case
    try:
        case = what_if.unedited(space.case)
    except InputError:
        case = space.case
    return [cells.described(change, case) for change in what_if.changes]


def _listed(space: Workspace) -> None:
    def undo(kind: str, target: str) -> None:
        space.ask(space.what_if.without(kind, target))

    if not space.what_if:
        text("This is the base plan. Change something on the left, or any cell.", "span", "note")
        return
    with box(tag="ul", aria_label="Changes"):
        for change, words in zip(
            space.what_if.changes, in_words(space, space.what_if), strict=True
        ):
            with box(tag="li"):
                text(words, "span")
                button("Undo", partial(undo, change.kind, change.target), "link", f"Undo {words}")


def _keeping(space: Workspace) -> str | None:
    """The name under which the question is kept, blank if it is not, or None for the base."""
    names = (name for name, each in space.kept.items() if each == space.what_if)
    return next(names, "") if space.what_if else None


def _keep(space: Workspace) -> None:
    def keep() -> None:
        try:
            space.keep(name.value or suggested)
        except InputError as error:
            ui.notify(error.faults[0].message, type="negative")

    assert space.case
    if (kept := _keeping(space)) is None:
        return
    if kept:
        text(f"Kept as {kept}", "span", "note")
    else:
        suggested = unused("what-if", (*space.kept, *space.case.scenario_names))
        name = field("Name of this what-if").on("keydown.enter", keep, [])
        name.props["placeholder"] = suggested
        button("Keep", keep, "main")
    button("Undo all", lambda: space.ask(BASE))

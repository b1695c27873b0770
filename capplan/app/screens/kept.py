"""The what-ifs that are kept, side by side, and the copy of the case that holds them."""

from functools import partial

from capplan.app import views
from capplan.app.saving import case_copy
from capplan.app.screens import widgets
from capplan.app.screens.changes import in_words
from capplan.app.screens.widgets import Live, box, button, text
from capplan.app.whatif import BASE, WhatIf
from capplan.app.workspace import Workspace
from capplan.errors import InfeasibleError
from capplan.plan import Plan
from capplan.support.advice import facts, flag
from capplan.support.quoting import command_line


def draw(live: Live, space: Workspace) -> None:
    def plans() -> dict[str, Plan]:
        asked = {views.BASE_NAME: BASE, **space.kept}
        return {name: plan for name, each in asked.items() if (plan := space.plan_of(each))}

    def compared() -> None:
        if len(found := plans()) > 1:
            widgets.report_later(partial(views.side_by_side, found))

    live.part(lambda: (dict(space.kept), space.version), lambda: _listed(live, space))
    with box("shown") as shown:
        text("Old answers, from before the last change", classes="old-mark")
        live.part(plans, compared)
    live.props(shown, lambda: {"data-old": bool(space.faults and space.kept)})


def _listed(live: Live, space: Workspace) -> None:
    def copy() -> bytes:
        assert space.case
        return case_copy(space.case, dict(space.kept))

    if not space.kept:
        text("Nothing is kept yet. Change something, name the what-if above, and press Keep.")
    for name, what_if in space.kept.items():
        with box("kept"):
            text(name, "b")
            with box():
                text("; ".join(in_words(space, what_if)), "span")
                live.text(partial(_trouble, space, what_if), "small")
            button("Open", partial(_open, space, what_if), label=f"Open {name}")
            button("Remove", partial(space.discard, name), label=f"Remove {name}")
    file = f"{space.origin.stem}-{'what-ifs' if space.kept else 'copy'}.xlsx"
    with box("saving"):
        button("Save a copy of the case", partial(widgets.download, file, copy), "main")
        words = "It is a new workbook, with the case's values and notes but none of its formulas."
        if space.kept:
            command = command_line(
                ["capplan", "solve", file, flag("scenario"), next(iter(space.kept))]
            )
            words += f" Each what-if is a scenario in it: {command}"
        text(words, "span", "note")


def _open(space: Workspace, what_if: WhatIf) -> None:
    space.choices["tab"] = "Answer"
    space.ask(what_if)


def _trouble(space: Workspace, what_if: WhatIf) -> str:
    job = space.solves.get(what_if)
    if not job or not job.done:
        return "Solving…"
    if isinstance(job.error, InfeasibleError):
        return f"There is no plan. {facts(job.error.reason)}"
    return facts(str(job.error or ""))

"""The page: the start screen, or an open case with its controls and tabs."""

from pathlib import PurePath

from nicegui import ui

from capplan.app.screens import answer, changes, controls, further, grid, kept, start, widgets
from capplan.app.screens.widgets import Live, box, button, text
from capplan.app.session import Session
from capplan.app.workspace import Workspace
from capplan.report.colours import ACCENT

_HEAD = """
<link rel="stylesheet" href="app.css">
<script defer src="plotly.js"></script>
<script defer src="app.js"></script>
"""
_TABS = {"Answer": answer.draw, "Cells": grid.draw, "Kept": kept.draw, "Go further": further.draw}
_SOURCES = {
    "file": "{} is read again whenever you save it.",
    "dropped": "{} was dropped here. Drop it again after you save it.",
    "shipped": "{} comes with capplan.",
    "starter": "Typical figures. To put in your own, save a copy under Kept.",
}


def page(session: Session) -> None:
    live, client = Live(), ui.context.client
    ui.add_head_html(_HEAD)
    ui.colors(primary=ACCENT, negative="#a3321f")

    def draw() -> None:
        if session.current:
            _open_case(live, session, session.current)
        else:
            start.draw(live, session)

    live.part(lambda: session.current, draw, "screen")
    session.pages.add(live.update)
    client.on_delete(lambda: session.pages.discard(live.update))
    ui.timer(1, live.update)  # for the seconds that work has taken


def _open_case(live: Live, session: Session, space: Workspace) -> None:
    with box("bar", role="banner"):
        live.text(lambda: (space.case and space.case.name) or space.origin.name, "h1")
        name, kind = PurePath(space.origin.name).name, space.origin.kind
        if kind == "dropped":  # some browsers can watch it, and the script knows whether this does
            text(_SOURCES["file"].format(name), "span", "note watched").props["data-case"] = name
        text(_SOURCES[kind].format(name), "span", "note" + " unwatched" * (kind == "dropped"))
        button("Open another case", lambda: session.show(None))
    with box("desk"):
        with box("controls", "aside", aria_label="What if"):
            skip = text("Skip to the answer", "a", "skip")
            live.part(lambda: bool(space.case), lambda: controls.draw(live, space))
        with box("results", role="main", tabindex=-1) as results:
            start.refusal(live, session)
            live.part(lambda: space.faults, lambda: _file_faults(space))
            live.part(lambda: bool(space.case), lambda: _tabs(live, space), "tabs")
        skip.props["href"] = f"#{results.html_id}"


def _file_faults(space: Workspace) -> None:
    if space.faults:
        again = "save it" if space.origin.kind == "file" else "drop it here again"
        with box("problem", role="alert", tabindex=0):
            text(f"The case has mistakes. Mend them, and {again}.", "h3")
            widgets.faults(space.faults)


def _tabs(live: Live, space: Workspace) -> None:
    if not space.case:
        return

    def chosen() -> str:
        return space.choices.get("tab", "Answer")

    with box("tab-row"):
        with ui.tabs().props("dense no-caps align=left") as tabs:
            for name in _TABS:
                ui.tab(name)
        live.follow(tabs, chosen, lambda: tabs.set_value(chosen()))
        tabs.on_value_change(lambda it: space.choose("tab", str(it.value)))
        answer.status(live, space)
    changes.draw(live, space)
    live.part(chosen, lambda: _TABS[chosen()](live, space), "panel").props("role=tabpanel")

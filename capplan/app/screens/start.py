"""The start screen: a file, a country, or a shipped case."""

from functools import cache, partial

from nicegui import ui

from capplan.app import origins
from capplan.app.screens import widgets
from capplan.app.screens.widgets import Live, box, button, text
from capplan.app.session import Session
from capplan.case import cases, limits
from capplan.case.starter.countries import countries


def draw(live: Live, session: Session) -> None:
    with box("start", role="main"):
        text("capplan", classes="kind")
        text("Plan a waste system, and ask what if", "h1")
        refusal(live, session)
        with box("ways"):
            _own_file()
            _country(session)
        if session.workspaces:
            text("Go back to", "h2")
            with box("cards"):
                for space in session.workspaces.values():
                    title = space.case.name if space.case else ""
                    _card(space.origin.name, title).on("click", partial(session.show, space), [])
        text("Or try a case that comes with capplan", "h2")
        with box("cards"):
            for name in cases():
                opening = partial(session.open, partial(origins.from_shipped, name))
                _card(name, _title(name)).on("click", opening, [])


def refusal(live: Live, session: Session) -> None:
    def draw() -> None:
        if session.refusal:
            with widgets.problem("That could not be opened.", session.refusal):
                button("Dismiss", lambda: session.refuse(None))

    live.part(lambda: session.refusal, draw)


def _own_file() -> None:
    with box("way drop"):
        text("Drop your case here", "h2")
        most = limits.CASE_FILE.size // limits.MEGABYTE
        text(f"A workbook, a YAML file, or a case's CSV files together: {most} MB at most.")
        box("files", "input", type="file", multiple=True, aria_label="Choose a case's files")
        text("It stays on this computer, and is never changed.", classes="note")


def _country(session: Session) -> None:
    async def make() -> None:
        await session.open(partial(origins.from_country, country.value, population.value))

    with box("way"):
        text("No figures yet?", "h2")
        text("Start from typical figures for a place like yours.")
        with box("place"):
            country = ui.input("Country").props("dense outlined list=countries")
            population = ui.input("Population").props("dense outlined")
            button("Make a case", make, "main")
        with box(tag="datalist", id="countries"):
            for each in countries():
                box(tag="option", value=each.name)
        for entry in (country, population):
            entry.on("keydown.enter", make, [])


def _card(name: str, title: str) -> ui.element:
    with box("card", "button", type="button") as card:
        text(name, "b")
        text(title, "small")
    return card


@cache
def _title(name: str) -> str:
    return origins.from_shipped(name).read()[0].name

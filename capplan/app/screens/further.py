"""Longer work on the question being asked, one click each."""

from contextlib import suppress
from functools import partial

from nicegui import ui

from capplan.app import views
from capplan.app.screens import widgets
from capplan.app.screens.answer import downloads
from capplan.app.screens.changes import in_words
from capplan.app.screens.widgets import Live, box, button, text
from capplan.app.workspace import Further, Workspace
from capplan.errors import InputError
from capplan.network import Network
from capplan.network.measures import TARGETED

# By the public function that does it.
_WORK = {
    "alternatives": ("Alternatives", "What else is nearly as cheap?"),
    "simulate": ("Stress test", "How does the plan hold up, week by week?"),
    "frontier": ("Frontier", "What does a greener plan cost?"),
    "strategies": ("Strategies", "Which start would we regret least?"),
    "study": ("Whole study", "What should we tell the council?"),
}


def draw(live: Live, space: Workspace) -> None:
    def chosen() -> Further | None:
        return space.further.get(space.choices.get("further", ""))

    def state() -> object:
        return (work := chosen()) and (work, work.job.done)

    with box("cards work"):
        for function, (title, question) in _WORK.items():
            with box("card", "button", type="button") as card:
                text(title, "b")
                live.text(partial(_caption, space, function, question), "small")
            card.on("click", partial(_choose, space, function), [])
            live.props(card, partial(_pressed, space, function))
    live.part(state, lambda: _work(live, space, chosen()))


def _caption(space: Workspace, function: str, question: str) -> str:
    work = space.further.get(function)
    return "Working…" if work and not work.job.done else question


def _pressed(space: Workspace, function: str) -> dict[str, bool]:
    return {"aria-pressed": space.choices.get("further") == function}


def _choose(space: Workspace, function: str) -> None:
    """Show it, and start it unless it has been run on this question."""
    work = space.further.get(function)
    if not work or work.job.error or not space.is_current(work):
        _start(space, function)
    space.choose("further", function)


def _measures(space: Workspace) -> list[str]:
    """Those for which the case has figures, for the frontier. Raises InputError."""
    network = Network.of(space.edited())
    names = sorted(TARGETED, key=lambda name: name != "emissions")
    return [name for name in names if TARGETED[name].by_arc(network).any()]


def _start(space: Workspace, function: str, **settings: str) -> None:
    try:
        if function == "frontier" and not settings and (measures := _measures(space)):
            settings = {"of": measures[0]}
        space.go_further(function, **settings)
    except InputError as error:
        ui.notify(f"Mend or undo this first. {error.faults[0].message}", type="negative")


def _work(live: Live, space: Workspace, work: Further | None) -> None:
    if not work:
        return
    job, result = work.job, work.job.result
    about = "; ".join(in_words(space, work.what_if)) or "the base case"
    with box("about"):
        title = " of ".join([_WORK[job.function][0], *job.settings.values()])
        text(f"{title}, for: {about}", "span", "note")
        if job.function == "frontier":
            with suppress(InputError):
                for name in (it for it in _measures(space) if it not in job.settings.values()):
                    button(f"Of {name}", partial(_start, space, job.function, of=name))
        if job.done:
            button("Run again", partial(_start, space, job.function, **job.settings))
        if job.done and result:
            downloads(f"{space.origin.stem}-{job.function}", result)
    if not job.done:
        widgets.progress(live, job)
    elif job.error:
        widgets.problem("There is no result.", job.error)
    elif result:
        if job.was_cut_short:
            text("It was stopped early. This is what it had found.", classes="warning")
        with box("shown") as shown:
            text("Old result, from before the last change", classes="old-mark")
            widgets.report_later(partial(views.report, result))
        live.props(shown, lambda: {"data-old": not space.is_current(work)})

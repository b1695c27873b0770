"""The answer to the question being asked, or why there is none."""

from functools import partial

from capplan.app import cells, views
from capplan.app.saving import result_file
from capplan.app.screens import widgets
from capplan.app.screens.widgets import Live, box, button, text
from capplan.app.whatif import BASE, Change
from capplan.app.workspace import Workspace
from capplan.errors import InfeasibleError, InputError, Shortfall
from capplan.support.advice import facts
from capplan.support.result import Result
from capplan.support.words import counted


def status(live: Live, space: Workspace) -> None:
    """A line that is in view on every tab."""

    def words() -> str:
        job, plan = space.job, space.plan_of(space.what_if)
        if space.faults or (job and isinstance(job.error, InputError)):
            return "Mistakes to mend"
        if job and job.error:
            return "No plan" if isinstance(job.error, InfeasibleError) else "No answer"
        if not plan or not space.answer or space.is_old:
            return "Solving…"
        name = views.WHAT_IF_NAME if space.what_if else views.BASE_NAME
        return f"{name}: {views.in_brief(space.answer.base, space.answer.plan)}"

    live.text(words, "span", "status").props("role=status")


def draw(live: Live, space: Workspace) -> None:
    def state() -> object:
        jobs = (space.job, space.solves.get(BASE))
        return [(job, job.done, job.error) for job in jobs if job]

    def files() -> None:
        if space.answer:
            downloads(f"{space.origin.stem}-plan", space.answer.plan)

    live.part(state, lambda: _trouble(space))
    with box("about"):
        live.part(state, lambda: _progress(live, space), "grow")
        live.part(lambda: space.answer, files)
    live.part(lambda: space.warnings, lambda: _warnings(space))
    with box("shown") as shown:
        text("Old answer, from before the last change", classes="old-mark")
        live.part(lambda: space.answer, lambda: space.answer and widgets.report(space.answer.html))
    live.props(shown, lambda: {"data-old": space.is_old})


def downloads(name: str, result: Result) -> None:
    with box("downloads"):
        for words, suffix in (("report", ".html"), ("workbook", ".xlsx")):
            file, make = f"{name}{suffix}", partial(result_file, result, suffix)
            button(f"Download the {words}", partial(widgets.download, file, make))


def _warnings(space: Workspace) -> None:
    if space.warnings:
        with box("warning", "details"):
            text(f"{counted(len(space.warnings), 'warning')} about the case", "summary")
            widgets.faults(space.warnings)


def _trouble(space: Workspace) -> None:
    job, base = space.job, space.solves.get(BASE)
    if not job or not base:
        return
    if isinstance(job.error, InfeasibleError):
        _no_plan(space, job.error)
    elif job.error:
        is_input = isinstance(job.error, InputError)
        widgets.problem("Mend or undo this change." if is_input else "No answer.", job.error)
    elif base.error:
        text("The base case has no plan to set beside this one.", classes="warning")


def _progress(live: Live, space: Workspace) -> None:
    jobs = [job for job in (space.job, space.solves.get(BASE)) if job]
    if running := next((job for job in jobs if not job.done), None):
        widgets.progress(live, running)
    elif any(job.was_cut_short for job in jobs):
        with box("progress"):
            text("The search was stopped early.", "span")
            button("Solve again", space.solve_again)


def _no_plan(space: Workspace, error: InfeasibleError) -> None:
    together = [each for each in error.shortfalls if not each.alone]
    remedies = [[each] for each in error.shortfalls if each.alone] + [together] * bool(together)
    with box("problem", role="alert"):
        text("There is no plan.", "h3")
        text(facts(error.reason))
        for remedy in remedies:
            actions = [_action(space, each) for each in remedy]
            with box("remedy"):
                text(" ".join(_remedy(space, each) for each in remedy), "span")
                if all(actions):
                    words = actions[0] if len(remedy) == 1 else f"Make these {len(remedy)} changes"
                    button(words, partial(space.remedy, *remedy))


def _remedy(space: Workspace, shortfall: Shortfall) -> str:
    if choice := space.choice_behind(shortfall):
        return f"Leave {cells.decision_name(choice.target)} free."
    return facts(shortfall.message)


def _action(space: Workspace, shortfall: Shortfall) -> str:
    assert space.unedited
    choice: Change | None = space.choice_behind(shortfall)
    if choice:
        return f"Undo: {cells.described(choice, space.unedited)}"
    return "" if shortfall.to is None else "Make this change"

"""Small parts of the page. Every string is set as text, or as the value of a property."""

import asyncio
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from nicegui import background_tasks, ui
from nicegui.elements.mixins.text_element import TextElement

from capplan.app.jobs import Job
from capplan.errors import CapplanError, Fault, InputError
from capplan.support.advice import facts, flag

_MOST_FAULTS = 30


class Live:
    """Keeps one page in step with the session."""

    def __init__(self) -> None:
        self._followers: list[tuple[ui.element, Callable[[], None]]] = []

    def update(self) -> None:
        for element, follow in list(self._followers):
            if not element.is_deleted:
                follow()
        self._followers = [each for each in self._followers if not each[0].is_deleted]

    def follow(self, element: ui.element, key: Callable[[], Any], act: Callable[[], Any]) -> None:
        """Act now and whenever the key changes, for as long as the element lasts."""
        last = object()

        def follow() -> None:
            nonlocal last
            if (now := key()) != last:
                last = now
                act()

        self._followers.append((element, follow))
        follow()

    def part(
        self, key: Callable[[], Any], draw: Callable[[], Any], classes: str = ""
    ) -> ui.element:
        """A box that is drawn afresh whenever the key changes."""
        element = box(classes)

        def redraw() -> None:
            element.clear()
            with element:
                draw()

        self.follow(element, key, redraw)
        return element

    def props(self, element: ui.element, props: Callable[[], Mapping[str, Any]]) -> None:
        self.follow(element, props, lambda: element.props.update(props()))

    def text(self, words: Callable[[], str], tag: str = "p", classes: str = "") -> ui.element:
        element = text("", tag, classes)
        self.follow(element, words, lambda: element.set_text(words()))
        return element


def box(classes: str = "", tag: str = "div", **props: Any) -> ui.element:
    element = ui.element(tag).classes(classes)
    element.props.update({name.replace("_", "-"): value for name, value in props.items()})
    return element


def text(words: str, tag: str = "p", classes: str = "") -> TextElement:
    return TextElement(tag=tag, text=words).classes(classes)


def button(words: str, act: Callable[[], Any], classes: str = "", label: str = "") -> ui.element:
    """`label` is for those who cannot see what it stands beside."""
    element = text(words, "button", f"button {classes}").on("click", lambda: act(), [])
    element.props.update({"type": "button", "aria-label": label or None})
    return element


def field(label: str) -> ui.input:
    element = ui.input().props("dense outlined hide-bottom-space autocomplete=off")
    element.props["aria-label"] = label
    return element


def report(html: str) -> ui.element:
    """From the report's renderer, which has escaped every name."""
    return box("report", innerHTML=html)  # ui.html refuses the scripts that hold charts' data


def report_later(render: Callable[[], str]) -> None:
    """A long report takes seconds to word, so that is done in a thread."""
    element = report("Drawing…")

    async def fill() -> None:
        try:
            html = await asyncio.to_thread(render)
        except Exception:
            element.props["innerHTML"] = "This cannot be shown. The terminal says why."
            raise
        if not element.is_deleted:
            element.props["innerHTML"] = html

    background_tasks.create(fill())


def faults(found: Iterable[Fault]) -> None:
    listed = list(found)
    with box("faults", "ul"):
        for fault in listed[:_MOST_FAULTS]:
            with box(tag="li"):
                if fault.place and not fault.place.startswith(flag("")):
                    text(f"{fault.place}: ", "b")
                text(facts(fault.message), "span")
        if len(listed) > _MOST_FAULTS:
            text(f"And {len(listed) - _MOST_FAULTS} more.", "li")


def problem(title: str, error: CapplanError) -> ui.element:
    with box("problem", role="alert") as element:
        text(title, "h3")
        faults(error.faults if isinstance(error, InputError) else [Fault("", str(error))])
    return element


def progress(live: Live, job: Job) -> None:
    def words() -> str:
        return (
            f"{'Stopping' if job.stopping else job.task} ({time.monotonic() - job.started:.0f} s)"
        )

    def stop() -> None:
        job.abandon() if job.stopping else job.stop()
        live.update()

    with box("progress"):
        live.props(box(tag="progress", aria_label="Progress"), lambda: {"value": job.share})
        button("Stop", stop)  # before the words, whose length keeps changing
        live.text(words, "span")


async def download(name: str, make: Callable[[], bytes]) -> None:
    client = ui.context.client
    try:
        content = await asyncio.to_thread(make)
    except CapplanError as error:
        with client:
            ui.notify(facts(str(error)), type="negative", timeout=0, close_button="Close")
    else:
        client.download(content, name, "application/octet-stream")

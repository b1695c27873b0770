"""An open case, with the what-ifs asked of it and the work that answers them. It draws nothing.

Jobs are filed by the question that they answer, and the page shows the job of the question that is
being asked. So a late answer to an earlier question has nowhere to appear.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from capplan.app import cells, views
from capplan.app.jobs import Job, Jobs
from capplan.app.origins import Origin
from capplan.app.saving import check_name
from capplan.app.whatif import BASE, Change, WhatIf
from capplan.case.schema import Case, columns
from capplan.case.text import fold
from capplan.case.values import CellError, parse_value
from capplan.errors import Fault, InputError, Shortfall
from capplan.plan import Plan

_REMEMBERED = 20  # answers to questions that are no longer asked, for undoing
_RETRY, _REST = 2.0, 5  # seconds between tries at least, and as a multiple of a try's length


@dataclass(frozen=True, eq=False)
class Answer:
    job: Job
    plan: Plan
    base: Plan | None
    html: str


@dataclass(frozen=True, eq=False)
class Further:
    """Longer work, and the question that it was about."""

    job: Job
    version: int
    what_if: WhatIf


class Workspace:
    def __init__(self, origin: Origin, jobs: Jobs, on_change: Callable[[], None]) -> None:
        self.origin, self._jobs, self._on_change = origin, jobs, on_change
        self.case: Case | None = None  # the last that had no mistakes
        self.version = 0  # of the case, counted since it was opened
        self.unedited: Case | None = None  # with the chosen scenario
        self.faults: tuple[Fault, ...] = ()
        self.warnings: tuple[Fault, ...] = ()
        self.what_if = BASE
        self.kept: dict[str, WhatIf] = {}
        self.solves: dict[WhatIf, Job] = {}
        self.answer: Answer | None = None  # the last good one
        self.further: dict[str, Further] = {}
        self.choices: dict[str, str] = {}  # which tab and table are open, and the like
        self._edited: tuple[object, Case] | None = None
        self._stamp: object = None
        self._saving: object = None
        self._retry_at = 0.0
        self._reading = asyncio.Lock()

    @property
    def job(self) -> Job | None:
        return self.solves.get(self.what_if)

    @property
    def is_old(self) -> bool:
        """Whether the answer in view is to some other question than the one that is asked."""
        return bool(self.answer and (self.faults or self.answer.job is not self.job))

    def is_current(self, work: Further) -> bool:
        return (work.version, work.what_if) == (self.version, self.what_if) and not self.faults

    def edited(self) -> Case:
        """The case with the scenario and the edits. Raises InputError."""
        assert self.case
        if not self._edited or self._edited[0] != (self.version, self.what_if):
            self._edited = (self.version, self.what_if), self.what_if.edited(self.case)
        return self._edited[1]

    def mistakes(self) -> dict[str, str]:
        """By edited cell."""
        return cells.mistakes(self.what_if, self.job.error if self.job else None)

    def choose(self, name: str, value: str) -> None:
        self.choices[name] = value
        self._on_change()

    def plan_of(self, what_if: WhatIf) -> Plan | None:
        job = self.solves.get(what_if)
        return job.result if job and isinstance(job.result, Plan) else None

    async def read(self) -> None:
        async with self._reading:
            self._stamp = stamp = self.origin.stamp(self.case)
            started = time.monotonic()
            try:
                case, self.warnings = await asyncio.to_thread(self.origin.read)
            except InputError as error:
                self.faults = error.faults
                self._retry_at = time.monotonic() + max(
                    _RETRY, _REST * (time.monotonic() - started)
                )
            else:
                self.faults = ()
                self._stamp = self.origin.stamp(case) | stamp  # it may name files that are new
                if case != self.case:
                    for job in self.solves.values():
                        job.abandon()
                    self.version, self.solves = self.version + 1, {}
                self.case = case
            self.ask(self.what_if)

    async def read_if_saved(self) -> None:
        """Once its files have changed and then rested, since saving takes several steps.

        A case with mistakes is also tried now and then: it may have been locked, or name new files.
        """
        stamp, before = self.origin.stamp(self.case), self._saving
        self._saving = stamp
        is_due = self.faults and time.monotonic() > self._retry_at
        if stamp == before and (stamp != self._stamp or is_due):
            await self.read()

    def ask(self, what_if: WhatIf) -> None:
        self.what_if, self.unedited = what_if, self.case
        with suppress(InputError):  # its job says what is wrong
            self.unedited = self.case and what_if.unedited(self.case)
        self._on_change()

    def edit(self, *edits: tuple[str, str]) -> None:
        """Give cells new text. One that is as the case has it is no change."""
        assert self.unedited
        what_if = self.what_if
        for address, text in edits:
            what_if = what_if.changed(Change("cell", address, text.strip()))
            with suppress(CellError):
                before = cells.value_at(self.unedited, address)[0]
                if cells.typed(self.unedited, address, text) == before:
                    what_if = what_if.without("cell", address)
        self.ask(what_if)

    def choice_behind(self, shortfall: Shortfall) -> Change | None:
        """The user's own requiring or forbidding, if that is the limit that would have to give."""
        rules = self.what_if.rules(self.edited())
        own = {f"rules.{rule.name}": key for key, rule in rules.items()}
        key = own.get(shortfall.address.rpartition(".")[0])
        return next((it for it in self.what_if.changes if it[:2] == ("decision", key)), None)

    def remedy(self, *shortfalls: Shortfall) -> None:
        choices = {each: self.choice_behind(each) for each in shortfalls}
        for choice in filter(None, choices.values()):
            self.what_if = self.what_if.without(choice.kind, choice.target)
        case, edits = self.edited(), (it for it, choice in choices.items() if not choice)
        self.edit(*((it.address, cells.retyped(case, it.address, it.to or "")) for it in edits))

    def keep(self, text: str) -> None:
        assert self.case
        try:
            name = parse_value(text, columns("scenarios")["name"], 0)
        except CellError as error:
            raise InputError(f"The name: {error}") from None
        check_name(self.case, name)
        if fold(name) in map(fold, self.kept):
            raise InputError(f"A what-if is already kept as '{name}'. Choose another name.")
        self.what_if.applied(self.case)
        self.kept[name] = self.what_if
        self._on_change()

    def discard(self, name: str) -> None:
        self.kept.pop(name, None)
        self._on_change()

    def solve_again(self) -> None:
        """Forget answers that were cut short."""
        for what_if in (BASE, self.what_if):
            if (job := self.solves.get(what_if)) and job.was_cut_short:
                del self.solves[what_if]
        self._on_change()

    def go_further(self, function: str, **settings: str) -> None:
        assert self.case
        case = self.what_if.applied(self.case)
        if earlier := self.further.get(function):
            earlier.job.abandon()
        job = self._jobs.start(function, case, **settings)
        self.further[function] = Further(job, self.version, self.what_if)
        self._on_change()

    def schedule(self) -> None:
        """Solve the question and the base, then each kept one in turn. Stop any other."""
        if not self.case:
            return
        asked = [self.what_if, BASE]
        spare = [each for each in self.solves if each not in (*asked, *self.kept.values())]
        for at, each in enumerate(reversed(spare)):
            if not self.solves[each].done or self.solves[each].stopping or at >= _REMEMBERED:
                self.solves.pop(each).abandon()
        for each in (*asked, *self.kept.values()):
            busy = not all(job.done for job in self.solves.values())
            if each not in self.solves and (each in asked or not busy):
                try:
                    self.solves[each] = self._jobs.start("solve", each.applied(self.case))
                except InputError as error:
                    self.solves[each] = Job("solve", error=error, done=True)

    async def word_answer(self) -> bool:
        """Bring `answer` up to date. Returns whether it changed."""
        job, plan, old = self.job, self.plan_of(self.what_if), self.answer
        base = self.plan_of(BASE) if self.what_if else None
        if not (job and plan) or (old and old.plan is plan and old.base is base):
            return False
        html = await (
            asyncio.to_thread(views.beside, base, plan)
            if base
            else asyncio.to_thread(views.alone, plan)
        )
        if job is self.job:
            self.answer = Answer(job, plan, base, html)
        return True

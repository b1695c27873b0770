"""All that the app holds while it runs. Pages only show it, so reloading one loses nothing."""

import asyncio
import logging
import shutil
from collections.abc import Callable

from capplan.app.jobs import Jobs
from capplan.app.origins import Origin
from capplan.app.workspace import Workspace
from capplan.errors import CapplanError

_LOOK_EVERY = 0.3  # seconds, at the case's files
_log = logging.getLogger(__name__)


class Session:
    def __init__(self) -> None:
        self.jobs = Jobs(self.changed)
        self.workspaces: dict[tuple[str, str], Workspace] = {}
        self.current: Workspace | None = None
        self.refusal: CapplanError | None = None  # of the last case that was offered
        self.pages: set[Callable[[], None]] = set()
        self._stale = asyncio.Event()

    def changed(self) -> None:
        if self.current:
            self.current.schedule()
        for update in list(self.pages):
            update()
        self._stale.set()

    def show(self, workspace: Workspace | None) -> None:
        self.current, self.refusal = workspace, None
        self.changed()

    def refuse(self, error: CapplanError | None) -> None:
        self.refusal = error
        self.changed()

    async def open(self, make: Callable[[], Origin]) -> None:
        """A case that is opened again keeps its what-ifs."""
        try:
            origin = await asyncio.to_thread(make)
        except CapplanError as error:
            return self.refuse(error)
        new = Workspace(origin, self.jobs, self.changed)
        workspace = self.workspaces.setdefault((origin.kind, origin.name), new)
        earlier, workspace.origin = workspace.origin, origin
        await workspace.read()
        if earlier.folder and earlier.folder != origin.folder:
            shutil.rmtree(earlier.folder, ignore_errors=True)
        return self.show(workspace)

    async def watch_files(self) -> None:
        while True:
            await asyncio.sleep(_LOOK_EVERY)
            try:
                if self.current and self.current.origin.kind == "file":
                    await self.current.read_if_saved()
            except Exception:
                _log.exception("The case could not be read again.")

    async def word_answers(self) -> None:
        """One at a time, so that none overtakes another."""
        while await self._stale.wait():
            self._stale.clear()
            if not (workspace := self.current):
                continue
            job = workspace.job
            try:
                if await workspace.word_answer():
                    self.changed()
            except Exception as error:
                _log.exception("An answer could not be shown.")
                if job:
                    job.result, job.error = None, CapplanError(f"It cannot be shown: {error!r}")
                    self.changed()

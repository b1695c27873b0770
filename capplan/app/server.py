"""Starts the app on this machine alone, and leaves nothing behind when it ends."""

import asyncio
import secrets
import signal
import socket
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn
from fastapi import FastAPI
from nicegui import app, run, ui

from capplan.app.guard import Guard
from capplan.app.origins import Origin, from_argument
from capplan.app.routes import add_routes
from capplan.app.screens import page
from capplan.app.session import Session
from capplan.errors import InputError
from capplan.support.advice import Advice, Message

_ADDRESS = "127.0.0.1"
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><path fill="#1f4e5f" '
    'd="M1 9h4v6H1zM6 5h4v10H6zM11 1h4v14h-4z"/></svg>'
)


def serve(case: str | None, port: int, browser: bool, say: Callable[[str], None]) -> None:
    """Serve until interrupted. `say` is given the address. Port 0 is any that is free."""
    origin = None if case is None else from_argument(case)
    with _listening(port) as listener, _own_temporary_folder():
        asyncio.run(_serve(origin, listener, browser, say))


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_ADDRESS, port))
    except OSError as error:
        problem = "is not yours to use" if isinstance(error, PermissionError) else "is in use"
        remedy = Advice("Choose another with {port}, or leave that out to get a free one.")
        raise InputError(Message(f"Port {port} {problem}.", remedy)) from None


@contextmanager
def _own_temporary_folder() -> Iterator[None]:
    """Every temporary file goes in it, those of libraries and workers too."""
    before = tempfile.tempdir
    with tempfile.TemporaryDirectory(prefix="capplan-", ignore_cleanup_errors=True) as folder:
        tempfile.tempdir = folder
        try:
            yield
        finally:
            tempfile.tempdir = before


async def _serve(
    origin: Origin | None, listener: socket.socket, browser: bool, say: Callable[[str], None]
) -> None:
    token, port, session = secrets.token_urlsafe(24), listener.getsockname()[1], Session()
    outer = FastAPI(openapi_url=None)
    add_routes(app, session)
    ui.page("/")(lambda: page(session))
    # NiceGUI's own pool is never used, but any other kind starts a process that outlives the app.
    run.process_pool_start_method = None if sys.platform == "win32" else "fork"
    ui.run_with(
        outer,
        title="capplan",
        favicon=_ICON,
        language="en-US",
        mount_path=f"/{token}",
        tailwind=False,
        reconnect_timeout=30,
        message_history_length=0,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    guarded = Guard(outer, token, port)
    settings = uvicorn.Config(
        guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=2
    )
    server = uvicorn.Server(settings)
    # Uvicorn would pass the signal on when it has stopped, and so cut the tidying short.
    for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"):
        if number := getattr(signal, name, None):
            signal.signal(number, lambda *_: setattr(server, "should_exit", True))
    chores = [asyncio.create_task(it) for it in (session.watch_files(), session.word_answers())]
    try:
        session.jobs.warm_up()
        if origin:
            await session.open(lambda: origin)
        say(address := f"http://{_ADDRESS}:{port}/{token}/")
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        await server.serve([listener])
    finally:
        for chore in chores:
            chore.cancel()
        await session.jobs.close()

"""What is served beside the page: its style and scripts, and the way in for dropped files."""

from functools import partial
from pathlib import Path

from fastapi import FastAPI, Request, Response

from capplan.app.origins import from_drop
from capplan.app.session import Session
from capplan.case import limits
from capplan.errors import InputError
from capplan.report.page import environment, plotly_script

_STATIC = Path(__file__).with_name("static")
_MOST_FILES = 30
_WRAPPING = 100_000  # bytes of a form that are not its files


def add_routes(app: FastAPI, session: Session) -> None:
    def asset(name: str, kind: str, text: str) -> None:
        headers = {"Cache-Control": "private, max-age=86400"}  # each run has another address
        app.add_route(f"/{name}", lambda _: Response(text, media_type=kind, headers=headers))

    def with_reports(suffix: str) -> str:
        own = (_STATIC / f"app.{suffix}").read_text("utf-8")
        return f"{environment().get_template(f'page.{suffix}').render()}\n{own}"

    asset("app.css", "text/css", with_reports("css"))
    asset("app.js", "text/javascript", with_reports("js"))
    asset("plotly.js", "text/javascript", plotly_script())

    @app.post("/drop")
    async def drop(request: Request) -> Response:
        """Judged by its stated length before any of it is read."""
        stated, most = request.headers.get("content-length", ""), limits.CASE_FILE.size
        if not stated.isdecimal() or "transfer-encoding" in request.headers:
            return Response(status_code=411)
        try:
            limits.check_size(int(stated) - _WRAPPING, most, Path("What was dropped"))
        except InputError as error:
            session.refuse(error)
            return Response(status_code=413)
        async with request.form(max_files=_MOST_FILES, max_fields=0) as form:
            parts = (part for part in form.getlist("files") if not isinstance(part, str))
            files = {part.filename or "": await part.read() for part in parts}
        await session.open(partial(from_drop, files))
        if session.refusal or not session.current:
            return Response(status_code=422)
        return Response(session.current.origin.name, media_type="text/plain")

"""Refuses every request that lacks the token or comes by way of another site, sockets included.

The token is the first part of every path. A cookie would also be sent to the machine's other ports.
"""

from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_REFUSAL = "Not allowed. Open the whole address that capplan printed when it started."


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self.app, self.token = app, token.encode()
        names = ("127.0.0.1", "localhost")
        self.hosts = {f"{name}:{port}" for name in names} | set(names if port == 80 else ())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_policy(Headers(scope=scope)["host"]))
            await send(message)

        if scope["type"] == "lifespan":
            await self.app(scope, receive, send)
        elif self._allows(scope):
            await self.app(scope, receive, send_with_policy)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            await PlainTextResponse(_REFUSAL, 403)(scope, receive, send)

    def _allows(self, scope: Scope) -> bool:
        headers = Headers(scope=scope)
        hosts, given = headers.getlist("host"), scope["path"][1:].partition("/")[0]
        return (
            compare_digest(given.encode(errors="replace"), self.token)
            and len(hosts) == 1
            and hosts[0] in self.hosts
            and all(origin == f"http://{hosts[0]}" for origin in headers.getlist("origin"))
        )


def _policy(host: str) -> dict[str, str]:
    """The browser may fetch nothing from elsewhere. Vue compiles templates, and so needs eval."""
    sources = (
        "default-src 'self'; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
        "style-src 'self' 'unsafe-inline'; img-src data: blob:; font-src 'self' data:; "
        f"connect-src 'self' ws://{host}; form-action 'none'; base-uri 'none'; "
        "frame-ancestors 'none'"
    )
    return {
        "Content-Security-Policy": sources,
        "Referrer-Policy": "same-origin",
        "X-Content-Type-Options": "nosniff",
    }

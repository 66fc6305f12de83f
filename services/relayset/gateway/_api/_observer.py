"""Around every request: its id, its line in the log, its metrics, and an answer whatever goes wrong."""

import logging
from time import monotonic

from fastapi import Request
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from relayset.gateway._api._errors import answer
from relayset.runtime import _logs, _metrics

_HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
_log = logging.getLogger(__name__)


class Observer:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started, status = monotonic(), 0

        async def marked(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                MutableHeaders(scope=message).update(_HEADERS | {"X-Request-Id": _logs.request_id.get()})
            await send(message)

        with _logs.following(Headers(scope=scope).get("x-request-id")):
            try:
                await self._app(scope, receive, marked)
            except Exception as error:
                if status:  # too late for an answer: the server breaks the connection
                    status = 500
                    raise
                await (await answer(Request(scope), error))(scope, receive, marked)
            finally:
                _record(scope, status, monotonic() - started)


def _record(scope: Scope, status: int, seconds: float) -> None:
    """Only a route's template and its own methods become labels, so a caller cannot add any."""
    route = scope.get("route")
    known = route is not None and scope["method"] in route.methods
    operation = f"{scope['method']} {route.path}" if route and known else "other"
    _metrics.observe("gateway", "http", operation, str(status), seconds, status >= 500)
    actor = scope.get("state", {}).get("actor")
    facts = {"operation": operation, "path": scope["path"], "code": status, "seconds": round(seconds, 4)}
    level = logging.INFO if scope["path"].startswith("/v1") else logging.DEBUG
    _log.log(level, "request", extra=facts | {"actor": actor.name if actor else None})

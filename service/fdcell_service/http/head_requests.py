"""HEAD wherever there is GET, with no operations added to the spec."""

import anyio
from starlette.types import ASGIApp, Message, Receive, Scope, Send


class AnswerHead:
    """Runs HEAD as GET, and stops the route once its headers are sent: a stream may never end."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "HEAD":
            await self._app(scope, receive, send)
            return
        as_get = {**scope, "method": "GET"}  # a copy, since the server must still see HEAD

        async def send_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                await send(message)
                await send({"type": "http.response.body"})
            elif message.get("more_body"):
                route.cancel()

        try:
            with anyio.CancelScope() as route:
                await self._app(as_get, receive, send_headers)
        finally:
            scope.update(as_get, method="HEAD")  # the access log reads the route from here

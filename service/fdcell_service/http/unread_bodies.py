"""Lets an early refusal reach a client that is still sending.

Closing a connection with unread data resets it. nginx, which asks for one connection a request,
then answers 502 in place of our 401 or 413. On a kept connection, uvicorn drops the rest itself.
"""

import asyncio
from contextlib import suppress

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_LINGER_S = 3
"""Ample for a proxy to send a body that it holds. Longer would keep idle connections open."""


def _closes_after_a_body(scope: Scope) -> bool:
    headers = Headers(scope=scope)
    closes = scope["http_version"] == "1.0" or "close" in headers.get("connection", "").lower()
    return closes and ("content-length" in headers or "transfer-encoding" in headers)


class DrainUnreadBodies:
    """Sends the answer, then reads and drops the rest of the body before the connection closes."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not _closes_after_a_body(scope):
            await self._app(scope, receive, send)
            return
        has_more = True

        async def receive_and_note() -> Message:
            nonlocal has_more
            message = await receive()
            has_more = message.get("more_body", False)
            return message

        async def send_and_linger(message: Message) -> None:
            if (
                has_more
                and message["type"] == "http.response.body"
                and not message.get("more_body")
            ):
                await send({**message, "more_body": True})
                with suppress(TimeoutError):
                    async with asyncio.timeout(_LINGER_S):
                        while has_more:
                            await receive_and_note()
                message = {"type": "http.response.body"}
            await send(message)

        await self._app(scope, receive_and_note, send_and_linger)

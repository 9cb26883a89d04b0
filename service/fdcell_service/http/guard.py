"""What happens to a request before its route sees it: the key is checked and the body is read."""

import asyncio
import hashlib
import secrets
from collections import deque
from collections.abc import Callable, Coroutine
from functools import partial
from typing import Any

from fastapi import Request, Response
from fastapi.routing import APIRoute

from fdcell.inputs.base import shown
from fdcell_service.compute.lanes import current_owner, until_client_leaves
from fdcell_service.http.encodings import gunzip, is_gzip
from fdcell_service.http.json_bodies import BadJsonError, parse_object
from fdcell_service.http.problems import (
    InvalidError,
    TooLargeError,
    UnauthorizedError,
    UnavailableError,
    WrongMediaTypeError,
)
from fdcell_service.settings import Settings

_ANONYMOUS = "local"
_CHUNK_BYTES = 1 << 16
"""Smaller pieces of a body are joined, since each would take more room than its bytes."""


def _owner(request: Request, settings: Settings) -> str:
    """Whose request this is: a hash of its key."""
    if not settings.api_keys:
        return _ANONYMOUS
    scheme, _, key = request.headers.get("authorization", "").partition(" ")
    digest = hashlib.sha256(key.strip().encode("latin-1")).hexdigest()
    matches = [
        secrets.compare_digest(
            digest, hashlib.sha256(known.get_secret_value().encode()).hexdigest()
        )
        for known in settings.api_keys
    ]
    if scheme.lower() != "bearer" or not any(matches):
        raise UnauthorizedError("Send a valid key in the header Authorization: Bearer <key>.")
    return digest


async def read_body(request: Request, limit_bytes: int, advice: str) -> bytes:
    """The body, unpacked, or a 413 with this advice as soon as it is known to be over the limit."""
    too_large = f"is over the limit of {limit_bytes:,} bytes. {advice}"
    if int(request.headers.get("content-length", 0)) > limit_bytes:
        raise TooLargeError(f"The body {too_large}")
    chunks, size = deque[bytearray](), 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > limit_bytes:
            raise TooLargeError(f"The body {too_large}")
        if not chunks or len(chunks[-1]) >= _CHUNK_BYTES:
            chunks.append(bytearray())
        chunks[-1] += chunk
    if not size or not is_gzip(request.headers):
        return b"".join(chunks)
    if (body := await gunzip(chunks, limit_bytes, request.app.state.unpacking)) is None:
        raise TooLargeError(f"Unpacked, the body {too_large}")
    return body


def _check_media_type(request: Request, *, has_body: bool) -> None:
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    kind, _, subtype = media_type.partition("/")
    is_json = kind == "application" and subtype.rpartition("+")[2] == "json"
    if is_json and not has_body:  # most likely an empty file; the defaults would mislead
        raise InvalidError.at(
            "", "The JSON body is empty. Send {} for the paper's defaults.", code="invalid_json"
        )
    if has_body and not is_json:
        detail = (
            f"The body is marked as {shown(media_type or None)}. Set the header Content-Type: "
            "application/json (with curl, use --json)."
        )
        raise WrongMediaTypeError.at("", detail)


async def read_json_body(request: Request, limit_bytes: int, advice: str) -> bytes:
    """The same, for a body that must be marked as JSON."""
    body = await read_body(request, limit_bytes, advice)
    _check_media_type(request, has_body=bool(body))
    return body


class _JsonRequest(Request):
    """FastAPI's own body limit answers in plain text, and its parser drops repeated keys."""

    async def body(self) -> bytes:
        if not hasattr(self, "_body"):
            advice = "Give long axes as start, stop and count."
            self._body = await read_json_body(self, self.app.state.settings.max_body_bytes, advice)
        return self._body

    async def json(self) -> Any:
        try:
            return parse_object(await self.body())
        except BadJsonError as error:
            raise InvalidError.at("", str(error), code="invalid_json") from None


async def _until_disconnect(request: Request) -> None:
    while (await request.receive())["type"] != "http.disconnect":
        pass


class GuardedRoute(APIRoute):
    """A route that needs a key, if the service has keys. It sets `request.state.owner`."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def guarded(request: Request) -> Response:
            request.state.owner = _owner(request, request.app.state.settings)
            current_owner.set(request.state.owner)
            until_client_leaves.set(partial(_until_disconnect, request))
            try:
                return await handle(_JsonRequest(request.scope, request.receive))
            except asyncio.CancelledError:
                # uvicorn cancels what outlasts its grace, and would answer a plain-text 500.
                if not request.app.state.gateway.closing:
                    raise
                raise UnavailableError(
                    "The service is stopping, and this request was not finished. Send it again."
                ) from None

        return guarded

"""Bodies that are sent with a `Content-Encoding`."""

import asyncio
import zlib
from collections import deque
from collections.abc import Iterator
from contextlib import AsyncExitStack
from io import BytesIO

from starlette.datastructures import Headers

from fdcell.inputs.base import shown
from fdcell_service.http.problems import InvalidError, WrongMediaTypeError

_GZIP_WINDOW = 16 + zlib.MAX_WBITS
_STEP_BYTES = 1 << 16
"""The most that is read or written between two turns of the event loop."""
_FRAMING_BYTES = 1 << 16
"""More than gzip adds to a body that it cannot shrink."""
_SMALL_BYTES = 1 << 20
"""Past this size bodies are unpacked one at a time, so that many tiny ones cannot fill memory."""
_MAX_MEMBERS = 4096
"""A gzip stream may be several joined together. Empty ones would cost time and reach no limit."""


def is_gzip(headers: Headers) -> bool:
    """Whether the body is marked as gzip. Any other encoding is refused."""
    names = ",".join(headers.getlist("content-encoding")).lower().split(",")
    codings = [name.strip() for name in names if name.strip() not in ("", "identity")]
    if codings in ([], ["gzip"], ["x-gzip"]):
        return bool(codings)
    error = WrongMediaTypeError.at(
        "",
        f"The body's Content-Encoding is {shown(', '.join(codings))}, which fdcell does not read. "
        "Pack it once with gzip and send Content-Encoding: gzip, or send it unpacked and without "
        "that header.",
    )
    error.headers = {"Accept-Encoding": "gzip"}
    raise error


def _damaged(fault: str) -> InvalidError:
    return InvalidError.at(
        "",
        f"The body is marked Content-Encoding: gzip, but {fault}. Pack it again and send it whole "
        "(with curl, use --data-binary), or send it unpacked and without that header.",
    )


def _steps(packed: deque[bytearray]) -> Iterator[tuple[int, bytes]]:
    """How many bytes each short step used, and what they unpacked to. It empties `packed`."""
    member, members = zlib.decompressobj(_GZIP_WINDOW), 1
    while packed:
        chunk = packed.popleft()
        for start in range(0, len(chunk), _STEP_BYTES):
            unread = bytes(chunk[start : start + _STEP_BYTES])
            while unread:
                if member.eof:
                    member, members = zlib.decompressobj(_GZIP_WINDOW), members + 1
                if members > _MAX_MEMBERS:
                    raise _damaged(f"it is over {_MAX_MEMBERS:,} gzip streams joined together")
                try:
                    piece = member.decompress(unread, _STEP_BYTES)
                except zlib.error:
                    raise _damaged("it is not gzip, or is damaged") from None
                left = member.unused_data if member.eof else member.unconsumed_tail
                yield len(unread) - len(left), piece
                unread = left
    if not member.eof:
        raise _damaged("it is cut short")


async def gunzip(
    packed: deque[bytearray], limit_bytes: int, large_turn: asyncio.Lock
) -> bytes | None:
    """The unpacked body, or None if it is over the limit. Each chunk is dropped once it is used."""
    body, unread_bytes = BytesIO(), sum(map(len, packed))
    async with AsyncExitStack() as held:
        for used_bytes, piece in _steps(packed):
            unread_bytes -= used_bytes
            size = body.tell() + len(piece)
            if size + max(unread_bytes - _FRAMING_BYTES, 0) > limit_bytes:
                return None
            if body.tell() <= _SMALL_BYTES < size:
                await held.enter_async_context(large_turn)
            body.write(piece)
            await asyncio.sleep(0)
    return body.getvalue()

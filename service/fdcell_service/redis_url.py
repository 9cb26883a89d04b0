"""Finds, without connecting, what the Redis client would refuse in a URL only at first use."""

import math
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from redis import ConnectionPool, RedisError
from redis.asyncio import ConnectionPool as AsyncConnectionPool
from redis.connection import URL_QUERY_ARGUMENT_PARSERS, parse_url

_FORMS = (
    "give redis://[:password@]host:port/db, rediss://… or unix:///path, with any special "
    "characters in the password percent-encoded"
)
_TEXT_OPTIONS = {
    *("host", "port", "path", "username", "password", "client_name", "lib_name", "lib_version"),
    *("encoding", "encoding_errors", "decode_responses"),
    *("ssl_ca_certs", "ssl_ca_data", "ssl_ca_path", "ssl_cert_reqs", "ssl_ciphers"),
    *("ssl_certfile", "ssl_keyfile", "ssl_password"),
}
"""The client passes on as text whatever it has no parser for. Its other options need objects."""
_OptionCheck = tuple[Callable[[Any], object], str]
_SECONDS: _OptionCheck = (lambda seconds: 0 < seconds < math.inf, "a number of seconds above 0")
_COUNT: _OptionCheck = (lambda count: count > 0, "a whole number above 0")
_RULES: dict[str, _OptionCheck] = {
    "db": (lambda number: number >= 0, "a whole number from 0"),
    "port": (lambda port: 0 < int(port) < 1 << 16, "a port number"),
    "protocol": (lambda number: number in (2, 3), "2 or 3"),
    "socket_timeout": _SECONDS,
    "socket_connect_timeout": _SECONDS,
    "socket_read_size": _COUNT,
    "max_connections": (lambda count: count >= 0, "a whole number"),
    "client_name": (re.compile("[!-~]+").fullmatch, "ASCII with no spaces"),
    "encoding": (lambda name: "a".encode(name) == b"a", "utf-8"),
    "ssl_cert_reqs": (
        lambda word: word in ("none", "optional", "required"),
        "required, optional or none",
    ),
}
_REFUSALS = (ValueError, TypeError, LookupError, AttributeError, OSError, RedisError)


def _parse(url: str) -> dict[str, Any]:
    parts: dict[str, Any] = parse_url(url)  # type: ignore[no-untyped-call]
    return parts


def _unopened_connection(url: str) -> Any:
    """The API uses both clients, and they differ in their options."""
    ConnectionPool.from_url(url).make_connection()
    return AsyncConnectionPool.from_url(url).make_connection()  # type: ignore[no-untyped-call]


def _mend(address: str, name: str, value: str) -> str | None:
    """What to do about one option of the query, if anything."""
    if name in ("ssl", "tls"):
        return f"remove the option {name}: rediss:// uses TLS, and redis:// does not"
    if name not in _TEXT_OPTIONS and name not in URL_QUERY_ARGUMENT_PARSERS:
        return f"remove the option {name!r}, which the Redis client does not take from a URL"
    if name.startswith("ssl_") and urlsplit(address).scheme != "rediss":
        return f"the option {name} needs TLS. Remove it, or start the URL with rediss://"
    url = f"{address}?{urlencode({name: value})}"
    is_valid, wanted = _RULES.get(name, (lambda _: True, "a value that the Redis client takes"))
    try:
        if not is_valid(_parse(url)[name]):
            raise ValueError(name)
    except _REFUSALS:
        return f"set the option {name} to {wanted}, or remove it"
    try:
        _unopened_connection(url)
    except _REFUSALS:
        return f"remove the option {name}, which the Redis client refuses with this kind of URL"
    return None


def check_redis_url(url: str) -> None:
    """Raise a `ValueError` that gives the mend, and quotes no part of the password."""
    address, _, query = url.partition("#")[0].partition("?")
    try:
        _parse(address)
    except ValueError:
        raise ValueError(_FORMS) from None
    for name, value in parse_qsl(query):
        if mend := _mend(address, name, value):
            # With an @ further on, this "option" may be the end of a password that holds a ?.
            raise ValueError(_FORMS if "@" in query else mend)
    if query and urlsplit(address).scheme == "rediss":
        try:
            _unopened_connection(url).ssl_context.get()
        except _REFUSALS as error:
            raise ValueError(
                f"its ssl_ options cannot be used ({error}). Check them, and the files they name"
            ) from None

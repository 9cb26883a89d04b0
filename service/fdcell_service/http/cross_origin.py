"""Keeps pages on other websites out of a service that has no keys.

Such a page has two ways in. It can point its own name at the service (DNS rebinding), and then
read and write as the same origin. Or it can send a POST that needs no preflight, and write blind.
A rebound page can set `X-Forwarded-*` and `User-Agent`, so they never vouch for a `Host`.
"""

import ipaddress
import socket
from contextlib import suppress
from fnmatch import fnmatchcase
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from fdcell.inputs.base import shown
from fdcell_service.http.problems import ForbiddenError, problem_response
from fdcell_service.settings import Settings

_OPEN_PATHS = ("/healthz", "/readyz")

_PRIVATE_NAMES = (
    *("*.localhost", "*.local", "*.localdomain", "*.internal", "*.home.arpa"),
    *("*.lan", "*.home", "*.corp", "*.svc"),
)
"""Public DNS has none of these, so no other website can hold one."""
_PREFLIGHTED_TYPES = ("application/json", "application/octet-stream")
"""Listed, because browsers also send odd types unasked, such as text/ping."""


def _name_and_port(authority: str) -> tuple[str, int | None]:
    try:
        parts = urlsplit(f"//{authority}")
        return (parts.hostname or "").removesuffix("."), parts.port
    except ValueError:
        return authority, None


def _authority(origin: str) -> str:
    return origin.partition("://")[2]


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    with suppress(ValueError):
        return ipaddress.ip_address(name)
    return None


def _matches(name: str, patterns: list[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def _may_be_rebound(scope: Scope, headers: Headers, port: int | None) -> bool:
    """Whether a request for an unknown name may have come straight from a browser."""
    if scope["http_version"] == "1.0":  # as from nginx, and from no browser
        return False
    our_host, our_port = scope["server"]
    our_address = _address(our_host)
    if our_address and our_address.is_loopback and (port or 80) == our_port:
        return True
    # At a forwarded port, or from the network, proxies and programs use any name. A page cannot
    # hide these marks of a browser on plain HTTP. A proxy replaces Connection, and Sec-Fetch-Mode
    # is sent only over TLS or to localhost.
    return (
        headers.get("connection") == "keep-alive"
        and "accept-language" in headers
        and "sec-fetch-mode" not in headers
    )


def _was_preflighted(headers: Headers) -> bool:
    """Whether a browser would have asked us first, had this come from another origin."""
    media_type = headers.get("content-type", "").partition(";")[0].strip().lower()
    return media_type in _PREFLIGHTED_TYPES or "x-requested-with" in headers


class RefuseOtherOrigins:
    """Answers 403 to what may come from another website's page."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._origins = settings.cors_origins
        self._own_names = [name for name in settings.allowed_hosts if name != "*"]
        self._known_names = [
            *settings.allowed_hosts,
            *(_name_and_port(_authority(origin) or origin)[0] for origin in self._origins),
            socket.gethostname().lower(),
            *_PRIVATE_NAMES,
        ]

    def _check_host(self, scope: Scope, headers: Headers) -> None:
        name, port = _name_and_port(headers.get("host", ""))
        if "." not in name or _address(name) or _matches(name, self._known_names):
            return
        if _may_be_rebound(scope, headers, port):
            raise ForbiddenError(
                f"This service has no keys, and does not know the host name {shown(name)}, which "
                "could be another site's. If it is yours, add it to FDCELL_ALLOWED_HOSTS."
            )

    def _is_own(self, origin: str, headers: Headers) -> bool:
        if site := headers.get("sec-fetch-site"):
            return site in ("same-origin", "none")
        name, port = _name_and_port(_authority(origin))
        # A proxy may drop the port from Host, or move the whole to X-Forwarded-Host.
        hosts = (headers.get(key, "").partition(",")[0] for key in ("host", "x-forwarded-host"))
        is_addressed = any(_name_and_port(host) in ((name, port), (name, None)) for host in hosts)
        return bool(name) and (is_addressed or _matches(name, self._own_names))

    def _check_origin(self, scope: Scope, headers: Headers) -> None:
        origin = headers.get("origin")
        # Browsers send Origin with every POST, and ask before any other method that writes.
        if origin is None or scope["method"] != "POST" or _was_preflighted(headers):
            return
        if not ({origin, "*"} & set(self._origins) or self._is_own(origin, headers)):
            raise ForbiddenError(
                f"This service has no keys, and takes no POST from a page at {shown(origin)}. To "
                "allow that page, add its origin to FDCELL_CORS_ORIGINS. If it is this service's "
                "own, behind a proxy, add its host name to FDCELL_ALLOWED_HOSTS."
            )

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            try:
                if scope["path"].removeprefix(scope.get("root_path", "")) not in _OPEN_PATHS:
                    self._check_host(scope, headers)
                    self._check_origin(scope, headers)
            except ForbiddenError as error:
                answer = problem_response(error.status, error.code, error.detail)
        await answer(scope, receive, send)

"""Opening the API's port, and serving on it."""

import errno
import ipaddress
import socket

import uvicorn

from fdcell_service.launch import StartupError
from fdcell_service.settings import Settings

PORT_IN_USE = "port {port} is already in use. Pass another with --port."

_GRACE_S = 5
_BACKLOG = 2048


def listen(host: str, port: int, settings: Settings, *, allow_no_keys: bool) -> socket.socket:
    """A listening socket. An address beyond loopback needs keys, or `allow_no_keys`."""
    may_be_public = allow_no_keys or bool(settings.api_keys)
    try:
        found = socket.getaddrinfo(
            host or None, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        if not (may_be_public or ipaddress.ip_address(address[0]).is_loopback):
            raise StartupError(
                f"--host {host} is reachable from other machines. Set FDCELL_API_KEYS, or pass "
                "--allow-no-keys to let anyone in."
            )
        return socket.create_server(address, family=family, backlog=_BACKLOG)
    except (OSError, UnicodeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise StartupError(PORT_IN_USE.format(port=port)) from None
        raise StartupError(
            f"cannot listen on {host}:{port}: {error}. Check --host and --port."
        ) from None


def base_url(listener: socket.socket) -> str:
    """Where a client on this machine finds the API."""
    host, port = listener.getsockname()[:2]
    if ipaddress.ip_address(host).is_unspecified:
        host = "::1" if listener.family == socket.AF_INET6 else "127.0.0.1"
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def print_urls(listener: socket.socket) -> None:
    """Tell the user where to go."""
    url = base_url(listener)
    print(f"Explorer    {url}/\nSwagger UI  {url}/docs\nCtrl-C stops it.", flush=True)  # noqa: T201


def serve_api(listener: socket.socket, settings: Settings) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    from fdcell_service.app import create_app  # noqa: PLC0415 (the supervisor does not need it)

    app = create_app(settings)

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            app.state.gateway.release_waiters()
            await super().shutdown(sockets)

    config = uvicorn.Config(
        app, log_config=None, access_log=False, ws="none", timeout_graceful_shutdown=_GRACE_S
    )
    Server(config).run([listener])

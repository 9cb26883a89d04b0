"""`fdcell serve`: the API, a worker and Redis, as supervised children of one process."""

import http.client
import os
import signal
import socket
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from fdcell_service.launch import StartupError
from fdcell_service.launch.embedded_redis import embedded_redis
from fdcell_service.launch.listening import PORT_IN_USE, base_url, print_urls
from fdcell_service.launch.supervisor import Child, sole_supervisor

_TICK_S = 0.1
_ANNOUNCE_ANYWAY_S = 20


def _is_ready(listener: socket.socket) -> bool:
    address = base_url(listener).removeprefix("http://")
    try:
        with closing(http.client.HTTPConnection(address, timeout=2)) as connection:
            connection.request("GET", "/readyz")
            return connection.getresponse().status == http.HTTPStatus.OK
    except (OSError, http.client.HTTPException):
        return False


def _stop(children: Sequence[Child]) -> None:
    for child in children:
        child.terminate()
    for child in children:
        child.wait()


def serve_all(
    open_port: Callable[[], socket.socket],
    *,
    port: int,
    workers: int,
    data_dir: Path,
    server_binary: Path | None,
) -> None:
    """Run until Ctrl-C, SIGTERM or SIGHUP. With no `server_binary`, FDCELL_REDIS_URL is used."""
    signals: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda received, _: signals.append(received))

    with ExitStack() as stack:
        data_dir = data_dir.expanduser().resolve()
        lock_name = "serve.lock"
        busy = f"the data directory {data_dir} is in use. Pass another with --data-dir."
        if server_binary is None:  # no data is kept here, so only the port must be ours
            lock_name = f"port-{port or os.getpid()}.lock"
            busy = PORT_IN_USE.format(port=port)
        try:
            data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
            environment = stack.enter_context(sole_supervisor(data_dir / lock_name, busy))
            redis = server_binary and stack.enter_context(embedded_redis(server_binary, data_dir))
        except OSError as error:
            raise StartupError(
                f"cannot keep data in {data_dir}: {error.strerror}. Pass another --data-dir."
            ) from None
        # The port stays open here, so clients queue rather than fail while the API restarts.
        listener = stack.enter_context(open_port())

        where = f"in {data_dir}" if redis else "at FDCELL_REDIS_URL"
        print(f"Starting fdcell. Jobs are kept {where}.", flush=True)  # noqa: T201

        storage: list[Child] = []
        services: list[Child] = []
        stack.callback(_stop, storage)
        stack.callback(_stop, services)  # these stop first, to store their last chunks
        if redis:
            name = f"Redis (its log is in {redis.directory})"
            storage.append(Child(name, redis.command, environment, directory=redis.directory))
            environment = {**environment, "FDCELL_REDIS_URL": redis.url}
        fdcell, fd = [sys.executable, "-P", "-m", "fdcell_service"], listener.fileno()
        services.append(
            Child("the API", [*fdcell, "api", f"--fd={fd}"], environment, pass_fds=[fd])
        )
        services.append(
            Child("the worker", [*fdcell, "worker", f"--workers={workers}"], environment)
        )

        announce_by_s: float | None = time.monotonic() + _ANNOUNCE_ANYWAY_S
        while not signals:
            for child in storage + services:
                child.keep_alive()
            if announce_by_s and (_is_ready(listener) or time.monotonic() > announce_by_s):
                print_urls(listener)
                announce_by_s = None
            time.sleep(_TICK_S)

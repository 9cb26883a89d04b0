"""Keeps child processes running, and leaves none behind."""

import fcntl
import logging
import os
import signal
import subprocess
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from fdcell_service.launch import StartupError

_MARKER = "FDCELL_SUPERVISOR_LOCK"
"""In every descendant's environment, naming the lock that its supervisor holds."""
_STOP_GRACE_S = 10
_STEADY_AFTER_S = 5
_RESTART_DELAY_STEP_S = 0.25
"""The wait after a first early death. Each further one doubles the wait, and adds this again."""
_MAX_RESTART_DELAY_S = 4.0
_DEATH_POLL_S = 0.02

_log = logging.getLogger(__name__)


def _is_dead(process: psutil.Process) -> bool:
    try:
        return bool(process.status() == psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return True


def _kill_marked(lock_path: Path) -> None:
    marked = [
        process
        for process in psutil.process_iter(["environ"])
        if (process.info["environ"] or {}).get(_MARKER) == str(lock_path)
    ]
    for process in marked:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    deadline_s = time.monotonic() + _STOP_GRACE_S
    while not all(map(_is_dead, marked)) and time.monotonic() < deadline_s:
        time.sleep(_DEATH_POLL_S)


@contextmanager
def sole_supervisor(lock_path: Path, busy_message: str) -> Iterator[dict[str, str]]:
    """Hold `lock_path`, and yield the environment for children.

    While the lock is ours, any process marked with it is an orphan of a predecessor that was
    killed. Those are ended first, since they hold the port and the data.
    """
    with lock_path.open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StartupError(busy_message) from None
        _kill_marked(lock_path)
        try:
            yield {**os.environ, _MARKER: str(lock_path)}
        finally:
            _kill_marked(lock_path)


def ending(status: int) -> str:
    """How a process ended, in words."""
    if status < 0:
        return f"was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"ended with status {status}"


class Child:
    """A process in a session of its own, so that Ctrl-C reaches only the supervisor."""

    _stdout: int | None = None

    def __init__(
        self,
        name: str,
        command: Sequence[str],
        environment: Mapping[str, str],
        *,
        directory: Path | None = None,
        pass_fds: Sequence[int] = (),
    ) -> None:
        self.name, self._command, self._environment = name, command, environment
        self._directory, self._pass_fds = directory, pass_fds
        self.deaths = 0
        self._restart_delay_s = 0.0
        self._restart_at_s: float | None = None
        self._start()

    def _start(self) -> None:
        self._process = subprocess.Popen(  # noqa: S603 (our own commands)
            self._command,
            cwd=self._directory,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=self._stdout,
            pass_fds=self._pass_fds,
            start_new_session=True,
        )
        self._started_s, self._restart_at_s = time.monotonic(), None

    def _kill_group(self) -> None:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._process.pid, signal.SIGKILL)

    def _on_death(self) -> None:
        _log.warning("%s %s; restarting it", self.name, ending(self._process.returncode))

    def keep_alive(self) -> None:
        """Restart the process if it has died: at once, unless it keeps dying."""
        now_s = time.monotonic()
        if self._restart_at_s is None and self._process.poll() is not None:
            self._kill_group()
            steady = now_s - self._started_s > _STEADY_AFTER_S
            backed_off_s = min(
                2 * self._restart_delay_s + _RESTART_DELAY_STEP_S, _MAX_RESTART_DELAY_S
            )
            self._restart_delay_s = 0.0 if steady else backed_off_s
            self._restart_at_s = now_s + self._restart_delay_s
            self.deaths += 1
            self._on_death()
        if self._restart_at_s is not None and now_s >= self._restart_at_s:
            self._start()

    def terminate(self) -> None:
        """Ask it to finish its work and stop."""
        self._process.terminate()

    def wait(self) -> None:
        """Wait for it to stop after `terminate`, and kill it if it does not."""
        if self._restart_at_s is None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_STOP_GRACE_S)
            self._kill_group()
        self._process.wait()

"""A process that does one piece of work at a time, and can be killed without harm to others.

Killing one process of a `ProcessPoolExecutor` would fail the work of all. This module imports no
web framework, so that the processes start quickly.
"""

import multiprocessing
import os
import signal
import traceback
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import TypeVar

from fdcell_service.compute.helper import start_helper

_Result = TypeVar("_Result")


class HelperDiedError(Exception):
    """The process ended before it answered."""


class HelperOverranError(Exception):
    """The work was not done in the time allowed, so its process was killed."""


def _answer(connection: Connection, work: Callable[[], object]) -> None:
    try:
        connection.send((work(), None))
    except Exception as error:  # noqa: BLE001 (the caller raises it)
        error.add_note(f"In the helper process:\n{traceback.format_exc()}")
        connection.send((None, error))


def _receive(connection: Connection) -> Callable[[], object]:
    """The next work. The reply starts its clock, which so leaves out start-up and imports."""
    work: Callable[[], object] = connection.recv()
    connection.send(None)
    return work


def _serve(connection: Connection, niceness: int) -> None:
    start_helper(niceness)
    if hasattr(os, "setpgid"):  # so that the processes that it starts can be killed with it
        os.setpgid(0, 0)
    with suppress(EOFError, ConnectionError):
        while True:
            _answer(connection, _receive(connection))


def kill_with_children(helper: BaseProcess) -> None:
    """End a helper, and any process that it has started, such as a workbook's reader."""
    if helper.pid and helper.is_alive() and hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):  # it may not have its group yet
            os.killpg(helper.pid, signal.SIGKILL)
    helper.kill()


class HelperProcess:
    """The API's end of one helper process."""

    def __init__(self, niceness: int) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(theirs, niceness), daemon=True)
        with theirs:  # with our copy closed, the process's death ends the pipe
            self._process.start()
        self._was_killed = False

    @property
    def is_usable(self) -> bool:
        return not self._was_killed and self._process.is_alive()

    def call(self, work: Callable[[], _Result], limit_s: float | None = None) -> _Result:
        """Block until `work` is done there, and return or raise what it did."""
        result: _Result
        try:
            self._connection.send(work)
            self._connection.recv()
            if not self._connection.poll(limit_s):
                self.kill()
                self._process.join()
                raise HelperOverranError
            result, error = self._connection.recv()
        except (EOFError, OSError):
            self.kill()
            self._process.join()
            raise HelperDiedError from None
        if error is not None:
            raise error
        return result

    def kill(self) -> None:
        """End the process, whatever it is doing."""
        self._was_killed = True
        kill_with_children(self._process)

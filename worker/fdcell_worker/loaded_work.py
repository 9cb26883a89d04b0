"""The work that a process has loaded, so that a request is not read and parsed for each chunk."""

from collections.abc import Callable
from dataclasses import dataclass

from fdcell.work import Work

_MOST_JOBS, _MOST_REQUEST_BYTES = 16, 16 << 20
"""More would save parsing when many jobs take turns, and hold more memory. The largest lists of
sites are about 2 MB each; `scripts/benchmark jobs` prints what a process then holds."""


@dataclass
class _Loaded:
    work: Work
    request_bytes: int
    run_taken_in: int | None = None


class LoadedWork:
    """The work of the jobs served most recently."""

    def __init__(self) -> None:
        self._by_job: dict[str, _Loaded] = {}

    def get(self, job_id: str, kind: type[Work], read_request: Callable[[], bytes]) -> Work:
        """A job's work, loaded only if it is not here."""
        loaded = self._by_job.pop(job_id, None)
        if loaded is None:
            request = read_request()
            self._make_room(len(request))
            loaded = _Loaded(kind(request), len(request))
        self._by_job[job_id] = loaded
        return loaded.work

    def take_in(self, job_id: str, run: int, read_run: Callable[[], bytes]) -> None:
        """Hand a finished run to a job's loaded work, unless it is the last that it was handed."""
        loaded = self._by_job[job_id]
        if loaded.run_taken_in != run:
            loaded.run_taken_in = None  # a failure may leave the work with neither run
            loaded.work.take_in(run, read_run())
            loaded.run_taken_in = run

    def forget(self, job_id: str) -> None:
        """Free a job's memory."""
        self._by_job.pop(job_id, None)

    def _make_room(self, request_bytes: int) -> None:
        held = self._by_job
        while held and (
            len(held) >= _MOST_JOBS
            or request_bytes + sum(each.request_bytes for each in held.values())
            > _MOST_REQUEST_BYTES
        ):
            self.forget(next(iter(held)))

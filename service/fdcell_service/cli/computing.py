"""Any `Work`, spread over processes. Its runs end as they do in a job, or in one process."""

import multiprocessing
import signal
import tempfile
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from fdcell.work import Merged, Work, finished_runs
from fdcell_service.compute.helper import start_helper
from fdcell_service.launch import StartupError

_REQUEST_FILE = "request"


class _Shared:
    """One process's copy of the work, with the directory through which all get finished runs."""

    def __init__(self, work: Work, directory: Path) -> None:
        self.work, self.directory = work, directory
        self._run_taken_in: int | None = None

    def file_of(self, run: int) -> Path:
        return self.directory / f"run-{run}"

    def ready_for(self, run: int) -> Work:
        """The work, once it has taken in what this run builds on."""
        earlier = self.work.builds_on(run)
        if earlier is not None and earlier != self._run_taken_in:
            self.work.take_in(earlier, self.file_of(earlier).read_bytes())
            self._run_taken_in = earlier
        return self.work


@cache
def _load(kind: type[Work], directory: Path) -> _Shared:
    return _Shared(kind((directory / _REQUEST_FILE).read_bytes()), directory)


def _compute(kind: type[Work], directory: Path, run: int, number: int) -> bytes:
    return _load(kind, directory).ready_for(run).compute(run, number)


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """Processes inherit this, so that Ctrl-C cannot catch one while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@dataclass
class _OpenRun:
    merged: Merged | None = None
    issued: int = 0
    unmerged: deque[Future[bytes]] = field(default_factory=deque)


class _Schedule:
    """Starts runs in order, and merges each one's chunks in order."""

    def __init__(self, shared: _Shared, pool: ProcessPoolExecutor, most_under_way: int) -> None:
        self._shared, self._work, self._pool = shared, shared.work, pool
        self._most_under_way = most_under_way
        self._under_way: set[Future[bytes]] = set()
        self._open: dict[int, _OpenRun] = {}
        self.finished: dict[int, bytes] = {}

    @property
    def share_done(self) -> float:
        merged = [state.merged for state in self._open.values() if state.merged]
        done = len(self.finished) + sum(each.size / each.expected_size for each in merged)
        return done / self._work.run_count

    def step(self) -> None:
        """Keep the processes busy until some chunk ends, and merge what is next."""
        while len(self._under_way) < self._most_under_way and (run := self._next_run()) is not None:
            self._issue(run)
        self._under_way = wait(self._under_way, return_when=FIRST_COMPLETED).not_done
        for run in list(self._open):
            self._merge(run)

    def _next_run(self) -> int | None:
        """The earliest run that needs a chunk and can have one."""
        for run, state in self._open.items():
            if self._work.needs(run, state.issued, state.merged and state.merged.expected_size):
                return run
        run = len(self.finished) + len(self._open)
        return (
            None if run == self._work.run_count or self._work.builds_on(run) in self._open else run
        )

    def _issue(self, run: int) -> None:
        earlier = self._work.builds_on(run)
        if earlier is not None and not self._shared.file_of(earlier).exists():
            self._shared.file_of(earlier).write_bytes(self.finished[earlier])
        state, kind = self._open.setdefault(run, _OpenRun()), type(self._work)
        with _ctrl_c_held():
            chunk = self._pool.submit(_compute, kind, self._shared.directory, run, state.issued)
        state.issued += 1
        state.unmerged.append(chunk)
        self._under_way.add(chunk)

    def _merge(self, run: int) -> None:
        state = self._open[run]
        while state.unmerged and state.unmerged[0].done():
            so_far, chunk = state.merged and state.merged.content, state.unmerged.popleft().result()
            state.merged = self._shared.ready_for(run).merge(run, so_far, chunk)
            if state.merged.size == state.merged.expected_size:
                self.finished[run] = state.merged.content
                del self._open[run]
                return


def runs_on_cores(
    work: Work, request: bytes, processes: int, advance_to: Callable[[float], object]
) -> list[bytes]:
    """As `finished_runs`, on up to `processes` processes. `work` was made from `request`."""
    if processes == 1:
        return finished_runs(work, advance_to)
    with tempfile.TemporaryDirectory(prefix="fdcell-") as directory:
        # Through a pipe, each process would have to start before the next could.
        Path(directory, _REQUEST_FILE).write_bytes(request)
        context = multiprocessing.get_context("spawn")
        pool = ProcessPoolExecutor(processes, context, start_helper, (0,))
        # The one chunk more keeps a process from idling while this one merges.
        schedule = _Schedule(_Shared(work, Path(directory)), pool, processes + 1)
        try:
            while len(schedule.finished) < work.run_count:
                schedule.step()
                advance_to(schedule.share_done)
        except BrokenProcessPool:
            raise StartupError(
                "a computing process died. The host may lack memory: try fewer --workers."
            ) from None
        finally:
            for process in multiprocessing.active_children():
                process.kill()
            pool.shutdown()
    return [schedule.finished[run] for run in range(work.run_count)]

"""A site list's chunks, spread over processes."""

import math
import multiprocessing
import signal
import tempfile
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from fdcell import Sites
from fdcell.results.columns import Columns
from fdcell.site_lists.request import SitesRequest
from fdcell_service.compute.helper import start_helper
from fdcell_service.launch import StartupError

_WORK_PER_PROCESS_S = 2.0
"""A process takes about a second to start, so less work than this does not pay for another."""


@cache
def _request(path: Path) -> SitesRequest:
    return SitesRequest.model_validate_json(path.read_bytes())


def _compute(path: Path, index: int) -> Columns:
    return _request(path).compute(index)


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


def _in_processes(request: SitesRequest, processes: int) -> Generator[Columns, None, None]:
    with tempfile.TemporaryDirectory(prefix="fdcell-") as directory:
        # Through a pipe, each process would have to start before the next could.
        path = Path(directory, "request")
        path.write_text(request.model_dump_json(exclude_unset=True), encoding="utf-8")
        context = multiprocessing.get_context("spawn")
        pool = ProcessPoolExecutor(processes, context, start_helper, (0,))
        try:
            with _ctrl_c_held():
                chunks = [pool.submit(_compute, path, n) for n in range(request.chunk_count)]
            for chunk in chunks:
                yield chunk.result()
        except BrokenProcessPool:
            raise StartupError(
                "a computing process died. The host may lack memory: try fewer --workers."
            ) from None
        finally:
            for process in multiprocessing.active_children():
                process.kill()
            pool.shutdown()


def answer_on_cores(request: SitesRequest, workers: int, on_chunk: Callable[[], None]) -> Sites:
    """`request.answer()`, on up to `workers` processes."""
    worthwhile = math.ceil(request.cost_s() / _WORK_PER_PROCESS_S)
    processes = min(workers, request.chunk_count, worthwhile)
    in_this_process = (request.compute(index) for index in range(request.chunk_count))
    chunks = []
    with closing(_in_processes(request, processes) if processes > 1 else in_this_process) as each:
        for chunk in each:
            chunks.append(chunk)
            on_chunk()
    return request.assemble(chunks)

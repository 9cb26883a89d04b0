"""The job store for the event loop: calls have a deadline, and waits hold no thread."""

import asyncio
import os
import shutil
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from redis import RedisError
from redis.asyncio import Redis

from fdcell_service.http.problems import NotFoundError, UnavailableError
from fdcell_service.launch import disk
from fdcell_worker.jobs import Jobs
from fdcell_worker.records import ChunkId, JobStatus, UnreadableJobError
from fdcell_worker.redis_faults import NOT_ANSWERING, FaultLog, explain
from fdcell_worker.redis_probe import probe
from fdcell_worker.store import CHANGES_CHANNEL, REDIS_TIMEOUT_S, JobNotFoundError

NO_REDIS = (
    "Jobs need Redis, and none is set. Start one and point fdcell at it, as in "
    "FDCELL_REDIS_URL=redis://localhost:6379/0. Direct routes work without it."
)

_DISK_FULL = "The disk that holds the jobs is full. Jobs go on when it has space again."
_LOW_SPACE_BYTES = 100_000_000
"""With less than this free, one large job may be what stopped the embedded server."""

_DEADLINE_S = 1.7
_DISK_DEADLINE_S = 0.2
_THREADS = 8
_RESUBSCRIBE_S = 0.5

_Result = TypeVar("_Result")


def _why_silent(embedded_dir: Path) -> str:
    """The embedded server stops when it cannot write, so its disk is the first suspect."""
    if disk.is_full(embedded_dir):
        return _DISK_FULL
    if shutil.disk_usage(embedded_dir).free < _LOW_SPACE_BYTES:
        return "Redis is not answering, and the disk that holds the jobs has little space left."
    return "Redis is not answering. Try again shortly; if it lasts, see the service's log."


class Watcher:
    """Wakes one waiting client when its job changes."""

    def __init__(self, *, only_at_end: bool) -> None:
        self.only_at_end = only_at_end
        self.changed = asyncio.Event()

    async def wait(self, timeout_s: float) -> None:
        """Return at the next change, or after `timeout_s`."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self.changed.wait(), timeout_s)
        self.changed.clear()


class JobGateway:
    """Calls `Jobs` on a few threads, and turns its failures into problems."""

    def __init__(self, redis_url: str | None) -> None:
        self._redis_url = redis_url
        self._jobs = Jobs(redis_url) if redis_url else None
        self._threads = ThreadPoolExecutor(_THREADS, "redis")
        self._sender = ThreadPoolExecutor(1, "send")
        self._watchers: defaultdict[str, set[Watcher]] = defaultdict(set)
        self._faults = FaultLog()
        embedded = os.environ.get(disk.DIRECTORY_VARIABLE)
        self._embedded_dir = Path(embedded) if embedded else None
        self.closing = False

    async def call(self, action: Callable[[Jobs], _Result]) -> _Result:
        """Run `action`, or fail with a 503 within two seconds."""
        if self._jobs is None:
            raise UnavailableError(NO_REDIS)
        try:
            async with asyncio.timeout(_DEADLINE_S):
                return await asyncio.wrap_future(self._threads.submit(action, self._jobs))
        except JobNotFoundError:
            raise NotFoundError(
                "There is no such job. It may have expired or been deleted."
            ) from None
        except UnreadableJobError as error:
            raise UnavailableError(str(error)) from None
        except (RedisError, TimeoutError) as error:
            raise UnavailableError(await self._report(error)) from None

    async def _report(self, error: Exception) -> str:
        """Log a fault of Redis, and return its cause in words for a client."""
        cause = explain(error)
        if cause == NOT_ANSWERING and self._embedded_dir:
            with suppress(OSError):  # a disk that hangs gives TimeoutError, which is one
                async with asyncio.timeout(_DISK_DEADLINE_S):
                    cause = await asyncio.to_thread(_why_silent, self._embedded_dir)
        self._faults.report(error, cause)
        return cause

    async def ready_worker_processes(self) -> int:
        """The number of live worker processes, or a 503 unless Redis does all that jobs need."""

        def check(jobs: Jobs) -> int:
            probe(self._redis_url or "")
            if self._embedded_dir and disk.is_full(self._embedded_dir):
                raise UnavailableError(_DISK_FULL)
            return jobs.store.worker_processes()

        processes = await self.call(check)
        self._faults.recovered()
        return processes

    def send(self, chunks: list[ChunkId]) -> None:
        """Queue a stored job's chunks, without making its client wait."""
        if self._jobs is not None:
            self._sender.submit(self._jobs.send, chunks)

    @contextmanager
    def watch(self, job_id: str, *, only_at_end: bool) -> Iterator[Watcher]:
        """Watch a job. Read it after entering, so that no change can fall in between."""
        watcher = Watcher(only_at_end=only_at_end)
        self._watchers[job_id].add(watcher)
        try:
            yield watcher
        finally:
            self._watchers[job_id].discard(watcher)
            if not self._watchers[job_id]:
                del self._watchers[job_id]

    def _wake_all(self) -> None:
        for watchers in self._watchers.values():
            for watcher in watchers:
                watcher.changed.set()

    async def listen(self) -> None:
        """Pass changes on to the watchers, over one subscription, until cancelled."""
        while self._redis_url:
            client = Redis.from_url(
                self._redis_url,
                decode_responses=True,
                protocol=2,
                socket_timeout=None,
                socket_connect_timeout=REDIS_TIMEOUT_S,
            )
            try:
                async with client, client.pubsub() as subscription:
                    await subscription.subscribe(CHANGES_CHANNEL)
                    async for message in subscription.listen():
                        if message["type"] == "subscribe":  # changes may have been missed
                            self._wake_all()
                        else:
                            self._wake(*message["data"].split())
            except (RedisError, OSError) as error:
                await self._report(error)
            await asyncio.sleep(_RESUBSCRIBE_S)

    def _wake(self, job_id: str, status: str) -> None:
        for watcher in self._watchers.get(job_id, ()):
            if not watcher.only_at_end or JobStatus(status).is_final:
                watcher.changed.set()

    def release_waiters(self) -> None:
        """Have every waiting client answered now, because the service is stopping."""
        self.closing = True
        self._wake_all()

    def close(self) -> None:
        """Stop the threads."""
        self._threads.shutdown(cancel_futures=True)
        self._sender.shutdown(cancel_futures=True)

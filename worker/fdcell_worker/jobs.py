"""What can be done with jobs: submitting and cancelling, computing a chunk, and recovery."""

import hashlib
import logging
import math
import secrets
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

from redis import RedisError

from fdcell.work import Order, Work
from fdcell_worker import broker, scheduling
from fdcell_worker.checksums import DamagedJobError
from fdcell_worker.edits import JobEdit
from fdcell_worker.kinds import KINDS
from fdcell_worker.loaded_work import LoadedWork
from fdcell_worker.records import ChunkId, JobRecord, JobStatus, UnreadableJobError
from fdcell_worker.store import JobNotFoundError, JobStore

_RENEW_EVERY_S = scheduling.LEASE_S / 3
_STORE_RETRY_S = 0.5
_COUNTING_S = 0.1
"""How long each recovery spends on jobs that older releases left uncounted."""
_RECOUNT_EVERY_S = 600
_PIECE_BYTES = 1 << 20
"""A result is written and read in pieces, each far quicker than Redis's timeout. Smaller ones
would cost more round trips and disk syncs."""

_log = logging.getLogger(__name__)
_Outcome = TypeVar("_Outcome")


class IdempotencyConflictError(Exception):
    """The idempotency key was first used with a different request."""


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def _patiently(action: Callable[[], _Outcome]) -> _Outcome:
    """Wait for Redis if need be, so that an outage costs a claimed chunk no try."""
    while True:
        try:
            return action()
        except RedisError:
            time.sleep(_STORE_RETRY_S)


class Jobs:
    """The job store together with the queue that feeds the workers."""

    def __init__(self, redis_url: str) -> None:
        self.store = JobStore(redis_url)
        self.celery = broker.create_celery(redis_url)
        self._loaded = LoadedWork()
        self._counting: Iterator[None] | None = None
        self._next_count_s = 0.0

    def accept(
        self,
        order: Order,
        *,
        owner: str,
        idempotency_key: str | None,
        keep_s: float,
        max_open_jobs: int,
        max_stored_bytes: int = sys.maxsize,
    ) -> tuple[JobRecord, list[ChunkId]]:
        """Store a job. Returns it, and the chunks to `send`: none if this was a repeat."""
        record = JobRecord(
            kind=order.kind,
            engine_version=KINDS[order.kind].version,
            id=secrets.token_hex(16),
            owner=owner,
            seed=order.seed,
            fingerprint=order.fingerprint,
            idempotency_key_hash=idempotency_key and _digest(idempotency_key),
            keep_s=keep_s,
            created_s=self.store.now_s(),
        )
        first_chunk = scheduling.begin(record, record.created_s)
        stored = self.store.create(
            record, order.request, max_open_jobs=max_open_jobs, max_stored_bytes=max_stored_bytes
        )
        is_same = (stored.kind, stored.fingerprint) == (record.kind, record.fingerprint)
        if stored.fingerprint and not is_same:
            raise IdempotencyConflictError
        return stored, [first_chunk] if stored.id == record.id else []

    def send(self, chunks: list[ChunkId]) -> None:
        """Put chunks on the queue."""
        broker.send(self.celery, chunks)

    def cancel(self, job_id: str) -> JobRecord:
        """Stop a job. One that has ended stays as it is."""
        edit, _ = self.store.edit(job_id, partial(scheduling.end, status=JobStatus.CANCELLED))
        return edit.record

    def _edit(self, job_id: str, change: Callable[[JobEdit], _Outcome]) -> _Outcome | None:
        """Apply `change` and send what it issued. A job that cannot be read is skipped."""
        try:
            edit, outcome = self.store.edit(job_id, change)
        except (JobNotFoundError, UnreadableJobError, DamagedJobError):
            return None
        self.send(edit.to_send)
        if edit.record.finished_s == edit.now_s:
            _log.info("job %s", edit.record.status, extra={"job_id": job_id})
        return outcome

    def compute_chunk(self, chunk: ChunkId) -> None:
        """The Celery task. Whatever interrupts it, `recover` sends the chunk again."""
        context, claimed = {"job_id": chunk.job_id}, None
        try:
            claimed = self._edit(chunk.job_id, partial(scheduling.claim, chunk=chunk, kinds=KINDS))
            if record := claimed:
                with self._lease(chunk):
                    read_request = partial(self._read, record.id, "request")
                    work = self._loaded.get(record.id, KINDS[record.kind], read_request)
                last = scheduling.result_chunk(record.id, work)
                if chunk == last or (record := self._compute(chunk, work)):
                    chunk = last  # a failure from here on is this chunk's
                    self._finish(record, work)
        except DamagedJobError as error:  # or it was cancelled, deleted or started again meanwhile
            self._loaded.forget(chunk.job_id)
            if claimed:
                with suppress(JobNotFoundError, UnreadableJobError):
                    _patiently(partial(self.store.fail, claimed, error))
        except RedisError as error:
            _log.warning("could not claim a chunk: %s", error, extra=context)
        except Exception as error:  # noqa: BLE001 (it is logged, and becomes the job's reason)
            _log.exception("a chunk failed", extra=context)
            reason = f"{type(error).__name__}: {error}"
            if claimed and not claimed.has_checksums:
                reason += " (Its stored data has no checksums, and may be damaged.)"
            self._edit(chunk.job_id, partial(scheduling.retry, chunk=chunk, reason=reason))

    def _share(self) -> int:
        """How many chunks one job may have under way."""
        open_jobs = sum(self.store.count(status) for status in JobStatus if not status.is_final)
        return max(1, math.ceil(self.store.worker_processes() / max(open_jobs, 1)))

    def _read(self, job_id: str, name: str) -> bytes:
        return _patiently(partial(self.store.read, job_id, name))

    def _compute(self, chunk: ChunkId, work: Work) -> JobRecord | None:
        """Compute and store a claimed chunk. Returns the job if its result is now ours to make."""
        with self._lease(chunk):
            if (chunk.run, chunk.number) == (0, 0):  # the API sends only this one
                with suppress(RedisError):
                    more = partial(scheduling.issue, work=work, share=self._share())
                    self._edit(chunk.job_id, more)
            if (earlier := work.builds_on(chunk.run)) is not None:  # this serves the merge too
                read_run = partial(self._read, chunk.job_id, scheduling.finished_run_field(earlier))
                self._loaded.take_in(chunk.job_id, earlier, read_run)
            computed = work.compute(chunk.run, chunk.number)
        complete = partial(scheduling.complete, chunk=chunk, work=work, computed=computed)
        return _patiently(lambda: self._edit(chunk.job_id, partial(complete, share=self._share())))

    def _finish(self, claimed: JobRecord, work: Work) -> None:
        """Make and store the result."""
        self._loaded.forget(claimed.id)
        with self._lease(scheduling.result_chunk(claimed.id, work)):
            fields = map(scheduling.finished_run_field, range(work.run_count))
            result = work.result(self._read(claimed.id, name) for name in fields)
            starts = range(0, len(result) or 1, _PIECE_BYTES)
            pieces = [result[start : start + _PIECE_BYTES] for start in starts]
            for piece in range(len(pieces)):
                keep = partial(scheduling.keep_result, claimed=claimed, pieces=pieces, piece=piece)
                if not _patiently(partial(self._edit, claimed.id, keep)):
                    return

    @contextmanager
    def _lease(self, chunk: ChunkId) -> Iterator[None]:
        """Keep showing signs of life, so that a slow chunk is not taken for a dead one."""
        done = threading.Event()

        def renew() -> None:
            while not done.wait(_RENEW_EVERY_S):
                with suppress(RedisError):
                    self._edit(chunk.job_id, partial(scheduling.renew, chunk=chunk))

        threading.Thread(target=renew, daemon=True).start()
        try:
            yield
        finally:
            done.set()

    def recover(self) -> None:
        """Send overdue chunks again. Any number of workers may do this at once."""
        now_s = self.store.now_s()
        records, queued = self.store.open_jobs(), self.store.queued_task_ids()

        def resend(edit: JobEdit) -> None:
            for chunk in scheduling.overdue(edit.record, now_s, queued):
                scheduling.retry(edit, chunk, "its worker process died or hung each time.")

        for record in records:
            if scheduling.overdue(record, now_s, queued):
                _log.warning("sending overdue chunks again", extra={"job_id": record.id})
                self._edit(record.id, resend)
        self.store.prune()
        self._count_older_jobs()

    def _count_older_jobs(self) -> None:
        """Go on with the count. It is repeated, since an older API may still be storing jobs."""
        started_s = time.monotonic()
        if self._counting is None and started_s < self._next_count_s:
            return
        steps, self._counting = self._counting or self.store.count_older_jobs(), None
        for _ in steps:
            if time.monotonic() - started_s > _COUNTING_S:
                self._counting = steps
                return
        self._next_count_s = started_s + _RECOUNT_EVERY_S

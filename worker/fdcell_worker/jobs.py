"""What can be done with jobs: submitting and cancelling, computing a chunk, and recovery."""

import hashlib
import logging
import math
import secrets
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TypeVar

from redis import RedisError

from fdcell.simulation.plan import ENGINE_VERSION
from fdcell.simulation.request import SimulationRequest
from fdcell.simulation.tally import Tally
from fdcell_worker import broker, scheduling
from fdcell_worker.records import ChunkId, JobRecord, JobStatus, UnreadableJobError
from fdcell_worker.store import JobEdit, JobNotFoundError, JobStore

_RENEW_EVERY_S = scheduling.LEASE_S / 3
_STORE_RETRY_S = 0.5

_log = logging.getLogger(__name__)
_Outcome = TypeVar("_Outcome")


class IdempotencyConflictError(Exception):
    """The idempotency key was first used with a different request."""


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class Jobs:
    """The job store together with the queue that feeds the workers."""

    def __init__(self, redis_url: str) -> None:
        self.store = JobStore(redis_url)
        self.celery = broker.create_celery(redis_url)

    def accept(
        self,
        sent: SimulationRequest,
        resolved: SimulationRequest,
        *,
        owner: str,
        idempotency_key: str | None,
        keep_s: float,
        max_open_jobs: int,
    ) -> tuple[JobRecord, list[ChunkId]]:
        """Store a job. Returns it, and the chunks to `send`: none if this was a repeat."""
        record = JobRecord(
            engine_version=ENGINE_VERSION,
            id=secrets.token_hex(16),
            owner=owner,
            seed=resolved.seed or 0,
            fingerprint=_digest(sent.model_dump_json(exclude_defaults=True)),
            idempotency_key_hash=idempotency_key and _digest(idempotency_key),
            keep_s=keep_s,
            created_s=self.store.now_s(),
        )
        first_chunk = scheduling.begin(record, record.created_s)
        stored = self.store.create(record, resolved.model_dump_json(), max_open_jobs=max_open_jobs)
        if stored.fingerprint != record.fingerprint:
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
        """Apply `change` and send what it issued. A job that is gone or unreadable is skipped."""
        try:
            edit, outcome = self.store.edit(job_id, change)
        except (JobNotFoundError, UnreadableJobError):
            return None
        self.send(edit.to_send)
        if edit.record.finished_s == edit.now_s:
            _log.info("job %s", edit.record.status, extra={"job_id": job_id})
        return outcome

    def compute_chunk(self, chunk: ChunkId) -> None:
        """The Celery task. Whatever interrupts it, `recover` sends the chunk again."""
        context = {"job_id": chunk.job_id}
        try:
            request_json = self._edit(chunk.job_id, partial(scheduling.claim, chunk=chunk))
            if request_json is None:
                return
            with self._lease(chunk):
                plan = scheduling.load_plan(request_json)
                if (chunk.run, chunk.number) == (0, 0):  # the API sends only this one
                    with suppress(RedisError):
                        more = partial(scheduling.issue, plan=plan, share=self._share())
                        self._edit(chunk.job_id, more)
                tally = plan.run(chunk.run).compute(chunk.number)
            self._keep(chunk, tally)
        except RedisError as error:
            _log.warning("could not claim a chunk: %s", error, extra=context)
        except Exception as error:  # noqa: BLE001 (it is logged, and becomes the job's reason)
            _log.exception("a chunk failed", extra=context)
            reason = f"{type(error).__name__}: {error}"
            self._edit(chunk.job_id, partial(scheduling.retry, chunk=chunk, reason=reason))

    def _share(self) -> int:
        """How many chunks one job may have under way."""
        open_jobs = sum(self.store.count(status) for status in JobStatus if not status.is_final)
        return max(1, math.ceil(self.store.worker_processes() / max(open_jobs, 1)))

    def _keep(self, chunk: ChunkId, tally: Tally) -> None:
        """Store a computed chunk, waiting for Redis if need be, so that an outage costs no try."""
        while True:
            try:
                change = partial(scheduling.complete, chunk=chunk, tally=tally, share=self._share())
                self._edit(chunk.job_id, change)
            except RedisError:
                time.sleep(_STORE_RETRY_S)
            else:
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

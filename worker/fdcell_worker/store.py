"""Jobs in Redis. This, not Celery's queue, is the record of what has been accepted and done.

A job is one hash, so it changes, expires and is deleted as a whole. Sorted sets index jobs by
owner and by status. Damage that is found in a job fails that job, and touches no other.
"""

import itertools
import json
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from redis import Redis, ResponseError
from redis.backoff import NoBackoff
from redis.client import NEVER_DECODE
from redis.retry import Retry

from fdcell_worker import checksums, damage, keys, scripts, usage
from fdcell_worker.checksums import DamagedJobError
from fdcell_worker.edits import JobEdit
from fdcell_worker.records import JobRecord, JobStatus, UnreadableJobError

REDIS_TIMEOUT_S = 1.0
QUEUE = "fdcell:chunks"
CHANGES_CHANNEL = "fdcell:changes"
"""Carries "<job id> <status>" after every change to a job."""

_WORKER_SILENCE_S = 5.0
_PRUNED_AT_ONCE = 1000

_log = logging.getLogger(__name__)
_Outcome = TypeVar("_Outcome")


class JobNotFoundError(Exception):
    """No such job, or it has expired."""


class TooManyJobsError(Exception):
    """The owner has as many unfinished jobs as is allowed."""


def _as_bytes(redis: Any, *command: str) -> Any:
    return redis.execute_command(*command, **{NEVER_DECODE: True})


def _read(redis: Any, job_id: str, name: str) -> bytes:
    stored = _as_bytes(redis, "HMGET", keys.JOB + job_id, name, checksums.PREFIX + name)
    return checksums.checked(name, *stored)


def _parse(stored: bytes | None, job_id: str, owner: str) -> JobRecord:
    record = JobRecord.parse(stored)
    if (record.id, record.owner) != (job_id, owner):
        raise DamagedJobError("record", "is another job's")
    if not (record.status.is_final or record.chunks()):
        raise DamagedJobError("record", "leaves the job nothing to do")
    return record


class JobStore:
    """Reads and changes jobs. A call fails with `RedisError` after about a second of silence."""

    def __init__(self, redis_url: str) -> None:
        self._redis: Any = Redis.from_url(
            redis_url,
            decode_responses=True,
            encoding_errors="surrogateescape",  # a damaged name can still be read and removed
            protocol=2,
            socket_timeout=REDIS_TIMEOUT_S,
            socket_connect_timeout=REDIS_TIMEOUT_S,
            retry=Retry(NoBackoff(), 0),
        )
        self._create = self._redis.register_script(scripts.CREATE)
        self._forget = self._redis.register_script(scripts.FORGET)

    def now_s(self) -> float:
        """Redis's clock."""
        seconds, microseconds = self._redis.time()
        return float(seconds + microseconds / 1e6)

    def create(
        self, record: JobRecord, request: bytes, *, max_open_jobs: int, max_stored_bytes: int
    ) -> JobRecord:
        """Store a new job. If its idempotency key is in use, return that job instead."""
        owner = record.owner
        fields = {"record": record.dump(), "request": request}
        fields[checksums.PREFIX + "request"] = checksums.checksum("request", request)
        size = sum(map(len, fields.values()))
        names_and_values: list[Any] = [part for field in fields.items() for part in field]
        create = partial(
            self._create,
            keys=[
                keys.JOB + record.id,
                keys.idempotency(record),
                keys.OPEN + owner,
                keys.LISTING + owner,
                keys.status(record.status),
                keys.SIZES + owner,
                keys.STORED_BYTES + owner,
            ],
            args=[
                record.id,
                keys.score(record.created_s),
                keys.member(owner, record.id),
                max_open_jobs,
                size,
                max_stored_bytes,
                keys.JOB,
                int(record.idempotency_key_hash is not None),
                *names_and_values,
            ],
        )
        outcome, job_id = create()
        if outcome == "repeat":
            with suppress(JobNotFoundError):  # the first job may have only just gone
                return self.get(job_id, owner)
        if outcome == "repeat" or (outcome == "over quota" and self.prune()):
            outcome, job_id = create()
        if outcome == "over quota":
            raise usage.over_quota(self._redis, owner, size)
        if outcome == "too many":
            raise TooManyJobsError
        return record if outcome == "created" else self.get(job_id, owner)

    def get(self, job_id: str, owner: str) -> JobRecord:
        """One of `owner`'s jobs. If its record is damaged, it comes back as failed."""
        stored = _as_bytes(self._redis, "HGET", keys.JOB + job_id, "record")
        try:
            return self._record(stored, job_id, owner)
        except UnreadableJobError:
            if self._redis.zscore(keys.LISTING + owner, job_id) is None:
                raise JobNotFoundError(job_id) from None
            raise

    def _record(self, stored: bytes | None, job_id: str, owner: str) -> JobRecord:
        try:
            return _parse(stored, job_id, owner)
        except DamagedJobError:
            return self._replace_record(job_id, owner)

    def _replace_record(self, job_id: str, owner: str) -> JobRecord:
        """Fail a job whose record is damaged, if the indexes say that it is `owner`'s."""
        key, edits = keys.JOB + job_id, []

        def attempt(pipeline: Any) -> JobRecord:
            stored, now_s = _as_bytes(pipeline, "HGET", key, "record"), self.now_s()
            try:
                return _parse(stored, job_id, owner)
            except DamagedJobError as error:
                if not (record := damage.stand_in(pipeline, job_id, owner, stored, now_s)):
                    raise JobNotFoundError(job_id) from None
                edits.append(JobEdit(record, now_s, partial(_read, pipeline, job_id)))
                edits[-1].fail(error)
            self._queue_writes(pipeline, edits[-1], None)
            return record

        try:
            record: JobRecord = self._redis.transaction(attempt, key, value_from_callable=True)
        except ResponseError:  # a Redis that refuses writes must still let the job be deleted
            if not edits:
                raise
            return edits[-1].record
        if edits:
            _log.error("%s", edits[-1].damage, extra={"job_id": job_id})
        return record

    def read(self, job_id: str, name: str) -> bytes:
        """One of a job's other fields. Pass a `DamagedJobError` on to `fail`."""
        return _read(self._redis, job_id, name)

    def estimates(self, record: JobRecord) -> list[bytes]:
        """The estimates so far of every run that has some. Damage raises as in `read`."""
        names = [f"estimates:{run}" for run in range(record.started_runs)]
        if not names:
            return []
        sums = [checksums.PREFIX + name for name in names]
        stored = _as_bytes(self._redis, "HMGET", keys.JOB + record.id, *names, *sums)
        return [
            checksums.checked(name, value, checksum)
            for name, value, checksum in zip(names, stored, stored[len(names) :], strict=False)
            if (value, checksum) != (None, None)
        ]

    def fail(self, seen: JobRecord, error: DamagedJobError) -> JobRecord:
        """Fail a job for damage that was found while it was as `seen`, and return it as it is now.

        A job that has since ended or started again is left alone, as that removes fields.
        """

        def stage(record: JobRecord) -> object:
            return record.engine_version, record.status.is_final and record.status

        def confirm(edit: JobEdit) -> None:
            if stage(edit.record) == stage(seen):
                raise error

        with suppress(DamagedJobError):
            self.edit(seen.id, confirm)
        return self.get(seen.id, seen.owner)

    def _records(self, members: Sequence[str]) -> list[JobRecord]:
        """These jobs, without those that are gone or that a newer release stored."""
        jobs, records = [member.partition(":") for member in members], []
        pipeline = self._redis.pipeline(transaction=False)
        for _, _, job_id in jobs:
            _as_bytes(pipeline, "HGET", keys.JOB + job_id, "record")
        for (owner, _, job_id), stored in zip(jobs, pipeline.execute(), strict=True):
            with suppress(JobNotFoundError, UnreadableJobError):
                records.append(self._record(stored, job_id, owner))
        return records

    def page(
        self, owner: str, *, limit: int, before: int | None
    ) -> tuple[list[JobRecord], int | None]:
        """`owner`'s jobs, newest first, and the value of `before` that gives the next page."""
        newest = "+inf" if before is None else f"({before}"
        entries = self._redis.zrevrangebyscore(
            keys.LISTING + owner, newest, "-inf", start=0, num=limit + 1, withscores=True
        )
        records = self._records([keys.member(owner, job_id) for job_id, _ in entries[:limit]])
        return records, int(entries[limit - 1][1]) if len(entries) > limit else None

    def edit(self, job_id: str, change: Callable[[JobEdit], _Outcome]) -> tuple[JobEdit, _Outcome]:
        """Apply `change` atomically. It is called again if the job changes under it.

        Damage raises `DamagedJobError`. If `change` found it, the job has then been failed. A
        damaged record is left to `get` and `open_jobs`, which know whose it is.
        """
        key = keys.JOB + job_id

        def attempt(pipeline: Any) -> tuple[JobEdit, _Outcome | None]:
            if (stored := _as_bytes(pipeline, "HGET", key, "record")) is None:
                raise JobNotFoundError(job_id)
            record, outcome = JobRecord.parse(stored), None
            if record.id != job_id or not (
                record.has_checksums or pipeline.zscore(keys.LISTING + record.owner, job_id)
            ):
                raise DamagedJobError("record", "is another job's")
            old_status, unchanged = record.status, record.model_dump_json()
            edit = JobEdit(record, self.now_s(), partial(_read, pipeline, job_id))
            try:
                outcome = change(edit)
            except DamagedJobError as error:  # the commit shows that no other edit caused it
                edit = JobEdit(JobRecord.parse(stored), edit.now_s, edit.read)
                edit.fail(error)
            if edit.fields or edit.record.model_dump_json() != unchanged:
                self._queue_writes(pipeline, edit, old_status)
            return edit, outcome

        result: tuple[JobEdit, _Outcome] = self._redis.transaction(
            attempt, key, value_from_callable=True
        )
        if error := result[0].damage:
            _log.error("%s", error, extra={"job_id": job_id})
            raise error
        return result

    def _queue_writes(self, pipeline: Any, edit: JobEdit, old_status: JobStatus | None) -> None:
        record, key, changes = edit.record, keys.JOB + edit.record.id, edit.changes()
        written = {name: value for name, value in changes.items() if value is not None}
        pipeline.multi()
        pipeline.hset(key, mapping=written)
        if removed := changes.keys() - written.keys():
            pipeline.hdel(key, *removed)
        if edit.new_trials:
            pipeline.incrby(keys.TRIALS, edit.new_trials)
        if record.status.is_final:
            usage.queue_settling(self._redis, pipeline, record, changes)
        if record.status != old_status:
            score = keys.score(record.expires_s or record.created_s)
            member = keys.member(record.owner, record.id)
            for status in [old_status] if old_status else JobStatus:
                pipeline.zrem(keys.status(status), member)
            pipeline.zadd(keys.status(record.status), {member: score})
            if record.status.is_final:
                pipeline.srem(keys.OPEN + record.owner, record.id)
                pipeline.pexpireat(key, score // 1000)
                pipeline.pexpireat(keys.idempotency(record), score // 1000)
        pipeline.publish(CHANGES_CHANNEL, f"{record.id} {record.status}")

    def delete(self, record: JobRecord) -> None:
        """Forget a job. This is no MULTI block, because a full Redis refuses those."""
        self._forget(
            keys=[keys.JOB + record.id, keys.idempotency(record)],
            args=[keys.member(record.owner, record.id)],
        )
        self._redis.publish(CHANGES_CHANNEL, f"{record.id} {JobStatus.CANCELLED}")

    def open_jobs(self) -> list[JobRecord]:
        """Every job that has not ended."""
        indexes = (keys.status(status) for status in JobStatus if not status.is_final)
        return self._records([each for key in indexes for each in self._redis.zrange(key, 0, -1)])

    def count_older_jobs(self) -> Iterator[None]:
        """Settle the jobs that formats 1 and 2 left uncounted, a few at each step.

        Their records stay as they are, so that an API of their own release still reads them.
        """

        def settle(member: str, pipeline: Any) -> None:
            owner, _, job_id = member.partition(":")
            stored = _as_bytes(pipeline, "HGET", keys.JOB + job_id, "record")
            record = _parse(stored, job_id, owner)
            pipeline.multi()
            pipeline.hset(keys.JOB + job_id, "record", stored)
            usage.queue_settling(self._redis, pipeline, record, {})

        for status in JobStatus:
            for uncounted in usage.uncounted(self._redis, keys.status(status)):
                for record in self._records(uncounted):
                    attempt = partial(settle, keys.member(record.owner, record.id))
                    with suppress(DamagedJobError, UnreadableJobError):
                        self._redis.transaction(attempt, keys.JOB + record.id)
                yield

    def prune(self) -> bool:
        """Drop expired jobs and silent workers from the indexes. Returns whether jobs went."""
        now_s = self.now_s()
        pipeline = self._redis.pipeline(transaction=False)
        for key in (keys.status(status) for status in JobStatus if status.is_final):
            pipeline.zrangebyscore(key, "-inf", keys.score(now_s), start=0, num=_PRUNED_AT_ONCE)
        *by_status, _ = pipeline.zremrangebyscore(keys.WORKERS, "-inf", now_s).execute()
        if expired := list(itertools.chain.from_iterable(by_status)):
            self._forget(args=expired)
        return bool(expired)

    def count(self, status: JobStatus) -> int:
        """How many jobs have this status."""
        oldest = keys.score(self.now_s()) if status.is_final else "-inf"
        return int(self._redis.zcount(keys.status(status), oldest, "+inf"))

    def trials_total(self) -> int:
        """Trials that have gone into any job's estimates."""
        return int(self._redis.get(keys.TRIALS) or 0)

    def queue_depth(self) -> int:
        """Messages waiting for a worker."""
        return int(self._redis.llen(QUEUE))

    def queued_task_ids(self) -> set[str]:
        """The task ids of the messages waiting for a worker."""
        task_ids = set()
        for text in self._redis.lrange(QUEUE, 0, -1):
            with suppress(ValueError, LookupError, TypeError):  # a damaged message is a lost one
                task_ids.add(json.loads(text)["headers"]["id"])
        return task_ids

    def announce_worker(self, name: str, processes: int, *, alive: bool = True) -> None:
        """Record a worker's sign of life, or its leaving."""
        until_s = self.now_s() + _WORKER_SILENCE_S if alive else 0
        self._redis.zadd(keys.WORKERS, {f"{processes}:{name}": until_s})

    def worker_processes(self) -> int:
        """Processes of all the workers that have been heard from lately."""
        alive = self._redis.zrangebyscore(keys.WORKERS, self.now_s(), "+inf")
        return sum(int(member.partition(":")[0]) for member in alive)

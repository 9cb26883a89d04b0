"""The bytes that each owner's jobs hold, and what an ended job may keep.

A job is measured when it is accepted and when it ends. What it holds in between is not counted.
"""

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from fdcell_worker import checksums, keys
from fdcell_worker.records import JobRecord

_NAMED_JOBS = 3
_LOOKED_AT_ONCE = 20


class OverQuotaError(Exception):
    """A new job would take its owner past its quota of stored bytes."""

    def __init__(self, needed_bytes: int, used_bytes: int, largest: dict[str, int]) -> None:
        super().__init__(needed_bytes, used_bytes, largest)
        self.needed_bytes, self.used_bytes = needed_bytes, used_bytes
        self.largest = largest
        """The sizes of the owner's largest jobs, by id."""


def over_quota(redis: Any, owner: str, needed_bytes: int) -> OverQuotaError:
    """The refusal, with what the owner could delete."""
    largest = redis.zrevrangebyscore(
        keys.SIZES + owner, "+inf", "-inf", 0, _NAMED_JOBS, withscores=True, score_cast_func=int
    )
    used_bytes = int(redis.get(keys.STORED_BYTES + owner) or 0)
    return OverQuotaError(needed_bytes, used_bytes, dict(largest))


def uncounted(redis: Any, status_key: str) -> Iterator[list[str]]:
    """The members of an index by status that have no size, for a few members at a time."""
    for start in itertools.count(0, _LOOKED_AT_ONCE):
        if not (members := redis.zrange(status_key, start, start + _LOOKED_AT_ONCE - 1)):
            return
        reads = redis.pipeline(transaction=False)
        for owner, _, job_id in (member.partition(":") for member in members):
            reads.zscore(keys.SIZES + owner, job_id)
        yield [each for each, size in zip(members, reads.execute(), strict=True) if size is None]


def _outlasts_the_job(field: str) -> bool:
    name = field.removeprefix(checksums.PREFIX).partition(":")[0]
    return name in ("record", "estimates", "result")


def queue_settling(
    redis: Any, transaction: Any, record: JobRecord, changes: Mapping[str, bytes | None]
) -> None:
    """Count the job as `changes` leave it, and drop what it no longer needs if it has ended.

    `transaction` must watch the job and write to it, so that no two of these overlap.
    """
    key, sizes = keys.JOB + record.id, keys.SIZES + record.owner
    untouched = [field for field in redis.hkeys(key) if field not in changes]
    reads = redis.pipeline(transaction=False).zscore(sizes, record.id)
    for field in untouched:
        reads.hstrlen(key, field)
    counted, *found = reads.execute()
    lengths = dict(zip(untouched, found, strict=True))
    lengths |= {field: len(value) for field, value in changes.items() if value is not None}
    spent = {field for field in lengths if record.status.is_final and not _outlasts_the_job(field)}
    if spent:
        transaction.hdel(key, *spent)
    size = sum(length for field, length in lengths.items() if field not in spent)
    transaction.zadd(sizes, {record.id: size})
    transaction.incrby(keys.STORED_BYTES + record.owner, size - int(counted or 0))

"""What stands in for a job's record once that cannot be read."""

import re
from typing import Any

from fdcell_worker import keys
from fdcell_worker.records import JobRecord, JobStatus

_KEEP_S = 30 * 86_400
"""For an unfinished job, whose own time was known only to its record."""


def _legible(stored: bytes | None, name: str) -> str | None:
    found = re.search(rb'"%s": ?"(\w{1,64})"' % name.encode(), stored or b"")
    return found[1].decode() if found else None


def stand_in(
    redis: Any, job_id: str, owner: str, stored: bytes | None, now_s: float
) -> JobRecord | None:
    """The job as the indexes know it. None if they say that it is not `owner`'s, or has expired.

    Whose job it is, and for how long, is never taken from the damaged bytes.
    """
    created = redis.zscore(keys.LISTING + owner, job_id)
    if created is None:
        return None
    final = (status for status in JobStatus if status.is_final)
    expiries = (redis.zscore(keys.status(status), keys.member(owner, job_id)) for status in final)
    expiry = next(filter(None, expiries), None)
    keep_s = _KEEP_S if expiry is None else expiry / 1e6 - now_s
    if keep_s <= 1e-3:  # keys expire to the millisecond
        return None
    return JobRecord(
        kind=_legible(stored, "kind") or "unknown",
        engine_version=0,
        id=job_id,
        owner=owner,
        seed=0,
        fingerprint="",
        idempotency_key_hash=_legible(stored, "idempotency_key_hash"),
        keep_s=keep_s,
        created_s=created / 1e6,
    )

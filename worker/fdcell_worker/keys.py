"""The names of Redis's keys. Those that end in a colon are prefixes."""

from fdcell_worker.records import JobRecord, JobStatus

JOB = "fdcell:job:"
OPEN = "fdcell:open:"
"""An owner's unfinished jobs."""
LISTING = "fdcell:jobs:"
"""An owner's jobs, scored by creation."""
SIZES = "fdcell:sizes:"
"""An owner's jobs, scored by the bytes that count against its quota."""
STORED_BYTES = "fdcell:bytes:"
"""The sum of an owner's sizes."""
WORKERS = "fdcell:workers"
TRIALS = "fdcell:trials"


def status(of_jobs: JobStatus) -> str:
    """Scored by creation while the job is open, and by expiry after that."""
    return f"fdcell:status:{of_jobs}"


def idempotency(record: JobRecord) -> str:
    """Holds the id of the job that was submitted with this one's idempotency key."""
    return f"fdcell:idempotency:{record.owner}:{record.idempotency_key_hash}"


def member(owner: str, job_id: str) -> str:
    """A job, as the indexes by status name it."""
    return f"{owner}:{job_id}"


def score(time_s: float) -> int:
    """A time, as the indexes hold it."""
    return round(time_s * 1e6)

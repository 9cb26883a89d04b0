"""What is stored about a job. Every later release must still read these."""

import json
import re
from enum import StrEnum
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from fdcell_worker.checksums import DamagedJobError, is_sealed, seal

RECORD_FORMAT = 3
"""Covers the whole stored job. A change needs a new number and a tested migration."""

_Seconds = Annotated[float, Field(ge=0, le=1e11)]
_Count = Annotated[int, Field(ge=0, le=1_000_000)]


def result_field(piece: int) -> str:
    """The field of a job that holds one piece of its result."""
    return f"result:{piece}" if piece else "result"


class JobStatus(StrEnum):
    """Where a job stands. The last three are final."""

    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def is_final(self) -> bool:
        """Whether the job has ended."""
        return self not in (JobStatus.QUEUED, JobStatus.RUNNING)


class ChunkId(NamedTuple):
    """One chunk of one run of a job. It is all that a task message holds."""

    job_id: str
    run: int
    number: int

    @property
    def task_id(self) -> str:
        """The id of the messages that carry it."""
        return f"{self.job_id}:{self.run}:{self.number}"


class _Stored(BaseModel):
    """Formats 1 and 2 have no checksum, so only a strict shape shows their damage."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class ChunkState(_Stored):
    """A chunk that has been issued and is not yet merged into its run."""

    phase: Literal["sent", "running", "computed"] = "sent"
    since_s: float
    """When it was last sent, or when its worker last showed a sign of life."""
    tries: int = 0


class RunState(_Stored):
    """A run that has started and not finished. One past the work's last makes the result."""

    merged_chunks: int = 0
    expected_size: int | None = None
    share_done: float = 0.0
    chunks: dict[int, ChunkState] = {}


class UnreadableJobError(Exception):
    """The job was stored by a newer release."""


def _from_format_1(record: dict[str, Any]) -> dict[str, Any]:
    """It had only simulations, and kept a result in one piece. The job's other fields still fit."""
    for run in record["runs"].values():
        run["expected_size"] = run.pop("expected_trials")
    result_pieces = int(record["status"] == JobStatus.SUCCEEDED)
    return record | {"format": 2, "kind": "simulation", "result_pieces": result_pieces}


def _from_format_2(record: dict[str, Any]) -> dict[str, Any]:
    """It had no checksums. The job's other fields get theirs when they are next written."""
    return record | {"format": 3, "has_checksums": False}


def _in_this_format(stored: bytes) -> dict[str, Any]:
    fields: dict[str, Any] = json.loads(stored.decode())
    found = fields["format"]
    if type(found) is int and found > RECORD_FORMAT:
        # A record of ours whose number was spoilt shows itself when the number is put back.
        if not is_sealed(re.sub(rb"\d+", b"%d" % RECORD_FORMAT, stored, count=1)):
            raise UnreadableJobError(
                f"This job is stored in format {found}, and this release reads up to format "
                f"{RECORD_FORMAT}. Upgrade fdcell; the job is untouched."
            )
    elif found in (1, 2):
        return _from_format_2(_from_format_1(fields) if found == 1 else fields)
    if not is_sealed(stored):
        raise DamagedJobError("record", "does not match its checksum")
    del fields["crc"]
    return fields


class JobRecord(_Stored):
    """A job's state. Times are seconds since 1970 on Redis's clock, which all processes share."""

    format: int = RECORD_FORMAT
    kind: str
    engine_version: int
    """The version of that kind of work."""
    id: str
    owner: str
    seed: int
    fingerprint: str
    """A hash of the request as it was sent. Empty if damage has lost it."""
    idempotency_key_hash: str | None
    keep_s: _Seconds
    """How long the job is kept once it has ended."""
    created_s: _Seconds
    started_s: _Seconds | None = None
    finished_s: _Seconds | None = None
    status: JobStatus = JobStatus.QUEUED
    error: str | None = None
    progress: float = 0.0
    started_runs: _Count = 0
    runs: dict[int, RunState] = {}
    result_pieces: _Count = 0
    has_checksums: bool = True
    """Whether all of the job's other fields have one."""

    @model_validator(mode="after")
    def _fits_its_status(self) -> Self:
        if self.status.is_final != (self.finished_s is not None):
            raise ValueError("a job has a time of ending exactly if it has ended")
        if self.status == JobStatus.SUCCEEDED and not self.result_pieces:
            raise ValueError("a job that has succeeded has a result")
        return self

    @classmethod
    def parse(cls, stored: bytes | None) -> "JobRecord":
        """Read a stored record, migrating it from an older format.

        Whatever the bytes, it raises only `DamagedJobError` or `UnreadableJobError`.
        """
        if stored is None:
            raise DamagedJobError("record", "is missing")
        try:
            record = cls.model_validate(_in_this_format(stored))
            record.dump()  # JSON can spell text that has no UTF-8
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise DamagedJobError("record", "cannot be read") from None
        return record

    def dump(self) -> bytes:
        """The record as it is stored."""
        return seal(self.model_dump_json().encode())

    @property
    def expires_s(self) -> float | None:
        """When it is forgotten. An unfinished job never is."""
        return None if self.finished_s is None else self.finished_s + self.keep_s

    def chunks(self) -> dict[ChunkId, ChunkState]:
        """The chunks that are waiting for a worker or running on one."""
        return {
            ChunkId(self.id, run, number): chunk
            for run, state in self.runs.items()
            for number, chunk in state.chunks.items()
            if chunk.phase != "computed"
        }

"""What is stored about a job. Every later release must still read these."""

import json
from enum import StrEnum
from typing import Literal, NamedTuple

from pydantic import BaseModel, ValidationError

from fdcell.questions import Output
from fdcell.simulation.results import Estimate

RECORD_FORMAT = 1
"""Covers the whole stored job. A change needs a new number and a tested migration."""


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


class ChunkState(BaseModel):
    """A chunk that has been issued and is not yet part of its run's tally."""

    phase: Literal["sent", "running", "computed"] = "sent"
    since_s: float
    """When it was last sent, or when its worker last showed a sign of life."""
    tries: int = 0


class RunState(BaseModel):
    """A run that has started and not finished."""

    merged_chunks: int = 0
    expected_trials: int | None = None
    share_done: float = 0.0
    chunks: dict[int, ChunkState] = {}


class PointSoFar(Output):
    """The estimates of one point, from the trials finished so far."""

    index: int
    """The point's position in the result."""
    trials: int
    uplink: Estimate
    downlink: Estimate
    end_to_end: Estimate


class UnreadableJobError(Exception):
    """The job was stored by a newer release."""


class JobRecord(BaseModel):
    """A job's state. Times are seconds since 1970 on Redis's clock, which all processes share."""

    format: int = RECORD_FORMAT
    engine_version: int
    id: str
    owner: str
    seed: int
    fingerprint: str
    """A hash of the request as it was sent."""
    idempotency_key_hash: str | None
    keep_s: float
    """How long the job is kept once it has ended."""
    created_s: float
    started_s: float | None = None
    finished_s: float | None = None
    status: JobStatus = JobStatus.QUEUED
    error: str | None = None
    progress: float = 0.0
    started_runs: int = 0
    runs: dict[int, RunState] = {}

    @classmethod
    def parse(cls, stored: str) -> "JobRecord":
        """Read a stored record. Migrations from older formats belong here."""
        try:
            record = cls.model_validate_json(stored)
            if record.format == RECORD_FORMAT:
                return record
        except ValidationError:
            pass
        found = json.loads(stored).get("format")
        raise UnreadableJobError(
            f"This job is stored in format {found}, and this release reads format {RECORD_FORMAT}. "
            "Upgrade fdcell; the job is untouched."
        )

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

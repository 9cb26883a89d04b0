"""Jobs as clients see them."""

from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, datetime

from fdcell.links.simulation.work import PointSoFar, SimulationWork, points_so_far
from fdcell.networks.answers.results import SchemeResult
from fdcell.networks.runs.users import schemes_so_far
from fdcell.networks.work import NetworkWork
from fdcell.results.answers import Note, Output
from fdcell_worker.checksums import DamagedJobError
from fdcell_worker.jobs import Jobs
from fdcell_worker.records import JobRecord, JobStatus

ESTIMATES_OF_KIND: dict[str, Callable[[Iterable[bytes]], Sequence[PointSoFar | SchemeResult]]] = {
    SimulationWork.kind: points_so_far,
    NetworkWork.kind: schemes_so_far,
}
"""How to read the stored estimates, for each kind of job that has some."""

_NO_WORKER = Note(
    code="no_worker",
    message="No worker is running, so this job is waiting. It is safe, and goes on when one "
    "starts: run `fdcell worker`.",
)


class JobLinks(Output):
    """Paths on this service."""

    self: str
    result: str
    events: str
    cancel: str


class Job(Output):
    """A simulation, sweep, list of sites, network study or search for upgrades on the workers."""

    id: str
    kind: str
    """`simulation`, `sweep`, `sites`, `network` or `upgrades`. A later release may add others.
    It is `unknown` for a job that failed because damage has lost its kind."""
    status: JobStatus
    progress: float
    """From 0 to 1. With `half_width`, it is measured against the draws that seem to be needed."""
    time_left_s: float | None
    """Extrapolated from the progress so far; null before there is any."""
    seed: int
    """The seed of its draws; 0 for a sweep or a list of sites, which draw nothing."""
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None
    expires_at: datetime | None
    """When the job and its result are forgotten; null until the job ends."""
    error: str | None
    """Why the job failed."""
    estimates: list[PointSoFar | SchemeResult]
    """The estimates so far: one for each point of a simulation, or for each scheme of a network
    study. Empty for other kinds, and in lists of jobs."""
    notes: list[Note]
    links: JobLinks


class JobPage(Output):
    """Jobs, newest first."""

    jobs: list[Job]
    next_cursor: str | None
    """Send this as `cursor` for the next page; null on the last."""


def _moment(time_s: float | None) -> datetime | None:
    return None if time_s is None else datetime.fromtimestamp(time_s, UTC)


def record_view(
    record: JobRecord,
    prefix: str,
    estimates: Sequence[PointSoFar | SchemeResult] = (),
    *,
    now_s: float | None = None,
    has_worker: bool = True,
) -> Job:
    """A job from what is already known of it. `prefix` goes before its links."""
    path, is_open = f"{prefix}/v1/jobs/{record.id}", not record.status.is_final
    time_left_s = None if is_open else 0.0
    if is_open and has_worker and now_s and record.started_s and record.progress:
        time_left_s = (now_s - record.started_s) * (1 / record.progress - 1)
    return Job(
        id=record.id,
        kind=record.kind,
        status=record.status,
        progress=record.progress,
        time_left_s=time_left_s,
        seed=record.seed,
        created_at=datetime.fromtimestamp(record.created_s, UTC),
        started_at=_moment(record.started_s),
        finished_at=_moment(record.finished_s),
        expires_at=_moment(record.expires_s),
        error=record.error,
        estimates=list(estimates),
        notes=[_NO_WORKER] if is_open and not has_worker else [],
        links=JobLinks(
            self=path, result=f"{path}/result", events=f"{path}/events", cancel=f"{path}/cancel"
        ),
    )


def _estimates(jobs: Jobs, record: JobRecord) -> Sequence[PointSoFar | SchemeResult]:
    if (read := ESTIMATES_OF_KIND.get(record.kind)) is None:
        return []
    stored = jobs.store.estimates(record)
    try:
        return read(stored)
    except ValueError:
        if record.has_checksums:
            raise
        raise DamagedJobError("estimates", "cannot be read") from None


def job_view(jobs: Jobs, record: JobRecord, prefix: str) -> Job:
    """One job, with its estimates so far. If those are damaged, the job fails."""
    store = jobs.store
    try:
        estimates = _estimates(jobs, record)
    except DamagedJobError as error:
        return job_view(jobs, store.fail(record, error), prefix)
    has_worker = record.status.is_final or store.worker_processes() > 0
    return record_view(record, prefix, estimates, now_s=store.now_s(), has_worker=has_worker)


def job_page(jobs: Jobs, owner: str, limit: int, cursor: int | None, prefix: str) -> JobPage:
    """One page of `owner`'s jobs."""
    records, next_cursor = jobs.store.page(owner, limit=limit, before=cursor)
    now_s, has_worker = jobs.store.now_s(), jobs.store.worker_processes() > 0
    return JobPage(
        jobs=[
            record_view(record, prefix, now_s=now_s, has_worker=has_worker) for record in records
        ],
        next_cursor=None if next_cursor is None else str(next_cursor),
    )

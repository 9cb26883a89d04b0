"""Following, reading and ending jobs of every kind."""

import asyncio
from collections.abc import AsyncIterator
from functools import partial
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Request, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent

from fdcell import Simulation, Sites, Sweep
from fdcell.networks.answers.results import Network
from fdcell.networks.upgrades.results import Upgrades
from fdcell.results.files import FileFormat
from fdcell_service.http import problems
from fdcell_service.http.downloads import (
    FORMAT_QUERY,
    MEDIA_TYPES,
    CsvDecimal,
    Download,
    accepted_format,
)
from fdcell_service.http.guard import GuardedRoute
from fdcell_service.jobs.gateway import JobGateway
from fdcell_service.jobs.own_job import RECHECK_S, JobInPath, OwnJob, WaitSeconds, path_prefix
from fdcell_service.jobs.results import RESULT_FILES, FileChoice, NoSuchFileError, ResultTable
from fdcell_service.jobs.views import ESTIMATES_OF_KIND, Job, JobPage, job_page, job_view
from fdcell_service.routes import submissions
from fdcell_service.routes.sites import FILE_RESPONSES
from fdcell_worker.checksums import DamagedJobError
from fdcell_worker.jobs import Jobs
from fdcell_worker.records import JobRecord, JobStatus, result_field

_MIN_EVENT_GAP_S = 0.2
_LAST_EVENT_ID = "end"
_TABLE_QUERY = Query(
    description="For a network study or upgrades: what a CSV or GeoJSON file holds. By default, a "
    "study's sites, or the upgrades' steps."
)

router = APIRouter(
    prefix="/v1",
    tags=["jobs"],
    route_class=GuardedRoute,
    responses=problems.documented(
        problems.UnauthorizedError, problems.InvalidError, problems.UnavailableError
    ),
)
router.include_router(submissions.router)
_NOT_FOUND = problems.documented(problems.NotFoundError)


@router.get("/jobs")
async def list_jobs(
    request: Request,
    limit: Annotated[int, Query(ge=1, le=1000, description="Jobs to a page.")] = 50,
    cursor: Annotated[
        str | None, Query(pattern=r"^[0-9]{1,18}$", description="The last page's `next_cursor`.")
    ] = None,
) -> JobPage:
    """Your jobs, newest first."""
    gateway: JobGateway = request.app.state.gateway
    before = int(cursor) if cursor else None
    owner, prefix = request.state.owner, path_prefix(request)
    return await gateway.call(lambda jobs: job_page(jobs, owner, limit, before, prefix))


@router.get("/jobs/{id}", responses=_NOT_FOUND)
async def get_job(job: JobInPath, wait_s: WaitSeconds) -> Job:
    """A job's status, progress and estimates so far."""
    return await job.view_after(wait_s)


def _check_succeeded(record: JobRecord) -> None:
    if record.status != JobStatus.SUCCEEDED:
        advice = "Poll it, or send Prefer: wait=30 to its status route."
        if record.status.is_final:
            has_estimates = record.kind in ESTIMATES_OF_KIND
            kept = (
                "Its estimates so far are in its status." if has_estimates else "Submit it again."
            )
            advice = record.error or kept
        raise problems.NoResultError(f"The job's status is {record.status}. {advice}")


async def _stored_result(request: Request, gateway: JobGateway, record: JobRecord) -> bytes:
    """Each piece has a deadline of its own, so that no result is too large to read.

    A damaged result is never returned: it fails its job.
    """

    def read(piece: int, jobs: Jobs) -> bytes:
        return jobs.store.read(record.id, result_field(piece))

    try:
        pieces = [await gateway.call(partial(read, n)) for n in range(record.result_pieces)]
    except DamagedJobError as error:
        damage = error
    else:
        stored, files = b"".join(pieces), RESULT_FILES[record.kind]
        if record.has_checksums or await request.app.state.compute.run(
            partial(files.can_parse, stored), files.cost_per_byte_s * len(stored)
        ):
            return stored
        damage = DamagedJobError("result", "cannot be read")
    await gateway.call(lambda jobs: jobs.store.fail(record, damage))
    raise problems.NoResultError(f"The job's status is {JobStatus.FAILED}. {damage}")


@router.get(
    "/jobs/{id}/result",
    # A generated client takes the first that fits.
    response_model=Simulation | Sites | Sweep | Network | Upgrades,
    responses=FILE_RESPONSES
    | _NOT_FOUND
    | problems.documented(problems.NoResultError, problems.BusyError),
)
async def get_job_result(
    request: Request,
    job: JobInPath,
    decimal: CsvDecimal,
    chosen: Annotated[FileFormat | None, FORMAT_QUERY] = None,
    table: Annotated[ResultTable | None, _TABLE_QUERY] = None,
) -> Response:
    """A succeeded job's result, as JSON, CSV or, for sites, studies and upgrades, GeoJSON.

    Equal requests give equal bodies. A sweep's or a site list's is that of its direct route.
    """
    record = await job.gateway.call(job.record)
    _check_succeeded(record)
    if (files := RESULT_FILES.get(record.kind)) is None:
        raise problems.UnavailableError(
            f"This release cannot read a {record.kind} job. Upgrade fdcell; the job is untouched."
        )
    file_format = chosen or accepted_format(request, files.formats)
    if file_format not in files.formats:
        formats = " or ".join(files.formats)
        raise problems.InvalidError.at(
            "", f"format must be {formats} for a {record.kind} job.", code="unknown_choice"
        )
    if table and not files.tables:
        raise problems.InvalidError.at("", f"A {record.kind} job has one table: leave out table.")
    if table and table not in files.tables:
        tables = ", ".join(files.tables)
        raise problems.InvalidError.at(
            "", f"For {record.kind} jobs, table must be one of {tables}.", code="unknown_choice"
        )
    stored = await _stored_result(request, job.gateway, record)
    if file_format == "json" and files.is_stored_as_json and not table:
        return Response(stored, media_type=MEDIA_TYPES["json"], headers={"Vary": "Accept"})
    render = partial(files.render, stored, FileChoice(file_format, decimal, table))
    try:
        download: Download = await request.app.state.compute.run(
            render, files.cost_per_byte_s * len(stored)
        )
    except NoSuchFileError as error:
        raise problems.InvalidError.at("", str(error)) from None
    return download.response("-".join(filter(None, [record.kind, job.id, table])), file_format)


async def _job_with_events(
    job: JobInPath,
    response: Response,
    last_event_id: Annotated[
        str | None,
        Header(alias="Last-Event-ID", description="A browser sends this when it reconnects."),
    ] = None,
) -> OwnJob | None:
    """Settles the status before the stream starts. None if the client has had the last event."""
    record = await job.gateway.call(job.record)
    if last_event_id == _LAST_EVENT_ID and record.status.is_final:
        response.status_code = HTTPStatus.NO_CONTENT  # which stops an EventSource reconnecting
        return None
    return job


@router.get(
    "/jobs/{id}/events",
    response_class=EventSourceResponse,
    responses=_NOT_FOUND | {204: {"description": "The client has had the last event."}},
)
async def stream_job_events(
    job: Annotated[OwnJob | None, Depends(_job_with_events)],
) -> AsyncIterator[Job]:
    """Server-sent events: the job as it is now, then at each change, until it ends."""
    if job is None:
        return
    with job.gateway.watch(job.id, only_at_end=False) as watcher:
        while not job.gateway.closing:
            try:
                view = await job.view()
            except problems.NotFoundError:
                return
            except problems.UnavailableError:
                pass  # the stream outlasts a Redis outage
            else:
                if view.status.is_final:
                    # The annotation gives the spec the type of each event's data.
                    yield ServerSentEvent(data=view, id=_LAST_EVENT_ID)  # type: ignore[misc]
                    return
                yield view
            await asyncio.sleep(_MIN_EVENT_GAP_S)
            await watcher.wait(RECHECK_S)


@router.post("/jobs/{id}/cancel", responses=_NOT_FOUND)
async def cancel_job(job: JobInPath) -> Job:
    """Stop a job, keeping its estimates so far. A job that has ended is returned as it is."""

    def cancel(jobs: Jobs) -> Job:
        if not (record := job.record(jobs)).status.is_final:
            record = jobs.cancel(record.id)
        return job_view(jobs, record, job.prefix)

    return await job.gateway.call(cancel)


@router.delete("/jobs/{id}", status_code=204, responses=_NOT_FOUND)
async def delete_job(job: JobInPath) -> None:
    """Stop a job, and forget it and its result."""
    await job.gateway.call(lambda jobs: jobs.store.delete(job.record(jobs)))

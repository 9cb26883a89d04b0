"""The routes that start jobs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated, TypeVar

from fastapi import APIRouter, Depends, Header, Request, Response
from pydantic import BaseModel

from fdcell.links.questions.sweep import SweepRequest, SweepWork
from fdcell.links.simulation.budget import planning_cost_s
from fdcell.links.simulation.request import SimulationRequest
from fdcell.links.simulation.work import SimulationWork
from fdcell.networks.upgrades.work import UpgradesWork
from fdcell.networks.work import NetworkWork
from fdcell.site_lists.request import SitesRequest
from fdcell.work import Order, OverBudgetError
from fdcell_service.compute.lanes import INLINE_COST_S
from fdcell_service.compute.site_bodies import (
    NETWORK,
    SITE_LIST,
    UPGRADES,
    SiteBody,
    order_and_cost_s,
)
from fdcell_service.examples.requests import body_with_examples
from fdcell_service.http import problems
from fdcell_service.http.guard import GuardedRoute
from fdcell_service.jobs.gateway import JobGateway
from fdcell_service.jobs.own_job import OwnJob, WaitSeconds, path_prefix
from fdcell_service.jobs.views import Job, job_view, record_view
from fdcell_service.routes.costs import check_job_cost
from fdcell_service.routes.site_bodies import body_spec, read_site_body, run_on_body
from fdcell_service.routes.sites import SITES_BODY
from fdcell_worker.jobs import IdempotencyConflictError
from fdcell_worker.records import ChunkId, JobRecord
from fdcell_worker.store import TooManyJobsError
from fdcell_worker.usage import OverQuotaError

_STUDY_PLANNING_COST_PER_BYTE_S = 2e-6
"""It only picks the lane. To refit it, time the order for a long list of the shortest sites."""

_Study = TypeVar("_Study", bound=BaseModel)

router = APIRouter(
    route_class=GuardedRoute,
    responses={
        202: {
            "description": "The job is stored, and will not be lost.",
            "headers": {"Location": {"description": "Its path.", "schema": {"type": "string"}}},
        },
        **problems.documented(
            problems.QuotaError,
            problems.TooLargeError,
            problems.WrongMediaTypeError,
            problems.BusyError,
        ),
    },
)


def _quota_problem(error: OverQuotaError, quota_bytes: int) -> problems.ApiError:
    if error.needed_bytes > quota_bytes:
        return problems.TooLargeError(
            f"This job needs {error.needed_bytes:,} stored bytes, and your whole quota is "
            f"{quota_bytes:,}. Send a smaller one, or have FDCELL_MAX_STORED_BYTES raised."
        )
    excess_bytes = max(1, error.used_bytes + error.needed_bytes - quota_bytes)
    largest = ", ".join(f"{job_id} ({size:,} bytes)" for job_id, size in error.largest.items())
    return problems.QuotaError(
        f"Your jobs hold {error.used_bytes:,} bytes of a quota of {quota_bytes:,}, and this one "
        f"needs {error.needed_bytes:,}. Free at least {excess_bytes:,} with "
        f"DELETE /v1/jobs/{{id}}, or wait for jobs to expire. Your largest are {largest}."
    )


@dataclass
class _Submission:
    request: Request
    response: Response
    wait_s: float
    idempotency_key: str | None

    async def _store(self, order: Order) -> tuple[JobRecord, list[ChunkId]]:
        gateway: JobGateway = self.request.app.state.gateway
        settings = self.request.app.state.settings
        try:
            return await gateway.call(
                lambda jobs: jobs.accept(
                    order,
                    owner=self.request.state.owner,
                    idempotency_key=self.idempotency_key,
                    keep_s=settings.result_ttl_s,
                    max_open_jobs=settings.max_open_jobs,
                    max_stored_bytes=settings.max_stored_bytes,
                )
            )
        except IdempotencyConflictError:
            raise problems.InvalidError.at(
                "",
                "This Idempotency-Key was first used with a different body. Send a new key.",
                code="idempotency_key_reused",
            ) from None
        except OverQuotaError as error:
            raise _quota_problem(error, settings.max_stored_bytes) from None
        except TooManyJobsError:
            raise problems.BusyError(
                f"You have {settings.max_open_jobs:,} unfinished jobs, which is the limit. Wait "
                "for one to end, or cancel one.",
                code="too_many_jobs",
            ) from None

    async def start(self, order: Order) -> Job:
        record, chunks = await self._store(order)
        # The job is stored: whatever happens now, the client must learn its id.
        own, job = OwnJob(self.request, record.id), record_view(record, path_prefix(self.request))
        self.request.state.job_id, self.response.headers["Location"] = job.id, job.links.self
        with suppress(problems.UnavailableError, problems.NotFoundError):
            try:
                job = await own.gateway.call(lambda jobs: job_view(jobs, record, own.prefix))
            finally:
                own.gateway.send(chunks)
            if self.wait_s:
                job = await own.view_after(self.wait_s)
        return job


async def _submission(
    request: Request,
    response: Response,
    wait_s: WaitSeconds,
    idempotency_key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            max_length=255,
            description="Repeating a request with the same key returns the first job again.",
        ),
    ] = None,
) -> _Submission:
    return _Submission(request, response, wait_s, idempotency_key or None)


Submission = Annotated[_Submission, Depends(_submission)]


@contextmanager
def _within_budget() -> Iterator[None]:
    try:
        yield
    except OverBudgetError as error:
        raise problems.InvalidError.at(
            f"/{error.field}", error.detail, code="too_costly_for_a_job"
        ) from None


async def _order_study(
    request: Request, kind: SiteBody[_Study], plan: Callable[[_Study, float], Order]
) -> Order:
    """Even a short body can take long to plan, so this is always done in a helper process."""
    body = await read_site_body(request, kind)
    work = partial(kind.order, plan, request.app.state.settings.max_job_cost_s)
    cost_s = INLINE_COST_S + _STUDY_PLANNING_COST_PER_BYTE_S * len(body)
    with _within_budget():
        return await run_on_body(request, work, body, cost_s)


@router.post("/simulations", status_code=202)
async def submit_simulation(
    request: Request,
    submission: Submission,
    body: Annotated[SimulationRequest, body_with_examples("simulations")] = SimulationRequest(),
) -> Job:
    """Start a Monte Carlo simulation. Follow `links.self`, then read `links.result`."""
    state = request.app.state
    plan = partial(SimulationWork.order, body, state.settings.max_job_cost_s)
    with _within_budget():
        order = await state.compute.run(plan, planning_cost_s(body))
    return await submission.start(order)


@router.post("/sweeps/jobs", status_code=202)
async def submit_sweep(
    request: Request,
    submission: Submission,
    body: Annotated[SweepRequest, body_with_examples("sweeps")],
) -> Job:
    """Start a sweep on the workers. `links.result` then gives the answer of `/v1/sweeps`."""
    check_job_cost(request, SweepRequest, body.cost_s())
    return await submission.start(SweepWork.order(body))


@router.post("/sites/jobs", status_code=202, openapi_extra=SITES_BODY)
async def submit_sites(request: Request, submission: Submission) -> Job:
    """Start a site list on the workers. `links.result` then gives the answer of `/v1/sites`."""
    body = await read_site_body(request, SITE_LIST)
    order, cost_s = await run_on_body(request, order_and_cost_s, body)
    check_job_cost(request, SitesRequest, cost_s)
    return await submission.start(order)


@router.post("/networks", status_code=202, openapi_extra=body_spec(NETWORK, "networks"))
async def submit_network(request: Request, submission: Submission) -> Job:
    """Start a study of what every user of a network gets under each duplex scheme.

    Follow `links.self`, then read `links.result`. Its sites and its map also come as CSV and
    GeoJSON. `/v1/sites/import` makes a list of sites from a file.
    """
    return await submission.start(await _order_study(request, NETWORK, NetworkWork.order))


@router.post("/upgrades", status_code=202, openapi_extra=body_spec(UPGRADES, "upgrades"))
async def submit_upgrades(request: Request, submission: Submission) -> Job:
    """Start a search for the sites at which a pattern helps a network's users most.

    Follow `links.self`, then read `links.result`. Its steps, its sites and its map also come as CSV
    and GeoJSON.
    """
    return await submission.start(await _order_study(request, UPGRADES, UpgradesWork.order))

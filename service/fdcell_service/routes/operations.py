"""Routes for orchestrators and monitoring."""

from contextlib import suppress
from typing import Literal

from fastapi import APIRouter, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_LATEST

from fdcell.results.answers import Output
from fdcell_service.http import problems
from fdcell_service.http.guard import GuardedRoute
from fdcell_service.http.observability import job_metrics

probes = APIRouter(tags=["operations"])
monitoring = APIRouter(tags=["operations"], route_class=GuardedRoute)


class Health(Output):
    """The API process is alive."""

    status: Literal["ok"] = "ok"


class Readiness(Health):
    """Redis does all that jobs need, and a worker is running."""

    worker_processes: int


@probes.get("/healthz")
async def health() -> Health:
    """Whether the API is alive. It does not touch Redis."""
    return Health()


@probes.get("/readyz", responses=problems.documented(problems.UnavailableError))
async def readiness(request: Request) -> Readiness:
    """Whether jobs can run. A 503 names the cause."""
    processes = await request.app.state.gateway.ready_worker_processes()
    if not processes:
        raise problems.UnavailableError("No worker is running. Start one with `fdcell worker`.")
    return Readiness(worker_processes=processes)


@monitoring.get(
    "/metrics",
    response_class=PlainTextResponse,
    responses=problems.documented(problems.UnauthorizedError),
)
async def metrics(request: Request) -> Response:
    """Prometheus metrics."""
    from_redis = []
    with suppress(problems.UnavailableError):
        from_redis = await request.app.state.gateway.call(job_metrics)
    return Response(
        request.app.state.metrics.exposition(from_redis), media_type=CONTENT_TYPE_LATEST
    )

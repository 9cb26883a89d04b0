"""The FastAPI application."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from typing import Any

from fastapi import FastAPI
from fastapi.middleware.cors import CORSMiddleware
from pydantic import BaseModel

from fdcell_service.compute.lanes import Compute
from fdcell_service.compute.site_bodies import SITE_BODIES
from fdcell_service.http.cross_origin import RefuseOtherOrigins
from fdcell_service.http.downloads import NOTES_HEADER
from fdcell_service.http.head_requests import AnswerHead
from fdcell_service.http.observability import REQUEST_ID_HEADER, Metrics, ObserveRequests
from fdcell_service.http.problems import (
    ForbiddenError,
    Problem,
    UnauthorizedError,
    documented,
    install_problem_handlers,
)
from fdcell_service.http.root_path import UnderRootPath
from fdcell_service.http.unread_bodies import DrainUnreadBodies
from fdcell_service.jobs.gateway import JobGateway
from fdcell_service.routes import jobs, operations, pages, questions, site_files, sites
from fdcell_service.settings import Settings

_DESCRIPTION = """\
Does full duplex pay in a dense multi-antenna small-cell network? Start with `/v1/verdict`.
`/v1/networks` compares TDD, dynamic TDD, subband and full duplex for every user of a network.
Analysis routes answer at once. Simulations and network studies run as jobs, and so can big sweeps
and site lists.
The [explorer](./) draws the same answers.

Every request takes a `scenario`, which may be partial or absent. Its defaults are the paper's,
and **the paper has no path loss at 1 m**: for real figures, choose a 3GPP law with `propagation`,
or set `reference_loss_db` (43 at 3.5 GHz). Read each answer's `notes`.

The model is from I. Atzeni and M. Kountouris, *Full-Duplex MIMO Small-Cell Networks with
Interference Cancellation*.
"""


@asynccontextmanager
async def _lifespan(app: FastAPI) -> AsyncIterator[None]:
    settings: Settings = app.state.settings
    redis_url = settings.redis_url.get_secret_value() if settings.redis_url else None
    app.state.gateway = gateway = JobGateway(redis_url)
    app.state.unpacking = asyncio.Lock()
    is_shared = len(set(settings.api_keys)) > 1
    app.state.compute = compute = Compute(settings.max_heavy_requests, is_shared=is_shared)
    compute.warm_up()
    listener = asyncio.create_task(gateway.listen())
    try:
        yield
    finally:
        listener.cancel()
        compute.close()
        gateway.close()


class _Api(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """The generated spec, plus what `GuardedRoute` and the problem handlers add to it."""
        spec = super().openapi()
        undeclared: list[type[BaseModel]] = [Problem, *(body.model for body in SITE_BODIES)]
        for model in undeclared:
            schema = model.model_json_schema(ref_template="#/components/schemas/{model}")
            for name, part in {**schema.pop("$defs"), model.__name__: schema}.items():
                spec["components"]["schemas"].setdefault(name, part)
        spec["components"]["securitySchemes"] = {
            "key": {
                "type": "http",
                "scheme": "bearer",
                "description": "One of FDCELL_API_KEYS. Not needed if the service has none.",
            }
        }
        for path in spec["paths"].values():
            for operation in path.values():
                if str(UnauthorizedError.status) in operation["responses"]:
                    operation["security"] = [{"key": []}, {}]
                    for status, response in documented(ForbiddenError).items():
                        operation["responses"][str(status)] = response
        return spec


def create_app(settings: Settings) -> FastAPI:
    """The service. It needs no Redis to start, nor to answer the analysis routes."""
    app = _Api(
        title="fdcell",
        version=version("fdcell"),
        description=_DESCRIPTION,
        lifespan=_lifespan,
        docs_url=None,
        redoc_url=None,
        swagger_ui_oauth2_redirect_url=None,
        separate_input_output_schemas=False,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.settings, app.state.metrics = settings, Metrics()
    install_problem_handlers(app)
    for router in (
        questions.router,
        sites.router,
        site_files.router,
        jobs.router,
        operations.probes,
        operations.monitoring,
    ):
        app.include_router(router)
    pages.add_pages(app)
    # Each of these wraps those before it.
    app.add_middleware(AnswerHead)
    if not settings.api_keys:
        app.add_middleware(RefuseOtherOrigins, settings=settings)
    if settings.cors_origins:
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "HEAD", "POST", "DELETE"],
            allow_headers=["*"],
            expose_headers=["Location", "Retry-After", REQUEST_ID_HEADER, NOTES_HEADER],
        )
    app.add_middleware(UnderRootPath, root_path=settings.root_path)
    app.add_middleware(DrainUnreadBodies)
    app.add_middleware(ObserveRequests, metrics=app.state.metrics)
    return app

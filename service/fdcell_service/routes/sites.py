"""The route that answers for a planner's own sites."""

from functools import partial
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Depends, Request, Response

from fdcell import Sites
from fdcell.results.files import FileFormat
from fdcell.site_lists.request import SitesRequest
from fdcell_service.compute.site_bodies import (
    SITE_LIST,
    answer_file,
    request_cost_s,
)
from fdcell_service.http.downloads import (
    FORMAT_QUERY,
    MEDIA_TYPES,
    CsvDecimal,
    Download,
    accepted_format,
)
from fdcell_service.http.guard import GuardedRoute
from fdcell_service.routes import questions
from fdcell_service.routes.costs import check_direct_cost
from fdcell_service.routes.site_bodies import body_spec, read_site_body, run_on_body

SITES_BODY = body_spec(SITE_LIST, "sites")
FILE_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {
        "content": {
            MEDIA_TYPES["csv"]: {"schema": {"type": "string"}},
            MEDIA_TYPES["geojson"]: {"schema": {"type": "object"}},
        }
    }
}

router = APIRouter(
    prefix="/v1", tags=["sites"], route_class=GuardedRoute, responses=questions.router.responses
)


async def _file_format(
    request: Request, chosen: Annotated[FileFormat | None, FORMAT_QUERY] = None
) -> str:
    return chosen or accepted_format(request, get_args(FileFormat))


SitesFormat = Annotated[FileFormat, Depends(_file_format)]


@router.post("/sites", response_model=Sites, responses=FILE_RESPONSES, openapi_extra=SITES_BODY)
async def sites(request: Request, file_format: SitesFormat, decimal: CsvDecimal) -> Response:
    """Where full duplex pays among your own base stations, as JSON, CSV or GeoJSON.

    Each site gets its successes, rates, verdict and worst sources. The list takes the place of
    `density_per_km2`, and no cell exists outside it. `/v1/sites/import` makes one from a file.
    """
    body = await read_site_body(request, SITE_LIST)
    cost_s = await run_on_body(request, request_cost_s, body)
    check_direct_cost(request, SitesRequest, cost_s)
    work = partial(answer_file, file_format=file_format, decimal=decimal)
    return Download(*await run_on_body(request, work, body, cost_s)).response("sites", file_format)

"""The route that answers for a planner's own sites."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, TypeVar, get_args

from fastapi import APIRouter, Depends, Request, Response
from fastapi.exceptions import RequestValidationError

from fdcell import Sites
from fdcell.results.files import FileFormat
from fdcell.site_lists.request import SitesRequest
from fdcell_service.compute.site_bodies import (
    FEWER_SITES,
    InvalidBodyError,
    answer_file,
    request_cost_s,
)
from fdcell_service.examples.requests import openapi_examples
from fdcell_service.http.downloads import (
    FORMAT_QUERY,
    MEDIA_TYPES,
    CsvDecimal,
    Download,
    accepted_format,
)
from fdcell_service.http.guard import GuardedRoute, read_json_body
from fdcell_service.routes import questions
from fdcell_service.routes.costs import check_direct_cost

SITES_BODY = {
    "requestBody": {
        "required": True,
        "content": {
            MEDIA_TYPES["json"]: {
                "schema": {"$ref": f"#/components/schemas/{SitesRequest.__name__}"},
                "examples": openapi_examples("sites"),
            }
        },
    }
}
"""For `openapi_extra`. A body declared as a parameter would be parsed on the event loop."""
FILE_RESPONSES: dict[int | str, dict[str, Any]] = {
    200: {
        "content": {
            MEDIA_TYPES["csv"]: {"schema": {"type": "string"}},
            MEDIA_TYPES["geojson"]: {"schema": {"type": "object"}},
        }
    }
}

_PARSING_COST_PER_BYTE_S = 3e-7
"""As for the shortest sites, so that no long body is parsed on the event loop."""

_Result = TypeVar("_Result")

router = APIRouter(
    prefix="/v1", tags=["sites"], route_class=GuardedRoute, responses=questions.router.responses
)


async def _file_format(
    request: Request, chosen: Annotated[FileFormat | None, FORMAT_QUERY] = None
) -> str:
    return chosen or accepted_format(request, get_args(FileFormat))


SitesFormat = Annotated[FileFormat, Depends(_file_format)]


async def read_sites_body(request: Request) -> bytes:
    """The body, unparsed, within the limit for site lists."""
    limit_bytes = request.app.state.settings.max_site_body_bytes
    return await read_json_body(request, limit_bytes, f"Leave out indentation. {FEWER_SITES}")


async def run_on_body(
    request: Request, work: Callable[[bytes], _Result], body: bytes, cost_s: float = 0
) -> _Result:
    """Do `work`, which parses the body and then takes `cost_s`, where it delays others least."""
    cost_s += _PARSING_COST_PER_BYTE_S * len(body)
    try:
        result: _Result = await request.app.state.compute.run(partial(work, body), cost_s)
    except InvalidBodyError as invalid:
        errors = [{**error, "loc": ("body", *error["loc"])} for error in invalid.args[0]]
        raise RequestValidationError(errors) from None
    return result


@router.post("/sites", response_model=Sites, responses=FILE_RESPONSES, openapi_extra=SITES_BODY)
async def sites(request: Request, file_format: SitesFormat, decimal: CsvDecimal) -> Response:
    """Where full duplex pays among your own base stations, as JSON, CSV or GeoJSON.

    Each site gets its successes, rates, verdict and worst sources. The list takes the place of
    `density_per_km2`, and no cell exists outside it. `/v1/sites/import` makes one from a file.
    """
    body = await read_sites_body(request)
    cost_s = await run_on_body(request, request_cost_s, body)
    check_direct_cost(request, SitesRequest, cost_s)
    work = partial(answer_file, file_format=file_format, decimal=decimal)
    return Download(*await run_on_body(request, work, body, cost_s)).response("sites", file_format)

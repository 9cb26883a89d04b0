"""The route that reads a file of sites."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from fdcell import SiteImport
from fdcell.site_files.options import ImportOptions
from fdcell.site_files.refusals import FileTooLargeError, SiteFileError
from fdcell_service.compute import uploads
from fdcell_service.http import problems
from fdcell_service.http.guard import GuardedRoute, read_body

router = APIRouter(
    prefix="/v1",
    tags=["sites"],
    route_class=GuardedRoute,
    responses=problems.documented(
        problems.UnauthorizedError,
        problems.TooLargeError,
        problems.WrongMediaTypeError,
        problems.InvalidError,
        problems.BusyError,
        problems.UnavailableError,
    ),
)

_FILE = {"type": "string", "format": "binary"}
_BODY = {
    "required": True,
    "description": "The file, raw under any content type or as a form's one file.",
    "content": {
        "multipart/form-data": {
            "schema": {"type": "object", "properties": {"file": _FILE}, "required": ["file"]}
        },
        "application/octet-stream": {"schema": _FILE},
    },
}


@router.post("/sites/import", response_model=SiteImport, openapi_extra={"requestBody": _BODY})
async def import_sites(request: Request, options: Annotated[ImportOptions, Query()]) -> Response:
    """The sites in a file.

    It may be delimited text, xlsx, xls, ods, GeoJSON or other JSON, KML, KMZ, GPX, a GeoPackage or
    a zipped shapefile. The format is told from the content. Where the file leaves doubt, a 422 says
    which parameters to add, and lists them in `choices`. A coordinate system that names a file is
    refused.
    """
    state = request.app.state
    advice = "Zip the file, or remove the rows and columns that you don't need."
    body = await read_body(request, state.settings.max_site_body_bytes, advice)
    work = partial(uploads.import_json, body, request.headers.get("content-type", ""), options)
    try:
        answer = await state.compute.run(work, uploads.cost_s(body))
    except FileTooLargeError as error:
        raise problems.TooLargeError(str(error)) from None
    except SiteFileError as error:
        invalid = problems.InvalidError.at(
            "", str(error), code="ambiguous_file" if error.choices else "unreadable_file"
        )
        invalid.choices = error.choices
        raise invalid from None
    return Response(answer, media_type="application/json")

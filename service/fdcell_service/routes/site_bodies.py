"""Bodies that hold a list of sites. As parameters, they would be parsed on the event loop."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

from fastapi import Request
from fastapi.exceptions import RequestValidationError

from fdcell_service.compute.site_bodies import InvalidBodyError, SiteBody
from fdcell_service.examples.requests import openapi_examples
from fdcell_service.http.downloads import MEDIA_TYPES
from fdcell_service.http.guard import read_json_body

_PARSING_COST_PER_BYTE_S = 3e-7
"""As for the shortest sites, so that no long body is parsed on the event loop."""

_Result = TypeVar("_Result")


def body_spec(kind: SiteBody[Any], route: str) -> dict[str, Any]:
    """The body for `openapi_extra`, with that route's examples."""
    content = {
        "schema": {"$ref": f"#/components/schemas/{kind.model.__name__}"},
        "examples": openapi_examples(route),
    }
    return {"requestBody": {"required": True, "content": {MEDIA_TYPES["json"]: content}}}


async def read_site_body(request: Request, kind: SiteBody[Any]) -> bytes:
    """The body, unparsed, within the limit for site lists."""
    limit_bytes = request.app.state.settings.max_site_body_bytes
    return await read_json_body(request, limit_bytes, f"Leave out indentation. {kind.advice}")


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

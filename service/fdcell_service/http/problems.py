"""Errors as RFC 9457 problem details."""

import json
from collections.abc import Iterable, Mapping
from http import HTTPStatus
from typing import Any, ClassVar

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from pydantic_core import ErrorDetails
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from fdcell.inputs.base import explain
from fdcell.results.answers import Output
from fdcell.site_files.refusals import Choices

PROBLEM_MEDIA_TYPE = "application/problem+json"

_MAX_POINTER_PART = 100
_CLIENT_LEFT = 499
"""The status that nginx logs for the same. It reaches only the log and the metrics."""


class FieldError(Output):
    """One thing to mend."""

    pointer: str
    """A JSON Pointer into the request body. Empty for the whole body, a header or a parameter."""
    detail: str
    """What is wrong, and what to send instead."""


class Problem(Output):
    """An error, in the form of RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError] = Field(default_factory=list)
    """The fields at fault. Never empty on a 422."""
    choices: Choices | None = None
    """Present only where a file of sites leaves doubt: what would settle it."""


class ApiError(HTTPException):
    """An error to report. A subclass's docstring describes its status in the OpenAPI spec."""

    status: ClassVar[int]
    fixed_headers: ClassVar[dict[str, str]] = {}

    def __init__(self, detail: str, errors: Iterable[FieldError] = ()) -> None:
        super().__init__(self.status, detail, self.fixed_headers)
        self.errors = list(errors)
        self.choices: Choices | None = None


class UnauthorizedError(ApiError):
    """The service needs a key, and none or a wrong one was sent."""

    status = 401
    fixed_headers: ClassVar = {"WWW-Authenticate": "Bearer"}


class ForbiddenError(ApiError):
    """The service has no keys, and the request may come from a page on another site."""

    status = 403


class NotFoundError(ApiError):
    """No such job: it is unknown, expired, deleted, or another key's."""

    status = 404


class NoResultError(ApiError):
    """The job has not succeeded."""

    status = 409


class TooLargeError(ApiError):
    """The body is too large."""

    status = 413


class WrongMediaTypeError(ApiError):
    """The body is not marked as JSON."""

    status = 415


class InvalidError(ApiError):
    """The request is invalid or too costly; `errors` says what to change."""

    status = 422

    @classmethod
    def at(cls, pointer: str, detail: str) -> "InvalidError":
        """An error about one place in the request."""
        return cls(detail, [FieldError(pointer=pointer, detail=detail)])


class BusyError(ApiError):
    """Too many heavy requests or unfinished jobs. Try again after `Retry-After` seconds."""

    status = 429
    fixed_headers: ClassVar = {"Retry-After": "2"}


class UnavailableError(ApiError):
    """Something that the request needs is down. Try again after `Retry-After` seconds."""

    status = 503
    fixed_headers: ClassVar = {"Retry-After": "2"}


def documented(*errors: type[ApiError]) -> dict[int | str, dict[str, Any]]:
    """OpenAPI responses for these errors."""
    content = {PROBLEM_MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {error.status: {"description": error.__doc__, "content": content} for error in errors}


def problem_response(
    status: int,
    detail: str,
    errors: Iterable[FieldError] = (),
    headers: Mapping[str, str] | None = None,
    choices: Choices | None = None,
) -> Response:
    """An error as an answer."""
    problem = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=detail,
        errors=list(errors),
        choices=choices,
    )
    return Response(
        json.dumps(problem.model_dump(exclude_none=True)), status, headers, PROBLEM_MEDIA_TYPE
    )


def _field_error(error: ErrorDetails, body_path: Iterable[str | int]) -> FieldError:
    parts = (str(p)[:_MAX_POINTER_PART].replace("~", "~0").replace("/", "~1") for p in body_path)
    return FieldError(pointer="".join(f"/{part}" for part in parts), detail=explain(error))


def _invalid(errors: list[FieldError]) -> Response:
    more = f" ({len(errors) - 1} more in errors.)" if len(errors) > 1 else ""
    return problem_response(InvalidError.status, errors[0].detail + more, errors)


def install_problem_handlers(app: FastAPI) -> None:
    """Make every error a problem."""

    @app.exception_handler(RequestValidationError)
    async def invalid_request(_: Request, invalid: RequestValidationError) -> Response:
        return _invalid(
            [
                _field_error(e, e["loc"][1:] if e["loc"][0] == "body" else ())
                for e in invalid.errors()
            ]
        )

    @app.exception_handler(HTTPException)
    async def http_error(request: Request, error: HTTPException) -> Response:
        if isinstance(error, ApiError):
            return problem_response(
                error.status, error.detail, error.errors, error.headers, error.choices
            )
        detail, headers = error.detail, dict(error.headers or {})
        if error.status_code == HTTPStatus.NOT_FOUND:
            root_path = request.app.state.settings.root_path
            detail = f"There is no such route. {root_path}/docs lists them all."
        elif error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            # Starlette names the methods of only the first route with this path.
            path = getattr(request.scope.get("route"), "path", "")
            methods = ", ".join(app.openapi()["paths"].get(path, ["get"])).upper()
            headers["Allow"] = methods.replace("GET", "GET, HEAD")
            detail = f"This route takes {headers['Allow']}, not {request.method}."
        return problem_response(error.status_code, detail, (), headers)

    @app.exception_handler(ClientDisconnect)
    async def client_left(_: Request, __: ClientDisconnect) -> Response:
        return Response(status_code=_CLIENT_LEFT)

    @app.exception_handler(Exception)
    async def unexpected_error(_: Request, __: Exception) -> Response:
        return problem_response(500, "fdcell failed on this request. Its log has the details.")

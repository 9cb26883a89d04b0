"""Errors as RFC 9457 problem details."""

import json
from collections.abc import Iterable, Mapping
from http import HTTPStatus
from typing import Any, ClassVar, Literal, Self

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import Field
from pydantic_core import ErrorDetails
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from fdcell.inputs.base import InputCode, explain, fault_of
from fdcell.results.answers import Output
from fdcell.site_files.refusals import Choices

PROBLEM_MEDIA_TYPE = "application/problem+json"

ServiceCode = Literal[
    "too_costly",
    "too_costly_for_a_job",
    "unreadable_file",
    "ambiguous_file",
    "idempotency_key_reused",
    "unauthorized",
    "forbidden",
    "no_such_job",
    "no_such_route",
    "method_not_allowed",
    "no_result",
    "quota_exceeded",
    "too_large",
    "wrong_media_type",
    "busy",
    "too_many_jobs",
    "unavailable",
    "internal_error",
]
ErrorCode = InputCode | ServiceCode
"""Every code that an answer can carry. The spec says only "string", so that a generated client
still reads an answer whose code is newer than it is."""

_MAX_POINTER_PART = 100
_CLIENT_LEFT = 499
"""The status that nginx logs for the same. It reaches only the log and the metrics."""


class FieldError(Output):
    """One thing to mend."""

    pointer: str
    """A JSON Pointer into the request body. Empty for the whole body, a header or a parameter."""
    detail: str
    """What is wrong, and what to send instead."""
    code: str
    """The kind of fault, such as `out_of_range`. It is stable, while `detail` may change."""
    field: str | None = None
    """Present only with `too_many_nulls`: the scenario field that gives too few antennas."""


class Problem(Output):
    """An error, in the form of RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    code: str
    """The kind of error. It is stable, while `detail` may change. On a 422 it is the code of the
    first of `errors`."""
    errors: list[FieldError] = Field(default_factory=list)
    """The fields at fault. Never empty on a 422."""
    choices: Choices | None = None
    """Present only where a file of sites leaves doubt: what would settle it."""


class ApiError(HTTPException):
    """An error to report. A subclass's docstring describes its status in the OpenAPI spec."""

    status: ClassVar[int]
    usual_code: ClassVar[ErrorCode]
    fixed_headers: ClassVar[dict[str, str]] = {}

    def __init__(self, detail: str, *, code: ErrorCode | None = None) -> None:
        super().__init__(self.status, detail, self.fixed_headers)
        self.code = code or self.usual_code
        self.errors: list[FieldError] = []
        self.choices: Choices | None = None

    @classmethod
    def at(cls, pointer: str, detail: str, *, code: ErrorCode | None = None) -> Self:
        """An error about one place in the request."""
        error = cls(detail, code=code)
        error.errors.append(FieldError(pointer=pointer, detail=detail, code=error.code))
        return error


class UnauthorizedError(ApiError):
    """The service needs a key, and none or a wrong one was sent."""

    status = 401
    usual_code = "unauthorized"
    fixed_headers: ClassVar = {"WWW-Authenticate": "Bearer"}


class ForbiddenError(ApiError):
    """The service has no keys, and the request may come from a page on another site."""

    status = 403
    usual_code = "forbidden"


class NotFoundError(ApiError):
    """No such job: it is unknown, expired, deleted, or another key's."""

    status = 404
    usual_code = "no_such_job"


class NoResultError(ApiError):
    """The job has not succeeded."""

    status = 409
    usual_code = "no_result"


class QuotaError(ApiError):
    """The key's jobs hold too many bytes to store another. `detail` says what to delete."""

    status = 409
    usual_code = "quota_exceeded"


class TooLargeError(ApiError):
    """The body is too large."""

    status = 413
    usual_code = "too_large"


class WrongMediaTypeError(ApiError):
    """The body is not marked as JSON, or its Content-Encoding is not gzip."""

    status = 415
    usual_code = "wrong_media_type"


class InvalidError(ApiError):
    """The request is invalid or too costly; `errors` says what to change."""

    status = 422
    usual_code = "invalid"


class BusyError(ApiError):
    """Too many heavy requests or unfinished jobs. Try again after `Retry-After` seconds."""

    status = 429
    usual_code = "busy"
    fixed_headers: ClassVar = {"Retry-After": "2"}


class UnavailableError(ApiError):
    """Something that the request needs is down. Try again after `Retry-After` seconds."""

    status = 503
    usual_code = "unavailable"
    fixed_headers: ClassVar = {"Retry-After": "2"}


def documented(*errors: type[ApiError]) -> dict[int | str, dict[str, Any]]:
    """OpenAPI responses for these errors."""
    content = {PROBLEM_MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {error.status: {"description": error.__doc__, "content": content} for error in errors}


def problem_response(
    status: int,
    code: str,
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
        code=code,
        errors=list(errors),
        choices=choices,
    )
    return Response(
        json.dumps(problem.model_dump(exclude_none=True)), status, headers, PROBLEM_MEDIA_TYPE
    )


def _field_error(error: ErrorDetails, body_path: Iterable[str | int]) -> FieldError:
    parts = (str(p)[:_MAX_POINTER_PART].replace("~", "~0").replace("/", "~1") for p in body_path)
    pointer, fault = "".join(f"/{part}" for part in parts), fault_of(error)
    return FieldError(pointer=pointer, detail=explain(error), code=fault.code, field=fault.field)


def _invalid(errors: list[FieldError]) -> Response:
    more = f" ({len(errors) - 1} more in errors.)" if len(errors) > 1 else ""
    return problem_response(InvalidError.status, errors[0].code, errors[0].detail + more, errors)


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
                error.status, error.code, error.detail, error.errors, error.headers, error.choices
            )
        detail, headers = error.detail, dict(error.headers or {})
        code: ErrorCode = "invalid"
        if error.status_code == HTTPStatus.NOT_FOUND:
            code = "no_such_route"
            root_path = request.app.state.settings.root_path
            detail = f"There is no such route. {root_path}/docs lists them all."
        elif error.status_code == HTTPStatus.METHOD_NOT_ALLOWED:
            code = "method_not_allowed"
            # Starlette names the methods of only the first route with this path.
            path = getattr(request.scope.get("route"), "path", "")
            methods = ", ".join(app.openapi()["paths"].get(path, ["get"])).upper()
            headers["Allow"] = methods.replace("GET", "GET, HEAD")
            detail = f"This route takes {headers['Allow']}, not {request.method}."
        return problem_response(error.status_code, code, detail, (), headers)

    @app.exception_handler(ClientDisconnect)
    async def client_left(_: Request, __: ClientDisconnect) -> Response:
        return Response(status_code=_CLIENT_LEFT)

    @app.exception_handler(Exception)
    async def unexpected_error(_: Request, __: Exception) -> Response:
        detail = "fdcell failed on this request. Its log has the details."
        return problem_response(500, "internal_error", detail)

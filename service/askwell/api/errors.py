"""Every refusal as RFC 9457 problem JSON."""

import logging
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, RedirectResponse, Response
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from askwell import errors
from askwell.problem.fields import shown
from askwell.storage.database import LockTimeoutError, StorageUnavailableError

MEDIA_TYPE = "application/problem+json"
STATUSES: dict[type[Exception], int] = {
    errors.MalformedError: 400,
    errors.UnauthenticatedError: 401,
    errors.ForbiddenError: 403,
    errors.NotFoundError: 404,
    errors.ConflictError: 409,
    errors.TooLargeError: 413,
    errors.InvalidError: 422,
    errors.BusyError: 503,
}
HEADERS = {401: {"WWW-Authenticate": "Bearer"}, 503: {"Retry-After": "2"}}

logger = logging.getLogger(__name__)


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str


DOCUMENTED: dict[int | str, dict[str, Any]] = {
    statuses: {
        "description": text,
        "content": {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}},
    }
    for statuses, text in (("4XX", "Refused: `detail` says why"), ("503", "Send it again later"))
}


def explain(error: Exception, request: Request) -> tuple[int, str]:
    """The status, and what to tell the caller."""
    if isinstance(error, errors.RefusalError):
        return next(s for kind, s in STATUSES.items() if isinstance(error, kind)), str(error)
    if isinstance(error, RequestValidationError):
        return 422, errors.describe(
            [{**fault, "loc": fault["loc"][1:]} for fault in error.errors()]
        )
    if isinstance(error, LockTimeoutError):
        return (
            503,
            "other work in the database has locked the session; send this again later",
        )
    if isinstance(error, StorageUnavailableError):
        logger.warning("The database is unavailable: %s", error)
        return 503, "the database is unavailable or its disk is full; send the request again later"
    if isinstance(error, HTTPException):
        asked = f"{request.method} {shown(request.url.path)}"
        return error.status_code, f"{asked}: {error.detail}; /docs lists the routes"
    if isinstance(error, ClientDisconnect):
        return 400, "the connection closed before the body was complete"
    return 500, "the server failed unexpectedly; its log has the details"


def _without_final_slash(request: Request) -> str | None:
    """Relative, since an absolute address would lose a proxy's prefix and its TLS."""
    path: str = request.scope["raw_path"].decode("latin-1")
    if not path.endswith("/") or not (bare := path.rstrip("/")):
        return None
    query: str = request.scope["query_string"].decode("latin-1")
    return "../" * (len(path) - len(bare)) + bare.rpartition("/")[2] + (query and f"?{query}")


def _respond(request: Request, error: Exception) -> Response:
    status, detail = explain(error, request)
    if status == HTTPStatus.NOT_FOUND and (address := _without_final_slash(request)):
        return RedirectResponse(address)
    problem = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail)
    extra = error.extra if isinstance(error, errors.RefusalError) else {}
    headers = error.headers if isinstance(error, HTTPException) else HEADERS.get(status)
    return JSONResponse({**problem.model_dump(), **extra}, status, headers, MEDIA_TYPE)


def install(app: FastAPI) -> None:
    expected = errors.RefusalError, RequestValidationError, StorageUnavailableError, HTTPException
    for kind in (*expected, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _respond)
    describe = app.openapi

    def describe_with_problem() -> dict[str, Any]:
        document = describe()
        document["components"]["schemas"].setdefault("Problem", Problem.model_json_schema())
        return document

    app.openapi = describe_with_problem  # type: ignore[method-assign]

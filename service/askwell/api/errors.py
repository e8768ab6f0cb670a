"""Every refusal as RFC 9457 problem JSON."""

import logging
from http import HTTPStatus
from typing import Any

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from askwell import errors
from askwell.problem.fields import shown
from askwell.storage.database import StorageUnavailableError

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
        "content": {MEDIA_TYPE: {"schema": Problem.model_json_schema()}},
    }
    for statuses, text in (("4XX", "Refused: `detail` says why"), ("503", "Send it again later"))
}


def explain(error: Exception, request: Request) -> tuple[int, str]:
    """The status, and what to tell the caller."""
    if isinstance(error, errors.RefusalError):
        return STATUSES[type(error)], str(error)
    if isinstance(error, RequestValidationError):
        return 422, errors.describe(
            [{**fault, "loc": fault["loc"][1:]} for fault in error.errors()]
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


def _respond(request: Request, error: Exception) -> JSONResponse:
    status, detail = explain(error, request)
    problem = Problem(title=HTTPStatus(status).phrase, status=status, detail=detail)
    extra = error.extra if isinstance(error, errors.RefusalError) else {}
    headers = error.headers if isinstance(error, HTTPException) else HEADERS.get(status)
    return JSONResponse({**problem.model_dump(), **extra}, status, headers, MEDIA_TYPE)


def install(app: FastAPI) -> None:
    expected = errors.RefusalError, RequestValidationError, StorageUnavailableError, HTTPException
    for kind in (*expected, ClientDisconnect, Exception):
        app.add_exception_handler(kind, _respond)

"""What every page's route does: refuse other sites' forms, set the policy, show errors as pages."""

import logging
from collections.abc import Callable, Coroutine
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute

from askwell.api.errors import explain
from askwell.api.queues import QUEUED
from askwell.dashboard import cookies
from askwell.dashboard.rendering import redirect, render
from askwell.errors import ForbiddenError

POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "  # as Plotly needs them
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
HEADERS = {
    "Content-Security-Policy": POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # `no-referrer` would also blank the Origin of our forms
    "Cache-Control": "no-store",
}

logger = logging.getLogger(__name__)


class PageRoute(APIRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_as_page(request: Request) -> Response:
            try:
                if request.method != "GET":
                    _check_same_origin(request)
                response = await handle(request)
            except Exception as error:
                response = _error_page(request, error)
            response.headers.update(HEADERS)
            cookies.remove_token_cookie(request, response)
            return response

        return handle_as_page


def page_router() -> APIRouter:
    return APIRouter(route_class=PageRoute, dependencies=[QUEUED])


def _check_same_origin(request: Request) -> None:
    """Browsers set both headers themselves, but the first only for TLS and localhost."""
    headers = request.headers
    if "sec-fetch-site" in headers:
        is_own = headers["sec-fetch-site"] == "same-origin"
    else:
        origin = headers.get("origin", "").partition("://")[2]
        is_own = bool(origin) and origin in (headers.get("host"), headers.get("x-forwarded-host"))
    if not is_own:
        raise ForbiddenError(
            "this form was not sent from the dashboard, so nothing was changed. Programs use the "
            "routes under /v1, and a proxy without TLS must pass on the Host header"
        )


def _error_page(request: Request, error: Exception) -> Response:
    status, detail = explain(error, request)
    if status == HTTPStatus.UNAUTHORIZED:
        wanted = quote(request.scope["path"][1:]) if request.method == "GET" else ""
        query = request.scope["query_string"].decode("ascii", "ignore")
        back = {"next": wanted + (f"?{query}" if query else "")} if wanted else {}
        return redirect(request, "sign-in", **back)
    if status == HTTPStatus.INTERNAL_SERVER_ERROR:
        logger.error("A dashboard page failed", exc_info=error)
    can_resend = request.method != "GET" and status == HTTPStatus.SERVICE_UNAVAILABLE
    title = HTTPStatus(status).phrase
    return render(request, "error.html", status, title=title, detail=detail, can_resend=can_resend)

"""Signing in. The cookie holds the token, so revoking the token ends the visit at once."""

import re

from fastapi import Request, Response

from askwell.access import tokens
from askwell.api.access import identify
from askwell.api.context import Run
from askwell.dashboard.forms import read_form
from askwell.dashboard.rendering import redirect, render
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import COOKIE
from askwell.errors import UnauthenticatedError
from askwell.wording import DAY

router = page_router()

COOKIE_SECONDS = 30 * DAY
OWN_PAGE = re.compile(
    r"(new|import|compare|sessions(/[\w%][\w%.~+-]*)+)(\?[\w%.~+=&*-]*)?", re.ASCII
)


@router.get("/sign-in")
async def sign_in_page(request: Request, run: Run) -> Response:
    if not await run.quick(tokens.is_protected):
        return redirect(request, "")
    return render(request, "sign_in.html")


@router.post("/sign-in")
async def sign_in(request: Request) -> Response:
    form = await read_form(request)
    secret, wanted = form.get("token", ""), request.query_params.get("next", "")
    try:
        await identify(request, secret)
    except UnauthenticatedError as error:
        refusal = str(error) if secret else "paste a token first"
        return render(request, "sign_in.html", 403, refusal=refusal)
    response = redirect(request, wanted if OWN_PAGE.fullmatch(wanted) else "")
    # The browser knows of TLS that ends at a proxy, and says so in the Origin.
    secure = request.headers.get("origin", str(request.url)).startswith("https:")
    response.set_cookie(
        COOKIE, secret, COOKIE_SECONDS, secure=secure, httponly=True, samesite="lax"
    )
    return response


@router.post("/sign-out")
async def sign_out(request: Request) -> Response:
    response = redirect(request, "sign-in")
    response.delete_cookie(COOKIE, httponly=True)
    return response

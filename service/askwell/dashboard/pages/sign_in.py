"""Signing in and out."""

import re

from fastapi import Request, Response

from askwell.access import sign_ins, tokens
from askwell.access.roles import LOCAL
from askwell.api.access import identify
from askwell.api.context import Run
from askwell.dashboard import cookies
from askwell.dashboard.forms import read_form
from askwell.dashboard.rendering import redirect, render
from askwell.dashboard.routing import page_router
from askwell.errors import UnauthenticatedError

router = page_router()

OWN_PAGE = re.compile(
    r"(new|import|compare|sessions(/[\w%][\w%.~+-]*)+)(\?[\w%.~+=&*-]*)?", re.ASCII
)


@router.get("/sign-in")
async def sign_in_page(request: Request, run: Run) -> Response:
    if not await run.quick(tokens.is_protected):
        return redirect(request, "")
    return render(request, "sign_in.html")


@router.post("/sign-in")
async def sign_in(request: Request, run: Run) -> Response:
    form = await read_form(request)
    secret, wanted = form.get("token", ""), request.query_params.get("next", "")
    try:
        caller = await identify(request, secret)
    except UnauthenticatedError as error:
        refusal = str(error) if secret else "paste a token first"
        return render(request, "sign_in.html", 403, refusal=refusal)
    response = redirect(request, wanted if OWN_PAGE.fullmatch(wanted) else "")
    if caller is not LOCAL:
        cookies.write(request, response, await run.quick(sign_ins.begin, secret))
    return response


@router.post("/sign-out")
async def sign_out(request: Request, run: Run) -> Response:
    if cookie := cookies.read(request):
        await run.quick(sign_ins.end, cookie)
    response = redirect(request, "sign-in")
    cookies.write(request, response, None)
    return response

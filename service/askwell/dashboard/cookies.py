"""The sign-in cookie.

It is set without a Path, from a page at the dashboard's root. The browser then confines it to that
folder, which is the prefix under which a proxy serves us and which we cannot know.
"""

from fastapi import Request, Response

from askwell.access.sign_ins import LIFETIME_SECONDS

COOKIE = "askwell_sign_in"
TOKEN_COOKIE = "askwell_token"
"""Release 1.0 kept the token itself in this one, for the whole host."""


def read(request: Request) -> str | None:
    """The first of that name: browsers put ours before that of an askwell at a shorter prefix."""
    header = ";".join(request.headers.getlist("cookie"))
    pairs = (cookie.strip().partition("=") for cookie in header.split(";"))
    return next((value for name, _, value in pairs if name == COOKIE), None)


def write(request: Request, response: Response, value: str | None) -> None:
    """None removes it."""
    # The browser knows of TLS that ends at a proxy, and says so in the Origin.
    secure = request.headers.get("origin", str(request.url)).startswith("https:")
    seconds = LIFETIME_SECONDS if value else 0
    response.set_cookie(
        COOKIE, value or "", seconds, path=None, secure=secure, httponly=True, samesite="lax"
    )


def remove_token_cookie(request: Request, response: Response) -> None:
    if TOKEN_COOKIE in request.cookies:
        response.delete_cookie(TOKEN_COOKIE, httponly=True)

"""Who is calling, and whether they may."""

import ipaddress
from collections.abc import Awaitable, Callable
from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from askwell.access import tokens
from askwell.access.roles import LOCAL, Caller, Role
from askwell.api.context import runner_of
from askwell.errors import ForbiddenError
from askwell.problem.fields import shown
from askwell.sessions.service import Service

_bearer = HTTPBearer(auto_error=False, description="Needed once the server has a token.")
PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-real-ip")


def is_loopback(host: str | None) -> bool:
    try:
        address = ipaddress.ip_address(host or "")
    except ValueError:
        return host == "localhost"
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


async def identify(
    request: Request,
    secret: str | None,
    recognise: Callable[[Service, str | None], Caller] = tokens.identify,
) -> Caller:
    runner = await runner_of(request)
    caller = await runner.quick(recognise, secret)
    if caller is LOCAL:
        _check_local(request)
    return caller


def _check_local(request: Request) -> None:
    """Without tokens, neither another machine nor a web page in a local browser may call."""
    remedy = "Create a token with 'askwell-server token create NAME' to allow that"
    proxied = any(header in request.headers for header in PROXY_HEADERS)
    if proxied or not is_loopback(request.client.host if request.client else None):
        raise ForbiddenError(f"this server has no tokens, so it serves no other machine. {remedy}")
    host = request.headers.get("host", "localhost")
    try:
        hostname = urlsplit(f"//{host}").hostname
    except ValueError:
        hostname = None
    if not is_loopback(hostname):
        raise ForbiddenError(
            f"this server has no tokens, so it answers to localhost, not the Host {shown(host)}. "
            f"{remedy}"
        )
    origin = request.headers.get("origin")
    if origin is not None and origin.partition("://")[2] != host:
        raise ForbiddenError(f"requests from a page at the Origin {shown(origin)} are refused")


def _needing(role: Role) -> Callable[..., Awaitable[Caller]]:
    async def caller_with_role(
        request: Request,
        credentials: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)],
    ) -> Caller:
        caller = await identify(request, credentials.credentials if credentials else None)
        caller.require(role, request.path_params.get("name"))
        return caller

    return caller_with_role


# Each also checks that the token covers the session that the path calls `name`.
Viewer = Annotated[Caller, Depends(_needing(Role.VIEWER))]
Worker = Annotated[Caller, Depends(_needing(Role.WORKER))]
Admin = Annotated[Caller, Depends(_needing(Role.ADMIN))]

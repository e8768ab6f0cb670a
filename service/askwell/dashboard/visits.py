"""One request for a page, by someone who may make it."""

import hashlib
import time
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request, Response

from askwell.access import sign_ins
from askwell.access.roles import Caller, Role
from askwell.api.access import identify
from askwell.api.context import Runner, runner_of
from askwell.dashboard import cookies, rendering
from askwell.sessions.views import SessionView
from askwell.wording import MINUTE

REVISION_HEADER = "askwell-revision"
"""static/live.js sends it when it renews a page."""


@dataclass(frozen=True)
class Visit:
    request: Request
    caller: Caller
    run: Runner

    def page(self, template: str, status: int = 200, **context: Any) -> Response:
        return rendering.render(self.request, template, status, caller=self.caller, **context)

    def redirect(self, path: str, **query: object) -> Response:
        return rendering.redirect(self.request, path, **query)

    @property
    def shown_revision(self) -> str | None:
        """What the browser is showing, if it asks in order to renew that."""
        return self.request.headers.get(REVISION_HEADER)


def revision_of(sessions: Iterable[SessionView]) -> str:
    """Changes with any of the sessions, and each minute for the ages that pages show."""
    state = [time.time() // MINUTE, *((s.uid, s.updated_at) for s in sessions)]
    return hashlib.sha256(repr(state).encode()).hexdigest()[:16]


async def _identify(request: Request) -> Caller:
    """A browser by its cookie; a program, which may fetch a report, by its token."""
    cookie = cookies.read(request)
    scheme, _, secret = request.headers.get("authorization", "").partition(" ")
    if not cookie and scheme.lower() == "bearer":
        return await identify(request, secret)
    return await identify(request, cookie, sign_ins.identify)


def _needing(role: Role) -> Callable[[Request], Awaitable[Visit]]:
    async def visit_with_role(request: Request) -> Visit:
        caller = await _identify(request)
        caller.require(role, request.path_params.get("name"))
        return Visit(request, caller, await runner_of(request))

    return visit_with_role


# Each also checks that the token covers the session that the path calls `name`.
ByViewer = Annotated[Visit, Depends(_needing(Role.VIEWER))]
ByWorker = Annotated[Visit, Depends(_needing(Role.WORKER))]
ByAdmin = Annotated[Visit, Depends(_needing(Role.ADMIN))]

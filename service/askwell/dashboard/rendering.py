"""Templates, and the addresses in them.

Every link is relative, so the pages work behind any proxy: with TLS, another name or a prefix.
"""

import secrets
import time
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.datastructures import QueryParams

from askwell import wording
from askwell.access.roles import LOCAL
from askwell.analysis import digits, warnings
from askwell.dashboard import assets
from askwell.dashboard.figures.limits import colour_of
from askwell.dashboard.forms import one_on_each_line
from askwell.sessions.views import moment

templates = jinja2.Environment(
    loader=jinja2.PackageLoader("askwell.dashboard"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)


def session_path(name: str) -> str:
    return f"sessions/{quote(name, safe='')}"


def changed(query: QueryParams, **changes: object) -> str:
    kept = [(name, value) for name, value in query.multi_items() if name not in changes]
    return urlencode([*kept, *changes.items()])


def form_key() -> str:
    """Goes with a form, so that sending it twice has the effect of sending it once."""
    return f"dashboard-{secrets.token_hex(12)}"


templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
templates.globals.update(
    colour_of=colour_of,
    warnings_of=warnings.warnings_of,
    is_overdue=warnings.is_overdue,
    form_key=form_key,
    interval=digits.interval,
    local=LOCAL,
)
templates.filters.update(
    age=wording.age,
    chance=wording.chance,
    changed=changed,
    counted=wording.counted,
    digits_beside=wording.digits_beside,
    digits_within=wording.digits_within,
    duration=wording.duration,
    exact=wording.exact,
    heading=wording.heading,
    moment=moment,
    numbered=wording.numbered,
    one_on_each_line=one_on_each_line,
    percent=wording.percent,
    quantity=wording.quantity,
    rounded=wording.rounded,
    sentence=wording.sentence,
    session_path=session_path,
    shortened=wording.shortened,
    spelled=wording.spelled,
    steps=wording.steps_of,
)


def root_of(request: Request) -> str:
    """The dashboard's first page, as seen from this request's address."""
    return "../" * (request.scope["path"].count("/") - 1) or "./"


def render(request: Request, template: str, status: int = 200, **context: Any) -> HTMLResponse:
    root = root_of(request)
    shared = {
        "root": root,
        "static": root + assets.folder(),
        "now": time.time(),
        "query": request.query_params,
        "caller": None,
        "revision": None,
        "refusal": None,
        "typed": {},
    }
    return HTMLResponse(templates.get_template(template).render(shared | context), status)


def redirect(request: Request, path: str, **query: object) -> RedirectResponse:
    """`path` starts at the dashboard's root, so it cannot lead to another site."""
    return RedirectResponse(
        root_of(request) + path + (f"?{urlencode(query)}" if query else ""), 303
    )

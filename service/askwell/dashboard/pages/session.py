"""A session's tabs."""

from collections.abc import Callable
from typing import Any
from urllib.parse import quote

from fastapi import Response

from askwell.access.roles import LOCAL
from askwell.analysis.snapshot import Snapshot
from askwell.dashboard import snippets
from askwell.dashboard.contents import fit, model, results
from askwell.dashboard.contents.common import Contents, Context, Query, nothing
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByViewer, Visit, revision_of
from askwell.sessions import lifecycle
from askwell.sessions.service import Service

router = page_router()


async def show(
    visit: Visit,
    name: str,
    template: str,
    build: Contents = nothing,
    status: int = 200,
    waits: Callable[[Snapshot], bool] = lambda snapshot: False,
    **context: Any,
) -> Response:
    """A page about one session. If it `waits` for a model, no other page waits for it."""
    snapshot = await visit.run.slow(Snapshot.take, name)

    def render(service: Service) -> Response:
        built = build(service, snapshot, visit.request.query_params)
        session = snapshot.session
        return visit.page(template, status, snapshot=snapshot, session=session, **built, **context)

    return await (visit.run.modelling if waits(snapshot) else visit.run.slow)(render)


async def _show_live(
    visit: Visit, name: str, template: str, build: Contents, **options: Any
) -> Response:
    revision = revision_of([await visit.run.quick(lifecycle.get, name)])
    if revision == visit.shown_revision:
        return Response(status_code=204)
    return await show(visit, name, template, build, revision=revision, **options)


async def _show_modelled(
    visit: Visit,
    name: str,
    template: str,
    build: Contents,
    first: Contents = nothing,
    **options: Any,
) -> Response:
    """A fit takes seconds, so the page comes at once with what is `first`, and fetches the rest."""
    if visit.shown_revision is None:
        return await show(visit, name, template, first, revision="pending", **options)
    return await _show_live(visit, name, template, build, waits=lambda snapshot: True)


@router.get("/sessions/{name}")
async def overview_page(name: str, visit: ByViewer) -> Response:
    stages = results.overview_tab, results.first_overview
    return await _show_modelled(
        visit, name, "overview.html", *stages, waits=lambda snapshot: snapshot.definition.noisy
    )


@router.get("/sessions/{name}/trials")
async def trials_page(name: str, visit: ByViewer) -> Response:
    return await _show_live(visit, name, "trials.html", results.trials_tab)


@router.get("/sessions/{name}/model")
async def model_page(name: str, visit: ByViewer) -> Response:
    return await _show_modelled(visit, name, "model.html", model.model_tab)


@router.get("/sessions/{name}/what-if")
async def what_if_page(name: str, visit: ByViewer) -> Response:
    return await _show_modelled(visit, name, "what_if.html", model.what_if_tab, model.what_if_form)


@router.get("/sessions/{name}/fit")
async def fit_page(name: str, visit: ByViewer) -> Response:
    return await _show_modelled(visit, name, "fit.html", fit.fit_tab)


@router.get("/sessions/{name}/activity")
async def activity_page(name: str, visit: ByViewer) -> Response:
    return await _show_live(visit, name, "activity.html", results.activity_tab)


@router.get("/sessions/{name}/connect")
async def connect_page(name: str, visit: ByViewer) -> Response:
    needs_token = visit.caller is not LOCAL

    def lines(service: Service, snapshot: Snapshot, query: Query) -> Context:
        return {
            "server_url": quote(str(visit.request.base_url).rstrip("/"), safe=":/[]"),
            "needs_token": needs_token,
            "curl": snippets.curl_lines(snapshot.definition, needs_token),
            "python": snippets.python_lines(snapshot.definition),
            "curve_readers": snippets.curve_readers(snapshot.definition),
            "command": snippets.command_line(snapshot.definition),
        }

    return await show(visit, name, "connect.html", lines)

"""A session's tabs."""

from urllib.parse import quote

from fastapi import Response

from askwell.access.roles import LOCAL
from askwell.analysis.snapshot import Snapshot
from askwell.dashboard import contents, snippets
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByViewer, Visit, revision_of
from askwell.sessions import lifecycle
from askwell.sessions.service import Service

router = page_router()


async def show(
    visit: Visit,
    name: str,
    template: str,
    build: contents.Contents = contents.nothing,
    status: int = 200,
    **context: object,
) -> Response:
    """A page about one session, made on a thread that no tell is waiting for."""

    def render(service: Service) -> Response:
        snapshot = Snapshot.take(service, name)
        built = build(service, snapshot, visit.request.query_params)
        session = snapshot.session
        return visit.page(template, status, snapshot=snapshot, session=session, **built, **context)

    return await visit.run.slow(render)


async def _show_live(visit: Visit, name: str, template: str, build: contents.Contents) -> Response:
    revision = revision_of([await visit.run.quick(lifecycle.get, name)])
    if revision == visit.shown_revision:
        return Response(status_code=204)
    return await show(visit, name, template, build, revision=revision)


@router.get("/sessions/{name}")
async def overview_page(name: str, visit: ByViewer) -> Response:
    return await _show_live(visit, name, "overview.html", contents.overview)


@router.get("/sessions/{name}/trials")
async def trials_page(name: str, visit: ByViewer) -> Response:
    return await _show_live(visit, name, "trials.html", contents.trials)


@router.get("/sessions/{name}/model")
async def model_page(name: str, visit: ByViewer) -> Response:
    """A fit takes seconds, so the page comes at once and then fetches its panels."""
    if visit.shown_revision is None:
        return await show(visit, name, "model.html", revision="pending")
    return await _show_live(visit, name, "model.html", contents.modelled)


@router.get("/sessions/{name}/activity")
async def activity_page(name: str, visit: ByViewer) -> Response:
    return await _show_live(visit, name, "activity.html", contents.history)


@router.get("/sessions/{name}/connect")
async def connect_page(name: str, visit: ByViewer) -> Response:
    needs_token = visit.caller is not LOCAL

    def lines(service: Service, snapshot: Snapshot, query: contents.Query) -> contents.Context:
        return {
            "server_url": quote(str(visit.request.base_url).rstrip("/"), safe=":/[]"),
            "needs_token": needs_token,
            "curl": snippets.curl_lines(snapshot.definition, needs_token),
            "python": snippets.python_lines(snapshot.definition),
            "command": snippets.command_line(snapshot.definition),
        }

    return await show(visit, name, "connect.html", lines)

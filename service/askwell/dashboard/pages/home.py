"""The list of sessions, and several of them in one plot."""

from contextlib import suppress

from fastapi import Response

from askwell.access.roles import Role
from askwell.analysis.snapshot import Snapshot
from askwell.analysis.summary import summary_of
from askwell.dashboard.contents.common import scale_of
from askwell.dashboard.figures.progress import comparison
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByViewer, Visit, revision_of
from askwell.errors import NotFoundError
from askwell.sessions import lifecycle
from askwell.sessions.service import Service
from askwell.sessions.views import SessionView

router = page_router()


async def _visible_sessions(visit: Visit) -> list[SessionView]:
    """Unfinished ones first, in an order that a new result does not shuffle."""
    sessions = [s for s in await visit.run.quick(lifecycle.list_all) if visit.caller.sees(s.name)]
    return sorted(sessions, key=lambda s: (s.status != "done", s.created_at), reverse=True)


@router.get("/")
async def home_page(visit: ByViewer) -> Response:
    sessions = await _visible_sessions(visit)
    if (revision := revision_of(sessions)) == visit.shown_revision:
        return Response(status_code=204)

    def render(service: Service) -> Response:
        summaries = []
        for session in sessions:
            with suppress(NotFoundError):  # deleted since it was listed
                summaries.append(summary_of(service, session))
        return visit.page("home.html", summaries=summaries, revision=revision)

    return await visit.run.slow(render)


@router.get("/compare")
async def compare_page(visit: ByViewer) -> Response:
    query = visit.request.query_params
    names = list(dict.fromkeys(query.getlist("session")))
    for name in names:
        visit.caller.require(Role.VIEWER, name)
    sessions = await _visible_sessions(visit)
    if (revision := revision_of(sessions)) == visit.shown_revision:
        return Response(status_code=204)

    def render(service: Service) -> Response:
        snapshots = [Snapshot.take(service, name) for name in names]
        plot, axis = comparison(snapshots, scale_of(query)) if snapshots else (None, None)
        objectives = {
            (o.name, o.goal, s.units.get(o.name))
            for s in snapshots
            for o in s.session.objectives[:1]
        }
        return visit.page(
            "compare.html",
            sessions=sessions,
            snapshots=snapshots,
            plot=plot,
            axis=axis,
            are_alike=len(objectives) <= 1,
            revision=revision,
        )

    return await visit.run.slow(render)

"""Routes for sessions as a whole."""

from fastapi import Response
from pydantic import BaseModel

from askwell import limits
from askwell.access.roles import Role
from askwell.api.access import Admin, Viewer, Worker
from askwell.api.context import Run
from askwell.api.routing import After, Limit, SessionName, router_for
from askwell.engine import algorithms
from askwell.errors import NotFoundError
from askwell.problem.definition import Definition
from askwell.sessions import editing, lifecycle, listing
from askwell.sessions.views import SessionView

router = router_for("sessions")


class Sessions(BaseModel):
    sessions: list[SessionView]


class Algorithms(BaseModel):
    algorithms: list[algorithms.AlgorithmView]


@router.post(
    "/sessions",
    status_code=201,
    responses={200: {"model": SessionView, "description": "It exists with this definition"}},
)
async def create_session(
    definition: Definition, response: Response, caller: Worker, run: Run
) -> SessionView:
    """Sending the same definition again is harmless, so a script can simply be rerun."""
    caller.require(Role.WORKER, definition.name)
    try:
        session, is_new = await run.quick(lifecycle.rejoin, definition), False
    except NotFoundError:
        caller.require(Role.ADMIN)
        for source in definition.learn_from:
            caller.require(Role.VIEWER, source)
        session, is_new = await run.slow(lifecycle.create, definition, caller.name)
    response.status_code = 201 if is_new else 200
    return session


@router.get("/sessions")
async def list_sessions(caller: Viewer, run: Run) -> Sessions:
    sessions = await run.quick(lifecycle.list_all)
    return Sessions(sessions=[session for session in sessions if caller.sees(session.name)])


@router.get("/sessions/{name}")
async def read_session(name: SessionName, caller: Viewer, run: Run) -> SessionView:
    return await run.quick(lifecycle.get, name)


@router.patch("/sessions/{name}")
async def edit_session(
    name: SessionName, edit: editing.Edit, caller: Admin, run: Run
) -> SessionView:
    """Change any part of the definition, or pause and resume. All results are kept."""
    for source in edit.sources:
        caller.require(Role.VIEWER, source)
    return await run.slow(editing.edit, name, edit, caller.name)


@router.delete("/sessions/{name}", status_code=204)
async def delete_session(name: SessionName, caller: Admin, run: Run) -> None:
    """Delete the session with all its results, for good."""
    await run.quick(lifecycle.delete, name, caller.name)


@router.get("/sessions/{name}/events")
async def list_events(
    name: SessionName, caller: Viewer, run: Run, after: After = 0, limit: Limit = limits.PAGE
) -> listing.EventPage:
    """Who changed what, when and why."""
    return await run.quick(listing.events, name, after, limit)


@router.get("/sessions/{name}/adaptation")
async def list_generations(
    name: SessionName, caller: Viewer, run: Run, after: After = 0, limit: Limit = limits.PAGE
) -> listing.GenerationPage:
    """How a differential evolution algorithm is adapting, by generation."""
    return await run.quick(listing.adaptation, name, after, limit)


@router.get("/algorithms")
async def list_algorithms(caller: Viewer) -> Algorithms:
    return Algorithms(algorithms=algorithms.available())

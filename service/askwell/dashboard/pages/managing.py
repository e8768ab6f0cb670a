"""Pausing a session, changing its budget and deleting it."""

from fastapi import Response

from askwell.dashboard.forms import CORRECTABLE, read_form, read_number
from askwell.dashboard.pages.session import show
from askwell.dashboard.rendering import session_path
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByAdmin, ByViewer, Visit
from askwell.errors import validated
from askwell.problem.fields import shown
from askwell.sessions import editing, lifecycle

router = page_router()


@router.get("/sessions/{name}/manage")
async def manage_page(name: str, visit: ByViewer) -> Response:
    return await show(visit, name, "manage.html")


async def _edit(visit: Visit, name: str, note: str, **changes: object) -> Response:
    await visit.run.slow(editing.edit, name, validated(editing.Edit, changes), visit.caller.name)
    return visit.redirect(session_path(name), note=note)


@router.post("/sessions/{name}/pause")
async def pause(name: str, visit: ByAdmin) -> Response:
    form = await read_form(visit.request)
    return await _edit(visit, name, "held", paused=True, reason=form.get("reason") or None)


@router.post("/sessions/{name}/resume")
async def resume(name: str, visit: ByAdmin) -> Response:
    return await _edit(visit, name, "resumed", paused=False)


@router.post("/sessions/{name}/budget")
async def change_budget(name: str, visit: ByAdmin) -> Response:
    form = await read_form(visit.request)
    try:
        budget = read_number(form.get("budget", ""), "budget")
        return await _edit(visit, name, "budget", budget=budget, reason=form.get("why") or None)
    except CORRECTABLE as refusal:
        return await show(visit, name, "manage.html", status=422, refusal=refusal, typed=form)


@router.post("/sessions/{name}/delete")
async def delete(name: str, visit: ByAdmin) -> Response:
    form = await read_form(visit.request)
    if form.get("confirm") != name:
        refusal = f"nothing was deleted, because what you typed is not the name {shown(name)}"
        return await show(visit, name, "manage.html", status=422, refusal=refusal, typed=form)
    await visit.run.quick(lifecycle.delete, name, visit.caller.name)
    return visit.redirect("")

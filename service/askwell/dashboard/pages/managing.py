"""Pausing a session, changing its budget, bounds and limits, and deleting it."""

import hashlib
from collections.abc import Callable
from typing import Any

from fastapi import Response

from askwell.dashboard.definition_form import constraints_in, stop_in
from askwell.dashboard.forms import CORRECTABLE, Form, read_form, read_number
from askwell.dashboard.pages.session import show
from askwell.dashboard.rendering import session_path
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByAdmin, ByViewer, Visit
from askwell.errors import ConflictError, validated
from askwell.problem.fields import shown
from askwell.sessions import editing, lifecycle
from askwell.sessions.views import SessionView

router = page_router()


@router.get("/sessions/{name}/manage")
async def manage_page(name: str, visit: ByViewer) -> Response:
    return await _show_page(visit, name)


async def _show_page(visit: Visit, name: str, status: int = 200, **context: Any) -> Response:
    return await show(
        visit, name, "manage.html", status=status, fingerprint=_fingerprint, **context
    )


async def _edit(visit: Visit, name: str, note: str, **changes: object) -> Response:
    await visit.run.slow(editing.edit, name, validated(editing.Edit, changes), visit.caller.name)
    return visit.redirect(session_path(name), note=note)


@router.post("/sessions/{name}/pause")
async def pause(name: str, visit: ByAdmin) -> Response:
    form = await read_form(visit.request)
    return await _edit(visit, name, "held", paused=True, reason=form.get("reason") or None)


@router.post("/sessions/{name}/resume")
async def resume(name: str, visit: ByAdmin) -> Response:
    rerun = "rerun" in await read_form(visit.request)
    return await _edit(visit, name, "rerun" if rerun else "resumed", paused=False, rerun=rerun)


@router.post("/sessions/{name}/budget")
async def change_budget(name: str, visit: ByAdmin) -> Response:
    def changes(form: Form, session: SessionView) -> dict[str, Any]:
        stop = {"stop": stop_in(form)} if "target" in form else {}
        return {"budget": read_number(form.get("budget", ""), "budget"), **stop}

    return await _edit_by_form(visit, name, "budget", changes)


@router.post("/sessions/{name}/limits")
async def change_limits(name: str, visit: ByAdmin) -> Response:
    def changes(form: Form, session: SessionView) -> dict[str, Any]:
        if form.get("shown") != _fingerprint(session):
            raise ConflictError(
                "someone changed the bounds or limits after you opened this page. Compare what "
                "you typed with the definition beside it, and send it again"
            )
        parameters = [parameter.model_dump() for parameter in session.parameters]
        for parameter in parameters:
            for field in ("low", "high", "start"):
                if (text := form.get(f"{field}.{parameter['name']}")) is not None:
                    parameter[field] = read_number(text, f"{field} of {parameter['name']!r}")
        return {"parameters": parameters, **constraints_in(form)}

    return await _edit_by_form(visit, name, "limits", changes)


async def _edit_by_form(
    visit: Visit, name: str, note: str, changes: Callable[[Form, SessionView], dict[str, Any]]
) -> Response:
    form = await read_form(visit.request)
    try:
        wanted = changes(form, await visit.run.quick(lifecycle.get, name))
        return await _edit(visit, name, note, reason=form.get(f"why.{note}") or None, **wanted)
    except CORRECTABLE as refusal:
        return await _show_page(visit, name, 422, refusal=refusal, typed=form)


def _fingerprint(session: SessionView) -> str:
    fields = {"parameters", "parameter_constraints", "outcome_constraints"}
    return hashlib.sha256(session.model_dump_json(include=fields).encode()).hexdigest()[:16]


@router.post("/sessions/{name}/delete")
async def delete(name: str, visit: ByAdmin) -> Response:
    form = await read_form(visit.request)
    if form.get("confirm") != name:
        refusal = f"nothing was deleted, because what you typed is not the name {shown(name)}"
        return await _show_page(visit, name, 422, refusal=refusal, typed=form)
    await visit.run.quick(lifecycle.delete, name, visit.caller.name)
    return visit.redirect("")

"""The form for a new session."""

from contextlib import suppress
from typing import Any

from fastapi import Response

from askwell import limits
from askwell.access.roles import Role
from askwell.dashboard.definition_form import definition_in, objective_rows, related_form, rows
from askwell.dashboard.forms import CORRECTABLE, Form, read_form_with_file
from askwell.dashboard.parameter_rows import KINDS
from askwell.dashboard.rendering import session_path
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByAdmin, Visit
from askwell.errors import NotFoundError, validated
from askwell.optimizers.registry import ALGORITHMS
from askwell.problem.definition import Definition
from askwell.sessions import lifecycle
from askwell.sessions.scope import reading
from askwell.sessions.service import Service

router = page_router()


@router.get("/new")
async def new_session_page(visit: ByAdmin) -> Response:
    like = await visit.run.quick(_definition_of, visit, visit.request.query_params.get("like"))
    return _show_form(visit, related_form(like) if like else Form())


def _definition_of(service: Service, visit: Visit, name: str | None) -> Definition | None:
    if not name:
        return None
    visit.caller.require(Role.VIEWER, name)
    with reading(service, name) as transaction:
        return transaction.definition


@router.post("/new")
async def create_by_hand(visit: ByAdmin) -> Response:
    form = await read_form_with_file(visit.request)

    def create(service: Service) -> Response:
        like = None
        with suppress(NotFoundError):  # deleted since the form was filled in
            like = _definition_of(service, visit, form.get("like"))
        definition = validated(Definition, definition_in(form, like))
        visit.caller.require(Role.ADMIN, definition.name)
        for source in definition.learn_from:
            visit.caller.require(Role.VIEWER, source)
        lifecycle.create(service, definition, visit.caller.name)
        return visit.redirect(session_path(definition.name))

    try:
        return await visit.run.slow(create)
    except CORRECTABLE as refusal:
        return _show_form(visit, form, 422, refusal=refusal)


def _show_form(visit: Visit, form: Form, status: int = 200, **context: Any) -> Response:
    return visit.page(
        "new.html",
        status,
        typed=form,
        parameters=rows(form, "parameter") or [{}, {}],
        objectives=objective_rows(form),
        quantities=rows(form, "quantity"),
        measured=rows(form, "measured"),
        kinds=KINDS,
        algorithms=ALGORITHMS,
        limits=limits,
        **context,
    )

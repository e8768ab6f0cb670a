"""Running trials by hand: the next point, its result, and corrections."""

from typing import Any

from fastapi import Response

from askwell.analysis.margins import margins_of
from askwell.analysis.snapshot import Snapshot
from askwell.dashboard.contents.common import Context, Query
from askwell.dashboard.contents.fit import trial_curves
from askwell.dashboard.curve_form import told_curves
from askwell.dashboard.forms import (
    CORRECTABLE,
    Form,
    read_form,
    read_form_with_file,
    read_numbers,
    read_parameters,
)
from askwell.dashboard.pages.session import show
from askwell.dashboard.rendering import session_path
from askwell.dashboard.routing import page_router
from askwell.dashboard.visits import ByAdmin, ByViewer, ByWorker, Visit
from askwell.errors import NotFoundError, validated
from askwell.sessions import adding, retracting, telling
from askwell.sessions.asking import Ask
from askwell.sessions.reports import Report
from askwell.sessions.scope import reading
from askwell.sessions.service import Service
from askwell.sessions.views import TrialView
from askwell.storage.records import TrialState

router = page_router()


@router.post("/sessions/{name}/ask")
async def ask_by_hand(name: str, visit: ByWorker) -> Response:
    form = await read_form(visit.request)
    worker = f"{visit.caller.name[:100]} (by hand)"
    request = validated(Ask, {"key": form.get("key"), "worker": worker})
    answer = await visit.run.ask(name, request, visit.caller.name)
    if not answer.trials:
        return visit.redirect(session_path(name), note=answer.status)
    return visit.redirect(f"{session_path(name)}/trials/{answer.trials[0].id}")


@router.get("/sessions/{name}/trials/{number}")
async def trial_page(name: str, number: int, visit: ByViewer) -> Response:
    return await _show_trial(visit, name, number)


async def _show_trial(
    visit: Visit, name: str, number: int, status: int = 200, **context: Any
) -> Response:
    def trial(service: Service, snapshot: Snapshot, query: Query) -> Context:
        record = snapshot.numbered(number)
        if record is None:
            raise NotFoundError(f"the session {name!r} has no trial {number}")
        is_judged = record.state == TrialState.COMPLETED
        return {
            "trial": TrialView.of(record, snapshot.definition),
            "record": record,
            "margins": margins_of(snapshot.definition, record, snapshot.completed)
            if is_judged
            else [],
            "curves": trial_curves(service, snapshot, number),
        }

    return await show(visit, name, "trial.html", trial, status, **context)


@router.post("/sessions/{name}/trials/{number}/tell")
async def tell_by_hand(name: str, number: int, visit: ByWorker) -> Response:
    form = await read_form_with_file(visit.request)

    def tell(service: Service) -> str:
        report = validated(Report, _report(service, name, form))
        return telling.tell(service, name, number, report, visit.caller.name).state

    try:
        state = await visit.run.quick(tell)
    except CORRECTABLE as refusal:
        return await _show_trial(visit, name, number, 422, refusal=refusal, typed=form)
    return visit.redirect(session_path(name), note=state, trial=number)


@router.post("/sessions/{name}/trials/{number}/retract")
async def retract_by_hand(name: str, number: int, visit: ByAdmin) -> Response:
    form = await read_form(visit.request)
    try:
        request = validated(retracting.Retraction, {"reason": form.get("reason", "")})
        await visit.run.quick(retracting.retract, name, number, request, visit.caller.name)
    except CORRECTABLE as refusal:
        return await _show_trial(visit, name, number, 422, refusal=refusal, typed=form)
    return visit.redirect(f"{session_path(name)}/trials/{number}")


@router.get("/sessions/{name}/add")
async def add_page(name: str, visit: ByWorker) -> Response:
    return await show(visit, name, "add.html")


@router.post("/sessions/{name}/add")
async def add_by_hand(name: str, visit: ByWorker) -> Response:
    form = await read_form_with_file(visit.request)

    def add(service: Service) -> Response:
        addition = validated(
            adding.Addition, _report(service, name, form) | {"key": form.get("key")}
        )
        trial = adding.add(service, name, addition, visit.caller.name)
        return visit.redirect(session_path(name), note=trial.state, trial=trial.id)

    try:
        return await visit.run.quick(add)
    except CORRECTABLE as refusal:
        return await show(visit, name, "add.html", status=422, refusal=refusal, typed=form)


def _report(service: Service, name: str, form: Form) -> dict[str, Any]:
    with reading(service, name) as transaction:
        definition = transaction.definition
    return {
        "metrics": read_numbers(form, "metric"),
        "curves": told_curves(form, definition.measured_curves),
        "std_errors": read_numbers(form, "error"),
        "parameters": read_parameters(form, definition),
        "metadata": {"note": form["note"]} if form.get("note") else {},
        "failed": (form["failed"] or True) if "failed" in form else None,
        "retry": "retry" in form,
        "session_uid": form.get("session_uid"),
    }

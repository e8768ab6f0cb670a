"""Routes for asking, telling and reading trials."""

from fastapi import Request

from askwell import limits
from askwell.api.access import Admin, Viewer, Worker
from askwell.api.context import Run
from askwell.api.routing import After, Limit, SessionName, TrialId, router_for
from askwell.sessions import adding, listing, retracting, telling
from askwell.sessions.asking import Answer, Ask
from askwell.sessions.old_workers import is_old_worker
from askwell.sessions.reports import Report
from askwell.sessions.views import TrialView
from askwell.storage.records import TrialState

router = router_for("trials")


@router.post("/sessions/{name}/ask")
async def ask(
    name: SessionName, caller: Worker, run: Run, http: Request, request: Ask | None = None
) -> Answer:
    """The next points to evaluate. The body may be left out."""
    is_old = is_old_worker(http.headers.get("user-agent", ""), await http.body())
    return await run.ask(name, request or Ask(), caller.name, is_old)


@router.post("/sessions/{name}/trials/{id}/tell")
async def tell(
    name: SessionName, number: TrialId, report: Report, caller: Worker, run: Run
) -> TrialView:
    """Report a result or a failure. It is on disk when the answer comes."""
    return await run.quick(telling.tell, name, number, report, caller.name)


@router.post("/sessions/{name}/trials/{id}/heartbeat")
async def heartbeat(name: SessionName, number: TrialId, caller: Worker, run: Run) -> TrialView:
    """Renew the trial's lease."""
    return await run.quick(telling.heartbeat, name, number, caller.name)


@router.post("/sessions/{name}/trials/{id}/retract")
async def retract(
    name: SessionName, number: TrialId, request: retracting.Retraction, caller: Admin, run: Run
) -> TrialView:
    """Take a trial out of the search and the budget. It can be told again, corrected."""
    return await run.quick(retracting.retract, name, number, request, caller.name)


@router.post("/sessions/{name}/trials", status_code=201)
async def add_trial(
    name: SessionName, request: adding.Addition, caller: Worker, run: Run
) -> TrialView:
    """Add a result from elsewhere, or queue a point for the next ask."""
    return await run.quick(adding.add, name, request, caller.name)


@router.get("/sessions/{name}/trials")
async def list_trials(
    name: SessionName,
    caller: Viewer,
    run: Run,
    state: TrialState | None = None,
    after: After = 0,
    limit: Limit = limits.PAGE,
) -> listing.TrialPage:
    return await run.quick(listing.trials, name, state, after, limit)


@router.get("/sessions/{name}/trials/{id}")
async def read_trial(name: SessionName, number: TrialId, caller: Viewer, run: Run) -> TrialView:
    return await run.quick(listing.trial, name, number)


@router.get("/sessions/{name}/trials/{id}/curves")
async def read_curves(
    name: SessionName, number: TrialId, caller: Viewer, run: Run
) -> listing.ToldCurves:
    """The trial's simulated curves, as told."""
    return await run.slow(listing.curves, name, number)

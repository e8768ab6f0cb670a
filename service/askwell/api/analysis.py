"""Routes for what the results say."""

from typing import Annotated

from fastapi import Query

from askwell.analysis import predictions
from askwell.analysis.best import Best, best_of
from askwell.analysis.fit import Fit, fit_of
from askwell.analysis.morning_check import MorningCheck, morning_check
from askwell.analysis.precedences import Precedences, precedences
from askwell.analysis.relaxing import Margins, with_relaxations
from askwell.analysis.snapshot import Snapshot
from askwell.analysis.sources import Sources, sources_of
from askwell.analysis.what_if import Designs, WhatIf, what_if
from askwell.api.access import Viewer
from askwell.api.context import Run
from askwell.api.routing import SessionName, router_for

router = router_for("insight")

Metric = Annotated[str | None, Query(description="The first objective, unless given.")]


@router.get("/sessions/{name}/best", response_model_exclude_unset=True)
async def best(name: SessionName, caller: Viewer, run: Run) -> Best:
    snapshot = await run.slow(Snapshot.take, name)
    return await (run.modelling if snapshot.definition.noisy else run.slow)(best_of, snapshot)


@router.get("/sessions/{name}/outlook")
async def outlook(
    name: SessionName,
    caller: Viewer,
    run: Run,
    trend_only: Annotated[bool, Query(description="Without a model, so at once.")] = False,
) -> MorningCheck:
    """Whether more runs would help, and what needs attention."""
    snapshot = await run.slow(Snapshot.take, name)
    return await (run.slow if trend_only else run.modelling)(morning_check, snapshot, trend_only)


@router.post("/sessions/{name}/predict")
async def predict(
    name: SessionName, question: predictions.Question, caller: Viewer, run: Run
) -> predictions.Predictions:
    """A model's mean and 95% interval at the given points."""
    return await run.modelling(predictions.predict, await run.slow(Snapshot.take, name), question)


@router.get("/sessions/{name}/importance")
async def importance(
    name: SessionName, caller: Viewer, run: Run, metric: Metric = None
) -> predictions.Importance:
    """How much each parameter matters, according to the model."""
    return await run.modelling(predictions.importance, await run.slow(Snapshot.take, name), metric)


@router.get("/sessions/{name}/precedences")
async def precedences_that_matter(
    name: SessionName, caller: Viewer, run: Run, metric: Metric = None
) -> Precedences:
    """Which items of an order should come before which, and in which direction."""
    return await run.modelling(precedences, await run.slow(Snapshot.take, name), metric)


@router.get("/sessions/{name}/accuracy")
async def accuracy(
    name: SessionName, caller: Viewer, run: Run, metric: Metric = None
) -> predictions.Accuracy:
    """How far the model can be trusted, by leaving out one result at a time."""
    return await run.modelling(predictions.accuracy, await run.slow(Snapshot.take, name), metric)


@router.post("/sessions/{name}/what-if")
async def try_designs(name: SessionName, question: WhatIf, caller: Viewer, run: Run) -> Designs:
    """Every metric at the given points, and the chance that each meets the limits."""
    return await run.modelling(what_if, await run.slow(Snapshot.take, name), question)


@router.get("/sessions/{name}/margins")
async def margins(name: SessionName, caller: Viewer, run: Run) -> Margins:
    """How far the best design is from each limit, and what relaxing those that bind would buy."""
    return await run.modelling(with_relaxations, await run.slow(Snapshot.take, name))


@router.get("/sessions/{name}/sources")
async def sources(name: SessionName, caller: Viewer, run: Run) -> Sources:
    """How well each earlier session and each cheap level agrees with the real results."""
    return await run.modelling(sources_of, await run.slow(Snapshot.take, name))


@router.get("/sessions/{name}/fit")
async def fit(name: SessionName, caller: Viewer, run: Run) -> Fit:
    """The parameters that match the measured data best, and how well each is known."""
    return await run.modelling(fit_of, await run.slow(Snapshot.take, name))

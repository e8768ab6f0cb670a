"""Routes for what the results say."""

from typing import Annotated

from fastapi import Query

from askwell.api.access import Viewer
from askwell.api.context import Run
from askwell.api.routing import SessionName, router_for
from askwell.sessions import insight

router = router_for("insight")

Metric = Annotated[str | None, Query(description="The first objective, unless given.")]


@router.get("/sessions/{name}/best")
async def best(name: SessionName, caller: Viewer, run: Run) -> insight.Best:
    return await run.slow(insight.best, name)


@router.post("/sessions/{name}/predict")
async def predict(
    name: SessionName, question: insight.Question, caller: Viewer, run: Run
) -> insight.Predictions:
    """A model's mean and standard deviation at the given points."""
    return await run.slow(insight.predict, name, question)


@router.get("/sessions/{name}/importance")
async def importance(
    name: SessionName, caller: Viewer, run: Run, metric: Metric = None
) -> insight.Importance:
    """How much each parameter matters, according to the model."""
    return await run.slow(insight.importance, name, metric)


@router.get("/sessions/{name}/accuracy")
async def accuracy(
    name: SessionName, caller: Viewer, run: Run, metric: Metric = None
) -> insight.Accuracy:
    """How far the model can be trusted, by leaving out one result at a time."""
    return await run.slow(insight.accuracy, name, metric)

"""What a model of the results says, whichever algorithm runs."""

from operator import methodcaller
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field

from askwell import limits
from askwell.analysis.model_data import ModelData
from askwell.analysis.snapshot import Snapshot
from askwell.engine.encoding import near_bounds
from askwell.errors import InvalidError
from askwell.optimizers.domain import Floats
from askwell.problem.fields import Input, Name, OneOrMany, ParameterValue, Values
from askwell.problem.space import Space, context_of
from askwell.sessions.results import read_point
from askwell.sessions.service import Service


class Question(Input):
    points: Annotated[
        list[dict[Name, ParameterValue]], Field(min_length=1, max_length=limits.POINTS), OneOrMany
    ]
    metric: Name | None = Field(None, description="The first objective, unless given.")


class Prediction(BaseModel):
    parameters: Values
    mean: float
    std: float


class Predictions(BaseModel):
    metric: str
    predictions: list[Prediction]


class Importance(BaseModel):
    metric: str
    importance: dict[str, float] = Field(description="Shares of the variation, summing to 1.")


class HeldOut(BaseModel):
    id: int
    observed: float
    mean: float
    std: float


class Accuracy(BaseModel):
    """Each trial as predicted from the others."""

    metric: str
    rmse: float
    r_squared: float
    coverage: float = Field(description="The share that lies within 1.96 standard deviations.")
    trials: list[HeldOut]


def predict(service: Service, snapshot: Snapshot, question: Question) -> Predictions:
    definition = snapshot.definition
    settings = [
        read_point(definition, given, {}, field=f"points[{index}]")
        for index, given in enumerate(question.points)
    ]
    points = Space.of(definition).encode(settings)
    for index in np.flatnonzero(
        ~near_bounds(points) | context_of(definition, settings).any(axis=1)
    ):
        raise InvalidError(f"points[{index}] lies far outside the bounds; choose one inside")
    data = ModelData.of(snapshot, question.metric)
    means, stds = map(_finite, data.consult(service, methodcaller("predict", points)))
    predictions = [
        Prediction(parameters=values, mean=mean, std=std)
        for values, mean, std in zip(settings, means, stds, strict=True)
    ]
    return Predictions(metric=data.metric, predictions=predictions)


def importance(service: Service, snapshot: Snapshot, metric: str | None = None) -> Importance:
    data = ModelData.of(snapshot, metric)
    shares = _finite(data.consult(service, methodcaller("importance")))
    by_name = dict.fromkeys(data.definition.by_name, 0.0)
    by_name.update(zip((p.name for p in Space.of(data.definition).axes), shares, strict=True))
    return Importance(metric=data.metric, importance=by_name)


def accuracy(service: Service, snapshot: Snapshot, metric: str | None = None) -> Accuracy:
    data = ModelData.of(snapshot, metric)
    rows, means, stds = data.consult(service, methodcaller("leave_one_out"))
    trials = [data.trials[row] for row in rows]
    observed = np.array([trial.metrics[data.metric] for trial in trials])
    scale = np.abs(observed).max() or 1.0  # squares of a 1e200 penalty would overflow
    with np.errstate(all="ignore"):
        mean_square = np.mean((means / scale - observed / scale) ** 2)
        summary = [scale * np.sqrt(mean_square), 1 - mean_square / np.var(observed / scale)]
        coverage = np.mean(np.abs(means - observed) <= 1.96 * stds)
    rmse, r_squared = _finite(np.array(summary))
    held_out = [
        HeldOut(id=trial.number, observed=value, mean=mean, std=std)
        for trial, value, mean, std in zip(
            trials, observed, _finite(means), _finite(stds), strict=True
        )
    ]
    return Accuracy(
        metric=data.metric, rmse=rmse, r_squared=r_squared, coverage=coverage, trials=held_out
    )


def _finite(numbers: Floats) -> list[float]:
    return list(np.nan_to_num(numbers).tolist())

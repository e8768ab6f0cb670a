"""What the results say: the best of them, and a model of them, whichever algorithm runs."""

from contextlib import suppress
from operator import methodcaller
from typing import Annotated

import numpy as np
from pydantic import BaseModel, Field

from askwell import limits
from askwell.engine.step import placed
from askwell.errors import ConflictError, InvalidError
from askwell.optimizers.domain import Floats
from askwell.problem import losses
from askwell.problem.definition import Definition
from askwell.problem.fields import Input, Name, OneOrMany, ParameterValue, Values
from askwell.problem.space import Space
from askwell.sessions.evidence import Evidence
from askwell.sessions.reports import read_point
from askwell.sessions.service import Service
from askwell.sessions.transaction import reading
from askwell.sessions.views import TrialView
from askwell.storage.records import Trial, TrialState


class Best(BaseModel):
    best: TrialView | None = Field(description="The best observed. Null with several objectives.")
    pareto: list[TrialView] = Field(description="The feasible trials that no other beats.")
    recommended: TrialView | None = Field(description="If noisy, the model's choice; else `best`.")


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


def best(service: Service, name: str) -> Best:
    definition, completed = _completed(service, name)
    front = [TrialView.of(trial, definition) for trial in losses.pareto(definition, completed)]
    if len(definition.objectives) > 1 or not front:
        return Best(best=None, pareto=front, recommended=None)
    recommended = front[0]
    if definition.noisy:
        with suppress(ConflictError):
            recommended = TrialView.of(_recommend(service, definition, completed), definition)
    return Best(best=front[0], pareto=front, recommended=recommended)


def _recommend(service: Service, definition: Definition, completed: list[Trial]) -> Trial:
    objective = definition.objectives[0]
    evidence = Evidence.of(definition, completed, objective.name, fewest=3)
    candidates = losses.contenders(definition, evidence.trials)
    if not candidates:
        raise ConflictError("the model knows no feasible trial")
    points = Space.of(definition).encode([trial.parameters for trial in candidates])
    choose = methodcaller("best_among", points, maximize=objective.goal == "maximize")
    chosen = candidates[int(evidence.consult(service, choose))]
    # The best run there, so that another trial than `best` always means another point.
    runs = [trial for trial in candidates if trial.parameters == chosen.parameters]
    return losses.pareto(definition, runs)[0]


def predict(service: Service, name: str, question: Question) -> Predictions:
    definition, completed = _completed(service, name)
    settings = [
        read_point(definition, given, {}, field=f"points[{index}]")
        for index, given in enumerate(question.points)
    ]
    points = Space.of(definition).encode(settings)
    for index in np.flatnonzero(~placed(points)):
        raise InvalidError(f"points[{index}] lies far outside the bounds; choose one inside")
    evidence = Evidence.of(definition, completed, question.metric)
    means, stds = map(_finite, evidence.consult(service, methodcaller("predict", points)))
    predictions = [
        Prediction(parameters=values, mean=mean, std=std)
        for values, mean, std in zip(settings, means, stds, strict=True)
    ]
    return Predictions(metric=evidence.metric, predictions=predictions)


def importance(service: Service, name: str, metric: str | None = None) -> Importance:
    evidence = Evidence.of(*_completed(service, name), metric)
    shares = _finite(evidence.consult(service, methodcaller("importance")))
    by_name = dict.fromkeys(evidence.definition.by_name, 0.0)
    by_name.update(zip((p.name for p in Space.of(evidence.definition).axes), shares, strict=True))
    return Importance(metric=evidence.metric, importance=by_name)


def accuracy(service: Service, name: str, metric: str | None = None) -> Accuracy:
    evidence = Evidence.of(*_completed(service, name), metric)
    rows, means, stds = evidence.consult(service, methodcaller("leave_one_out"))
    trials = [evidence.trials[row] for row in rows]
    observed = np.array([trial.metrics[evidence.metric] for trial in trials])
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
        metric=evidence.metric, rmse=rmse, r_squared=r_squared, coverage=coverage, trials=held_out
    )


def _completed(service: Service, name: str) -> tuple[Definition, list[Trial]]:
    with reading(service, name) as transaction:
        return transaction.definition, transaction.log.trials(TrialState.COMPLETED)


def _finite(numbers: Floats) -> list[float]:
    return list(np.nan_to_num(numbers).tolist())

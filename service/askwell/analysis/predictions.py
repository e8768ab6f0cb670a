"""What a model of the results says, whichever algorithm runs."""

from collections.abc import Sequence

import numpy as np
from pydantic import BaseModel, Field

from askwell.analysis.estimates import Estimate, Estimator, Points, read_designs
from askwell.analysis.model_data import ModelData
from askwell.analysis.snapshot import Snapshot
from askwell.errors import ConflictError, InvalidError
from askwell.optimizers import importance as effects
from askwell.optimizers.domain import Floats
from askwell.problem.fields import Input, Name, Values
from askwell.problem.space import Space
from askwell.sessions.service import Service

GOOD, FAIR = 0.9, 0.5
"""Of the variation between results, explained without each of them."""
MOST = 0.9
"""Of the ranges, vouched for by some run."""


class Question(Input):
    points: Points
    metric: Name | None = Field(None, description="The first objective, unless given.")


class Prediction(Estimate):
    parameters: Values


class Predictions(BaseModel):
    metric: str
    predictions: list[Prediction]


class Importance(BaseModel):
    metric: str
    importance: dict[str, float] = Field(description="Shares of the variation, summing to 1.")
    low: dict[str, float] = Field(description="With `high`, how far each share may be off.")
    high: dict[str, float]
    summary: str = Field(description="Which region it speaks for.")


class HeldOut(BaseModel):
    id: int
    observed: float
    mean: float
    std: float


class Accuracy(BaseModel):
    """Each trial as predicted from the others. Near repeats count once."""

    metric: str
    rmse: float
    r_squared: float
    coverage: float = Field(description="The share that lies within 1.96 standard deviations.")
    trials: list[HeldOut]
    vouched_share: float = Field(
        description="Of the ranges: where predictions are not extrapolated."
    )
    summary: str


def predict(service: Service, snapshot: Snapshot, question: Question) -> Predictions:
    settings = read_designs(snapshot.definition, question.points)
    metric = question.metric or snapshot.definition.objectives[0].name
    estimator = Estimator.of(service, snapshot, [metric])
    return service.compute.run("analysis", _predict, estimator, settings)


def _predict(estimator: Estimator, settings: Sequence[Values]) -> Predictions:
    found = estimator.estimates(settings)
    for reason in estimator.unmodelled.values():
        raise ConflictError(reason)
    (metric,) = [*estimator.exact, *estimator.data]
    predictions = []
    for index, (values, estimates) in enumerate(zip(settings, found, strict=True)):
        if metric not in estimates:
            raise InvalidError(f"points[{index}]: the formula of {metric!r} is undefined there")
        predictions.append(Prediction(parameters=values, **dict(estimates[metric])))
    return Predictions(metric=metric, predictions=predictions)


def importance(service: Service, snapshot: Snapshot, metric: str | None = None) -> Importance:
    return ModelData.of(service, snapshot, metric).consult(service, _importance)


def _importance(data: ModelData) -> Importance:
    def by_name(shares: Floats) -> dict[str, float]:
        varied = [parameter.name for parameter in Space.of(data.definition).varied]
        shares_by_name = dict(zip(varied, _finite(shares), strict=True))
        return dict.fromkeys(data.definition.by_name, 0.0) | shares_by_name

    expected, low, high = map(by_name, effects.importance(data.model))
    summary = "The shares are for the whole ranges"
    if (vouched := _vouched_share(data)) < MOST:
        summary += (
            f", but runs vouch for only {vouched:.0%} of those. A parameter that seems not to "
            "matter may do so elsewhere"
        )
    return Importance(
        metric=data.metric, importance=expected, low=low, high=high, summary=f"{summary}."
    )


def accuracy(service: Service, snapshot: Snapshot, metric: str | None = None) -> Accuracy:
    return ModelData.of(service, snapshot, metric).consult(service, _accuracy)


def _accuracy(data: ModelData) -> Accuracy:
    rows, means, stds = data.model.leave_one_out()
    observed = np.take(data.values, rows)
    scale = np.abs(observed).max() or 1.0  # squares of a 1e200 penalty would overflow
    with np.errstate(all="ignore"):
        mean_square = np.mean((means / scale - observed / scale) ** 2)
        figures = [scale * np.sqrt(mean_square), 1 - mean_square / np.var(observed / scale)]
        coverage = np.mean(np.abs(means - observed) <= 1.96 * stds)
    rmse, r_squared = _finite(np.array(figures))
    held_out = [
        HeldOut(id=data.numbers[row], observed=value, mean=mean, std=std)
        for row, value, mean, std in zip(rows, observed, _finite(means), _finite(stds), strict=True)
    ]
    vouched = _vouched_share(data)
    return Accuracy(
        metric=data.metric,
        rmse=rmse,
        r_squared=r_squared,
        coverage=coverage,
        trials=held_out,
        vouched_share=vouched,
        summary=_in_words(r_squared, vouched),
    )


def _in_words(r_squared: float, vouched: float) -> str:
    if r_squared < FAIR:
        return "The model predicts poorly, even among the runs. Do not rely on it."
    how = "well" if r_squared >= GOOD else "only roughly"
    if vouched >= MOST:
        return f"The model predicts {how}, and runs vouch for {vouched:.0%} of the ranges."
    return (
        f"Near the runs the model predicts {how}. They vouch for {vouched:.0%} of the ranges; "
        "elsewhere it is a guess."
    )


def _vouched_share(data: ModelData) -> float:
    points = Space.of(data.definition).sample(500, np.random.default_rng(0))
    return float(np.mean(~data.model.belief(points).extrapolated))


def _finite(numbers: Floats) -> list[float]:
    return list(np.nan_to_num(numbers).tolist())

"""What models say about a search as a whole, whichever algorithm runs it. For a worker process."""

from dataclasses import dataclass

import numpy as np

from askwell.engine.encoding import PackedCurves, encode_results
from askwell.optimizers.metric_model import MetricModel, ModelError
from askwell.problem.space import Space
from askwell.problem.stored import read_definition
from askwell.storage.records import Trial


@dataclass(frozen=True)
class Recommendation:
    trial: int
    expected: float
    """The objective there, without the luck of that run."""


def recommendation(stored: str, trials: list[Trial]) -> Recommendation | None:
    """The trial whose point a model of noisy results rates best, if it has one."""
    definition = read_definition(stored)
    results, used = encode_results(definition, trials, everything=False)
    values, errors = results.objectives[:, 0], results.std_errors
    rows = np.flatnonzero(~results.failed & (results.constraints <= 0).all(axis=1))
    assert errors is not None
    try:
        model = MetricModel(
            Space.of(definition), results.points, values, errors[:, 0], True, sign=1
        )
    except ModelError:
        return None
    if not len(rows):
        return None
    means = model.predict(results.points[rows])[0]
    return Recommendation(
        used[rows[means.argmin()]].number, definition.objectives[0].sign * means.min()
    )


def remaining_gain(stored: str, trials: list[Trial], curves: PackedCurves | None) -> float:
    """A further gain in the first objective that is unlikely to be exceeded. It may be infinite."""
    return float("inf")

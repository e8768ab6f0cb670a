"""Which result to use when results are noisy: the models' choice, not the luckiest run."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.metric_model import MetricModel, ModelError
from askwell.optimizers.penalties import penalties
from askwell.optimizers.protocol import Results, Task

LIKELY = 0.8
"""The chance of meeting all limits that makes a result safe to recommend."""


class Recommendation(NamedTuple):
    row: int
    expected: float
    """The first loss there, without the luck of that run."""
    chance: float
    """That it truly meets all limits. Below `LIKELY` only if no result reaches that."""


def recommended(task: Task, results: Results) -> Recommendation | None:
    """The best by the models among the results that were told as feasible, if there is one."""
    losses = results.objectives[:, 0]
    usable = np.asarray(~np.isnan(results.objectives).any(1))
    usable[usable] = ~penalties(results.points[usable], losses[usable])
    rows = np.flatnonzero(usable & results.within(task.domain) & (results.constraints <= 0).all(1))
    if not len(rows):
        return None
    errors = None if results.std_errors is None else results.std_errors[:, 0]
    expected, _ = _denoised(task, results, rows, losses, errors)
    chances = np.ones(len(rows))
    for excess in results.constraints.T:
        mean, std = _denoised(task, results, rows, excess, None)
        chances *= np.where(std > 0, ndtr(-mean / np.where(std > 0, std, 1)), 1)
    best = np.lexsort((expected, -np.minimum(chances, LIKELY)))[0]
    return Recommendation(int(rows[best]), float(expected[best]), float(chances[best]))


def _denoised(
    task: Task, results: Results, rows: Ints, values: Floats, errors: Floats | None
) -> tuple[Floats, Floats]:
    """The mean and standard deviation at some rows. Without a model, what was told stands."""
    try:
        model = MetricModel(
            task.domain, results.points, values, errors, True, sign=1, context=results.context
        )
    except ModelError:
        return values[rows], np.zeros(len(rows))
    return model.predict(results.points[rows])

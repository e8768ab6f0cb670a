"""All that keeps a step from a point: constraints on parameters and outcomes, and failures."""

import numpy as np

from askwell.optimizers.acquisition.failures import FailureModel
from askwell.optimizers.bayesian.calibration.runs import LARGEST_MODEL, Runs
from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.ensemble import Ensemble
from askwell.optimizers.gp.residuals import FINE

CAUTION, MARGIN = 0.5, 1e-5
"""Steps aim inside an outcome's limit: by standard deviations, and by a share of its usual size."""

LEAST_CHANCE = 0.6
"""Of success, for a point to be worth a run."""


class Limits:
    """Learned from the same `rows` as the residuals' model."""

    def __init__(self, runs: Runs, rows: Ints) -> None:
        self._runs, self._outcomes, self._failures = runs, None, None
        measured = rows[np.isfinite(runs.constraints[rows]).all(1)]
        if runs.task.constraints and len(measured) > 1:
            values = runs.constraints[measured] / runs.constraint_sizes
            self._anchor, self._level = runs.features[measured[0]], values[0]
            offsets, unknown = runs.features[measured] - self._anchor, values[0] * np.nan
            self._outcomes = Ensemble(
                offsets, values - values[0], unknown, runs.task.noisy, FINE.kernels
            )
        gaps = runs.gaps(runs.points[rows[0]])
        failed = np.flatnonzero(runs.failed)
        if len(failed):
            near = np.concatenate([rows, failed[np.argsort(gaps[failed])[:LARGEST_MODEL]]])
            centre = runs.features[rows[0]]
            self._failures = FailureModel(runs.features[near], runs.failed[near], centre)

    def __call__(self, points: Floats) -> Floats:
        """(points, limits), of about unit scale: at most 0 where a run is worth trying."""
        columns, features = [self._runs.task.domain.excess(points)], self._runs.encode(points)
        if self._outcomes:
            offsets = features - self._anchor
            doubt = CAUTION * np.sqrt(self._outcomes.variance(offsets)) + MARGIN
            columns.append(self._level + self._outcomes.predict(offsets) + doubt)
        if self._failures:
            shortfall = np.log(LEAST_CHANCE) - self._failures.log_success(features)
            columns.append(shortfall[:, None])
        return np.hstack(columns)

"""What the runs of a calibration say about its misfit, by way of their residuals.

The misfit is a narrow valley whose walls the runs hardly climb, so a model of its values is flat
just where the data determine a parameter. The residuals are nearly linear there.

Their expected error σ, as a root mean square, also bounds that of the misfit. As in `belief`, the
variance is (κ σ)² + (ERROR_FACTOR β u)², with κ and β from results that are left out.
"""

from collections.abc import Mapping

import numpy as np

from askwell.optimizers.domain import Domain, Floats, Ints
from askwell.optimizers.gp.coverage import Coverage
from askwell.optimizers.gp.residuals import FINE, ROUGH, Detail, ResidualModel
from askwell.optimizers.metric_model import FINEST_DETAIL, Model, ModelError, representatives

MOST_CURVES, FOLDS, BATCH = 100, 16, 50

LEAST_SHARE = 0.25
"""Of the results must have residuals. With fewer, the misfits of the others say more."""

ERROR_FACTOR = 0.5
"""Set on the tuning families of benchmarks/calibration."""

WILD = 100.0
"""A misfit this many times the upper quartile is a blow-up, which would spoil the whole model."""


class MisfitModel(Model):
    """`residuals` are by row, and `measured` is as in `Task`.

    Results without residuals test the model, and are predicted as they were told.
    """

    def __init__(
        self,
        domain: Domain,
        points: Floats,
        misfits: Floats,
        residuals: Mapping[int, Floats],
        measured: Floats | None,
        noisy: bool = False,
        *,
        context: Floats | None = None,
    ) -> None:
        self._residuals = {row: one for row, one in residuals.items() if np.isfinite(one).all()}
        self._measured = measured
        super().__init__(domain, points, misfits, None, noisy, sign=1, context=context)

    def leave_one_out(self) -> tuple[Ints, Floats, Floats]:
        return self._rows, *self._held_out

    def bounded(self, points: Floats) -> tuple[Floats, Floats]:
        centre, doubt, *_ = self._believe(self._features(points))
        heights = (centre + np.array([[-1], [0], [1]]) * doubt) / self._highest
        low, middle, high = heights.clip(0, 2)
        return middle, (high - low) / 2

    def _fit(self, features: Floats, values: Floats, errors: Floats) -> None:
        used = np.flatnonzero(np.isin(self._rows, list(self._residuals)))
        if len(used) < max(features.shape[1] + 2, LEAST_SHARE * len(values)):
            raise ModelError("too few results have curves")
        used = used[values[used] <= WILD * np.quantile(values[used], 0.75, method="lower")]
        used = used[representatives(features[used], values[used], MOST_CURVES)]
        used = used[np.argsort(values[used], kind="stable")]
        if not np.ptp(values[used]):
            raise ModelError("it takes at least two different results")
        self._highest, self._coverage = values[used[-1]], Coverage(features[used])
        self._size = len(self._residuals[self._rows[used[0]]])

        def model(some: Ints, detail: Detail) -> ResidualModel:
            residuals = np.array([self._residuals[row] for row in self._rows[some]])
            return ResidualModel(features[some], residuals, self._measured, self._noisy, detail)

        self._model, self._floor = model(used, FINE), 0.0
        if self._noisy:  # the model smooths noise away, but it adds to each misfit that is told
            told, smooth = values[used] ** 2, self._predict(features[used])[0] ** 2
            weights = 1 / (told + (FINEST_DETAIL * self._highest) ** 2)  # low ones show it best
            self._floor = max(float(np.average(told - smooth, weights=weights)), 0)
        found = np.array(self._predict(features))
        self._noise = float(np.mean((values - found[0])[used[: len(used) // 2 + 1]] ** 2))
        for fold in (used[first::FOLDS] for first in range(min(FOLDS, len(used)))):
            others = model(used[~np.isin(used, fold)], ROUGH)
            found[:, fold] = self._misfits(others, features[fold])
        self._held_out = found[0], np.sqrt(found[1] ** 2 + self._noise)

        isolation = self._coverage.remoteness(features) ** 2
        isolation[used] = self._coverage.remoteness_of_runs() ** 2
        squares = np.minimum(np.abs(values - found[0]), self._highest) ** 2
        expected = self._held_out[1] ** 2 + (FINEST_DETAIL * self._highest) ** 2
        self._excess = max(float(np.average(squares / expected, weights=isolation)), 1)
        self._per_remoteness = squares.sum() / isolation.sum()
        if not np.isfinite([self._excess, self._per_remoteness]).all():
            raise ModelError("the residuals cannot be modelled")

    def _predict(self, features: Floats) -> tuple[Floats, Floats]:
        batches = np.array_split(features, len(features) // BATCH + 1)
        centre, std = np.hstack([self._misfits(self._model, batch) for batch in batches])
        return centre, std

    def _misfits(self, model: ResidualModel, features: Floats) -> Floats:
        """(2, n): each with its standard deviation."""
        if not len(features):
            return np.empty((2, 0))
        squares = model.sum_of_squares(features) / self._size + self._floor
        return np.sqrt([squares, model.doubt(features) ** 2 / self._size])

    def _widened(self, std: Floats, remoteness: Floats) -> Floats:
        seen = self._excess * std**2 + self._per_remoteness * (ERROR_FACTOR * remoteness) ** 2
        # The model's own doubt is of changes from the best run, and leaves out that run's noise.
        return np.asarray(np.sqrt(seen + self._noisy * self._noise))

    def _in_units(self, warped: Floats) -> Floats:
        return warped.clip(0)

"""Models of what a source found, in the metric's own units, as a `Relation` needs them.

Rows of features come best first. Columns beyond `axes` are parameters that only the source varied,
and are held at their values in its best run.
"""

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.ensemble import Ensemble
from askwell.optimizers.gp.hyperparameters import Hyperparameters
from askwell.optimizers.gp.likelihood import ModelError
from askwell.optimizers.gp.model import GaussianProcess

MOST_COMPONENTS = 12
"""Of a set of curves. Finer detail is lost in the difference between two problems."""

KERNELS = 32

WILDEST = 3
"""How far above its highest result a model may go, in ranges. Undoing a warp can explode."""


class _SourceModel:
    def __init__(self, features: Floats, axes: int) -> None:
        self._varied = np.ptp(features, axis=0) > 0
        if not self._varied.any():
            raise ModelError("all results are at one point")
        self.unseen, self._best = ~self._varied[:axes], features[0]

    def _inputs(self, points: Floats) -> Floats:
        if len(self._best) > points.shape[1]:
            points = np.hstack([points, np.tile(self._best[points.shape[1] :], (len(points), 1))])
        return points[:, self._varied]

    def _typical_change(self, features: Floats, changes: Floats) -> float:
        """Results crowd around the best, so that only the distant ones show the size of things."""
        gaps = np.linalg.norm(features - features[0], axis=1)
        distant = changes[(gaps >= gaps.max() / 4) & (changes > 0)]
        return float(np.median(distant) if len(distant) else changes.max())


class NumberModel(_SourceModel):
    """`sign` is -1 for a metric whose long tail points down."""

    def __init__(
        self,
        features: Floats,
        values: Floats,
        axes: int,
        *,
        groups: Ints | None,
        bendable: int,
        sign: int,
        noisy: bool,
        start: Hyperparameters | None,
        steps: int,
    ) -> None:
        super().__init__(features, axes)
        inputs, self._sign = features[:, self._varied], sign
        if start and len(start.frame) != inputs.shape[1]:
            start = None
        if groups is not None:
            groups = np.concatenate([groups, np.arange(axes, len(self._varied))])[self._varied]
            groups = np.searchsorted(groups, groups)
        self._process = GaussianProcess(
            inputs,
            sign * values,
            inputs[0],
            noisy=noisy,
            start=start,
            steps=steps,
            groups=groups,
            bendable=int(self._varied[:bendable].sum()),
        )
        self.settings = self._process.settings
        self.unit = self._typical_change(inputs, np.abs(values - values[0]))
        self._ceiling = WILDEST * float(np.ptp(values)) / self._process.scale.unit

    def mean(self, points: Floats) -> Floats:
        return self.predict(points)[0]

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        process = self._process
        heights, doubts = process.heights(*process.predict(self._inputs(points)))
        values = self._sign * process.scale.values(np.minimum(heights, self._ceiling))
        return values[:, None], process.scale.unit * np.minimum(doubts, self._ceiling)


class CurveModel(_SourceModel):
    """Of all the residuals of a calibration, by their principal components."""

    def __init__(self, features: Floats, residuals: Floats, axes: int, *, noisy: bool) -> None:
        super().__init__(features, axes)
        inputs, changes = features[:, self._varied], residuals - residuals[0]
        if not changes.any():
            raise ModelError("it takes at least two different results")
        lengths = np.linalg.norm(changes, axis=1)
        self.unit, self._anchor = self._typical_change(inputs, lengths), inputs[0]
        # Each run has an equal say, so that the small changes near the best fit are kept.
        directions = changes / lengths.clip(1e-9 * self.unit)[:, None]
        energies, mixes = np.linalg.eigh(directions @ directions.T)
        kept = np.flatnonzero(energies > 1e-10 * energies[-1])[-MOST_COMPONENTS:]
        self._basis = (mixes[:, kept] / np.sqrt(energies[kept])).T @ directions
        self._own, levels = residuals[0], np.full(len(kept), np.nan)
        components = changes @ self._basis.T
        self._ensemble = Ensemble(inputs - self._anchor, components, levels, noisy, KERNELS)

    def mean(self, points: Floats) -> Floats:
        components = self._ensemble.predict(self._inputs(points) - self._anchor)
        return np.asarray(self._own + components @ self._basis)

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        variances = self._ensemble.variance(self._inputs(points) - self._anchor)
        return self.mean(points), np.sqrt(variances.sum(1))

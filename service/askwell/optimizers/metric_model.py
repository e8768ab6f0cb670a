"""What the results say about one metric, whichever algorithm chose the points."""

import numpy as np

from askwell.optimizers.domain import Domain, Floats, Ints
from askwell.optimizers.gp.features import Features, spread_out, thinned
from askwell.optimizers.gp.likelihood import ModelError
from askwell.optimizers.gp.model import GaussianProcess
from askwell.optimizers.gp.warps import long_tail
from askwell.optimizers.penalties import penalties

__all__ = ["MetricModel", "ModelError"]

LARGEST_MODEL = 200
FINEST_DETAIL = 1e-4
"""Of the metric's spread. Results that crowd an optimum must not set the scale for the rest."""

NEAR_REPEAT = 0.002
"""Of the results' extent. Exact results this close say the same, and count once."""

IMPORTANCE_SAMPLES = 256
BATCH = 2000


class MetricModel:
    """A deterministic model of one metric, in its own units. Raises `ModelError` if there is none.

    Values that are not finite are left out. So are penalties, which lie on the bad side: `sign` is
    1 if the metric is minimised, -1 if it is maximised, and 0 if that is unknown. Of very many
    results it uses the extremes and an even spread of the rest. `context` is as in `Results`, and
    predictions are for a context of 0.
    """

    def __init__(
        self,
        domain: Domain,
        points: Floats,
        values: Floats,
        std_errors: Floats | None = None,
        noisy: bool = False,
        *,
        sign: int = 0,
        context: Floats | None = None,
    ) -> None:
        self._domain = domain
        self._features = Features(domain, 0 if context is None else context.shape[1])
        encoded = self._features(points, context)
        rows = np.flatnonzero(np.isfinite(values))
        for side in (sign,) if sign else (1, -1):
            rows = rows[~penalties(encoded[rows], side * values[rows])]
        if len(rows) < 2:
            raise ModelError("it takes at least two different results")
        told = np.full(len(values), np.nan) if std_errors is None else std_errors
        first, means, errors = _merge_repeats(encoded[rows], values[rows], told[rows], noisy)
        encoded, self._sign = encoded[rows[first]], long_tail(means)
        used = _representatives(encoded, means)
        if not noisy:
            used = used[_apart(encoded[used], (sign or self._sign) * means[used])]
        self._rows = rows[first[used]]
        with np.errstate(all="ignore"):
            self._model = GaussianProcess(
                encoded[used],
                self._sign * means[used],
                encoded[used].mean(0),
                errors=errors[used],
                noisy=noisy,
                thorough=True,
                least_unit=FINEST_DETAIL * np.ptp(means),
            )

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The expected value at each point, and its standard deviation without noise."""
        batches = np.array_split(self._features(points), len(points) // BATCH + 1)
        return self._in_units(*np.hstack([self._model.predict(batch) for batch in batches]))

    def importance(self) -> Floats:
        """Each parameter's share of the metric's variation over the domain, interactions included.

        These are Sobol's total effects by Jansen's estimator, scaled to sum to 1.
        """
        rng = np.random.default_rng(0)
        count = IMPORTANCE_SAMPLES * (4 if self._domain.dimension <= 12 else 1)
        base, other = self._domain.sample(count, rng), self._domain.sample(count, rng)
        before = self._bounded(base)
        effects = np.zeros(self._domain.dimension)
        for coordinate in range(len(effects)):
            changed = base.copy()
            changed[:, coordinate] = other[:, coordinate]
            effects[coordinate] = np.mean((self._bounded(changed) - before) ** 2)
        return effects / effects.sum() if effects.any() else np.full_like(effects, 1 / len(effects))

    def leave_one_out(self) -> tuple[Ints, Floats, Floats]:
        """Indices of the results used, and the mean and deviation of each given all the others."""
        return self._rows, *self._in_units(*self._model.leave_one_out())

    def best_among(self, points: Floats, maximize: bool = False) -> int:
        """The index of the point with the best expected value."""
        mean = self.predict(points)[0]
        return int(mean.argmax() if maximize else mean.argmin())

    def _in_units(self, mean: Floats, std: Floats) -> tuple[Floats, Floats]:
        height, spread = self._model.heights(mean, std)
        return self._sign * self._model.scale.values(height), self._model.scale.unit * spread

    def _bounded(self, points: Floats) -> Floats:
        """Heights, held near the observed range so that a wild corner cannot decide importance."""
        heights = self._model.heights(*self._model.predict(self._features(points)))[0]
        highest = self._model.factors.sample.heights.max()
        return np.asarray(np.clip(heights, -highest, 2 * highest))


def _merge_repeats(
    points: Floats, values: Floats, errors: Floats, noisy: bool
) -> tuple[Ints, Floats, Floats]:
    """For each distinct point: its first row, its mean value, and that mean's standard error.

    A noisy model learns the noise from the repeats, so they stay apart if it has room for them.
    """
    if noisy and len(values) <= LARGEST_MODEL:
        return np.arange(len(values)), values, errors
    _, first, group, counts = np.unique(
        points, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    means = np.bincount(group, values / counts[group])
    spare = len(values) - len(first)
    with np.errstate(over="ignore"):
        if noisy and spare >= 4:
            scatter = np.sqrt(((values - means[group]) ** 2).sum() / spare)
            errors = np.where(np.isnan(errors), scatter, errors)
        merged = np.sqrt(np.bincount(group, errors**2)) / counts
    order = np.argsort(first)
    merged[~np.isfinite(merged)] = np.nan
    return first[order], np.asarray(means[order], dtype=np.float64), merged[order]


def _apart(points: Floats, losses: Floats) -> Ints:
    """Rows without the near repeats of a better one, unless they differ in what they say."""
    order = np.argsort(losses, kind="stable")
    said = losses / max(np.ptp(losses), 1e-300) * np.ptp(points, axis=0).max()
    gap = NEAR_REPEAT * np.ptp(points, axis=0).max()
    return np.sort(order[thinned(np.column_stack([points, said])[order], gap)])


def _representatives(points: Floats, values: Floats) -> Ints:
    if len(values) <= LARGEST_MODEL:
        return np.arange(len(values))
    order, tail = np.argsort(values, kind="stable"), LARGEST_MODEL // 5
    extremes, others = np.concatenate([order[:tail], order[-tail:]]), order[tail:-tail]
    spread = spread_out(points[others], LARGEST_MODEL - 2 * tail, points[extremes])
    return np.sort(np.concatenate([extremes, others[spread]]))

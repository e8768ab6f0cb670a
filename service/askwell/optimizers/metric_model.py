"""What the results say about one metric, whichever algorithm chose the points."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from askwell.optimizers.belief import VOUCHED, Belief, Doubt, heights_of
from askwell.optimizers.domain import Domain, Floats, Ints
from askwell.optimizers.gp.coverage import Coverage
from askwell.optimizers.gp.features import Features, distances, spread_out, thinned
from askwell.optimizers.gp.likelihood import ModelError
from askwell.optimizers.gp.model import GaussianProcess
from askwell.optimizers.gp.warps import long_tail
from askwell.optimizers.penalties import penalties

__all__ = ["MetricModel", "Model", "ModelError", "representatives"]

LARGEST_MODEL = 200
FINEST_DETAIL = 1e-4
"""Of the metric's spread. Results that crowd an optimum must not set the scale for the rest."""

NEAR_REPEAT = 0.002
"""Of the results' extent. Exact results this close say the same, and count once."""

BESIDE = 0.02
"""Of a range. Within this of an exact result, a prediction is drawn onto it."""

BATCH = 2000


class Model(ABC):
    """A deterministic model of one metric, in its own units. Raises `ModelError` if there is none.

    Values that are not finite are left out. So are penalties, which lie on the bad side: `sign` is
    1 if the metric is minimised, -1 if it is maximised, and 0 if that is unknown. Of very many
    results it uses the extremes and an even spread of the rest. `context` is as in `Results`, and
    predictions are for a context of 0.
    """

    _coverage: Coverage
    _noise: float
    """The variance that the fit leaves unexplained, on its own scale."""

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
        self.domain, self._noisy = domain, noisy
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
        self._exact = encoded, means, errors
        used = representatives(encoded, means)
        if not noisy:
            used = used[_apart(encoded[used], (sign or self._sign) * means[used])]
        self._rows = rows[first[used]]
        with np.errstate(all="ignore"):
            self._fit(encoded[used], means[used], errors[used])

    def belief(self, points: Floats) -> Belief:
        """Without noise."""
        batches = np.array_split(self._features(points), len(points) // BATCH + 1)
        centre, doubt, shift, remoteness = np.hstack([self._believe(batch) for batch in batches])
        return Belief(centre, doubt, self._in_units, shift, remoteness > VOUCHED)

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The expected value at each point, and its standard deviation without noise."""
        belief = self.belief(points)
        return belief.mean, belief.std

    @abstractmethod
    def leave_one_out(self) -> tuple[Ints, Floats, Floats]:
        """Indices of the results used, and the mean and deviation of each given all the others."""

    @abstractmethod
    def bounded(self, points: Floats) -> tuple[Floats, Floats]:
        """Heights and their doubts, held near those seen, so that a wild corner cannot dominate."""

    def correlation(self, points: Floats, others: Floats) -> Floats:
        """Of the model's errors at each point and its partner, roughly."""
        apart = np.linalg.norm(self._features(points) - self._features(others), axis=1)
        return self._coverage.correlation(apart)

    @abstractmethod
    def _fit(self, features: Floats, values: Floats, errors: Floats) -> None:
        """To the results in `_rows`. Sets `_coverage` and `_noise`."""

    @abstractmethod
    def _predict(self, features: Floats) -> tuple[Floats, Floats]:
        """The centre and standard deviation, on the fit's own scale."""

    @abstractmethod
    def _widened(self, std: Floats, remoteness: Floats) -> Floats: ...

    @abstractmethod
    def _in_units(self, warped: Floats) -> Floats: ...

    def _believe(self, features: Floats) -> Floats:
        """(4, n): the warped centre and doubt, the shift, and the remoteness."""
        centre, std = self._predict(features)
        remoteness = self._coverage.remoteness(features)
        shift, is_run = np.zeros(len(features)), np.zeros(len(features), dtype=np.bool_)
        if not self._noisy and len(features):
            # The fit leaves fine detail, such as remeshing's, unexplained. It is real all the same.
            apart = distances(features, self._exact[0])
            nearest, (misses, reaches) = apart.argmin(1), self._misses
            closeness = np.exp(-((apart.min(1) / reaches[nearest]) ** 2))
            shift = closeness * misses[nearest]
            std = np.sqrt(std**2 + (1 - closeness) * self._noise)
            is_run = (closeness == 1) & ~(self._exact[2][nearest] > 0)
            shift[is_run] = self._exact[1][nearest[is_run]] - self._in_units(centre[is_run])
        doubt = np.where(is_run, 0, self._widened(std, remoteness))
        return np.array([centre, doubt, shift, np.where(is_run, 0, remoteness)])

    @cached_property
    def _misses(self) -> tuple[Floats, Floats]:
        """By how much the fit misses each exact result, and how far that is felt."""
        points, values, errors = self._exact
        misses = values - self._in_units(self._predict(points)[0])
        neighbour = KDTree(points).query(points, k=[2])[0][:, 0]
        return np.where(errors > 0, 0, misses), np.clip(neighbour / 3, 1e-12, BESIDE)


class MetricModel(Model):
    """A Gaussian process of the values themselves."""

    def _fit(self, features: Floats, values: Floats, errors: Floats) -> None:
        on_grid = _is_grid(features[:, self._features.fine_columns])
        finest = FINEST_DETAIL * np.ptp(self._exact[1])
        # An exact fit of each level of a grid would leave the scale free.
        self._model = GaussianProcess(
            features,
            self._sign * values,
            features.mean(0),
            errors=np.fmax(errors, finest) if on_grid and not self._noisy else errors,
            noisy=self._noisy,
            thorough=True,
            groups=self._features.groups,
            least_unit=finest,
        )
        self._doubt = Doubt(self._model, self._noisy, on_grid)
        self._coverage, self._noise = self._doubt.coverage, self._model.noise

    def leave_one_out(self) -> tuple[Ints, Floats, Floats]:
        mean, std = self._model.leave_one_out()
        belief = Belief(mean, std, self._in_units, 0 * mean, mean > np.inf)
        return self._rows, belief.mean, belief.std

    def bounded(self, points: Floats) -> tuple[Floats, Floats]:
        centre, doubt, *_ = self._believe(self._features(points))
        highest = self._model.factors.sample.heights.max()
        heights = heights_of(self._model, centre + np.array([[-1], [0], [1]]) * doubt)
        low, middle, high = heights.clip(-highest, 2 * highest)
        return middle, (high - low) / 2

    def _predict(self, features: Floats) -> tuple[Floats, Floats]:
        return self._model.predict(features)

    def _widened(self, std: Floats, remoteness: Floats) -> Floats:
        return self._doubt.widened(std, remoteness)

    def _in_units(self, warped: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return self._sign * self._model.scale.values(heights_of(self._model, warped))


def _is_grid(points: Floats) -> bool:
    """Whether continuous coordinates each take few values, as in a factorial design."""
    return points.size > 0 and all(2 * len(np.unique(c)) <= len(c) for c in points.T)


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


def representatives(points: Floats, values: Floats, most: int = LARGEST_MODEL) -> Ints:
    """The rows of the extremes, and of an even spread of the rest."""
    if len(values) <= most:
        return np.arange(len(values))
    order, tail = np.argsort(values, kind="stable"), most // 5
    extremes, others = np.concatenate([order[:tail], order[-tail:]]), order[tail:-tail]
    spread = spread_out(points[others], most - 2 * tail, points[extremes])
    return np.sort(np.concatenate([extremes, others[spread]]))

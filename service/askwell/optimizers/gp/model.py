"""A Gaussian process for one metric."""

from functools import cached_property

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.bends import bent
from askwell.optimizers.gp.fitting import UNFIT, fit
from askwell.optimizers.gp.hyperparameters import Hyperparameters
from askwell.optimizers.gp.kernels import Placed, place
from askwell.optimizers.gp.likelihood import Factorization, ModelError, Sample, whitener
from askwell.optimizers.gp.priors import Shape
from askwell.optimizers.gp.warps import HeightScale, rounded

COLD_STEPS = 24
WARM_STEPS = 11
THOROUGH_STEPS = 40


class GaussianProcess:
    """Predicts a metric on a warped scale, on which its lowest value is 0 and a typical one is 1.

    Points are rows of features. The fit continues from `start` for `steps`; `restart` also fits
    from the priors, and keeps the better of the two; a `thorough` fit then goes on for longer.
    """

    def __init__(
        self,
        points: Floats,
        values: Floats,
        centre: Floats,
        *,
        errors: Floats | None = None,
        noisy: bool = False,
        shape: Shape = "any",
        start: Hyperparameters | None = None,
        steps: int = WARM_STEPS,
        restart: bool = False,
        thorough: bool = False,
        least_unit: float = 0.0,
        groups: Ints | None = None,
        bendable: int = 0,
    ) -> None:
        if len(values) < 2 or values.min() == values.max():
            raise ModelError("it takes at least two different results")
        if not np.ptp(points, axis=0).any():
            raise ModelError("all results are at one point")
        self.points, self.centre = points, centre
        self.scale = HeightScale.of(values, least_unit)
        told = None if errors is None or np.isnan(errors).all() else errors / self.scale.unit
        heights = self.scale.heights(values)
        # Results far outside the box show the range over which the metric is likely to vary.
        self._extent = np.maximum(np.ptp(points, axis=0), 1)
        offsets = (points - centre) / self._extent
        told = None if told is None else rounded(told)
        sample = Sample(offsets, heights, told, noisy, shape, groups, bendable)
        learned = _learn(sample, start and start.stretched(self._extent), steps, restart)
        if thorough:
            learned = _learn(sample, learned, THOROUGH_STEPS, restart=False)
        self.settings = learned.stretched(1 / self._extent)
        self.factors = Factorization(sample, learned)
        self.kernel = self.factors.gram.kernel
        self._anchor(self.factors.points, self.factors.whiten, self.factors.weights)

    @cached_property
    def noise(self) -> float:
        """The variance that the model does not try to explain, typical of the better results."""
        factors = self.factors
        better = factors.targets <= np.median(factors.targets)
        return factors.variance * float(np.median(factors.unexplained[better]))

    @property
    def log_unit(self) -> float:
        """The log of what one warped unit is worth in the metric's own, at the lowest value."""
        return float(np.log(self.factors.size * self.factors.warp.offset) + np.log(self.scale.unit))

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and standard deviation without noise, each (m,), at (m, a) points.

        With c the kernel between a point and the results, as RW (2.42):

            mean = μ + cᵀ w
            variance = σ² (k(x, x) - cᵀ K⁻¹ c + (1 - 1ᵀ K⁻¹ c)² / (1ᵀ K⁻¹ 1))
        """
        placed = self._place(points)
        cross = self.kernel.between(placed, self._known)
        white = cross @ self._whiten.T
        variance = self.kernel.variance(placed) - (white * white).sum(1)
        variance += (1 - white @ self._ones) ** 2 / self._precision_of_level
        std = np.sqrt(self.factors.variance * np.maximum(variance, 1e-20))
        return self.factors.level + cross @ self._weights, std

    def expect(self, points: Floats) -> None:
        """Take it that results will come in at these points, just as predicted.

        The mean stays. W grows by a block: with B = C Wᵀ for the kernel C between new and old
        points, and V the whitener of K_new - B Bᵀ, it becomes [[W, 0], [-V B W, V]].
        """
        new = self._place(points)
        known = Placed(*map(np.concatenate, zip(self._known, new, strict=True)))
        cross = self.kernel.between(new, self._known) @ self._whiten.T
        noise = self.noise / self.factors.variance
        own = self.kernel.between(new, new)
        own += np.diag(noise + 1e-10 * own.diagonal())
        corner = whitener(own - cross @ cross.T)
        zeros = np.zeros((len(self._whiten), len(points)))
        whiten = np.block([[self._whiten, zeros], [-corner @ cross @ self._whiten, corner]])
        self._anchor(known, whiten, np.concatenate([self._weights, np.zeros(len(points))]))

    def leave_one_out(self) -> tuple[Floats, Floats]:
        """The mean and standard deviation, noise included, of each result given the others.

        They are y_i - w_i / P_ii and √(σ² / P_ii), as RW (5.12).
        """
        factors = self.factors
        precision = (factors.root**2).sum(0)
        mean = factors.targets - factors.weights / precision
        return mean, np.sqrt(factors.variance / precision)

    def warp(self, values: Floats) -> Floats:
        return self.factors.warp.apply(self.scale.heights(values)) / self.factors.size

    def heights(self, mean: Floats, std: Floats) -> tuple[Floats, Floats]:
        """A prediction as a height: its median, and half of its central 68% interval."""
        warped = np.array([mean - std, mean, mean + std]) * self.factors.size
        low, middle, high = self.factors.warp.invert(warped)
        return middle, (high - low) / 2

    def _place(self, points: Floats) -> Placed:
        offsets = bent((points - self.centre) / self._extent, self.settings.bends)
        return place(offsets, self.factors.frame)

    def _anchor(self, known: Placed, whiten: Floats, weights: Floats) -> None:
        self._known, self._whiten, self._weights = known, whiten, weights
        self._ones = whiten.sum(1)
        self._precision_of_level = float(self._ones @ self._ones)


def _learn(
    sample: Sample, start: Hyperparameters | None, steps: int, restart: bool
) -> Hyperparameters:
    if start is not None and not steps:
        return start
    fits = [] if start is None else [fit(sample, start, steps)]
    if restart or not fits or fits[0][1] >= UNFIT:
        initial = Hyperparameters.initial(
            sample.offsets.shape[1], sample.noisy, sample.shape, sample.bendable
        )
        fits.append(fit(sample, initial, COLD_STEPS))
    settings, loss = min(fits, key=lambda found: found[1])
    if not loss < UNFIT:
        raise ModelError("no hyperparameters explain the results")
    return settings

"""How well hyperparameters explain the data.

The likelihood is the restricted one (the constant term is integrated out) of the values themselves,
so the warp's Jacobian is in it and warps compete fairly. The overall variance has a closed form:

    P = K⁻¹ - K⁻¹ 1 1ᵀ K⁻¹ / (1ᵀ K⁻¹ 1)         the precision without the level, RW section 2.7
    μ = 1ᵀ K⁻¹ y / (1ᵀ K⁻¹ 1)                   `level`
    w = P y                                     `weights`
    σ² = yᵀ P y / (n - 1)                       `variance`
    loss = ½ (yᵀ P y / σ² + (n - 1) log σ² + log det K + log 1ᵀ K⁻¹ 1) - Σ log dy/dh
    ∂loss/∂K = ½ (P - w wᵀ / σ²)                as RW (5.9)

The last sum leaves out the lowest result, whose height is 0 by definition.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp import hyperparameters as hyper
from askwell.optimizers.gp.bends import bent, by_bends
from askwell.optimizers.gp.hyperparameters import Hyperparameters
from askwell.optimizers.gp.kernels import Gram, place
from askwell.optimizers.gp.priors import Shape

JITTER = 1e-13
"""Relative to each diagonal entry: about what rounding takes away from a Cholesky factor."""


class ModelError(ArithmeticError):
    """No model can be fitted to these results. The message says why."""


FIT_ERRORS = (ArithmeticError, np.linalg.LinAlgError)


@dataclass(frozen=True)
class Sample:
    offsets: Floats
    """(n, axes), from the model's centre."""
    heights: Floats
    """(n,), as measured by a `HeightScale`."""
    errors: Floats | None = None
    """(n,) told standard errors of the heights, NaN where none was told."""
    noisy: bool = False
    shape: Shape = "any"
    groups: Ints | None = None
    """As `Features.groups`: the axes that share a scale."""
    bendable: int = 0
    """How many of the first axes get a bend."""

    @property
    def typical_error(self) -> float:
        """Among the better half of the results, or 0 if none was told."""
        if self.errors is None:
            return 0.0
        told = self.errors[(self.heights <= np.median(self.heights)) & ~np.isnan(self.errors)]
        return float(np.median(told)) if len(told) else 0.0


def whitener(covariance: Floats) -> Floats:
    """W: the inverse of the Cholesky factor."""
    factor, failed = lapack.dpotrf(covariance, lower=1, clean=1)
    if failed:
        raise ModelError("the covariance matrix is not positive definite")
    return np.asarray(lapack.dtrtri(factor, lower=1, overwrite_c=1)[0])


class Factorization:
    """A sample, factorised under one choice of hyperparameters."""

    def __init__(self, sample: Sample, settings: Hyperparameters) -> None:
        self.sample, self.warp, self.bends = sample, settings.warp, settings.bends
        count = len(sample.heights)

        offsets = bent(sample.offsets, self.bends)
        z = offsets @ settings.frame
        self.reach = float(np.sqrt(np.vdot(z, z) / count))
        self.frame = settings.frame / self.reach
        self.points = place(offsets, self.frame)
        self.gram = Gram(settings.kernel(sample.noisy), self.points, self.points)

        self.warped = self.warp.apply(sample.heights)
        self.size = float(np.sqrt(self.warped @ self.warped / count))
        self.targets = self.warped / self.size
        self.log_slopes = self.warp.log_slope(sample.heights) - np.log(self.size)
        self._set_noise(settings)

        diagonal = self.gram.matrix.ravel()[:: count + 1]
        self.unexplained = self.nugget + self.learned + self.told + JITTER * diagonal
        diagonal += self.unexplained
        self.whiten = whitener(self.gram.matrix)
        ones = self.whiten.sum(1)
        self.precision_of_level = float(ones @ ones)
        # P = root.T @ root
        self.root = self.whiten - np.outer(ones / self.precision_of_level, ones @ self.whiten)
        residuals = self.root @ self.targets
        self.weights = residuals @ self.root
        self.level = float(ones @ self.whiten @ self.targets) / self.precision_of_level
        self.residual = float(residuals @ residuals)
        # Told errors are absolute, so with them the overall variance is not free.
        self.variance = self.residual / (count - 1) if sample.errors is None else 1.0

    def _set_noise(self, settings: Hyperparameters) -> None:
        """Each result's variances: the nugget, and noise, whether learned or told.

        Learned noise is even after the warp. If it followed the warp's slope at each result, a fit
        could gain by bending the warp until all good results counted as noise.
        """
        sample, count = self.sample, len(self.targets)
        self.nugget, self.learned, self.told = np.zeros((3, count))
        if sample.noisy:
            self.learned += np.exp(settings.scalars[hyper.NOISE])
        else:
            self.nugget += np.exp(settings.scalars[hyper.NUGGET])
        if sample.errors is not None:
            known = ~np.isnan(sample.errors)
            self.told = np.where(known, (sample.errors * np.exp(self.log_slopes)) ** 2, 0)
            self.learned = np.where(known, 0, self.learned)
            self.nugget[known] *= 1e-4

    def loss(self) -> float:
        """The negative log likelihood of the heights above the lowest."""
        free = len(self.targets) - 1
        fit = self.residual / self.variance + free * np.log(self.variance)
        volume = np.log(self.precision_of_level) - 2 * np.log(self.whiten.diagonal()).sum()
        return float(0.5 * (fit + volume) - self.log_slopes.sum() + self.log_slopes[self._lowest])

    def gradient(self) -> tuple[Floats, Floats, Floats]:
        """Of `loss`: by the scalars, by the frame, (a, a), and by the bends."""
        pulls = self.weights / self.variance
        by_matrix = 0.5 * (self.root.T @ self.root - np.outer(pulls, self.weights))
        by_kernel, by_z, by_scaled = self.gram.pull_back(by_matrix)
        by_noise = by_matrix.diagonal()

        z, count, squared_scales = self.points.z, len(pulls), (self.frame * self.frame).sum(1)
        by_scales = (by_scaled * self.points.scaled).sum(0)
        by_z -= (np.vdot(by_z, z) + by_scales.sum()) / count * z  # the reach undoes any growth
        by_frame = self.points.x.T @ by_z + (by_scales / squared_scales)[:, None] * self.frame
        by_offsets = by_z @ self.frame.T + by_scaled * np.sqrt(squared_scales)

        by_slopes = 2 * by_noise * self.told - 1
        by_slopes[self._lowest] += 1
        by_size = pulls @ self.targets + by_slopes.sum()
        of_warped, of_slopes = self.warp.derivatives(self.sample.heights, self.warped)
        by_warp = of_warped @ (pulls - by_size / count * self.targets) / self.size
        by_warp += of_slopes @ by_slopes

        noises = [by_noise @ self.nugget, by_noise @ self.learned]
        if self.sample.noisy:
            noises[0] = np.vdot(by_matrix, self.gram.ripples)
        by_scalars = np.concatenate([by_kernel, noises, by_warp])
        return (
            by_scalars,
            by_frame / self.reach,
            by_bends(self.sample.offsets, self.bends, by_offsets),
        )

    @property
    def _lowest(self) -> int:
        return int(self.sample.heights.argmin())

"""How well hyperparameters explain the data, and the search for the best ones.

The likelihood is the restricted one (the constant term is integrated out) of the values themselves,
so the warp's Jacobian is in it and warps compete fairly. The overall variance has a closed form.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import fmin_l_bfgs_b

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp import hyperparameters as hyper
from askwell.optimizers.gp.hyperparameters import Hyperparameters
from askwell.optimizers.gp.kernels import Gram, place

JITTER = 1e-13
"""Relative to each diagonal entry: about what rounding takes away from a Cholesky factor."""

STRAIGHT_ERRORS = 4
"""Told errors are scaled by the warp's slope, so it must be about straight over this many."""

FRAME_STRIDE = 0.3
UNFIT = 1e10


class ModelError(ArithmeticError):
    """No model can be fitted to these results. The message says why."""


FIT_ERRORS = (ArithmeticError, np.linalg.LinAlgError)


@dataclass(frozen=True)
class Sample:
    offsets: Floats
    """(n, axes), from the model's centre."""
    heights: Floats
    """(n,), as measured by a `Ruler`."""
    errors: Floats | None = None
    """(n,) told standard errors of the heights, NaN where none was told."""
    noisy: bool = False

    @property
    def typical_error(self) -> float:
        """Among the better half of the results, or 0 if none was told."""
        if self.errors is None:
            return 0.0
        told = self.errors[(self.heights <= np.median(self.heights)) & ~np.isnan(self.errors)]
        return float(np.median(told)) if len(told) else 0.0


def whitener(covariance: Floats) -> Floats:
    """The inverse of the Cholesky factor."""
    factor, failed = lapack.dpotrf(covariance, lower=1, clean=1)
    if failed:
        raise ModelError("the covariance matrix is not positive definite")
    return np.asarray(lapack.dtrtri(factor, lower=1, overwrite_c=1)[0])


class Evidence:
    """A sample, factorised under one choice of hyperparameters."""

    def __init__(self, sample: Sample, settings: Hyperparameters) -> None:
        self.sample, self.warp = sample, settings.warp
        count = len(sample.heights)

        z = sample.offsets @ settings.frame
        self.reach = float(np.sqrt(np.vdot(z, z) / count))
        self.frame = settings.frame / self.reach
        self.points = place(sample.offsets, self.frame)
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
        # root.T @ root is the precision matrix once the constant term is integrated out.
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

    def gradient(self) -> tuple[Floats, Floats]:
        """Of `loss`: by the scalars, and by the frame."""
        pulls = self.weights / self.variance
        by_matrix = 0.5 * (self.root.T @ self.root - np.outer(pulls, self.weights))
        by_kernel, by_z, by_squares = self.gram.pull_back(by_matrix)
        by_noise = by_matrix.diagonal()

        offsets, z, count = self.sample.offsets, self.points.z, len(pulls)
        by_reach = np.vdot(by_z, z) + 2 * by_squares.sum()
        by_frame = offsets.T @ (by_z - by_reach / count * z)
        by_frame += (2 * by_squares / (self.frame * self.frame).sum(1))[:, None] * self.frame

        by_slopes = 2 * by_noise * self.told - 1
        by_slopes[self._lowest] += 1
        by_size = pulls @ self.targets + by_slopes.sum()
        of_warped, of_slopes = self.warp.derivatives(self.sample.heights, self.warped)
        by_warp = of_warped @ (pulls - by_size / count * self.targets) / self.size
        by_warp += of_slopes @ by_slopes

        noises = [by_noise @ self.nugget, by_noise @ self.learned]
        if self.sample.noisy:
            noises[0] = np.vdot(by_matrix, self.gram.ripples)
        return np.concatenate([by_kernel, noises, by_warp]), by_frame / self.reach

    @property
    def _lowest(self) -> int:
        return int(self.sample.heights.argmin())


@cache
def _free_entries(axes: int) -> tuple[Ints, Ints]:
    """Of the frame, below its diagonal."""
    rows, columns = np.tril_indices(axes if axes <= hyper.MOST_ROTATED_AXES else 0, -1)
    return rows, columns


class Posterior:
    """The negative log posterior, as a function of a move away from given hyperparameters.

    The frame moves by a triangular factor on its right. In those coordinates the problem stays well
    conditioned however narrow the valley that the frame describes.
    """

    def __init__(self, sample: Sample, start: Hyperparameters) -> None:
        self.sample, self.start = sample, start
        self.mean, self.spread, low, high, self.stride = hyper.priors(sample.noisy)
        if straight := STRAIGHT_ERRORS * sample.typical_error:
            low[hyper.OFFSET] = np.clip(np.log(straight), low[hyper.OFFSET], high[hyper.OFFSET])
        self.axes = len(start.frame)
        self.below = _free_entries(self.axes)
        limits = (np.array([low, high]) - start.scalars) / self.stride
        self.bounds = limits.T.tolist() + [[-6.0, 6.0]] * (self.axes + len(self.below[0]))

    def moved(self, move: Floats) -> Hyperparameters:
        scalars = self.start.scalars + self.stride * move[: len(self.stride)]
        return Hyperparameters(scalars, self.start.frame @ self._factor(move))

    def __call__(self, move: Floats) -> tuple[float, Floats]:
        settings = self.moved(move)
        try:
            evidence = Evidence(self.sample, settings)
        except ModelError:
            return UNFIT, np.zeros_like(move)
        by_scalars, by_frame = evidence.gradient()

        surprise = (settings.scalars - self.mean) / self.spread
        penalty, by_penalty = hyper.frame_penalty(settings.frame)
        by_factor = FRAME_STRIDE * self.start.frame.T @ (by_frame + by_penalty)
        gradient = [
            (by_scalars + surprise / self.spread) * self.stride,
            by_factor.diagonal() * settings.frame.diagonal() / self.start.frame.diagonal(),
            by_factor[self.below],
        ]
        loss = evidence.loss() + penalty + float(surprise @ surprise) / 2
        return (
            (loss, np.concatenate(gradient)) if np.isfinite(loss) else (UNFIT, np.zeros_like(move))
        )

    def _factor(self, move: Floats) -> Floats:
        entries = FRAME_STRIDE * move[len(self.stride) :]
        factor = np.diag(np.exp(entries[: self.axes]))
        factor[self.below] = entries[self.axes :]
        return factor


def fit(sample: Sample, start: Hyperparameters, steps: int) -> tuple[Hyperparameters, float]:
    """Improve on `start` for about `steps` evaluations. Also gives the loss that was reached."""
    posterior = Posterior(sample, start)
    still = np.zeros(len(posterior.bounds))
    move, loss, _ = fmin_l_bfgs_b(
        posterior, still, bounds=posterior.bounds, maxfun=steps, maxls=6, factr=1e11, pgtol=0.02
    )
    found = posterior.moved(move)
    frame = found.frame / np.exp(np.log(found.frame.diagonal()).mean())
    return Hyperparameters(found.scalars, frame), float(loss)

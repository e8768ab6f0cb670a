"""Gaussian processes for many outputs of the same runs, by averaging over a fixed set of kernels.

Each kernel is factorised once, for all outputs, and each output weights the kernels by its own
likelihood. So the cooling tail of a curve may depend on other parameters than its peak does, and
nothing is fitted by iteration. With z = offset * scales, a kernel is

    1 / (1 + |z - z'|² / 2) + linear * (z·z' + quadratic * (z·z')²) + nugget * [the same run].

The constant term is integrated out by working with changes from the first run, the anchor, and each
output's variance has a closed form.

Shapes: k kernels, n runs besides the anchor, a axes, o outputs, p points.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.linalg import lapack
from scipy.special import softmax

from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.likelihood import ModelError

# Normal priors of logarithms, as (mean, standard deviation). Scales are per range of a parameter.
SCALE, AXIS_SPREAD = (-0.7, 0.5), 0.8
LINEAR, QUADRATIC = (1.5, 1.5), (-1.5, 1.5)
NUGGET, NOISY_NUGGET = (-13.0, 4.0), (-8.0, 3.0)

EXACT_SHARE = 0.75
"""Of the kernels have no nugget. The others serve solvers that round, remesh or adapt steps."""

ROUNDS = 2
"""Each round centres the kernels' scales on what the one before found, over all outputs."""

POOLING, RECENTRING = 0.5, 2.0
"""How many outputs the mean likelihood counts for: in each one's weights, and between rounds."""

JITTER = 1e-11
LOG_SHIFTS = np.array([0.0, 0.95, 0.0, 0.5])
"""Kernel i models log(1 + shift * change / anchor's value): 0 is the output itself, 1 its log."""


@dataclass(frozen=True)
class Kernels:
    log_scales: Floats
    """(k, 1, a). The others are (k, 1, 1)."""
    linear: Floats
    quadratic: Floats
    nugget: Floats

    def place(self, offsets: Floats) -> Floats:
        return np.asarray(offsets * np.exp(self.log_scales))

    def between(self, a: Floats, b: Floats) -> Floats:
        dots = a @ b.transpose(0, 2, 1)
        halves = np.einsum("kpa,kpa->kp", a, a / 2)[:, :, None] - dots
        halves += np.einsum("kna,kna->kn", b, b / 2)[:, None]
        return self._of(halves, dots)

    def change_variance(self, a: Floats) -> Floats:
        """(k, p): of the change from the origin to each placed point."""
        norms = (a * a).sum(2, keepdims=True)
        with_origin = self._of(norms / 2, 0 * norms)
        return (self._of(0 * norms, norms) - 2 * with_origin)[:, :, 0]

    def _of(self, halves: Floats, dots: Floats) -> Floats:
        """From |z - z'|² / 2 and z·z', which are overwritten: allocating takes most of the time.

        Less its constant 1, in which the differences between close points would be lost.
        """
        scratch = 1 + halves
        halves /= scratch
        np.multiply(dots, self.linear * self.quadratic, out=scratch)
        scratch += self.linear
        dots *= scratch
        dots -= halves
        return dots


@cache
def _draws(count: int, axes: int) -> Floats:
    half = np.random.default_rng(axes).normal(size=(count // 2, 1, axes + 4))
    return np.concatenate([half, -half])


def _kernels(count: int, centre: Floats, noisy: bool) -> Kernels:
    draws = _draws(count, len(centre))
    scale, linear, quadratic, nugget, axes = np.split(draws, [1, 2, 3, 4], axis=2)
    priors = LINEAR, QUADRATIC, NOISY_NUGGET if noisy else NUGGET
    linear, quadratic, nugget = (
        np.exp(mean + spread * draw)
        for (mean, spread), draw in zip(priors, (linear, quadratic, nugget), strict=True)
    )
    if not noisy:
        nugget[: int(EXACT_SHARE * count)] = 0
    return Kernels(centre + SCALE[1] * scale + AXIS_SPREAD * axes, linear, quadratic, nugget)


class Ensemble:
    """`offsets` (1 + n, a) and `changes` (1 + n, o) are from the anchor, which is their first row.

    `levels` (o,) are the outputs' own values at the anchor, or NaN. An output whose level is known
    and whose sign never changes is also modelled in logs, where products become sums. The number of
    `kernels` is a multiple of 8.
    """

    def __init__(
        self, offsets: Floats, changes: Floats, levels: Floats, noisy: bool, kernels: int
    ) -> None:
        if len(offsets) < 2 or not offsets.any():
            raise ModelError("it takes results at two different points")
        self._sizes = np.abs(changes).max(0).clip(1e-150)
        one_sign = (levels * (levels + changes) > 0).all(0)
        bends = LOG_SHIFTS[:, None, None] * self._sizes / np.where(one_sign, levels, np.inf)
        self._bends = np.where(np.abs(bends) > 1e-9, bends.clip(-1e12, 1e12), 1e-12)
        logs = np.log1p(self._bends * changes[1:] / self._sizes)
        self._targets, self._log_slopes = logs / self._bends, -logs.sum(1)
        self._varies = changes.any(0)

        centre = np.full(offsets.shape[1], SCALE[0])
        for _ in range(ROUNDS):
            self._kernels = _kernels(kernels, centre, noisy)
            likelihoods = self._factorize(offsets)
            pooled = likelihoods[:, self._varies].sum(1) / max(self._varies.sum(), 1)
            centre = softmax(RECENTRING * pooled) @ self._kernels.log_scales[:, 0]
        self.scales: Floats = np.exp(centre)
        """(a,): how fast the outputs bend along each axis."""
        self._shares = softmax(likelihoods + POOLING * pooled[:, None], axis=0)
        weights = _by_shift(self._whiten).swapaxes(2, 3) @ _by_shift(self._white)
        weights *= _by_shift(self._shares)[:, :, None]
        # Kernels of one shift are averaged before the log is undone, in a single product.
        self._shift_shares = _by_shift(self._shares).sum(1, keepdims=True).clip(1e-300)
        self._weights = weights.reshape(len(LOG_SHIFTS), -1, weights.shape[3])
        self._weights /= self._shift_shares

    def predict(self, offsets: Floats) -> Floats:
        """(p, o): the expected outputs, less those that were observed at the anchor."""
        cross = _by_shift(self._cross(offsets)).transpose(0, 2, 1, 3)
        logs = self._bends * (cross.reshape(len(LOG_SHIFTS), len(offsets), -1) @ self._weights)
        # Beyond a factor e the exponential goes on straight, or a far corner would overflow.
        changes = np.expm1(np.minimum(logs, 1)) + np.e * np.maximum(logs - 1, 0)
        return np.asarray((self._shift_shares * changes / self._bends).sum(0) * self._sizes)

    def variance(self, offsets: Floats) -> Floats:
        """(p, o): of the change from the anchor's point, without noise."""
        cross = self._cross(np.concatenate([0 * offsets[:1], offsets]))
        white = (cross[:, 1:] - cross[:, :1]) @ self._whiten.transpose(0, 2, 1)
        left = self._kernels.change_variance(self._kernels.place(offsets)) - (white * white).sum(2)
        return np.asarray(left.clip(0).T @ (self._shares * self._variances) * self._sizes**2)

    def _cross(self, offsets: Floats) -> Floats:
        cross = self._kernels.between(self._kernels.place(offsets), self._placed)
        cross -= self._anchor
        return cross[:, :, 1:] - cross[:, :, :1]

    def _factorize(self, offsets: Floats) -> Floats:
        """(k, o): each output's log likelihood under each kernel."""
        kernels, count = self._kernels, len(offsets) - 1
        self._placed = kernels.place(offsets)
        gram = kernels.between(self._placed, self._placed)
        np.einsum("kii->ki", gram)[...] += kernels.nugget[:, 0]
        self._anchor = gram[:, :1].copy()
        gram -= self._anchor
        gram = gram[:, 1:, 1:] - gram[:, 1:, :1]
        own = np.einsum("kii->ki", gram)
        own += JITTER * own + 1e-18 * own.max(1, keepdims=True)

        self._whiten, volumes = np.zeros_like(gram), np.full(len(gram), np.inf)
        for k, matrix in enumerate(gram):
            factor, failed = lapack.dpotrf(matrix, lower=1, clean=1)
            if not failed:
                volumes[k] = np.log(factor.diagonal()).sum()
                self._whiten[k] = lapack.dtrtri(factor, lower=1, overwrite_c=1)[0]
        if not np.isfinite(volumes).any():
            raise ModelError("no covariance matrix is positive definite")
        shifts = len(LOG_SHIFTS)
        white = self._whiten.reshape(-1, shifts, count, count) @ self._targets
        self._white = white.reshape(len(gram), count, -1)
        self._variances = np.einsum("kno,kno->ko", self._white, self._white) / count
        fits = -0.5 * count * np.log(self._variances + 1e-300)
        return np.asarray(fits - volumes[:, None] + np.tile(self._log_slopes, (len(white), 1)))


def _by_shift(values: Floats) -> Floats:
    """From (k, ...) to (shifts, k / shifts, ...)."""
    return values.reshape(-1, len(LOG_SHIFTS), *values.shape[1:]).swapaxes(0, 1)

"""The covariance function: a quadratic trend, plus smooth departures from it.

All terms see points through one learned linear map, the frame, so that a valley in any direction
looks round. Noisy sessions add ripples, too fine to map but the same on a repeated run.

With r = √5 |z - z'| / length, and s_i = x_i |F_i| and q_i = s_i² for each axis i:

    k(x, x') = rough · (1 + r + r² / 3) exp(-r)             Matérn 5/2, RW (4.17)
             + slope · z·z' + quadratic · (z·z')²           any gradient, any Hessian
             + separable · q·q'                             a diagonal Hessian
             + bowl · |z|² |z'|²                            the frame's own Hessian
             + additive · mean_i 1 / (1 + a (s_i - s'_i)² / additive_length²)
             + ripple · exp(-|x - x'| / (RIPPLE_LENGTH √a))
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import distances

BOWL_SLOPE = 28
"""Puts the bottom of the bowl a few times as far from the centre as the results lie."""

RIPPLE_LENGTH = 0.01
"""As a share of the box's diagonal."""


class Placed(NamedTuple):
    """Points as the kernel sees them."""

    z: Floats
    """(n, a)"""
    norms: Floats
    """|z|², (n,)"""
    squares: Floats
    """q, (n, a): x² along each of the user's own axes, scaled as the frame scales that axis."""
    scaled: Floats
    """s, (n, a): likewise x itself."""
    x: Floats


def place(offsets: Floats, frame: Floats) -> Placed:
    z = offsets @ frame
    scaled = offsets * np.sqrt((frame * frame).sum(1))
    return Placed(z, (z * z).sum(1), scaled * scaled, scaled, offsets)


@dataclass(frozen=True)
class Kernel:
    """The variance of each term, and the lengths of the two that have one."""

    length: float
    rough: float
    linear: float
    quadratic: float
    """Any Hessian."""
    separable: float
    """A Hessian without interactions between the user's parameters."""
    bowl: float = 0.0
    """The frame's own Hessian, which curves the same way in all directions."""
    additive: float = 0.0
    """Any smooth effect of each parameter on its own."""
    additive_length: float = 1.0
    ripple: float = 0.0

    def slope(self, axes: int) -> float:
        """The variance of the gradient at the centre, to which curvature adds.

        The centre is often the best result. A fit that was free to choose curvature without slope
        would take it for the minimum, and the search would stall there.
        """
        return self.linear + self.quadratic + (self.separable + BOWL_SLOPE * self.bowl) / axes

    def between(self, a: Placed, b: Placed) -> Floats:
        """k for each pair, (len(a), len(b))."""
        return Gram(self, a, b).matrix

    def variance(self, a: Placed) -> Floats:
        """k(x, x), (n,)."""
        trend = (self.slope(a.z.shape[1]) + (self.quadratic + self.bowl) * a.norms) * a.norms
        separable = self.separable * (a.squares**2).sum(1)
        return np.asarray(self.rough + trend + separable + self.additive + self.ripple)


class Gram:
    """The covariances of two sets of points, with the terms that their derivatives reuse."""

    def __init__(self, kernel: Kernel, a: Placed, b: Placed) -> None:
        self.kernel, self.points = kernel, a
        self.dots = a.z @ b.z.T
        r2 = np.abs(a.norms[:, None] + b.norms - 2 * self.dots)
        r2 *= 5 / kernel.length**2
        r = np.sqrt(r2)
        decay = kernel.rough * np.exp(-r)
        self.falloff = (1 + r) * decay
        self.matern = self.falloff + r2 * decay / 3
        self.matrix: Floats = (
            kernel.slope(a.z.shape[1]) + kernel.quadratic * self.dots
        ) * self.dots
        self.matrix += self.matern
        self.matrix += (kernel.separable * a.squares) @ b.squares.T
        if kernel.additive:
            stretch = a.z.shape[1] ** 0.5 / kernel.additive_length
            own, other = (np.ascontiguousarray(stretch * p.scaled.T) for p in (a, b))
            self.by_axis = own[:, :, None] - other[:, None]
            np.square(self.by_axis, out=self.by_axis)
            self.by_axis += 1
            np.reciprocal(self.by_axis, out=self.by_axis)
            self.matrix += kernel.additive / len(own) * self.by_axis.sum(0)
        self.matrix += (kernel.bowl * a.norms)[:, None] * b.norms
        if kernel.ripple:
            length = RIPPLE_LENGTH * np.sqrt(a.x.shape[1])
            self.ripples = kernel.ripple * np.exp(-distances(a.x, b.x) / length)
            self.matrix += self.ripples

    def pull_back(self, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """Derivatives of sum(weights * matrix), for symmetric weights and one set of points.

        By the log of each of the kernel's fields but the ripple, by z, and by s:
        (8,), (n, a) and (n, a). The Matérn term's rests on
        ∂k/∂z = -5 / (3 length²) · rough · (1 + r) exp(-r) · (z - z').
        """
        kernel, (z, norms, squares, scaled, _) = self.kernel, self.points
        axes = z.shape[1]
        springs = weights * self.falloff
        by_matern = (springs @ z - springs.sum(1)[:, None] * z) * (10 / 3 / kernel.length**2)
        by_quadratic = 4 * kernel.quadratic * ((weights * self.dots) @ z)
        by_scaled = 4 * kernel.separable * (weights @ squares) * scaled
        by_norms = kernel.bowl * (weights @ norms)
        by_additive, by_own = 0.0, np.zeros_like(z)
        if kernel.additive:
            pulls = self.by_axis * weights
            by_additive = kernel.additive / axes * pulls.sum()
            pulls *= self.by_axis
            moments = pulls @ np.stack([scaled.T, np.ones_like(scaled.T)], axis=2)
            by_own = moments[:, :, 0].T - moments[:, :, 1].T * scaled
            by_own *= 4 * kernel.additive / kernel.additive_length**2
        by_slope = np.vdot(weights, self.dots)
        by_fields = [
            -np.vdot(by_matern, z),
            np.vdot(weights, self.matern),
            by_slope * kernel.linear,
            by_slope * kernel.quadratic + np.vdot(by_quadratic, z) / 4,
            by_slope * kernel.separable / axes + np.vdot(by_scaled, scaled) / 4,
            BOWL_SLOPE * by_slope * kernel.bowl / axes + by_norms @ norms,
            by_additive,
            -np.vdot(by_own, scaled),
        ]
        by_z = by_matern + by_quadratic + 2 * kernel.slope(axes) * (weights @ z)
        by_z += 4 * by_norms[:, None] * z
        return np.array(by_fields), by_z, by_scaled + by_own

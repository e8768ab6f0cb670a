"""The kernel of what a source leaves unexplained, under a fixed set of hypotheses about its sizes.

With z a point's offset from the anchor, scaled so that two random points lie about 1 apart, and M a
Matérn 5/2 correlation:

    k(x, x') = tilt² z·z' + bend² (z·z')² + rough² M
             + growth² g g' M        g: the source's change from the anchor. Large values err more
             + doubt² u u' M_short   u: the error of the source's model, where it has few results
             + unseen² (v·v' + (v·v')² + M_v)      v: z along the axes that the source lacks
             + noise² (1 + g²) [the same run]
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import distances

HYPOTHESES = 48
LENGTH, SHORT_LENGTH = 1.0, 0.25

# For each size: its median, the spread of its log, and how much it follows a common factor.
RELATED = {
    "tilt": (0.06, 0.7, 1.1),
    "bend": (0.03, 0.9, 1.1),
    "rough": (0.04, 0.9, 1.1),
    "growth": (0.15, 0.6, 0.5),
    "doubt": (0.6, 0.7, 0),
    "unseen": (0.5, 0.8, 0),
    "noise": (3e-4, 1.8, 0.5),
    "shift": (0.03, 0.7, 0.3),
}
UNRELATED = RELATED | {
    "tilt": (1, 0.7, 0),
    "bend": (1.5, 1.2, 0),
    "rough": (0.7, 1.2, 0),
    "noise": (2e-3, 2, 0),
}
NOISY = (0.03, 1.2, 0)


class Sites(NamedTuple):
    """Points, with what the source says of them in its unit."""

    offsets: Floats
    unseen: Floats
    means: Floats
    """(p, o)"""
    heights: Floats
    doubts: Floats
    slopes: Floats
    """(p, shifted axes, o)"""


@dataclass(frozen=True)
class Hypotheses:
    sizes: Floats
    """(h, 8), in the order of `RELATED`."""

    @property
    def shift(self) -> Floats:
        """The standard deviation of the shift along each axis."""
        return self.sizes[:, -1]

    def averaged(self, shares: Floats) -> "Hypotheses":
        return Hypotheses(np.exp(shares / shares.sum() @ np.log(self.sizes))[None])

    def between(self, a: Sites, b: Sites) -> Floats:
        """(h, len(a), len(b))"""
        dots, gaps = _compare(a.offsets, b.offsets)
        smooth, unseen = _matern(gaps / LENGTH), np.zeros_like(dots)
        if a.unseen.shape[1]:
            unseen_dots, unseen_gaps = _compare(a.unseen, b.unseen)
            unseen = unseen_dots * (1 + unseen_dots) + _matern(unseen_gaps / LENGTH)
        growth = a.heights[:, None] * b.heights * smooth
        doubt = a.doubts[:, None] * b.doubts * _matern(gaps / SHORT_LENGTH)
        return self._sum([dots, dots * dots, smooth, growth, doubt, unseen])

    def among(self, a: Sites) -> Floats:
        """(h, n, n), of runs that were made."""
        covariances = self.between(a, a)
        diagonal = np.einsum("hii->hi", covariances)
        diagonal += self.sizes[:, -2:-1] ** 2 * (1 + a.heights**2) + 1e-10 * diagonal
        return covariances

    def variance(self, a: Sites) -> Floats:
        """(h, len(a))"""
        z, v = (6 * (x * x).sum(1) / max(x.shape[1], 1) for x in (a.offsets, a.unseen))
        unseen = v * (1 + v) + bool(a.unseen.shape[1])
        return self._sum([z, z * z, np.ones(len(z)), a.heights**2, a.doubts**2, unseen])

    def _sum(self, terms: list[Floats]) -> Floats:
        total = self.sizes[:, :-2] ** 2 @ np.reshape(terms, (len(terms), -1))
        return np.asarray(total.reshape(len(self.sizes), *terms[0].shape))


@cache
def hypotheses(*, related: bool, noisy: bool) -> Hypotheses:
    """A Latin hypercube of the priors, the same at every ask."""
    priors = (RELATED if related else UNRELATED) | ({"noise": NOISY} if noisy else {})
    medians, spreads, loadings = np.array(list(priors.values())).T
    quantiles = ndtri((np.arange(HYPOTHESES) + 0.5) / HYPOTHESES)
    draws = np.random.default_rng(0).permuted(np.tile(quantiles, (1 + len(priors), 1)), axis=1).T
    return Hypotheses(medians * np.exp(spreads * draws[:, 1:] + loadings * draws[:, :1]))


def _compare(a: Floats, b: Floats) -> tuple[Floats, Floats]:
    """Dot products and distances, in units of the typical distance."""
    squared_unit = a.shape[1] / 6
    return a @ b.T / squared_unit, distances(a, b) / np.sqrt(squared_unit)


def _matern(gaps: Floats) -> Floats:
    r = np.sqrt(5) * gaps
    return np.asarray((1 + r + r * r / 3) * np.exp(-r))

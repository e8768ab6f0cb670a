"""How far a point is from all that has been run, judged by geometry alone.

A fitted model may have learned that a parameter does not matter from runs that hardly varied it.
This one learns nothing. It is the standard deviation of a fixed, isotropic Gaussian process,

    k(x, x') = (1 + r) exp(-r),  r = √3 |x - x'| / (LENGTH √axes)       Matérn 3/2, RW (4.17)
    remoteness(x) = √(1 - cᵀ K⁻¹ c)                                     RW (2.26)

which is 0 at a run, small between runs, and nears 1 outside them.
"""

import numpy as np

from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import distances
from askwell.optimizers.gp.likelihood import whitener

LENGTH = 0.5
JITTER = 1e-8


class Coverage:
    def __init__(self, runs: Floats) -> None:
        """`runs` are (n, axes) rows of features."""
        self._runs = runs
        self._length = LENGTH * np.sqrt(max(int(np.count_nonzero(np.ptp(runs, axis=0))), 1))
        self._whiten = whitener(
            self.correlation(distances(runs, runs)) + JITTER * np.eye(len(runs))
        )

    def correlation(self, distance: Floats) -> Floats:
        r = np.sqrt(3) * distance / self._length
        return np.asarray((1 + r) * np.exp(-r))

    def remoteness(self, points: Floats) -> Floats:
        white = self.correlation(distances(points, self._runs)) @ self._whiten.T
        return np.asarray(np.sqrt(np.maximum(1 - (white * white).sum(1) - JITTER, 0)))

    def remoteness_of_runs(self) -> Floats:
        """Of each from the others, as RW (5.12)."""
        return np.asarray((self._whiten**2).sum(0) ** -0.5)

"""One order for all results: Deb's (2000) feasibility rules, with failures last.

A score is the pair (violation, value), compared in that order. It is held as a complex number,
because numpy compares and sorts those by the real part first and then by the imaginary part.
"""

import numpy as np
from numpy.typing import NDArray

from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.evolution.state import Stateful
from askwell.optimizers.protocol import Results, Task

Scores = NDArray[np.complex128]

VACANT = complex(np.inf, 0)
"""A member without a result. Every result beats it, but a failure does not."""
FAILED = complex(np.inf, np.inf)

_UNKNOWN_VIOLATION = 1e100  # behind anything that was measured, ahead of a failure
_ROUNDING = 1e-9  # of a side of the box: a told point may stray this far outside


class Scorer(Stateful):
    remembered = ("scales",)

    def __init__(self, task: Task) -> None:
        self.domain = task.domain
        self.scales = np.zeros(task.constraints)
        """Each constraint's typical size, fixed when it is first measured; 0 until then."""

    def score(self, results: Results) -> tuple[Floats, Scores]:
        """The points as run, and their scores. A point outside the domain counts as a failure."""
        points, values = results.points, results.objectives[:, 0]
        scores = np.zeros(len(values), dtype=np.complex128)
        scores.imag = values
        if len(self.scales):
            scores.real = self._violations(results.constraints)
        unusable = np.isnan(values)
        lower, upper = self.domain.lower, self.domain.upper
        if np.count_nonzero((lower <= points) & (points <= upper)) < points.size:
            points = np.clip(points, lower, upper)
            unusable |= ~(abs(points - results.points) <= _ROUNDING * (upper - lower)).all(axis=1)
        if results.allowed is not None:
            unusable |= ~results.allowed
        elif self.domain.constrained:
            unusable[~unusable] = (self.domain.excess(points[~unusable]) > 0).any(axis=1)
        scores[unusable] = FAILED
        return points, scores

    def _violations(self, constraints: Floats) -> Floats:
        for column in np.flatnonzero(self.scales == 0):
            sizes = abs(constraints[:, column])
            sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
            if len(sizes):
                self.scales[column] = np.quantile(sizes, 0.5, method="lower")
        with np.errstate(over="ignore"):
            excess = np.maximum(constraints, 0) / np.where(self.scales > 0, self.scales, 1)
        return np.asarray(np.fmin(excess, _UNKNOWN_VIOLATION).sum(axis=1))


def has_result(scores: Scores) -> Bools:
    return np.isfinite(scores.real)


def gains(before: Scores, after: Scores) -> Floats:
    """How much better `after` is: in violation if that fell, else in value; 0 if no better."""
    with np.errstate(invalid="ignore", over="ignore"):
        change = before - after
    return np.where(after < before, np.where(change.real > 0, change.real, change.imag), 0.0)


def shares(amounts: Floats) -> Floats:
    """Each amount's part of the total. Infinite ones share it equally, and zeros get nothing."""
    largest = amounts.max(initial=0.0)
    if largest == 0:
        return amounts
    relative = np.isinf(amounts) if np.isinf(largest) else amounts / largest
    return np.asarray(relative / relative.sum())

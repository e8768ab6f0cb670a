"""Where evaluations are likely to fail. Kept apart, so that no made-up value enters a model."""

import numpy as np
from scipy.special import expit, log_expit

from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.gp.features import distances
from askwell.optimizers.gp.kernels import Kernel, place

KERNEL = Kernel(length=1.0, rough=100.0, linear=1000.0, quadratic=100.0, separable=0.0)
"""Large variances, as a solver's limit is sharp; mostly linear, as it is flat from close by."""

LEVEL_VARIANCE = 100.0
NEWTON_STEPS = 15

ACCIDENTS = 0.15
"""The chance that a failure is not the point's fault. Without it, one could block the way."""

HOLE = 0.7
"""The reach of a failure, relative to the distance from the nearest success."""


class FailureModel:
    """Kernel logistic regression, with a hole around each failure that it would smooth over.

    The logits are K w, and Newton's method finds their mode (Rasmussen and Williams 2006,
    section 3.4): w ← (K + D⁻¹)⁻¹ (K w + D⁻¹ (success - p)), with p = expit(K w), D = p (1 - p).
    A failure at distance f, with the nearest success at s, leaves 1 / (1 + (HOLE s / f)⁴).
    """

    def __init__(self, points: Floats, failed: Bools, centre: Floats) -> None:
        self.centre = centre
        self.failures, self.successes = points[failed], points[~failed]
        reach = np.median(np.linalg.norm(points - centre, axis=1))
        self.frame = np.eye(len(centre)) / max(reach, 1e-9)
        self.known = place(points - centre, self.frame)
        covariance = KERNEL.between(self.known, self.known) + LEVEL_VARIANCE
        self.weights = np.zeros(len(points))
        for _ in range(NEWTON_STEPS):
            logits = covariance @ self.weights
            chance = expit(logits)
            curvature = np.maximum(chance * (1 - chance), 1e-6)
            aim = logits + (~failed - chance) / curvature
            self.weights = np.linalg.solve(covariance + np.diag(1 / curvature), aim)

    def log_success(self, points: Floats) -> Floats:
        cross = KERNEL.between(place(points - self.centre, self.frame), self.known)
        regional = log_expit((cross + LEVEL_VARIANCE) @ self.weights)
        to_success = distances(points, self.successes).min(1, keepdims=True)
        holes = -np.log1p((HOLE * to_success / (distances(points, self.failures) + 1e-12)) ** 4)
        accidental = np.log(ACCIDENTS) + np.maximum(holes, np.log(ACCIDENTS)).sum(1)
        return np.asarray(np.logaddexp(regional + holes.min(1), accidental))

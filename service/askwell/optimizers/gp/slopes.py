"""The residuals as a linear function at a fit, and whether what is left of them is noise."""

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.residuals import ResidualModel

VAGUE = 5.0
"""The standard deviation, in ranges, that is left where the measurements say nothing."""

NUDGE = 1e-3


def serial_correlation(residuals: Floats) -> float:
    """Between neighbours, about zero and not about their mean: an offset is no noise either."""
    total = residuals @ residuals
    return float(residuals[1:] @ residuals[:-1] / total) if total > 0 else 0.0


def is_noise(residuals: Floats) -> bool:
    """False if neighbours are alike beyond chance, and by enough to matter."""
    return serial_correlation(residuals) < max(3 / np.sqrt(len(residuals)), 0.2)


class Slopes:
    """The principal directions of a fit, among some columns of the model's features."""

    def __init__(self, model: ResidualModel, columns: Ints, residuals: Floats) -> None:
        axes = np.eye(len(model.anchor))[columns]
        self.matrix = model.slopes(axes)
        """(columns, residuals)"""
        curvatures, vectors = np.linalg.eigh(self.matrix @ self.matrix.T)
        self.directions, self.sizes = vectors.T, np.sqrt(curvatures.clip(0))
        self.doubts = model.doubt(model.anchor + NUDGE * self.directions @ axes) / NUDGE
        spare = max(len(residuals) - len(columns), 1)
        scatter = max(np.sqrt(residuals @ residuals / spare), 1e-6 * self.sizes[-1], 1e-150)
        self.scatter = float(scatter)
        self.deviations = 1 / np.hypot(self.sizes / scatter, 1 / VAGUE)
        self.errors = self.doubts / np.maximum(self.sizes, scatter)
        """Of each slope, relative to itself, or to the least that would determine anything."""

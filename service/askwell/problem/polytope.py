"""The points u of the unit cube with A u = b. All take and give batches, (n, k)."""

from dataclasses import dataclass

import numpy as np

from askwell.problem.scales import Bools, Floats

SLACK = 1e-11
"""What rounding may leave of a bound or an equation."""


@dataclass(frozen=True)
class Polytope:
    matrix: Floats
    """A, (m, k), with rows of unit length."""
    target: Floats
    """b, (m,)"""

    def holds(self, points: Floats) -> Bools:
        inside = (np.abs(points - 0.5) <= 0.5 + SLACK).all(axis=1)
        return np.asarray(inside & (np.abs(self._residuals(points)) <= SLACK).all(axis=1))

    def nearest(self, points: Floats, pinned: Bools) -> Floats:
        """Project onto the equations, pin the coordinate farthest out to its bound, and repeat.

        After Michelot (1986). With several equations it can end outside: see `holds`.
        """
        points, pinned = points.copy(), np.broadcast_to(pinned, points.shape).copy()
        rows = np.flatnonzero(~self.holds(points))
        while len(rows):
            moved, mobility = points[rows], (~pinned[rows]).astype(np.float64)
            for _ in range(2):  # the second time makes up for the damping
                moved += mobility * self._pull(moved, mobility)
            beyond = mobility * (np.abs(moved - 0.5) - 0.5)
            points[rows], is_out = moved, beyond.max(axis=1) > SLACK
            rows, worst = rows[is_out], beyond[is_out].argmax(axis=1)
            points[rows, worst], pinned[rows, worst] = points[rows, worst].clip(0, 1), True
        return points

    def interior(self, logits: Floats) -> Floats:
        """u = expit(logits + Aᵀ λ), with λ found by Newton's method.

        Logits of 0 give the centre. Logs of exponential draws give points that are about uniform,
        however small a part of the cube the polytope is.
        """
        for _ in range(40):
            points = 0.5 + 0.5 * np.tanh(logits / 2)
            if np.abs(self._residuals(points)).max(initial=0) <= SLACK:
                break
            step = self._pull(points, points * (1 - points))
            logits = logits + step / np.maximum(np.abs(step).max(axis=1, keepdims=True) / 2, 1)
        return self.nearest(points, np.zeros(points.shape, dtype=np.bool_))

    def _residuals(self, points: Floats) -> Floats:
        return self.target - points @ self.matrix.T

    def _pull(self, points: Floats, mobility: Floats) -> Floats:
        """Aᵀ λ, such that a move by mobility · Aᵀ λ meets the equations."""
        gram = (self.matrix * mobility[:, None, :]) @ self.matrix.T
        damping = 1e-10 * gram.max(axis=(1, 2), keepdims=True) + 1e-30
        gram += damping * np.eye(len(self.matrix))
        return np.linalg.solve(gram, self._residuals(points)[:, :, None])[:, :, 0] @ self.matrix

"""The part of the domain in which one step may search.

With c the centre and A the axes, it is {c + u A : |u| <= 1} in the fine coordinates.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from askwell.optimizers.acquisition.order_moves import reordered
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import Features


@dataclass(frozen=True)
class Ellipsoid:
    """An ellipsoid in the fine coordinates. The coarse ones move by jumps of their own."""

    features: Features
    centre: Floats
    axes: Floats
    """(fine, fine): each row is a semi-axis, in the domain's coordinates."""

    @classmethod
    def wide(cls, features: Features, centre: Floats, reach: float) -> "Ellipsoid":
        """A ball, whose radius is a share of the box's diagonal."""
        width = features.width[features.fine]
        return cls(features, centre, np.diag(reach * width * np.sqrt(len(width))))

    @cached_property
    def inverse(self) -> Floats:
        return np.asarray(np.linalg.inv(self.axes))

    def ball(self, points: Floats) -> Floats:
        """Coordinates in which the region is the unit ball."""
        return self.features.offsets(points, self.centre)[:, self.features.fine] @ self.inverse

    def draw_in(self, points: Floats) -> Floats:
        """Move the points that are outside straight towards the centre, onto the surface."""
        fine, ends = self.features.fine, self.ball(points)
        ends /= np.maximum(np.linalg.norm(ends, axis=1, keepdims=True), 1)
        inside = points.copy()
        inside[:, fine] = self.centre[fine] + ends @ self.axes
        return inside

    def scatter(self, origins: Floats, lengths: Floats, rng: np.random.Generator) -> Floats:
        """A random move from each origin that stays in the region. Lengths are in radii."""
        fine = self.features.fine
        moves = rng.normal(size=(len(origins), len(fine)))
        moves *= lengths[:, None] / np.linalg.norm(moves, axis=1, keepdims=True).clip(1e-300)
        points = origins.copy()
        points[:, fine] += moves @ self.axes
        points = self.draw_in(points)
        if self.features.domain.levels.any():
            points += self._jumps(points, rng)
        if orders := self.features.domain.orders:
            moving = rng.random(len(points)) < (0.7 if len(fine) else 1)
            points[moving] = reordered(points[moving], orders, rng)
        return points

    def _jumps(self, points: Floats, rng: np.random.Generator) -> Floats:
        """About one discrete coordinate of each point moves, however small the region."""
        features = self.features
        levels = np.where(features.in_order, 0, features.domain.levels)
        chance = 1 / (1 + np.count_nonzero(levels))
        moving = (rng.random(points.shape) < chance) & (levels > 0)
        jumps = rng.normal(size=points.shape) * features.width * 1.5 / np.maximum(levels, 1)
        anywhere = features.lower + features.width * rng.random(points.shape) - points
        return np.asarray(moving * np.where(features.domain.unordered, anywhere, jumps))

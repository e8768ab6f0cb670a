"""The neighbourhood in which a local model is believed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import Features

SHAPE = 0.85
"""How far the region follows the model's frame: 0 would be a ball, and 1 the frame itself."""

NEIGHBOURS_PER_AXIS, SHARE_OF_GAP = 1.2, 0.95
"""The radius is this share of the distance to that many nearest neighbours, and two more."""

LARGEST, SMALLEST = 0.1, 0.05
"""Radii, as shares of the box's diagonal. The lower limit holds only where small steps are futile:
amid noise, and where the fine coordinates may have to follow a jump of a coarse one."""


@dataclass(frozen=True)
class Region:
    """An ellipsoid in the fine coordinates. The coarse ones move by jumps of their own."""

    features: Features
    centre: Floats
    axes: Floats
    """Each row is a semi-axis, in the domain's coordinates."""

    @classmethod
    def wide(cls, features: Features, centre: Floats, reach: float) -> "Region":
        """A ball, whose radius is a share of the box's diagonal."""
        width = features.width[features.fine]
        return cls(features, centre, np.diag(reach * width * np.sqrt(len(width))))

    @classmethod
    def around(
        cls, features: Features, centre: Floats, frame: Floats, known: Floats, noisy: bool
    ) -> "Region":
        """Reaches about as far as the centre's nearest neighbours among the `known` points.

        So it needs no memory: runs that bring nothing crowd the centre and shrink the region, and
        a long successful step leaves the crowd behind and widens it.
        """
        fine = features.fine
        if not len(fine):
            return cls.wide(features, centre, 1)
        directions, stiffness, _ = np.linalg.svd(frame[features.fine_columns], full_matrices=False)
        stiffness = (stiffness / np.exp(np.log(stiffness).mean())) ** SHAPE
        offsets = (known - centre) / features.width
        offsets[:, fine] = offsets[:, fine] @ directions * stiffness
        gaps = np.sort(np.linalg.norm(offsets, axis=1))
        gaps = gaps[gaps > 0]
        radius = LARGEST * np.sqrt(len(fine))
        if len(gaps):
            radius = min(
                radius, SHARE_OF_GAP * gaps[: int(NEIGHBOURS_PER_AXIS * len(fine)) + 2][-1]
            )
        if noisy or len(features.coarse):
            radius = max(radius, SMALLEST * np.sqrt(len(fine)))
        return cls(features, centre, (directions * radius / stiffness).T * features.width[fine])

    @cached_property
    def inverse(self) -> Floats:
        return np.asarray(np.linalg.inv(self.axes))

    def ball(self, points: Floats) -> Floats:
        """Coordinates in which the region is the unit ball."""
        return (points - self.centre)[:, self.features.fine] @ self.inverse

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
        return points

    def _jumps(self, points: Floats, rng: np.random.Generator) -> Floats:
        """About one discrete coordinate of each point moves, however small the region."""
        features, levels = self.features, self.features.domain.levels
        chance = 1 / (1 + np.count_nonzero(levels))
        moving = (rng.random(points.shape) < chance) & (levels > 0)
        jumps = rng.normal(size=points.shape) * features.width * 1.5 / np.maximum(levels, 1)
        anywhere = features.lower + features.width * rng.random(points.shape) - points
        return np.asarray(moving * np.where(features.domain.unordered, anywhere, jumps))

"""The search for the most promising point of a region: random candidates, then a climb."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from askwell.optimizers.acquisition.climb import Batched, Climb
from askwell.optimizers.acquisition.ellipsoid import Ellipsoid
from askwell.optimizers.acquisition.order_moves import reordered
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import distances

MOST_CLIMBED_AXES = 50
ROUNDS, ELITE, OFFSPRING = 3, 5, 60
MOST_REORDERINGS, REORDERED = 20, 60

WAY_UP = np.array([1, 0.999, 0.9, 0.7, 0.4])[:, None]
"""If the summit of a climb is not allowed, a point on the way there may be."""


class Acquisition(Protocol):
    """What points are worth. They are (n, axes) rows of features."""

    @property
    def limit_count(self) -> int:
        """How many outcome constraints it models."""

    @property
    def model_count(self) -> int: ...

    def score(self, points: Floats) -> Floats:
        """(n,): the log of the gain to be expected."""

    def unlimited_score(self, points: Floats) -> Floats:
        """(n,): the score if there were no outcome constraints."""

    def cautious_excess(self, points: Floats) -> Floats:
        """(n, limits): at most 0 where a limit is likely to be met."""


class Scored(NamedTuple):
    points: Floats
    scores: Floats

    def best(self, count: int = 1) -> "Scored":
        rows = np.argsort(-self.scores, kind="stable")[:count]
        return Scored(self.points[rows], self.scores[rows])

    def joined(self, other: "Scored") -> "Scored":
        return Scored(*map(np.concatenate, zip(self, other, strict=True)))


@dataclass(frozen=True)
class Maximizer:
    acquisition: Acquisition
    region: Ellipsoid
    avoided: Floats
    """Rows of features."""
    gaps: Floats
    """How far to stay from each."""
    rng: np.random.Generator

    def search(self, candidates: Floats) -> tuple[Floats, float] | None:
        """The best valid point found and its score, or None if no candidate was allowed."""
        domain, acquisition = self.region.features.domain, self.acquisition
        found = self._judge(candidates)
        if not len(found.points):
            return None
        # On a plain box the climb alone does as well, in half the time.
        climbable = 0 < len(self.region.axes) <= MOST_CLIMBED_AXES
        plain = acquisition.model_count == 1 and not (domain.levels.any() or domain.constrained)
        for _ in range(0 if plain and climbable else ROUNDS):
            found = self._mutate(found.best(ELITE))
        if domain.orders:
            found = self._reorder(found)
        found = found.best()
        if climbable and acquisition.limit_count:
            # Sure limits make the score a knife's edge, which only a constrained climb can follow.
            found = self._climb(found, acquisition.unlimited_score, [acquisition.cautious_excess])
        if climbable:
            found = self._climb(found, acquisition.score, [])
        return found.points[0], float(found.scores[0])

    def _mutate(self, elite: Scored) -> Scored:
        parents = self.rng.choice(elite.points, OFFSPRING)
        reach = np.linalg.norm(self.region.ball(parents), axis=1).clip(1e-3)
        lengths = reach * 10 ** self.rng.uniform(-1.5, 0, OFFSPRING)
        return elite.joined(self._judge(self.region.scatter(parents, lengths, self.rng)))

    def _reorder(self, found: Scored) -> Scored:
        """Move and turn items of the best sequences for as long as that helps."""
        orders, stalls = self.region.features.domain.orders, 0
        for _ in range(MOST_REORDERINGS):
            found = found.best(2)
            parents = np.repeat(found.points, REORDERED, axis=0)
            found = found.joined(self._judge(reordered(parents, orders, self.rng)))
            stalls += found.scores.max() <= found.scores[0]
            if stalls == 2:
                break
        return found

    def _climb(self, best: Scored, score: Batched, limits: list[Batched]) -> Scored:
        features, start = self.region.features, best.points[0]

        def encoded(function: Batched) -> Batched:
            return lambda points: function(features(points))

        known = [features.domain.excess] if features.domain.constrained else []
        summit = Climb(encoded(score), [*known, *map(encoded, limits)], self.region, start).run()
        way = start + WAY_UP * features.offsets(summit, start)
        way[:1] = features.domain.repair(way[:1], self.rng)
        return best.joined(self._judge(way)).best()

    def _judge(self, points: Floats) -> Scored:
        """The points as they would be run, without the invalid ones."""
        features = self.region.features
        points = features.domain.snap(points)
        if features.domain.constrained:
            valid = (features.domain.excess(points) <= 0).all(1)
            points = points[valid] if valid.any() else features.domain.repair(points, self.rng)
        encoded = features(points)
        apart = (distances(encoded, self.avoided) > self.gaps).all(1)
        scores = self.acquisition.score(encoded[apart])
        return Scored(points[apart], np.where(np.isnan(scores), -np.inf, scores))

"""The search for the most promising point of a region: random candidates, then a gradient climb."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.surrogate.trust_region import Region

Score = Callable[[Floats], Floats]

CLIMB_STEPS = 10
MOST_CLIMBED_AXES = 50
ELITE = 5
OFFSPRING = 60
DIFFERENCE = 1e-3


@dataclass(frozen=True)
class Goal:
    """Both take points of the domain."""

    score: Score
    """Smooth, and higher where better."""
    allowed: Callable[[Floats], Bools]
    """Rules out repeats, and points too near others."""


def maximize(
    goal: Goal, region: Region, candidates: Floats, rounds: int, rng: np.random.Generator
) -> tuple[Floats, float] | None:
    """The best valid point found and its score, or None if no candidate was allowed."""
    points, scores = _judge(goal, region, candidates, rng)
    if not len(points):
        return None
    for _ in range(rounds):
        elite = np.argsort(-scores, kind="stable")[:ELITE]
        parents = points[rng.choice(elite, OFFSPRING)]
        reach = np.linalg.norm(region.ball(parents), axis=1).clip(1e-3)
        children = region.scatter(parents, reach * 10 ** rng.uniform(-1.5, 0, OFFSPRING), rng)
        children, child_scores = _judge(goal, region, children, rng)
        points = np.concatenate([points[elite], children])
        scores = np.concatenate([scores[elite], child_scores])
    best, score = points[scores.argmax()], float(scores.max())
    if 0 < len(region.axes) <= MOST_CLIMBED_AXES:
        summit = Climb(goal.score, region, best, score).run()
        # If the summit itself is not allowed, a point on the way there may be.
        path = best + np.array([1, 0.999, 0.9, 0.7, 0.4])[:, None] * (summit - best)
        path[0] = region.features.domain.repair(path[:1], rng)[0]
        points, scores = _judge(goal, region, path, rng)
        if len(points) and scores.max() > score:
            return points[scores.argmax()], float(scores.max())
    return best, score


def _judge(
    goal: Goal, region: Region, points: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The points as they would be run, without the invalid ones, and their scores."""
    domain = region.features.domain
    points = domain.snap(points)
    if domain.constrained:
        valid = (domain.excess(points) <= 0).all(1)
        points = points[valid] if valid.any() else domain.repair(points[:ELITE], rng)
    points = points[goal.allowed(points)]
    return points, np.nan_to_num(goal.score(points), nan=-np.inf)


class Climb:
    """Sequential quadratic programming in the region's own coordinates, from one start.

    Slopes are central differences: they serve any score, and a batch costs about what a point does.
    """

    def __init__(self, score: Score, region: Region, start: Floats, level: float) -> None:
        self.score, self.region, self.start, self.level = score, region, start, level
        self.domain, self.fine = region.features.domain, region.features.fine
        self.origin = region.ball(start[None])[0]
        self.stride = float(np.clip(np.linalg.norm(self.origin), 1e-3, 1)) / 2
        size = len(self.fine)
        self.axes = np.zeros((size, len(start)))
        self.axes[:, self.fine] = self.stride * region.axes
        self.stencil = DIFFERENCE * np.concatenate(
            [np.zeros((1, size)), np.eye(size), -np.eye(size)]
        )
        # The box, as linear constraints of unit slope.
        steepness = np.linalg.norm(self.axes[:, self.fine], axis=0)
        normals = (self.axes[:, self.fine] / steepness).T
        room = np.array([start - self.domain.lower, self.domain.upper - start])[:, self.fine]
        reachable = (room / steepness).ravel() < 2 / self.stride
        self.normals = np.concatenate([normals, -normals])[reachable]
        self.room = (room / steepness).ravel()[reachable]

    def run(self) -> Floats:
        found = minimize(
            self._loss,
            np.zeros(len(self.fine)),
            jac=True,
            method="SLSQP",
            constraints={"type": "ineq", "fun": self._slack, "jac": self._slack_slopes},
            options={"maxiter": CLIMB_STEPS, "ftol": 1e-4},
        )
        summit = self.start + np.nan_to_num(found.x) @ self.axes
        return np.asarray(self.region.draw_in(summit[None])[0])

    def _around(self, move: Floats) -> Floats:
        return np.asarray(self.start + (move + self.stencil) @ self.axes)

    def _slopes(self, values: Floats) -> Floats:
        size = len(self.fine)
        return (values[1 : size + 1] - values[size + 1 :]) / (2 * DIFFERENCE)

    def _loss(self, move: Floats) -> tuple[float, Floats]:
        # A confident model's score falls off by millions, which would wreck the line search.
        losses = np.arcsinh(self.level - self.score(self._around(move)))
        return float(losses[0]), self._slopes(losses)

    def _slack(self, move: Floats) -> Floats:
        position = self.origin + self.stride * move
        slack = [[1 - position @ position], self.room + self.normals @ move]
        if self.domain.constrained:
            slack.append(-1e-9 - self.domain.excess((self.start + move @ self.axes)[None])[0])
        return np.concatenate(slack)

    def _slack_slopes(self, move: Floats) -> Floats:
        slopes = [-2 * self.stride * (self.origin + self.stride * move)[None], self.normals]
        if self.domain.constrained:
            slopes.append(-self._slopes(self.domain.excess(self._around(move))).T)
        return np.concatenate(slopes)

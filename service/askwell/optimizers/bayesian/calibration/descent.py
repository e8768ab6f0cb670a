"""A step from one run towards the best fit near it."""

from functools import cached_property

import numpy as np

from askwell.optimizers.acquisition.least_squares import minimize_squares
from askwell.optimizers.bayesian.calibration.limits import Limits
from askwell.optimizers.bayesian.calibration.runs import Runs
from askwell.optimizers.domain import Floats, Ints

RADIUS, GROWTH, SHRINKAGE = 0.28, 3.0, 0.7
"""The trust region's half-width, as a share of each range, and its factors for a hit and a miss."""

ROUGH_RADIUS = 0.15
"""Longer steps from an outlying run only fall back towards the fit that is known."""

MOST_JUMPS = 6
"""Settings of the coarse coordinates for which the fine ones are fitted, in one step."""


class Descent:
    """The models around the first of `rows`, and the step that they suggest."""

    def __init__(
        self, runs: Runs, rows: Ints, rng: np.random.Generator, rough: bool = False
    ) -> None:
        self.runs, self.row, self.rng = runs, int(rows[0]), rng
        self._widest = ROUGH_RADIUS if rough else 1.0
        self.centre = runs.task.domain.snap(runs.points[[self.row]])[0]
        self.model, self.limits = runs.model(rows, rough), Limits(runs, rows)

    @cached_property
    def point(self) -> Floats:
        return self._fit(self.centre, min(self._radius(), self._widest))

    @cached_property
    def gain(self) -> float:
        """The share of the sum of squares that the step should remove. 1 if it mends a limit."""
        runs = self.runs
        if not runs.feasible[self.row]:
            return 1.0
        before, after = self.model.sum_of_squares(runs.encode(np.array([self.centre, self.point])))
        if not runs.task.noisy:
            before = min(before, runs.task.outputs * runs.misfits[self.row] ** 2)
        return float(1 - after / before) if before > 0 else 0.0

    def _fit(self, start: Floats, radius: float) -> Floats:
        """The valid point with the least expected misfit, within a trust region."""
        encode, domain = self.runs.encode, self.runs.task.domain
        reach = np.maximum(radius, np.where(domain.levels, 1 / domain.levels.clip(1), 0))
        reach = np.where(domain.unordered, 0, reach * encode.width)
        point = self._minimize(start, start, reach)
        if len(encode.coarse):
            reach[encode.coarse] = 0
            jumps = self._jumps(point, start)
            points = np.array([self._minimize(jump, start, reach) for jump in jumps])
            point = self._ranked(domain.repair(points, self.rng))[0]
        return np.asarray(domain.repair(point[None], self.rng)[0])

    def _minimize(self, start: Floats, centre: Floats, reach: Floats) -> Floats:
        domain, encode = self.runs.task.domain, self.runs.encode
        middle = np.where(reach > 0, centre, start)
        if domain.periodic.any():
            start = middle + encode.offsets(start, middle)
        edge = np.where(domain.periodic, np.inf, 0)
        low, high = np.clip(
            [middle - reach, middle + reach], domain.lower - edge, domain.upper + edge
        )
        return minimize_squares(lambda x: self.model(encode(x)), self.limits, start, low, high)

    def _jumps(self, point: Floats, start: Floats) -> Floats:
        """The nearest setting of the coarse coordinates, and the best that differ in one."""
        encode, domain = self.runs.encode, self.runs.task.domain
        nearest = domain.snap(point[None])
        others = [start[None]]
        for axis in encode.coarse:
            count = domain.levels[axis]
            values = encode.lower[axis] + (np.arange(count) + 0.5) / count * encode.width[axis]
            if not domain.unordered[axis]:
                values = values[np.argsort(np.abs(values - point[axis]))[:2]]
            others.append(np.where(np.arange(len(point)) == axis, values[:, None], nearest))
        distinct = np.unique(domain.snap(np.concatenate(others)), axis=0)
        return np.unique(np.concatenate([nearest, self._ranked(distinct)[:MOST_JUMPS]]), axis=0)

    def _ranked(self, points: Floats) -> Floats:
        sums = self.model.sum_of_squares(self.runs.encode(points))
        return np.asarray(points[np.lexsort((sums, (self.limits(points) > 1e-3).any(1)))])

    def _radius(self) -> float:
        """Read from the runs, so that it needs no memory: the step that led here sets it, and each
        later run inside it was a miss."""
        runs = self.runs
        steps = np.abs(runs.features - runs.features[self.row]).max(1)
        first = runs.task.domain.dimension + 1
        radius = RADIUS
        if self.row >= first:
            radius = float(np.clip(GROWTH * steps[: self.row].min(), RADIUS / 3, 1.5 * RADIUS))
        for step in steps[max(self.row + 1, first) :]:
            if 0 < step <= 1.001 * radius:
                radius = SHRINKAGE * min(radius, max(2 * step, radius / 2))
        return max(radius, 0.05 if runs.task.noisy else 0.003)

"""Finding, sampling and returning to the points that obey the parameter constraints.

The region may be a billionth of the cube, so nothing here relies on hitting it by chance. A fixed
set of valid points, the anchors, is found once; everything else starts from those.
"""

from collections.abc import Iterator
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from askwell.problem.scales import Bools, Floats

ANCHORS = 128


class EmptyRegionError(ValueError):
    """No point that obeys all the constraints was found."""


class Cube(Protocol):
    dimension: int
    levels: NDArray[np.int64]

    def snap(self, points: Floats) -> Floats: ...
    def draw(self, count: int, rng: np.random.Generator) -> Floats: ...
    def excess(self, points: Floats, rounded: bool = True) -> Floats: ...
    def grid(self) -> Iterator[Floats]: ...


class Region:
    def __init__(self, cube: Cube, columns: NDArray[np.int64]) -> None:
        """`columns` are the coordinates that the constraints depend on."""
        self.cube, self.columns = cube, columns
        rng = np.random.default_rng(0)  # the same anchors in every process
        found = self._find(rng)
        self.anchors = found[np.resize(rng.permutation(len(found)), ANCHORS)]
        # Too few to be chance hits, so they may huddle together.
        if len(found) <= ANCHORS and len(columns):
            for _ in range(20):
                self.anchors = self._walk(self.anchors, rng)

    def holds(self, points: Floats) -> Bools:
        return np.asarray((self.cube.excess(points) <= 0).all(axis=1))

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        candidates = self.cube.draw(4 * count + 64, rng)
        lucky = candidates[self.holds(candidates)][:count]
        walkers = rng.random((count - len(lucky), self.cube.dimension))
        if len(walkers):
            starts = self.anchors[rng.integers(ANCHORS, size=len(walkers))]
            walkers[:, self.columns] = starts[:, self.columns]
            for _ in range(6):
                walkers = self._walk(walkers, rng)
        return self._snapped(np.vstack([lucky, walkers]))

    def pull_in(self, points: Floats) -> Floats:
        """Move each invalid point towards a close valid one, just until it is valid."""
        invalid = np.flatnonzero(~self.holds(points))
        if not len(invalid):
            return points
        outside = points[invalid]
        inside = self._project(outside, margins=0.03 * 0.2 ** np.arange(8))
        missed = np.ix_(np.flatnonzero(~self.holds(inside)), self.columns)
        anchors = self.anchors[:, self.columns]
        distances = (anchors**2).sum(axis=1) - 2 * inside[missed] @ anchors.T
        inside[missed] = anchors[distances.argmin(axis=1)]
        for _ in range(16):
            middle = (inside + outside) / 2
            valid = self.holds(middle)[:, None]
            inside, outside = np.where(valid, middle, inside), np.where(valid, outside, middle)
        repaired = points.copy()
        repaired[invalid] = self._snapped(inside)
        return repaired

    def _snapped(self, valid: Floats) -> Floats:
        """Snapping moves a share that is nearly 0, which can break a constraint that is tight."""
        snapped = self.cube.snap(valid)
        return np.where(self.holds(snapped)[:, None], snapped, valid)

    def _walk(self, points: Floats, rng: np.random.Generator) -> Floats:
        """One random step each, shortened until it stays valid.

        Steps along the difference of two anchors follow a thin region's own shape. Steps along
        one coordinate let the anchors spread when they all start as one point.
        """
        count = len(points)
        first, second = self.anchors[rng.integers(ANCHORS, size=(2, count))]
        steps = np.zeros_like(points)
        steps[:, self.columns] = (first - second)[:, self.columns]
        single = np.flatnonzero((rng.random(count) < 0.3) | ~steps.any(axis=1))
        steps[single] = 0
        steps[single, rng.choice(self.columns, len(single))] = rng.uniform(-1, 1, len(single))
        steps *= rng.uniform(0.2, 1.5, (count, 1))

        points, waiting = points.copy(), np.arange(count)
        for _ in range(14):
            moved = points[waiting] + steps[waiting]
            valid = self.holds(moved) & ((moved >= 0) & (moved <= 1)).all(axis=1)
            points[waiting[valid]] = moved[valid]
            waiting = waiting[~valid]
            if not len(waiting):
                break
            steps *= -0.4
        return points

    def _find(self, rng: np.random.Generator) -> Floats:
        for candidates in self._searches(rng):
            if (valid := self.holds(candidates)).any():
                return candidates[valid]
        raise EmptyRegionError

    def _searches(self, rng: np.random.Generator) -> Iterator[Floats]:
        """Ever more laborious attempts at a first valid point."""
        points = self.cube.draw(4096, rng)
        yield points
        if not len(self.columns):
            return
        if listed := list(self.cube.grid()):
            yield np.vstack(listed)
            return
        points = self._project(points[:ANCHORS], margins=0.1 * 0.6 ** np.arange(32))
        for _ in range(20):
            yield points
            points = self._evolve(points, rng)

    def _violation(self, points: Floats) -> Floats:
        return np.asarray(np.maximum(self.cube.excess(points), 0).sum(axis=1))

    def _project(self, points: Floats, margins: Floats) -> Floats:
        """Gauss-Newton steps on the broken constraints, each aimed a margin inside."""
        points, moving = points.copy(), np.arange(len(points))
        levels = self.cube.levels[self.columns]
        half_steps = np.where(levels > 0, 0.5 / np.maximum(levels, 1), 0)
        for margin in margins:
            at = points[moving][:, self.columns]
            excess, slopes = self._linearise(points[moving])
            lost_by_rounding = np.abs(slopes) @ half_steps
            wanted = np.maximum(excess + margin + lost_by_rounding, 0)
            downhill = -np.einsum("nc,nck->nk", wanted, slopes)
            blocked = ((at <= 0) & (downhill < 0)) | ((at >= 1) & (downhill > 0))
            # Barely met constraints are held, or a chain a < b < c would only pass the fault on.
            held = excess + lost_by_rounding > -3 * margin
            slopes *= held[:, :, None] & ~blocked[:, None, :]
            gram = slopes @ slopes.transpose(0, 2, 1)
            damping = 1e-9 * gram.max(axis=(1, 2), keepdims=True) + 1e-30
            pulls = np.linalg.solve(gram + damping * np.eye(len(gram[0])), wanted[:, :, None])
            points[np.ix_(moving, self.columns)] = np.clip(at - (pulls * slopes).sum(axis=1), 0, 1)
            moving = moving[~self.holds(points[moving])]
            if not len(moving):
                break
        return points

    def _linearise(self, points: Floats) -> tuple[Floats, Floats]:
        """The excess before rounding, (n, c), and its slopes along the columns, (n, c, k)."""
        excess = self.cube.excess(points, rounded=False)
        nudges = np.where(points[:, self.columns] > 0.5, -1e-7, 1e-7)
        nudged = np.repeat(points[:, None, :], len(self.columns), axis=1)
        nudged[:, np.arange(len(self.columns)), self.columns] += nudges
        after = self.cube.excess(nudged.reshape(-1, self.cube.dimension), rounded=False)
        change = after.reshape(*nudges.shape, -1) - excess[:, None, :]
        return excess, (change / nudges[:, :, None]).transpose(0, 2, 1)

    def _evolve(self, points: Floats, rng: np.random.Generator) -> Floats:
        """Some generations of differential evolution, for steps and kinks that defeat slopes."""
        violation = self._violation(points)
        for _ in range(20):
            base, plus, minus = (points[rng.permutation(len(points))] for _ in range(3))
            mutants = base + rng.uniform(0.3, 1, (len(points), 1)) * (plus - minus)
            crossed = rng.random(points.shape) < rng.choice([0.2, 0.95], (len(points), 1))
            trials = np.clip(np.where(crossed, mutants, points), 0, 1)
            reached = self._violation(trials)
            points = np.where((reached <= violation)[:, None], trials, points)
            violation = np.minimum(reached, violation)
        return points

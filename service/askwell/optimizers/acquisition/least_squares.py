"""The least sum of squares of a cheap function, in a box and under constraints.

Levenberg and Marquardt's method. The function takes batches, so slopes are differences, and all
dampings are tried at once. Each step solves the linearised problem exactly, as a least-distance
problem (Lawson and Hanson, Solving Least Squares Problems, chapter 23).
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import nnls

from askwell.optimizers.domain import Floats

Batched = Callable[[Floats], Floats]

ITERATIONS = 10
DIFFERENCE = 1e-6

DAMPINGS = 10.0 ** np.array([-12, -8, -6, -4.5, -3, -2, -1, 0, 1])
"""Relative to the largest curvature."""
EACH = np.ones((len(DAMPINGS), 1))

PENALTY = 10.0
"""For an excess, relative to what keeping the constraint is likely to cost."""

CORRECTIONS = 2
"""A step along a curved constraint leaves it, and is solved again with that allowed for."""


def minimize_squares(
    residuals: Batched, excess: Batched, start: Floats, low: Floats, high: Floats
) -> Floats:
    """`excess` gives (points, constraints) of about unit scale, which are to be at most 0.

    Coordinates whose `low` and `high` are equal keep their value.
    """
    free = np.flatnonzero(high > low)
    point = np.clip(start, low, high)
    axes = np.eye(len(point))[free]
    for _ in range(ITERATIONS if len(free) else 0):
        nudges = np.where(point[free] + DIFFERENCE > high[free], -DIFFERENCE, DIFFERENCE)[:, None]
        stencil = np.concatenate([point[None], point + nudges * axes])
        values, limits = residuals(stencil), excess(stencil)
        slopes, limit_slopes = (values[1:] - values[0]) / nudges, (limits[1:] - limits[0]) / nudges
        sides = EACH * np.concatenate([(high - point)[free], (point - low)[free]])
        levels = EACH * limits[0]
        for _ in range(1 + CORRECTIONS):
            steps = _steps(values[0], slopes, limit_slopes, np.hstack([sides, -levels]))
            tried = np.clip(point + steps @ axes, low, high)
            if ((beyond := excess(tried)) <= 1e-9).all():
                break
            levels = beyond - steps @ limit_slopes
        tried, beyond = np.concatenate([point[None], tried]), np.concatenate([limits[:1], beyond])
        sums, broken = (residuals(tried) ** 2).sum(1), beyond.clip(0).sum(1)
        steepness = np.linalg.norm(slopes)
        price = PENALTY * (steepness * (np.sqrt(sums[0]) + steepness * broken[0]) + sums[0])
        merits = np.nan_to_num(sums + price * broken, nan=np.inf)
        point = tried[merits.argmin()]
        if merits.min() >= (1 - 1e-4) * merits[0]:
            break
    return np.asarray(point)


def _steps(values: Floats, slopes: Floats, limit_slopes: Floats, rooms: Floats) -> Floats:
    """One for each damping, whose room is to the upper bounds, the lower ones, then the limits."""
    size = len(slopes)
    curvatures, directions = np.linalg.eigh(slopes @ slopes.T)
    normals = np.concatenate([np.eye(size), -np.eye(size), limit_slopes.T])
    steps = np.zeros((len(DAMPINGS), size))
    for row, (damping, room) in enumerate(zip(DAMPINGS, rooms, strict=True)):
        root = directions / np.sqrt(curvatures.clip(0) + damping * curvatures[-1] + 1e-200)
        free_step = -root @ (root.T @ (slopes @ values))
        correction = _least_distance(normals @ root, room - normals @ free_step)
        if correction is not None:
            steps[row] = free_step + root @ correction
        else:  # the linearised constraints cannot all be met here, so only head towards them
            broken = room < 0
            steps[row] = np.linalg.lstsq(normals[broken], room[broken])[0] / (1 + row)
    return steps


def _least_distance(normals: Floats, room: Floats) -> Floats | None:
    """The shortest x with normals @ x <= room, or None if there is none."""
    if (room >= 0).all():
        return np.zeros(normals.shape[1])
    lengths = np.linalg.norm(normals, axis=1).clip(1e-100)
    unit = np.max(-room / lengths)
    system = -np.vstack([normals.T, room / unit]) / lengths
    aim = np.eye(len(system))[-1]
    try:
        left = system @ nnls(system, aim)[0] - aim
    except (RuntimeError, ValueError):  # it cycled, or met a number that is not finite
        return None
    return np.asarray(-unit * left[:-1] / left[-1]) if left[-1] < -1e-12 else None

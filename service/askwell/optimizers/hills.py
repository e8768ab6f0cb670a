"""Whether the results show a landscape with several basins."""

import numpy as np

from askwell.optimizers.metric_model import MetricModel
from askwell.optimizers.protocol import Results, Task

APART = 0.1
"""Nearer results share the best one's basin."""
HILL, LEAST_HILL = 0.15, 0.05
"""Its height above the other result: of its height above the best, and of a typical result's."""


def has_hill(task: Task, results: Results) -> bool:
    """On the straight way from the best result to another. One must be feasible."""
    points, losses, inside = results.points, results.objectives[:, 0], results.within(task.domain)
    feasible = inside & (results.constraints <= 0).all(1)
    best = points[np.nanargmin(np.where(feasible, losses, np.nan))]
    others = points[inside & np.isfinite(losses) & (np.linalg.norm(points - best, axis=1) > APART)]
    if not len(others):
        return False
    model = MetricModel(
        task.domain, points, losses, None, task.noisy, sign=1, context=results.context
    )
    shares = np.linspace(0, 1, 8)[:, None, None]
    ways = task.domain.snap((best + shares * (others - best)).reshape(-1, len(best)))
    heights = model.predict(ways)[0].reshape(len(shares), -1)
    heights -= heights[0]
    top, end = heights.max(axis=0), np.maximum(heights[-1], 0)
    least = np.maximum(HILL * top, LEAST_HILL * np.median(np.abs(heights[-1])))
    return bool((top - end > least).any())

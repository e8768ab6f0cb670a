"""What a basin that no run has found could hold, in a landscape that has shown several.

The search's own models expect little of such a basin, and are often wrong. So once a hill has been
seen between the best result and another, the wider intervals of `belief` count too. Without a hill
they do not, as they would never let a search of many parameters stop.
"""

from contextlib import suppress

import numpy as np

from askwell.optimizers.domain import Floats
from askwell.optimizers.metric_model import MetricModel, ModelError
from askwell.optimizers.protocol import Results, Task

APART = 0.1
"""Nearer results share the best one's basin."""
HILL, LEAST_HILL = 0.15, 0.05
"""Its height above the other result: of its height above the best, and of a typical result's."""
PROBES, RAREST = 500, 0.01
"""A share of the domain smaller than this is taken to be out of reach."""


def gain_in_other_basins(task: Task, results: Results, best: int) -> float:
    """How far below the `best` row's loss the 95% intervals reach, where the limits may be met."""
    points, losses = results.points, results.objectives[:, 0]
    model = MetricModel(
        task.domain, points, losses, None, task.noisy, sign=1, context=results.context
    )
    others = np.isfinite(losses) & results.within(task.domain)
    others &= np.linalg.norm(points - points[best], axis=1) > APART
    if not (others.any() and _has_hill(model, points[best], points[others])):
        return 0.0
    probes = task.domain.sample(PROBES, np.random.default_rng(0))
    lows = model.belief(probes).interval[0]
    for excess in results.constraints.T:
        with suppress(ModelError):  # a limit that has not varied rules nothing out
            limit = MetricModel(
                task.domain, points, excess, None, task.noisy, context=results.context
            )
            lows[limit.belief(probes).interval[0] > 0] = np.inf
    return max(float(losses[best] - np.sort(lows)[int(RAREST * PROBES)]), 0.0)


def _has_hill(model: MetricModel, best: Floats, others: Floats) -> bool:
    """On the straight way from the best point to one of the others."""
    shares = np.linspace(0, 1, 8)[:, None, None]
    ways = model.domain.snap((best + shares * (others - best)).reshape(-1, len(best)))
    heights = model.predict(ways)[0].reshape(len(shares), -1)
    heights -= heights[0]
    top, end = heights.max(axis=0), np.maximum(heights[-1], 0)
    least = np.maximum(HILL * top, LEAST_HILL * np.median(np.abs(heights[-1])))
    return bool((top - end > least).any())

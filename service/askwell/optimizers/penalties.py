"""Stand-ins for a failure, which solvers and scripts report as if they were results."""

import numpy as np

from askwell.optimizers.domain import Bools, Floats


def penalties(points: Floats, values: Floats) -> Bools:
    """Which values are such as 1e30: far above all the others, and either alike or absurd."""
    levels = np.unique(values)
    heights = levels - levels[:1]
    for first in np.flatnonzero(heights[2:] / 1e4 > heights[1:-1])[::-1] + 2:
        alike = heights[-1] / 1.001 < heights[first]
        absurd = heights[first] / 1e18 > heights[first - 1]
        # The same gap opens above a cluster of points that has converged.
        widespread = np.ptp(points[values < levels[first]], axis=0).max() > 0.05
        if (alike or absurd) and widespread:
            return np.asarray(values >= levels[first])
    return np.zeros(len(values), dtype=np.bool_)

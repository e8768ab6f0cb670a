"""Stand-ins for a failure, which solvers and scripts report as if they were results."""

import numpy as np

from askwell.optimizers.domain import Bools, Floats

GAP = 1e4
"""A penalty lies this many times higher above the best than any real result."""

SMALLEST = 999.0
"""People choose large numbers. Without a floor, results near 0 would make any other a penalty."""

ABSURD = 1e15
ALIKE = 1.1e-3
WIDESPREAD = 0.05


def penalties(points: Floats, losses: Floats) -> Bools:
    """Which losses are such as 1e30: large, far above all the others, and made up.

    `points` are (n, d) on the unit cube, and `losses` are (n,) and finite.
    """
    levels = np.unique(losses)
    heights = levels - levels[:1]
    for first in np.flatnonzero((heights[2:] / GAP > heights[1:-1]) & (levels[2:] >= SMALLEST)) + 2:
        above = losses >= levels[first]
        absurd = min(levels[first], heights[first] / GAP) / ABSURD > max(heights[first - 1], 1)
        # The same gap opens above a cluster of points that has converged.
        widespread = np.ptp(points[~above], axis=0).max() > WIDESPREAD
        if widespread and (absurd or _made_up(losses[above])):
            return np.asarray(above)
    return np.zeros(len(losses), dtype=np.bool_)


def _made_up(values: Floats) -> bool:
    """Several that are alike, or each about a round number, such as 1e10 or 99999."""
    digits = values / 10 ** np.floor(np.log10(values))
    alike = len(values) > 1 and np.ptp(values) < ALIKE * values.min()
    return bool(alike or (np.abs(digits / np.rint(digits) - 1) < ALIKE).all())

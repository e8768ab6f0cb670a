"""Which results a model is fitted to."""

import numpy as np

from askwell.optimizers.bayesian.history import History
from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.features import distances, spread_out

LARGEST_MODEL = 120
"""Bounds the time of an ask, whatever the length of the history."""

NEIGHBOURS_PER_AXIS, FEWEST_NEIGHBOURS = 7, 6


def neighbours(history: History, row: int, frame: Floats | None) -> Ints:
    """The rows nearest to one, in a model's frame. As they draw closer, the model zooms in."""
    offsets = history.features - history.features[row]
    if frame is not None:
        offsets = offsets @ frame
    size = NEIGHBOURS_PER_AXIS * history.task.domain.dimension + FEWEST_NEIGHBOURS
    if history.task.noisy:
        size = LARGEST_MODEL  # averaging takes many results
    return np.argsort((offsets * offsets).sum(1), kind="stable")[: min(size, LARGEST_MODEL)]


def landscape(history: History, gap: float) -> Ints:
    """Rows that show the whole domain, best first: none is within `gap` of a better one."""
    ranked = history.features[history.ranking]
    close = distances(ranked, ranked) < gap
    kept = np.ones(len(ranked), dtype=np.bool_)
    for i in np.flatnonzero(close.sum(1) > 1):
        if kept[i]:
            kept[i + 1 :] &= ~close[i, i + 1 :]
    rows = history.ranking[kept]
    if len(rows) <= LARGEST_MODEL:
        return rows
    best, others = np.split(rows, [2 * LARGEST_MODEL // 3])
    spread = spread_out(history.features[others], LARGEST_MODEL // 3, history.features[best])
    return np.concatenate([best, others[np.sort(spread)]])

"""Which results a model is fitted to."""

import numpy as np

from askwell.optimizers.bayesian import tuning
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.features import spread_out, thinned


def neighbours(known: KnownResults, row: int, frame: Floats | None) -> Ints:
    """The rows nearest to one, in a model's frame. As they draw closer, the model zooms in."""
    offsets = known.features - known.features[row]
    if frame is not None:
        offsets = offsets @ frame
    size = tuning.NEIGHBOURS_PER_AXIS * known.task.domain.dimension + tuning.FEWEST_NEIGHBOURS
    if known.task.noisy:
        size = tuning.LARGEST_MODEL  # averaging takes many results
    return np.argsort((offsets * offsets).sum(1), kind="stable")[: min(size, tuning.LARGEST_MODEL)]


def landscape(known: KnownResults, gap: float) -> Ints:
    """Rows that show the whole domain, best first: none is within `gap` of a better one."""
    rows = known.ranking[thinned(known.features[known.ranking], gap)]
    if len(rows) <= tuning.LARGEST_MODEL:
        return rows
    best, others = np.split(rows, [2 * tuning.LARGEST_MODEL // 3])
    spread = spread_out(known.features[others], tuning.LARGEST_MODEL // 3, known.features[best])
    return np.concatenate([best, others[np.sort(spread)]])

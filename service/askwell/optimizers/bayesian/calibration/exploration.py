"""Where to begin another descent, once the best fit is finished."""

import numpy as np

from askwell.optimizers.bayesian.calibration.descent import Descent
from askwell.optimizers.bayesian.calibration.runs import Runs
from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.features import distances, spread_out

POOL, LARGEST_MODEL = 120, 48

GAP = 0.05
"""A new start keeps this far from every run."""

OPTIMISM = 0.3, 1.5
"""In standard deviations. Each start draws its own, so that neither extreme rules."""

REDRAWN = 0.5


def new_start(runs: Runs, pending: Floats, rng: np.random.Generator) -> Floats | None:
    """The point that could fit best, by a model of the whole box."""
    domain, encode = runs.task.domain, runs.encode
    wide = Descent(runs, _overview(runs), rng, rough=True)
    pool = domain.sample(POOL, rng)
    # Often only a frequency or a position is wrong, and the other parameters are about right.
    kept = rng.random(pool.shape) > REDRAWN
    kept[::2] = False
    pool = domain.repair(np.where(kept, wide.centre, pool), rng)
    features = encode(pool)
    gaps = distances(features, np.concatenate([runs.features, encode(pending)])).min(1)
    apart = gaps > min(GAP, gaps.max() / 2)
    apart &= distances(features, encode(pending)).min(1, initial=1) > 2 * GAP
    if not apart.any():
        return None
    pool, features = pool[apart], features[apart]
    hope = np.sqrt(wide.model.sum_of_squares(features))
    hope -= rng.uniform(*OPTIMISM) * wide.model.doubt(features)
    return np.asarray(pool[np.lexsort((hope, wide.limits(pool).clip(0).sum(1)))[0]])


def _overview(runs: Runs) -> Ints:
    """The best run, and an even spread of the others."""
    best, others = np.split(runs.tame(runs.ranking), [1])
    spread = spread_out(runs.features[others], LARGEST_MODEL - 1, runs.features[best])
    return np.concatenate([best, others[spread]])

"""Each parameter's share of a metric's variation over the domain, interactions included.

These are Sobol's total effects by Jansen's (1999) estimator, scaled to sum to 1: with Δ the change
of the metric when one parameter of a random point is drawn again, its effect is the mean of Δ².
The interval of a share takes its √effect one doubt down, or up, and all the others the other way.
"""

from typing import NamedTuple

import numpy as np

from askwell.optimizers.domain import Floats
from askwell.optimizers.metric_model import Model

SAMPLES = 256


class Shares(NamedTuple):
    """Each has an entry for each of `Domain.swaps`."""

    expected: Floats
    low: Floats
    high: Floats


def importance(model: Model) -> Shares:
    domain, rng = model.domain, np.random.default_rng(0)
    count = SAMPLES * (4 if domain.dimension <= 12 else 1)
    base, other = domain.sample(count, rng), domain.sample(count, rng)
    before, doubt = model.bounded(base)
    found = []
    for changed in domain.swaps(base, other):
        effect = np.mean((model.bounded(changed)[0] - before) ** 2)
        found.append([effect, np.mean(2 * (1 - model.correlation(base, changed)) * doubt**2)])
    effects, doubts = np.array(found).T
    if not effects.any():
        effects += 1
    least = np.maximum(np.sqrt(effects) - np.sqrt(doubts), 0) ** 2
    most = (np.sqrt(effects) + np.sqrt(doubts)) ** 2
    return Shares(effects / effects.sum(), _share(least, most), _share(most, least))


def _share(own: Floats, others: Floats) -> Floats:
    total = own + others.sum() - others
    return np.asarray(np.divide(own, total, out=np.ones_like(own), where=total > 0).clip(0, 1))

"""Conditional parameters: a second look at the modes that lost on their first few runs.

A mode's own parameters are learnt only from its own runs, so a poor guess at them would rule it out
for good. Once the best mode is polished, the others get enough runs to show their slopes.
"""

import numpy as np

from askwell.optimizers.bayesian.steps import Situation, Suggestion
from askwell.optimizers.gp.features import distances

RUNS_PER_PARAMETER = 3
STEP = 0.25


def second_look(situation: Situation) -> Suggestion | None:
    """A run in the best mode that has had few, with all else as in the best result."""
    known, features, rng = situation.known, situation.features, situation.rng
    domain, taken = features.domain, situation.taken
    ranked = known.points[known.ranking[~known.failed[known.ranking]]]
    absent, runs = domain.absent(ranked), (~domain.absent(taken)).sum(0)
    own = absent[0] & ~absent
    neglected = (own & (runs <= RUNS_PER_PARAMETER * own.sum(1, keepdims=True))).any(1)
    if not neglected.any():
        return None
    row = int(neglected.argmax())
    fine = np.isin(np.arange(domain.dimension), features.fine)
    base = np.where(fine & ~absent[0], ranked[0], ranked[row])
    if not (domain.absent(base[None]) == absent[row]).all():
        base = ranked[row]
    pool = domain.sample(40, rng)
    moves = rng.normal(size=pool.shape) * own[row] * fine
    moves *= STEP / np.linalg.norm(moves, axis=1, keepdims=True).clip(1e-300)
    pool = np.where(own[row] & ~fine & ~domain.absent(pool), pool, base + moves * features.width)
    pool = domain.repair(pool, rng)
    gaps = distances(features(pool), features(taken)).min(1)
    return Suggestion(pool[gaps.argmax()], "spread") if gaps.max() > 0 else None

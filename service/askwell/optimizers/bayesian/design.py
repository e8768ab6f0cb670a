"""Points that need no model."""

import numpy as np

from askwell.optimizers.bayesian import tuning
from askwell.optimizers.bayesian.steps import Situation
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import Features, spread_out


def opening_point(situation: Situation, asked: int) -> Floats | None:
    """The next point of the initial design, or None once a model can take over."""
    known, features, rng = situation.known, situation.features, situation.rng
    domain, taken = features.domain, situation.taken
    if not len(taken):
        # Users set their ranges around what they believe works.
        return np.asarray(domain.repair((features.lower + features.width / 2)[None], rng)[0])
    noisy = known.task.noisy
    per_axis = tuning.NOISY_POINTS_PER_AXIS if noisy else tuning.POINTS_PER_AXIS
    size = max(3, min(int(per_axis * domain.dimension) + 2, known.task.budget // 3))
    warm = len(taken) - asked >= max(4, size // 2)
    designing = len(taken) < size and not warm
    successes, failures = known.points[~known.failed], int(known.failed.sum())
    if not designing and len(successes) >= 2 and (warm or len(known) >= size // 2):
        return None
    inner = tuning.NOISY_INNER_SHARE if noisy else tuning.INNER_SHARE
    share = inner if designing and failures <= len(successes) else 1
    point = fill(features, taken, 1, rng, share=share)
    if len(successes) == 1 and failures >= 3 and len(taken) % 2:
        point = domain.repair(successes + tuning.LONE_SUCCESS_REACH * (point - successes), rng)
    return np.asarray(point[0])


def fill(
    features: Features, taken: Floats, count: int, rng: np.random.Generator, *, share: float = 1
) -> Floats:
    """`count` valid points in a middle `share` of the box, far from `taken` and each other."""
    domain = features.domain
    pool = domain.sample(2 * count + 40, rng)
    if share < 1:
        drawn_in = pool.copy()
        middle = (features.lower + features.width / 2)[features.fine]
        drawn_in[:, features.fine] = middle + share * (pool[:, features.fine] - middle)
        drawn_in = domain.snap(drawn_in)
        valid = (domain.excess(drawn_in) <= 0).all(1)
        pool[valid] = drawn_in[valid]
    return pool[spread_out(features(pool), count, features(taken))]


def untried_choice(features: Features, taken: Floats, best: Floats) -> Floats | None:
    """The best point with a choice that no run has had yet, if there is a valid one."""
    for coordinate in features.choices:
        levels = features.domain.levels[coordinate]
        missing = np.setdiff1d(np.arange(levels), features.choice(taken, coordinate))
        points = np.tile(best, (len(missing), 1))
        share = (missing + 0.5) / levels
        points[:, coordinate] = features.lower[coordinate] + share * features.width[coordinate]
        points = features.domain.snap(points)
        valid = points[(features.domain.excess(points) <= 0).all(1)]
        if len(valid):
            return np.asarray(valid[0])
    return None

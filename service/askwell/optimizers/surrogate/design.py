"""Points that need no model."""

import numpy as np

from askwell.optimizers.domain import Floats
from askwell.optimizers.surrogate.features import Features, spread_out

INNER_SHARE = 0.3
"""Of each range, for the first points. Extremes are where simulations fail and trends mislead."""


def design_size(dimension: int, budget: int) -> int:
    return max(3, min(int(1.3 * dimension) + 2, budget // 3))


def first_point(features: Features, rng: np.random.Generator) -> Floats:
    """The centre: users set their ranges around what they believe works."""
    return features.domain.repair((features.lower + features.width / 2)[None], rng)


def fill(
    features: Features, taken: Floats, count: int, rng: np.random.Generator, *, inner: bool = False
) -> Floats:
    """`count` valid points, far from `taken` and from each other."""
    domain = features.domain
    pool = domain.sample(2 * count + 40, rng)
    if inner:
        drawn_in = pool.copy()
        middle = (features.lower + features.width / 2)[features.fine]
        drawn_in[:, features.fine] = middle + INNER_SHARE * (pool[:, features.fine] - middle)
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

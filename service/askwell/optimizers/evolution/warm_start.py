"""Beginning from earlier results, which may come from a smaller space than today's."""

import numpy as np

from askwell.optimizers.domain import Domain, Floats, Ints
from askwell.optimizers.evolution.scoring import Scores, has_result

# Parts of a coordinate's range. An untried end is scouted if it is wide, or if it is more than
# a sliver and the best point presses against it.
_WIDE, _SLIVER = 0.35, 0.02


def founders(points: Floats, scores: Scores, count: int) -> Ints:
    """The rows of the best distinct points that have a result, best first."""
    order = scores.argsort(kind="stable")
    order = order[has_result(scores[order])]
    _, first = np.unique(points[order], axis=0, return_index=True)
    return order[np.sort(first)[:count]]


def scouts(best: Floats, tried: Floats, domain: Domain, rng: np.random.Generator) -> Floats:
    """Copies of the best point, each with one coordinate moved to where nothing was tried.

    Differences between converged members are too small to reach a new choice or a widened bound.
    """
    tried, found = tried[~np.isnan(tried).any(axis=1)], []
    for column in range(domain.dimension):
        untried = _every_choice if domain.unordered[column] else _open_ends
        for value in untried(best, tried, domain, column, rng):
            scout = best.copy()
            scout[column] = value
            scout = domain.snap(scout[None])[0]
            if not np.isclose(tried[:, column], scout[column], rtol=0, atol=1e-12).any():
                found.append(scout)
    return np.array(found).reshape(-1, domain.dimension)


def _every_choice(
    best: Floats, tried: Floats, domain: Domain, column: int, rng: np.random.Generator
) -> list[float]:
    lower, upper, levels = domain.lower[column], domain.upper[column], domain.levels[column]
    return list(lower + (rng.permutation(levels) + 0.5) / levels * (upper - lower))


def _open_ends(
    best: Floats, tried: Floats, domain: Domain, column: int, rng: np.random.Generator
) -> list[float]:
    lower, upper, seen = domain.lower[column], domain.upper[column], tried[:, column]
    values = []
    for edge, bound in ((seen.min(), lower), (seen.max(), upper)):
        gap = abs(bound - edge)
        pressed = abs(best[column] - edge) < gap / 4
        if gap > (_SLIVER if pressed else _WIDE) * (upper - lower):
            values.append(edge + rng.uniform(0.5, 1) * (bound - edge))
    return values

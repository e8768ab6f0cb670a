"""Points as models see them: ordered coordinates as they are, and each choice as a code."""

from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from askwell.optimizers.domain import Domain, Floats, Ints

LONGEST_CODE = 8

FEWEST_FINE_LEVELS = 30
"""A coordinate with this many levels is searched as if it were continuous, and then rounded."""


@cache
def _codes(levels: int) -> Floats:
    """A row for each choice. Any two are as far apart as half of an ordered coordinate's range."""
    if levels <= 2:
        return np.array([[0.0], [0.5]])
    if levels <= LONGEST_CODE:
        return np.eye(levels) / 8**0.5
    # Beyond that only roughly, so that a long list of choices does not become a high dimension.
    directions = np.random.default_rng(levels).normal(size=(levels, LONGEST_CODE))
    return np.asarray(directions / np.linalg.norm(directions, axis=1, keepdims=True) / 8**0.5)


class Features:
    """The ordered coordinates come first, scaled to [0, 1]; then the codes."""

    def __init__(self, domain: Domain) -> None:
        self.domain = domain
        self.lower, self.width = domain.lower, domain.upper - domain.lower
        self.ordered = np.flatnonzero(~domain.unordered)
        self.choices: list[int] = np.flatnonzero(domain.unordered).tolist()
        smooth = (domain.levels == 0) | (domain.levels >= FEWEST_FINE_LEVELS)
        self.fine = np.flatnonzero(smooth & ~domain.unordered)
        self.coarse = np.flatnonzero(~smooth | domain.unordered)
        self.fine_columns = np.searchsorted(self.ordered, self.fine)

    def __call__(self, points: Floats) -> Floats:
        unit = (points - self.lower) / self.width
        if not self.choices:
            return unit
        codes = [_codes(int(self.domain.levels[j]))[self.choice(points, j)] for j in self.choices]
        return np.hstack([unit[:, self.ordered], *codes])

    def choice(self, points: Floats, coordinate: int) -> Ints:
        levels = self.domain.levels[coordinate]
        unit = (points[:, coordinate] - self.lower[coordinate]) / self.width[coordinate]
        return np.asarray(np.clip(unit * levels, 0, levels - 1), dtype=np.int64)


def distances(a: Floats, b: Floats) -> Floats:
    """(len(a), len(b)), Euclidean."""
    return np.asarray(cdist(a, b))


def spread_out(points: Floats, count: int, taken: Floats) -> Ints:
    """Indices of `count` points, each the farthest from those before it and from `taken`."""
    gaps = distances(points, taken).min(1, initial=np.inf)
    chosen = np.empty(min(count, len(points)), dtype=np.int64)
    for i in range(len(chosen)):
        chosen[i] = gaps.argmax()
        gaps = np.minimum(gaps, distances(points, points[chosen[i], None])[:, 0])
        gaps[chosen[i]] = -1
    return chosen

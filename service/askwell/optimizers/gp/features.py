"""Points as models see them: ordered coordinates as they are, and each choice as a code."""

from functools import cache

import numpy as np
from scipy.spatial.distance import cdist

from askwell.optimizers.domain import Bools, Domain, Floats, Ints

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
    """The ordered coordinates come first, scaled to [0, 1]; then the codes; then the context.

    The context is how far each held parameter was from its value of today, which is 0.
    """

    def __init__(self, domain: Domain, context: int = 0) -> None:
        self.domain, self.context = domain, context
        self.lower, self.width = domain.lower, domain.upper - domain.lower
        self.ordered = np.flatnonzero(~domain.unordered)
        self.choices: list[int] = np.flatnonzero(domain.unordered).tolist()
        smooth = (domain.levels == 0) | (domain.levels >= FEWEST_FINE_LEVELS)
        self.fine = np.flatnonzero(smooth & ~domain.unordered)
        self.coarse = np.flatnonzero(~smooth | domain.unordered)
        self.fine_columns = np.searchsorted(self.ordered, self.fine)

    def __call__(self, points: Floats, context: Floats | None = None) -> Floats:
        """(n, axes). A `context` is in any units, so give that of all the results at once."""
        unit = (points - self.lower) / self.width
        if not (self.choices or self.context):
            return unit
        held = np.zeros((len(points), self.context))
        if context is not None:
            extent = np.ptp(np.vstack([context, np.zeros(self.context)]), axis=0)
            held = context / np.where(extent > 0, extent, 1)
        codes = [_codes(int(self.domain.levels[j]))[self.choice(points, j)] for j in self.choices]
        return np.hstack([unit[:, self.ordered], *codes, held])

    def choice(self, points: Floats, coordinate: int) -> Ints:
        levels = self.domain.levels[coordinate]
        unit = (points[:, coordinate] - self.lower[coordinate]) / self.width[coordinate]
        return np.asarray(np.clip(unit * levels, 0, levels - 1), dtype=np.int64)


def distances(a: Floats, b: Floats) -> Floats:
    """(len(a), len(b)), Euclidean."""
    return np.asarray(cdist(a, b))


def thinned(points: Floats, gap: float) -> Bools:
    """Which points to keep, so that none is within `gap` of an earlier one."""
    close = distances(points, points) < gap
    kept = np.ones(len(points), dtype=np.bool_)
    for i in np.flatnonzero(close.sum(1) > 1):
        if kept[i]:
            kept[i + 1 :] &= ~close[i, i + 1 :]
    return kept


def spread_out(points: Floats, count: int, taken: Floats) -> Ints:
    """Indices of `count` points, each the farthest from those before it and from `taken`."""
    gaps = distances(points, taken).min(1, initial=np.inf)
    chosen = np.empty(min(count, len(points)), dtype=np.int64)
    for i in range(len(chosen)):
        chosen[i] = gaps.argmax()
        gaps = np.minimum(gaps, distances(points, points[chosen[i], None])[:, 0])
        gaps[chosen[i]] = -1
    return chosen

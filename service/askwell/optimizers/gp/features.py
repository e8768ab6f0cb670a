"""Points as models see them: ordered coordinates as they are, and each choice as a code."""

from functools import cache, cached_property

import numpy as np
from scipy.spatial.distance import cdist

from askwell.optimizers.domain import Bools, Domain, Floats, Ints
from askwell.optimizers.gp.order_features import order_features

LONGEST_CODE = 8
COORDINATES_OF_AN_ORDER = 6

RADIUS = 0.25
"""Of the circle of a periodic coordinate: opposite values are as far apart as two choices."""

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
    """The ordered coordinates come first, scaled to [0, 1]. Then each periodic one as a point on a
    circle, the parameters that equalities imply, the codes, the orders, and last the context.

    The context is how far each held parameter was from its value of today, which is 0. With
    `around`, a point, there is one feature for each ordered coordinate and no more, as slopes need:
    a periodic one is then unrolled, with its edge opposite that point.
    """

    def __init__(self, domain: Domain, context: int = 0, around: Floats | None = None) -> None:
        self.domain, self.context, self.around = domain, context, around
        self.lower, self.width = domain.lower, domain.upper - domain.lower
        self.in_order = np.zeros(domain.dimension, dtype=np.bool_)
        for order in domain.orders:
            self.in_order[np.concatenate(order)] = True
        is_number, is_circle = (
            ~domain.unordered & ~self.in_order,
            domain.periodic & (around is None),
        )
        self.ordered, self.circles = (
            np.flatnonzero(is_number & ~is_circle),
            np.flatnonzero(is_circle),
        )
        self.choices: list[int] = np.flatnonzero(domain.unordered & ~self.in_order).tolist()
        is_fine = is_number & ((domain.levels == 0) | (domain.levels >= FEWEST_FINE_LEVELS))
        self.fine, self.coarse = np.flatnonzero(is_fine), np.flatnonzero(~is_fine)
        self.fine_columns = np.searchsorted(self.ordered, self.fine)
        self._tied = around is None and domain.implied(domain.centre[None]).size > 0
        self._straight = not (self._tied or len(self.circles))
        self._plain = self._straight and len(self.ordered) == domain.dimension and not context

    def __call__(self, points: Floats, context: Floats | None = None) -> Floats:
        """(n, axes). A `context` is in any units, so give that of all the results at once."""
        domain = self.domain
        absent = domain.absent(points) if domain.conditional else None
        if absent is not None:
            points = np.where(absent, domain.centre, points)
        if self.around is not None and domain.periodic.any():
            points = self.around + self.offsets(points, self.around)
        if self._plain:
            return (points - self.lower) / self.width
        held = np.zeros((len(points), self.context))
        if context is not None:
            extent = np.ptp(np.vstack([context, np.zeros(self.context)]), axis=0)
            held = context / np.where(extent > 0, extent, 1)
        codes = [_codes(int(domain.levels[j]))[self.choice(points, j)] for j in self.choices]
        for j, code in zip(self.choices, codes, strict=True):
            if absent is not None:  # equally far from each choice
                code[absent[:, j]] = _codes(int(domain.levels[j])).mean(0)
        orders = [group for order in domain.orders for group in order_features(points, order)]
        return np.hstack([self._of_numbers(points), *codes, *orders, held])

    @cached_property
    def groups(self) -> Ints | None:
        """For each axis, the first axis of those that share a scale with it. None if none do."""
        domain, centre = self.domain, self.domain.centre[None]
        sizes = [group.shape[1] for o in domain.orders for group in order_features(centre, o)]
        if not sizes:
            return None
        singles = self(centre).shape[1] - sum(sizes) - self.context
        sizes = [1] * singles + sizes + [1] * self.context
        return np.repeat(np.cumsum([0, *sizes[:-1]]), sizes)

    @property
    def freedom(self) -> int:
        """How many coordinates the first runs must span. An order counts as a few."""
        orders = len(self.domain.orders) * COORDINATES_OF_AN_ORDER
        return int(np.count_nonzero(~self.in_order)) + orders

    def offsets(self, points: Floats, origin: Floats) -> Floats:
        """points - origin, the shorter way round where there are two."""
        offsets = points - origin
        return offsets - self.domain.periodic * np.rint(offsets / self.width) * self.width

    def along_fine(self, frame: Floats, point: Floats) -> Floats:
        """(fine, axes): how a model's frame sees a move of each fine coordinate, at a point."""
        if self._straight:
            return frame[self.fine_columns]
        nudges = np.where(point > self.domain.centre, -1e-6, 1e-6)
        nudged = point + np.diag(nudges * self.width)[self.fine]
        changes = self._of_numbers(nudged) - self._of_numbers(point[None])
        slopes = changes / nudges[self.fine, None]
        return np.asarray(slopes @ frame[: slopes.shape[1]])

    def _of_numbers(self, points: Floats) -> Floats:
        unit = (points - self.lower) / self.width
        if self._straight:
            return unit[:, self.ordered]
        angles = 2 * np.pi * unit[:, self.circles]
        parts = [unit[:, self.ordered], RADIUS * np.cos(angles), RADIUS * np.sin(angles)]
        return np.hstack([*parts, self.domain.implied(points)] if self._tied else parts)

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

"""Turning suggestions into valid points that nobody has tried."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from askwell.problem.fields import Values
from askwell.problem.scales import Floats
from askwell.problem.space import Space, point_key

Tried = Callable[[Collection[str]], set[str]]
"""Given point keys, returns those that were tried."""

LOOKUP_SIZE = 500


def untried_near(
    space: Space, points: Floats, settings: list[Values], tried: Tried, rng: np.random.Generator
) -> list[Values]:
    """The values of each valid point, or else of a close untried one. Stops short if none is."""
    keys = [point_key(values) for values in settings]
    taken = tried(keys)
    chosen: list[Values] = []
    for point, values, key in zip(points, settings, keys, strict=True):
        if key in taken:
            # At the same level, or else at the real one.
            level = {p.name: values[p.name] for p in space.parameters if p.type == "fidelity"}
            found = (
                _first_untried(space, _alternatives(space, point, rng), kept, tried, taken)
                for kept in ([level, {}] if level else [{}])
            )
            substitute = next(filter(None, found), None)
            if substitute is None:
                break
            values = substitute
        chosen.append(values)
        taken.add(point_key(values))
    return chosen


def _first_untried(
    space: Space, alternatives: Iterator[Floats], kept: Values, tried: Tried, taken: set[str]
) -> Values | None:
    for points in alternatives:
        for start in range(0, len(points), LOOKUP_SIZE):
            settings = [v | kept for v in space.decode(points[start : start + LOOKUP_SIZE])]
            by_key = {point_key(values): values for values in settings}
            taken |= tried(by_key.keys() - taken)
            for key, values in by_key.items():
                if key not in taken:
                    return values
    return None


def _alternatives(space: Space, point: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    """Neighbours at growing distances, then anywhere, and at last the whole grid."""
    one_step = np.where(space.levels > 0, 1 / np.maximum(space.levels, 1), 1e-3)
    for reach in (1, 3, 10):
        shape = (24, space.dimension)
        moving = rng.random(shape) < reach / space.dimension
        nearby = space.repair(point + moving * one_step * reach * rng.normal(size=shape), rng)
        yield nearby[np.argsort((((nearby - point) / one_step) ** 2).sum(axis=1), kind="stable")]
    yield space.sample(64, rng)
    is_listed = False
    for chunk in space.grid():
        is_listed = True
        yield rng.permutation(chunk)
    if not is_listed:
        yield space.sample(4000, rng)

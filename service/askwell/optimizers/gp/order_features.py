"""A sequence as models see it: groups of features, each of which is given one learned scale.

A few dozen results cannot weigh each pair of items by itself, but they can tell which kind of
feature matters. On the precedences alone, the kernel is close to Mallows' (Jiao and Vert 2015).
"""

from functools import cache

import numpy as np

from askwell.optimizers.domain import Floats, Ints, Order

APART = 0.6
"""About how far two random sequences are from each other in one group."""


@cache
def pairs(count: int) -> tuple[Ints, Ints]:
    first, second = np.triu_indices(count, 1)
    return first, second


def positions(points: Floats, order: Order) -> Ints:
    """(n, items): where each item comes, from 0."""
    return np.argsort(np.argsort(points[:, order.keys], axis=1, kind="stable"), axis=1)


def order_features(points: Floats, order: Order) -> list[Floats]:
    """Which of each pair comes first, how early each item is (in two ways), and the directions."""
    places, count = positions(points, order), len(order.keys)
    first, second = pairs(count)
    groups = [
        (places[:, first] < places[:, second]) * (APART * (2 / len(first)) ** 0.5),
        places * (APART * (6 / count) ** 0.5 / count),
        # The first few often count most: they are welded while the structure is still loose.
        np.exp(-3 * places / count) * (APART * (7 / count) ** 0.5),
    ]
    if len(order.directions):
        groups.append((points[:, order.directions] >= 0.5) * (APART * (2 / count) ** 0.5))
    return groups

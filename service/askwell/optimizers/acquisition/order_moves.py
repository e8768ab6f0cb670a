"""Small random changes to sequences."""

from collections.abc import Sequence

import numpy as np

from askwell.optimizers.domain import Floats, Order

MOVE, SWAP, TURN, MOVE_AND_TURN, TURN_TWO = range(5)
CHANCES = [0.4, 0.15, 0.2, 0.15, 0.1]


def reordered(points: Floats, orders: Sequence[Order], rng: np.random.Generator) -> Floats:
    """In one order of each point, an item or two move or turn. The result is yet to be snapped."""
    points, chosen = points.copy(), rng.integers(len(orders), size=len(points))
    for index, (keys, directions) in enumerate(orders):
        rows = np.flatnonzero(chosen == index)
        one = rng.integers(len(keys), size=len(rows))
        other = (one + rng.integers(1, len(keys), size=len(rows))) % len(keys)
        chances = np.array(CHANCES if len(directions) else CHANCES[:TURN])
        kinds = rng.choice(len(chances), len(rows), p=chances / chances.sum())

        own, theirs = points[rows, keys[one]], points[rows, keys[other]]
        just_past = theirs + np.sign(theirs - own) * 0.25 / len(keys)
        moves, swaps = np.isin(kinds, [MOVE, MOVE_AND_TURN]), kinds == SWAP
        points[rows, keys[one]] = np.where(swaps, theirs, np.where(moves, just_past, own))
        points[rows, keys[other]] = np.where(swaps, own, theirs)
        for items, turns in ((one, kinds >= TURN), (other, kinds == TURN_TWO)):
            turned = rows[turns], directions[items[turns]]
            points[turned] = 1 - points[turned]
    return points

"""Random indices. `rng.integers` and `rng.choice` cost several times as much on small arrays."""

from collections.abc import Sequence

import numpy as np

from askwell.optimizers.domain import Floats, Ints


def uniform_indices(below: int | Ints, count: int, rng: np.random.Generator) -> Ints:
    return (rng.random(count) * below).astype(np.int64)


def weighted_indices(probabilities: Floats, count: int, rng: np.random.Generator) -> Ints:
    return probabilities[:-1].cumsum().searchsorted(rng.random(count), side="right")


def distinct_donors(members: Ints, pools: Sequence[int], rng: np.random.Generator) -> Ints:
    """For each pool, one index below its size for each member: all distinct, and not the member.

    The pools' sizes must not decrease.
    """
    # Draw each donor's rank among the indices still free, then step over those taken before it.
    free = np.array([size - 1.0 - k for k, size in enumerate(pools)])
    donors: Ints = (rng.random((len(pools), len(members))) * free[:, None]).astype(np.int64)
    for k in range(len(pools) - 1, 0, -1):
        later = donors[k:]
        later += later >= donors[k - 1]
    donors += donors >= members
    return donors

"""Mutants v from the population's points x. Donors r1, r2, … differ from each other and from i."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution.population import Population

Strategy = Literal[
    "rand/1",
    "best/1",
    "rand/2",
    "best/2",
    "current-to-best/1",
    "current-to-best/2",
    "current-to-rand/1",
]

DONORS: dict[Strategy, int] = {
    "rand/1": 3,
    "best/1": 2,
    "rand/2": 5,
    "best/2": 4,
    "current-to-best/1": 2,
    "current-to-best/2": 4,
    "current-to-rand/1": 3,
}


def minimum_population(strategies: Sequence[Strategy]) -> int:
    return 1 + max(DONORS[strategy] for strategy in strategies)


def uniform_indices(below: int | Ints, count: int, rng: np.random.Generator) -> Ints:
    """As `rng.integers`, whose fixed cost is several times as high."""
    return (rng.random(count) * below).astype(np.int64)


def draw_donors(members: Ints, pools: Sequence[int], rng: np.random.Generator) -> Ints:
    """(donors, n) indices, donor k below `pools[k]`, which must not decrease with k."""
    # Draw each donor's rank among the indices still free, then step over those taken before it.
    free = [[size - 1 - k] for k, size in enumerate(pools)]
    donors = (rng.random((len(pools), len(members))) * free).astype(np.int64)
    for k in range(len(pools) - 1, 0, -1):
        later = donors[k:]
        later += later >= donors[k - 1]
    donors += donors >= members
    return donors


def classic(
    strategy: Strategy, population: Population, members: Ints, f: Floats, rng: np.random.Generator
) -> Floats:
    """A base vector, named by the strategy, plus F times one or two differences of donors."""
    x, f = population.points, f[:, None]
    donors = x.take(draw_donors(members, [len(x)] * DONORS[strategy], rng), axis=0)
    base: Floats
    if strategy.startswith("rand"):
        base, donors = donors[0], donors[1:]
    elif strategy.startswith("best"):
        base = x[population.best]
    elif strategy.startswith("current-to-best"):
        base = x[members] + f * (x[population.best] - x[members])
    else:
        k = rng.random((len(members), 1))
        base, donors = x[members] + k * (donors[0] - x[members]), donors[1:]
    difference = donors[0] - donors[1]
    if len(donors) == 4:
        difference += donors[2] - donors[3]
    return np.asarray(base + f * difference)


def mixed(
    strategies: Sequence[Strategy],
    chosen: Ints,
    population: Population,
    members: Ints,
    f: Floats,
    rng: np.random.Generator,
) -> Floats:
    """Each member's mutant by the strategy whose index is `chosen` for it."""
    mutants = np.empty((len(members), population.points.shape[1]))
    for index, strategy in enumerate(strategies):
        (rows,) = (chosen == index).nonzero()
        mutants[rows] = classic(strategy, population, members[rows], f[rows], rng)
    return mutants


def current_to_pbest(
    population: Population,
    archive: Floats,
    members: Ints,
    f: Floats,
    elite: int | Ints,
    rng: np.random.Generator,
) -> Floats:
    """v = x_i + F(x_pbest − x_i) + F(x_r1 − x_r2), with x_pbest among the `elite` best.

    x_r2 may also come from the archive.
    """
    x = population.points
    pool = np.concatenate([x, archive]) if len(archive) else x
    pbest = population.ranking[uniform_indices(elite, len(members), rng)]
    x_r1, x_r2 = pool.take(draw_donors(members, [len(x), len(pool)], rng), axis=0)
    x_i = x.take(members, axis=0)
    return np.asarray(x_i + f[:, None] * (x.take(pbest, axis=0) - x_i + x_r1 - x_r2))

"""Mutants v from the population's points x. Donors r1, r2, … differ from each other and from i."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution.draws import distinct_donors, uniform_indices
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

ROTATION_INVARIANT: Strategy = "current-to-rand/1"
"""Its first difference has a random weight K in place of F, and it is used without crossover."""

_I, _BEST, _R1, _R2, _R3, _R4, _R5 = range(7)

# (a, b, c, d, e, …) stands for v = x_a + F(x_b − x_c) + F(x_d − x_e) + …
_TERMS: dict[Strategy, tuple[int, ...]] = {
    "rand/1": (_R1, _R2, _R3),
    "best/1": (_BEST, _R1, _R2),
    "rand/2": (_R1, _R2, _R3, _R4, _R5),
    "best/2": (_BEST, _R1, _R2, _R3, _R4),
    "current-to-best/1": (_I, _BEST, _I, _R1, _R2),
    "current-to-best/2": (_I, _BEST, _I, _R1, _R2, _R3, _R4),
    "current-to-rand/1": (_I, _R1, _I, _R2, _R3),
}


def minimum_population(strategies: Sequence[Strategy]) -> int:
    """The member itself, and its donors."""
    return 1 + max(max(_TERMS[strategy]) for strategy in strategies) - _BEST


class Strategies:
    """One classic strategy, or a pool from which each trial has its own."""

    def __init__(self, *strategies: Strategy) -> None:
        self.donors = minimum_population(strategies) - 1
        length = max(len(_TERMS[strategy]) for strategy in strategies)
        # Shorter formulas are padded with x_i − x_i.
        self.terms = np.array([(_TERMS[name] + (_I,) * length)[:length] for name in strategies]).T
        self.invariant = np.array([strategy == ROTATION_INVARIANT for strategy in strategies])
        self.needs_k = ROTATION_INVARIANT in strategies

    def mutate(
        self,
        population: Population,
        members: Ints,
        f: Floats,
        rng: np.random.Generator,
        chosen: Ints | None = None,
    ) -> Floats:
        """`chosen` is each trial's strategy, as an index into a pool of several."""
        count = len(members)
        indices = np.empty((_R1 + self.donors, count), dtype=np.int64)
        indices[_I], indices[_BEST] = members, population.best
        indices[_R1:] = distinct_donors(members, [len(population)] * self.donors, rng)
        if chosen is None:
            indices, invariant = indices.take(self.terms[:, 0], axis=0), self.invariant
        else:
            indices, invariant = (
                indices[self.terms[:, chosen], np.arange(count)],
                self.invariant[chosen],
            )
        x = population.points.take(indices, axis=0)
        first = np.where(invariant, rng.random(count), f) if self.needs_k else f
        mutants: Floats = x[0] + first[:, None] * (x[1] - x[2])
        for term in range(3, len(x), 2):
            mutants += f[:, None] * (x[term] - x[term + 1])
        return mutants

    def crossover_rates(self, chosen: Ints, cr: Floats) -> Floats:
        """`cr`, but 1 for the trials whose strategy has no crossover."""
        return np.where(self.invariant[chosen], 1.0, cr)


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
    x_r = pool.take(distinct_donors(members, [len(x), len(pool)], rng), axis=0)
    x_i = x.take(members, axis=0)
    return np.asarray(x_i + f[:, None] * (x.take(pbest, axis=0) - x_i + (x_r[0] - x_r[1])))

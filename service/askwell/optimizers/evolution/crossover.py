"""Which coordinates a trial takes from its mutant: an (n, d) mask, with at least one in a row."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.evolution.draws import uniform_indices

Crossover = Literal["bin", "exp"]


def binomial(cr: Floats, dimension: int, rng: np.random.Generator) -> Bools:
    count = len(cr)
    taken = rng.random((count, dimension)) < cr[:, None]
    taken[np.arange(count), uniform_indices(dimension, count, rng)] = True
    return taken


def exponential(cr: Floats, dimension: int, rng: np.random.Generator) -> Bools:
    """A cyclic run from a random start, which goes on for as long as draws stay below CR."""
    count = len(cr)
    goes_on = rng.random((count, dimension - 1)) < cr[:, None]
    length = 1 + goes_on.cumprod(axis=1).sum(axis=1)
    start = uniform_indices(dimension, count, rng)
    return np.asarray((np.arange(dimension) - start[:, None]) % dimension < length[:, None])


CROSSOVERS: dict[Crossover, Callable[[Floats, int, np.random.Generator], Bools]] = {
    "bin": binomial,
    "exp": exponential,
}

"""Where an optimiser may search."""

from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class Domain(Protocol):
    """A box, perhaps with discrete coordinates and known constraints. Points are rows, (n, d).

    A session's box is the unit cube. The papers' benchmarks use their functions' own boxes,
    because errors such as 1e-200 cannot be told apart around 0.5.
    """

    @property
    def dimension(self) -> int: ...

    @property
    def lower(self) -> Floats: ...

    @property
    def upper(self) -> Floats: ...

    @property
    def levels(self) -> Ints:
        """How many values each coordinate takes, each owning an interval; 0 if continuous."""

    @property
    def unordered(self) -> Bools:
        """Which coordinates are choices, of which only "same" and "different" mean anything."""

    @property
    def constrained(self) -> bool:
        """Whether `excess` has any columns."""

    def snap(self, points: Floats) -> Floats:
        """Clip to the box, and round discrete coordinates to the values that would be run."""

    def excess(self, points: Floats) -> Floats:
        """(n, constraints), roughly of unit scale: at most 0 where a snapped point obeys."""

    def repair(self, points: Floats, rng: np.random.Generator) -> Floats:
        """Snap, and replace each point that breaks a constraint by a nearby one that does not."""

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        """Random snapped points that obey the constraints. They may repeat."""


class Box:
    """The plain continuous domain."""

    constrained = False

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self.lower: Floats = np.asarray(lower, dtype=np.float64)
        self.upper: Floats = np.asarray(upper, dtype=np.float64)
        self.dimension = len(self.lower)
        self.levels: Ints = np.zeros(self.dimension, dtype=np.int64)
        self.unordered: Bools = np.zeros(self.dimension, dtype=np.bool_)

    @classmethod
    def unit(cls, dimension: int) -> "Box":
        return cls(np.zeros(dimension), np.ones(dimension))

    def snap(self, points: Floats) -> Floats:
        return np.clip(points, self.lower, self.upper)

    def excess(self, points: Floats) -> Floats:
        return np.empty((len(points), 0))

    def repair(self, points: Floats, rng: np.random.Generator) -> Floats:
        return self.snap(points)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.uniform(self.lower, self.upper, (count, self.dimension))

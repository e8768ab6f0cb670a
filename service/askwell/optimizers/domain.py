"""Where an optimiser may search."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class Order(NamedTuple):
    """The coordinates of one sequence of items. Sorting the keys gives the sequence."""

    keys: Ints
    directions: Ints
    """One for each item, where below a half is forwards; none if items have no direction."""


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
    def periodic(self) -> Bools:
        """Which coordinates have no edge: `snap` takes them round."""

    @property
    def orders(self) -> Sequence[Order]: ...

    @property
    def centre(self) -> Floats:
        """(d,): the middle of the box, or of what equalities leave of it."""

    @property
    def conditional(self) -> bool:
        """Whether any coordinate can be `absent`."""

    def absent(self, points: Floats) -> Bools:
        """(n, d): which coordinates make no difference at each point."""

    def implied(self, points: Floats) -> Floats:
        """(n, k), in [0, 1]: the parameters that follow from the coordinates by equalities."""

    def swaps(self, points: Floats, others: Floats) -> Iterator[Floats]:
        """For each of the user's parameters: the points, with its values taken from the others."""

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

    constrained = conditional = False
    orders: Sequence[Order] = ()

    def __init__(self, lower: ArrayLike, upper: ArrayLike) -> None:
        self.lower: Floats = np.asarray(lower, dtype=np.float64)
        self.upper: Floats = np.asarray(upper, dtype=np.float64)
        self.dimension = len(self.lower)
        self.levels: Ints = np.zeros(self.dimension, dtype=np.int64)
        self.unordered: Bools = np.zeros(self.dimension, dtype=np.bool_)
        self.periodic: Bools = np.zeros(self.dimension, dtype=np.bool_)
        self.centre: Floats = self.lower + (self.upper - self.lower) / 2

    @classmethod
    def unit(cls, dimension: int) -> "Box":
        return cls(np.zeros(dimension), np.ones(dimension))

    def snap(self, points: Floats) -> Floats:
        return np.clip(points, self.lower, self.upper)

    def excess(self, points: Floats) -> Floats:
        return np.empty((len(points), 0))

    def absent(self, points: Floats) -> Bools:
        return np.zeros(points.shape, dtype=np.bool_)

    def implied(self, points: Floats) -> Floats:
        return np.empty((len(points), 0))

    def swaps(self, points: Floats, others: Floats) -> Iterator[Floats]:
        return (np.where(mask, others, points) for mask in np.eye(self.dimension, dtype=np.bool_))

    def repair(self, points: Floats, rng: np.random.Generator) -> Floats:
        return self.snap(points)

    def sample(self, count: int, rng: np.random.Generator) -> Floats:
        return rng.uniform(self.lower, self.upper, (count, self.dimension))

"""A real problem, and the other problems that a search may be given to learn from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from askwell.optimizers.domain import Floats
from benchmarks.search.suites import basins, engineering
from benchmarks.search.suites.basins import Landscape

DIMENSIONS: dict[str, dict[str, tuple[int, ...]]] = {
    "tuning": {"shaft": (3, 6), "reactor": (4, 8), "tolerance": (3, 5), "matern": (2, 4)},
    "held-out": {
        "cooling": (3, 5, 8),
        "chain": (3, 5, 8),
        "machining": (3, 5, 8),
        "waves": (2, 4),
        "resonances": (3,),
    },
}
FAMILIES: dict[str, Callable[[int, np.random.Generator], Landscape]] = engineering.FAMILIES | {
    name: draw for name, (draw, _) in basins.FAMILIES.items()
}

SHIFT = 0.05
"""The most by which a relative is moved, as a share of each range."""

TILT, BUMPS = 0.1, 0.03
"""Standard deviations over the box, as shares of the gap. A close relative has half the tilt, and
no bumps."""


@dataclass(frozen=True)
class Pair:
    family: str
    dimension: int
    instance: int

    @cached_property
    def real(self) -> Landscape:
        return FAMILIES[self.family](self.dimension, self._rng("real"))

    @cached_property
    def least(self) -> float:
        return basins.least(self.real, self.dimension, 4 if self._has_one_basin else 20)

    @cached_property
    def gap(self) -> float:
        return float(self.real(np.full((1, self.dimension), 0.5))[0]) - self.least

    @property
    def outputs(self) -> int:
        return 0

    def is_finished(self, values: Floats) -> bool:
        return bool(values[0] - self.least <= 0.01 * self.gap)

    def other(self, kind: str) -> Landscape:
        """Any kind that is not named here is one more unrelated problem."""
        if kind == "related":
            return self._related()
        if kind == "close":
            return self._related(TILT / 2, bumps=0)
        return self._misleading() if kind == "misleading" else self._unrelated(kind)

    def _related(self, tilt: float = TILT, bumps: float = BUMPS) -> Landscape:
        """Moved, tilted, made bumpy, scaled and offset."""
        rng, size = self._rng("related"), self.dimension
        shift = rng.uniform(-SHIFT, SHIFT, size)
        slopes = rng.normal(0, tilt * np.sqrt(12 / size), size)
        waves, phases = rng.normal(0, 5 / np.sqrt(size), (size, 8)), rng.uniform(0, 2 * np.pi, 8)
        scale, offset = rng.lognormal(0, 0.4), rng.normal()

        def related(x: Floats) -> Floats:
            extra = x @ slopes + bumps * np.cos(x @ waves + phases).sum(1) / 2 + offset
            return np.asarray(scale * (self.real(x + shift) + self.gap * extra))

        return related

    def _unrelated(self, seed: str) -> Landscape:
        """A smooth random landscape, whose values have the same spread."""
        rng = self._rng(seed)
        field, sample = basins.matern(self.dimension, rng), rng.random((200, self.dimension))
        values = self.real(sample)
        return lambda x: np.median(values) + values.std() * field(x)

    def _misleading(self) -> Landscape:
        """The relative upside down or, for odd instances, with every other parameter reversed."""
        related, reversed_ = self._related(), np.arange(self.dimension) % 2 == 0
        if self.instance % 2:
            return lambda x: related(np.where(reversed_, 1 - x, x))
        return lambda x: -related(x)

    @property
    def _has_one_basin(self) -> bool:
        return self.family in engineering.FAMILIES

    def _rng(self, purpose: str) -> np.random.Generator:
        name = f"{self.family} {purpose}".encode()
        return np.random.default_rng([self.dimension, self.instance, *name])


def pairs(group: str, instances: range) -> list[Pair]:
    return [
        Pair(family, dimension, instance)
        for instance in instances
        for family, dimensions in DIMENSIONS[group].items()
        for dimension in dimensions
    ]

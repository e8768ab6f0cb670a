"""A calibration, and the other models of its curves that a search may be given to learn from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from askwell.optimizers.domain import Floats
from benchmarks.calibration import held_out, tuning
from benchmarks.calibration.case import TOLERANCE, Case
from benchmarks.search.suites.basins import Landscape
from benchmarks.sources.pairs import SHIFT

FAMILIES = {"tuning": tuning.FAMILIES, "held-out": held_out.FAMILIES}
BY_NAME = {family.model.__name__: family for group in FAMILIES.values() for family in group}

GAIN = 0.05
"""The standard deviation of a relative's error in size, which varies along its curves."""


@dataclass(frozen=True)
class CurvePair:
    """Its landscapes give (n, outputs) residuals."""

    family: str
    instance: int

    @cached_property
    def case(self) -> Case:
        return BY_NAME[self.family].case(self.instance)

    @property
    def dimension(self) -> int:
        return self.case.dimension

    @property
    def outputs(self) -> int:
        return len(self.case.measured)

    def real(self, points: Floats) -> Floats:
        return np.array([self.case.residuals(point) for point in points])

    def is_finished(self, values: Floats) -> bool:
        return bool((values**2).sum() <= TOLERANCE * self.case.least)

    def other(self, kind: str) -> Landscape:
        """A relative is moved and rescaled. The others also have their parameters mixed up."""
        rng = np.random.default_rng([self.instance, *f"{self.family} {kind}".encode()])
        size, measured = self.dimension, self.case.measured
        shift = rng.uniform(-SHIFT, SHIFT, size)
        gain = 1 + np.linspace(rng.normal(0, GAIN), rng.normal(0, GAIN), self.outputs)
        related = kind in ("related", "close")
        order = np.roll(np.arange(size), not related and kind != "misleading")
        reversed_ = (np.arange(size) % 2 == 0) & (not related)

        def other(points: Floats) -> Floats:
            moved = np.where(reversed_, 1 - points, points)[:, order] + shift
            return np.asarray(gain * (self.real(moved) + measured) - measured)

        return other


def curve_pairs(group: str, instances: range) -> list[CurvePair]:
    return [
        CurvePair(f.model.__name__, instance) for instance in instances for f in FAMILIES[group]
    ]

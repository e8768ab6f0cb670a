"""One calibration, and the count of the runs that a method needs for it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import least_squares

from askwell.optimizers.domain import Floats

BUDGET = 100
TOLERANCE = 1.1
"""A calibration is finished when its sum of squares is within this factor of the least."""

SCATTER = 0.01
"""Of the true curves' range."""


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    log: bool = False

    def value(self, share: float) -> float:
        if self.log:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + share * (self.high - self.low)


@dataclass(frozen=True)
class Case:
    name: str
    model: Callable[..., Floats]
    """From the parameters' values to all the simulated points."""
    ranges: tuple[Range, ...]
    measured: Floats
    truth: Floats
    """In the unit cube, as are all points."""

    @property
    def dimension(self) -> int:
        return len(self.ranges)

    def residuals(self, point: Floats) -> Floats:
        values = [np.float64(r.value(share)) for r, share in zip(self.ranges, point, strict=True)]
        with np.errstate(all="ignore"):
            return self.model(*values) - self.measured

    @cached_property
    def least(self) -> float:
        """The sum of squares at the minimum that lies next to the truth."""
        return float(2 * least_squares(self.residuals, self.truth, bounds=(0, 1), gtol=None).cost)


@dataclass(frozen=True)
class Family:
    model: Callable[..., Floats]
    ranges: tuple[Range, ...]

    def case(self, instance: int, repeat: int = 0) -> Case:
        """The instance sets the true values, and each repeat has fresh noise."""
        name = self.model.__name__
        seed = [instance, *name.encode()]
        truth = np.random.default_rng(seed).uniform(0.1, 0.9, len(self.ranges))
        exact = self.model(*(r.value(share) for r, share in zip(self.ranges, truth, strict=True)))
        noise = np.random.default_rng([*seed, 1 + repeat]).normal(size=len(exact))
        return Case(name, self.model, self.ranges, exact + SCATTER * np.ptp(exact) * noise, truth)


class StopRuns(Exception):
    """Ends a method's loop, which may be another library's."""


class Runs:
    """A case as a method sees it: a function that stops it once it has finished or spent all."""

    def __init__(self, case: Case, budget: int = BUDGET, stop_when_fitted: bool = True) -> None:
        self.case, self.budget, self._stop_when_fitted = case, budget, stop_when_fitted
        self.points: list[Floats] = []
        self.residuals: list[Floats] = []
        self.needed: int | None = None

    def __call__(self, point: Floats) -> Floats:
        residuals = self.case.residuals(point)
        self.points.append(np.array(point))
        self.residuals.append(residuals)
        if self.needed is None and residuals @ residuals <= TOLERANCE * self.case.least:
            self.needed = len(self.points)
        if len(self.points) >= self.budget or (self.needed and self._stop_when_fitted):
            raise StopRuns
        return residuals

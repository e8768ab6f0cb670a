"""Monotone transforms that make a metric easier to model."""

from dataclasses import dataclass

import numpy as np

from askwell.optimizers.domain import Floats

KEPT_BITS = 30
"""Heights are rounded, so that another offset or scale gives the same bits, not nearly the same."""

CEILING = 1e15
"""In typical heights. Keeps the squares of wild values finite."""


def rounded(values: Floats) -> Floats:
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(mantissa * 2.0**KEPT_BITS), exponent - KEPT_BITS))


def long_tail(values: Floats) -> int:
    """1 if it points up, or else -1: the sign that lets a warp tame it."""
    return 1 if np.median(values) <= values.min() / 2 + values.max() / 2 else -1


@dataclass(frozen=True)
class HeightScale:
    """Measures values as heights above the lowest, in units of the typical height."""

    lowest: float
    unit: float

    @classmethod
    def of(cls, values: Floats, least_unit: float = 0.0) -> "HeightScale":
        lowest = float(values.min())
        above = np.sort(values[values > lowest]) - lowest
        typical = float(above[(len(above) - 1) // 2]) if len(above) else 1.0
        return cls(lowest, max(typical, least_unit))

    def heights(self, values: Floats) -> Floats:
        with np.errstate(over="ignore"):
            return rounded(np.clip((values - self.lowest) / self.unit, -CEILING, CEILING))

    def values(self, heights: Floats) -> Floats:
        return self.lowest + self.unit * heights


@dataclass(frozen=True)
class Warp:
    """Box-Cox on heights h: ((1 + h / offset) ** power - 1) / power, and a straight line below 0.

    Power 1 changes nothing, 0 is a logarithm, and 2 turns a cone into a bowl. Box and Cox
    (1964); learned with the kernel, as in Snelson et al. (2004), Warped Gaussian processes.
    """

    power: float
    offset: float

    def apply(self, heights: Floats) -> Floats:
        ratio = heights / self.offset
        logs = np.log1p(np.maximum(ratio, 0))
        return np.asarray(np.expm1(self._power * logs) / self._power + np.minimum(ratio, 0))

    def invert(self, warped: Floats) -> Floats:
        # A negative power maps all heights below an asymptote, which a prediction may overshoot.
        logs = np.log1p(np.maximum(self._power * np.maximum(warped, 0), -0.999)) / self._power
        return np.asarray(self.offset * (np.expm1(np.minimum(logs, 50)) + np.minimum(warped, 0)))

    def log_slope(self, heights: Floats) -> Floats:
        """The log of the derivative of `apply`."""
        return np.asarray((self.power - 1) * np.log1p(heights / self.offset) - np.log(self.offset))

    def derivatives(self, heights: Floats, warped: Floats) -> tuple[Floats, Floats]:
        """Of `apply` and of `log_slope`, each (2, n): by the power and by the log of the offset."""
        logs = np.log1p(heights / self.offset)
        share = heights / (heights + self.offset)
        raised = 1 + self._power * warped
        return (
            np.array([(raised * logs - warped) / self._power, -raised * share]),
            np.array([logs, (1 - self.power) * share - 1]),
        )

    @property
    def _power(self) -> float:
        return self.power if abs(self.power) > 1e-7 else 1e-7

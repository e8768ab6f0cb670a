"""The arc as Goldak's double-ellipsoid heat source, passing through one cross-section.

The source's size follows the usual trends: more current digs deeper, and a longer arc spreads
wider. The coefficients are plausible for gas metal arc welding, but fitted to no real weld.
Lengths are in millimetres.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Field = NDArray[np.float64]

REACH = 1.5  # in semi-axes; the source has fallen to a thousandth there


@dataclass(frozen=True)
class Gas:
    efficiency: float  # the share of electrical power that enters the plate
    extra_voltage: float  # needed for the same arc length
    half_width: float  # of the source at 250 A and the normal arc length
    depth: float  # likewise


GASES = {
    "Ar-8CO2": Gas(efficiency=0.80, extra_voltage=-1.0, half_width=4.6, depth=3.4),
    "Ar-18CO2": Gas(efficiency=0.80, extra_voltage=0.0, half_width=4.8, depth=3.8),
    "CO2": Gas(efficiency=0.76, extra_voltage=2.5, half_width=4.4, depth=4.0),
}


@dataclass(frozen=True)
class Arc:
    current: float
    voltage: float
    speed: float
    gas: Gas

    @property
    def power(self) -> float:
        return self.gas.efficiency * self.current * self.voltage

    @property
    def heat_input(self) -> float:
        """Joules per millimetre of weld."""
        return self.power / self.speed

    @property
    def half_width(self) -> float:
        return self.gas.half_width * math.sqrt(self.current / 250) * self._stretch

    @property
    def depth(self) -> float:
        return self.gas.depth * (self.current / 250) / math.sqrt(self._stretch)

    @property
    def front(self) -> float:
        return self.half_width

    @property
    def rear(self) -> float:
        return 2 * self.half_width

    @property
    def passage_time(self) -> float:
        """Seconds from the source's arrival at the section until it has left."""
        return REACH * (self.front + self.rear) / self.speed

    def spread(self, across: Field, down: Field) -> Field:
        """How heat is shared over the section. Integrates to 1 over both sides of the weld."""
        distance_squared = (across / self.half_width) ** 2 + (down / self.depth) ** 2
        return 6 / (math.pi * self.half_width * self.depth) * np.exp(-3 * distance_squared)

    def heating(self, time: float) -> float:
        """Watts per millimetre of weld entering the section. Integrates to the heat input."""
        distance_ahead = REACH * self.front - self.speed * time
        semi_axis = self.front if distance_ahead > 0 else self.rear
        peak = 2 * math.sqrt(3 / math.pi) * self.power / (self.front + self.rear)
        return peak * math.exp(-3 * (distance_ahead / semi_axis) ** 2)

    @property
    def _stretch(self) -> float:
        """Above 1 when the voltage holds a longer arc than is normal for the current."""
        normal_voltage = 14 + 0.05 * self.current + self.gas.extra_voltage
        return math.exp((self.voltage - normal_voltage) / 20)

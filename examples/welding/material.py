"""Thermal properties, in millimetres, joules, seconds and degrees Celsius."""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from examples.welding.arc import Field

# The top is far beyond boiling, so that no setting in a deck runs off the tables.
TEMPERATURES = np.concatenate([np.arange(0.0, 1600, 2), [1600, 1e5]])
AMBIENT = 20.0
SOLIDUS, LIQUIDUS = 1470.0, 1520.0

DENSITY = 7.85e-6  # kg/mm³
LATENT_HEAT = 270e3  # J/kg
POOL_CONDUCTIVITY = 120.0  # W/(m K): four times the liquid's, in place of its stirring
STEFAN_BOLTZMANN = 5.67e-14  # W/(mm² K⁴)
KELVIN = 273.15


@dataclass(frozen=True)
class Material:
    """Tables over `TEMPERATURES`, and the losses at a free surface."""

    enthalpies: Field  # ∫ρc dT
    potentials: Field  # Kirchhoff's ∫k dT, whose gradient is the heat flux
    convection: float = 0.0  # W/(mm² K)
    emissivity: float = 0.0

    def enthalpy(self, temperature: float) -> float:
        return float(np.interp(temperature, TEMPERATURES, self.enthalpies))

    def temperature(self, enthalpy: Field) -> Field:
        return np.asarray(np.interp(enthalpy, self.enthalpies, TEMPERATURES))

    def potential(self, enthalpy: Field) -> Field:
        return np.interp(enthalpy, self.enthalpies, self.potentials)

    def diffusivity(self, enthalpy: Field) -> Field:
        """The derivative of the potential by the enthalpy, k/ρc."""
        slopes = np.diff(self.potentials) / np.diff(self.enthalpies)
        return np.take(slopes, np.searchsorted(self.enthalpies, enthalpy) - 1, mode="clip")

    def surface_loss(self, temperature: Field) -> Field:
        """Watts per square millimetre. The pool radiates as if it were just molten."""
        radiating = np.minimum(temperature, LIQUIDUS) + KELVIN
        radiation = self.emissivity * STEFAN_BOLTZMANN * (radiating**4 - (AMBIENT + KELVIN) ** 4)
        return self.convection * (temperature - AMBIENT) + radiation


def carbon_steel() -> Material:
    """The curves of Eurocode 3 (EN 1993-1-2), carried on through melting."""
    specific_heat = np.array([_specific_heat(temperature) for temperature in TEMPERATURES])
    conductivity = np.interp(
        TEMPERATURES, [0, 800, SOLIDUS, LIQUIDUS], [54, 27.3, 27.3, POOL_CONDUCTIVITY]
    )
    molten_share = np.interp(TEMPERATURES, [SOLIDUS, LIQUIDUS], [0, 1])
    sensible_heat = cumulative_trapezoid(specific_heat, TEMPERATURES, initial=0)
    return Material(
        enthalpies=DENSITY * (sensible_heat + LATENT_HEAT * molten_share),
        potentials=cumulative_trapezoid(conductivity / 1000, TEMPERATURES, initial=0),
        convection=10e-6,
        emissivity=0.7,
    )


def _specific_heat(celsius: float) -> float:
    """J/(kg K). The spike at 735 °C is the change from ferrite to austenite."""
    if celsius < 600:
        return 425 + 0.773 * celsius - 1.69e-3 * celsius**2 + 2.22e-6 * celsius**3
    if celsius < 735:
        return 666 + 13002 / (738 - celsius)
    if celsius < 900:
        return 545 + 17820 / (celsius - 731)
    return 650

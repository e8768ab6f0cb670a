"""Run one weld, and measure it as a welding engineer would."""

import math

import numpy as np

from examples.welding.arc import Field
from examples.welding.conduction import enthalpy_history
from examples.welding.deck import Deck
from examples.welding.material import SOLIDUS, Material, carbon_steel
from examples.welding.section import Section

EXPANSION = 1.3e-5  # per kelvin
ELASTIC_RISE = 250.0  # K; twice the yield strain of S355, which is taken up without lasting harm
SOFTENING = 800.0  # °C; hotter steel carries no load, so it gathers no more strain


def simulate(deck: Deck, material: Material | None = None) -> dict[str, float]:
    material = material or carbon_steel()
    section = Section(deck.thickness, deck.width, deck.refinement)
    peak_enthalpy, times, weld_temperatures = _thermal_cycle(section, material, deck)
    # Unlike enthalpy and temperature, the potential is smooth across the edge of the pool.
    peak_potential = material.potential(peak_enthalpy)
    fusion = float(material.potential(np.array(material.enthalpy(SOLIDUS))))
    centre, top = section.centre_nodes, section.top_nodes
    strain = shrinkage_strain(material.temperature(peak_enthalpy), deck.preheat)
    time_at = {level: last_fall(times, weld_temperatures, level) for level in (800, 500)}
    return {
        "heat_input": deck.arc.heat_input / 1000,
        "penetration": last_fall(section.down[centre], peak_potential[centre], fusion),
        "bead_width": 2 * last_fall(section.across[top], peak_potential[top], fusion),
        "cooling_time": time_at[500] - time_at[800],
        "distortion": deck.width / 2 * math.sin(abs(fold_angle(section, strain))),
    }


def _thermal_cycle(section: Section, material: Material, deck: Deck) -> tuple[Field, Field, Field]:
    """Each node's peak enthalpy, and the times and temperatures at the top of the weld."""
    peak = np.zeros_like(section.areas)
    times, temperatures = [], []
    settled = material.enthalpy(min(500, deck.preheat + ELASTIC_RISE))
    history = enthalpy_history(section, material, deck.arc, deck.preheat, deck.refinement)
    for time, enthalpy in history:
        peak = np.maximum(peak, enthalpy)
        times.append(time)
        temperatures.append(material.temperature(enthalpy[section.top_nodes])[0])
        if time > deck.arc.passage_time and enthalpy.max() < settled:
            break
    return peak, np.array(times), np.array(temperatures)


def last_fall(positions: Field, values: Field, level: float) -> float:
    """Where the values drop below a level for good; at an end if they never cross it."""
    above = np.flatnonzero(values >= level)
    if not above.size:
        return float(positions[0])
    if above[-1] == len(values) - 1:
        return float(positions[-1])
    crossing = [above[-1] + 1, above[-1]]
    return float(np.interp(level, values[crossing], positions[crossing]))


def shrinkage_strain(peak_temperature: Field, preheat: float) -> Field:
    """The inherent strain: expansion that the cold plate squashed, and that cooling takes back."""
    return EXPANSION * np.maximum(
        np.minimum(peak_temperature, SOFTENING) - preheat - ELASTIC_RISE, 0
    )


def fold_angle(section: Section, shrinkage: Field) -> float:
    """The angle in radians between the plate's halves, from shrinkage above the mid-plane."""
    lever_areas = section.load(lambda _, down: section.thickness / 2 - down)
    return 2 * float(shrinkage @ lever_areas) / (section.thickness**3 / 12)

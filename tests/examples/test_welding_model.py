import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad

from examples.welding.arc import GASES, Arc
from examples.welding.conduction import enthalpy_history
from examples.welding.deck import Deck
from examples.welding.material import TEMPERATURES, Material, carbon_steel
from examples.welding.section import Section
from examples.welding.weld import fold_angle, simulate

ARC = Arc(current=280, voltage=28, speed=8, gas=GASES["CO2"])
DECK = Deck(ARC, preheat=150, thickness=15, width=300, refinement=1)

CONDUCTIVITY, CAPACITY = 0.03, 0.005
CONSTANT_PROPERTIES = Material(CAPACITY * TEMPERATURES, CONDUCTIVITY * TEMPERATURES)


def exact_rise(across, down, time):
    """Each instant's Gaussian of heat widens by diffusion, mirrored in the plate's two faces."""

    def gaussian(offset, semi_axis, age):
        variance = semi_axis**2 / 6 + 2 * CONDUCTIVITY / CAPACITY * age
        return np.exp(-(offset**2) / (2 * variance)) / math.sqrt(2 * math.pi * variance)

    def contribution(moment):
        images = down + 2 * DECK.thickness * np.arange(-3, 4)
        sideways = gaussian(across, ARC.half_width, time - moment)
        downwards = 2 * gaussian(images, ARC.depth, time - moment).sum()
        return ARC.heating(moment) * sideways * downwards / CAPACITY

    return quad(contribution, 0, min(time, ARC.passage_time))[0]


def worst_error_from_exact(refinement):
    """Over the top and the centre line, at four times, as a share of the peak rise at each."""
    section = Section(DECK.thickness, DECK.width, refinement)
    nodes = np.union1d(section.top_nodes, section.centre_nodes)
    history = enthalpy_history(section, CONSTANT_PROPERTIES, ARC, DECK.preheat, refinement)
    errors = []
    for moment in (1, 2, 5, 20):
        time, enthalpy = next(state for state in history if state[0] >= moment)
        rise = CONSTANT_PROPERTIES.temperature(enthalpy[nodes]) - DECK.preheat
        exact = np.array([exact_rise(section.across[n], section.down[n], time) for n in nodes])
        errors.append(np.abs(rise - exact).max() / exact.max())
    return max(errors)


def test_temperatures_approach_the_analytic_solution_at_second_order():
    coarse, usual = worst_error_from_exact(0.5), worst_error_from_exact(1)
    assert usual < 0.01
    assert coarse / usual > 3


@pytest.mark.parametrize("thickness", [6, 40])
def test_cooling_time_matches_rosenthals_thin_and_thick_plates(thickness):
    arc = replace(ARC, current=200, speed=5)
    deck = Deck(arc, preheat=150, thickness=thickness, width=600, refinement=1)
    low, high = 500 - deck.preheat, 800 - deck.preheat
    thick = arc.heat_input / (2 * math.pi * CONDUCTIVITY) * (1 / low - 1 / high)
    thin = (arc.heat_input / thickness) ** 2 / (4 * math.pi * CONDUCTIVITY * CAPACITY)
    thin *= 1 / low**2 - 1 / high**2
    measured = simulate(deck, CONSTANT_PROPERTIES)["cooling_time"]
    assert measured == pytest.approx(thin if thickness == 6 else thick, rel=0.01)


def test_an_insulated_plate_keeps_the_arcs_heat_through_melting_and_freezing():
    steel = replace(carbon_steel(), convection=0, emissivity=0)
    section = Section(DECK.thickness, DECK.width, refinement=1)
    history = enthalpy_history(section, steel, ARC, DECK.preheat, refinement=1)
    enthalpy = next(field for time, field in history if time > 10)
    stored = 2 * section.areas @ (enthalpy - steel.enthalpy(DECK.preheat))
    assert stored == pytest.approx(0.76 * 280 * 28 / 8, rel=0.001)


def test_results_hardly_move_on_a_finer_mesh_with_shorter_steps():
    assert simulate(DECK) == pytest.approx(simulate(replace(DECK, refinement=1.5)), rel=0.01)


def test_a_linear_strain_bends_the_plate_as_beam_theory_says():
    section = Section(thickness=10, width=200, refinement=0.5)
    curvature = 1e-4
    uniform_part = 0.003
    shrinkage = uniform_part + curvature * (5 - section.down)
    assert fold_angle(section, shrinkage) == pytest.approx(curvature * 200)


@pytest.mark.parametrize(
    ("arc", "thickness", "penetration"),
    [(Arc(50, 12, 30, GASES["CO2"]), 40, 0), (Arc(500, 45, 2, GASES["Ar-8CO2"]), 6, 6)],
)
def test_a_weld_may_fail_to_melt_or_melt_through(arc, thickness, penetration):
    results = simulate(Deck(arc, preheat=20, thickness=thickness, width=200, refinement=0.5))
    assert results["penetration"] == penetration
    assert all(math.isfinite(value) and value >= 0 for value in results.values())

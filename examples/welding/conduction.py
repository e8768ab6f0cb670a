"""Heat conduction in the section, stepped through time.

With the enthalpy H as the unknown and Kirchhoff's potential u(H), the heat equation is
∂H/∂t = ∇²u + q. Latent heat is then conserved whatever the step, and one stiffness matrix serves
at every temperature. Steps are implicit, by the second-order backward formula (BDF2).
"""

from collections.abc import Iterator

import numpy as np

from examples.welding.arc import Arc, Field
from examples.welding.material import Material
from examples.welding.section import Section

STEPS_UNDER_ARC = 50
STEP_GROWTH = 0.05  # per step, once the arc has passed
TOLERANCE = 1e-3  # J/mm³, about a fifth of a degree
MAX_ITERATIONS = 50


def enthalpy_history(
    section: Section, material: Material, arc: Arc, preheat: float, refinement: float
) -> Iterator[tuple[float, Field]]:
    """The time and the enthalpy field after each step, for as long as the caller reads on."""
    source = section.load(arc.spread)
    enthalpy = np.full_like(source, material.enthalpy(preheat))
    change = np.zeros_like(source)
    time, step = 0.0, arc.passage_time / (STEPS_UNDER_ARC * refinement)
    while True:
        growth = 1 + STEP_GROWTH / refinement if time > arc.passage_time else 1
        step *= growth
        time += step
        # BDF2 with uneven steps is a shortened backward Euler step from a point further on.
        start = enthalpy + growth**2 / (1 + 2 * growth) * change
        shortened_step = step * (1 + growth) / (1 + 2 * growth)
        forecast = enthalpy + growth * change
        losses = section.exposed_lengths * material.surface_loss(material.temperature(forecast))
        heating = arc.heating(time) * source - losses
        new = _backward_euler(section, material, start, shortened_step, heating, forecast)
        enthalpy, change = new, new - enthalpy
        yield time, enthalpy


def _backward_euler(
    section: Section, material: Material, start: Field, step: float, heating: Field, guess: Field
) -> Field:
    """Newton's method, solved for the change in potential, which makes the matrix symmetric."""
    storage = section.areas / step
    enthalpy = guess
    for _ in range(MAX_ITERATIONS):
        outflow = section.stiffness @ material.potential(enthalpy)
        imbalance = heating - outflow - storage * (enthalpy - start)
        diffusivity = material.diffusivity(enthalpy)
        correction = section.solve(storage / diffusivity, imbalance) / diffusivity
        enthalpy = enthalpy + correction
        if np.abs(correction).max() < TOLERANCE:
            return enthalpy
    raise ArithmeticError("a time step did not converge: raise the deck's refinement")

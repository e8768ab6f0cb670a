"""Thermocouples in the plate. Run as a module, this makes the example's stand-in measurements."""

import re
from pathlib import Path

import numpy as np

from examples.welding.arc import Field
from examples.welding.conduction import enthalpy_history
from examples.welding.deck import Deck, parse_deck
from examples.welding.material import carbon_steel
from examples.welding.section import Section

# Millimetres across from the weld, and down from the top.
PLACES = {"beside": (7.0, 0.0), "below": (0.0, 7.0), "far": (14.0, 0.0)}

TRUE_SOURCE = {"efficiency": 0.74, "source_half_width": 5.6, "source_depth": 3.1}
NOISE = 4.0  # K
INTERVAL = 0.25  # s


def record(deck: Deck) -> Field:
    """A row for each time step: the time, and each thermocouple's temperature."""
    material = carbon_steel()
    section = Section(deck.thickness, deck.width, deck.refinement)
    weights = np.array([section.weights_at(*place) for place in PLACES.values()])
    rows = [[0.0, *(deck.preheat for _ in PLACES)]]
    history = enthalpy_history(section, material, deck.arc, deck.preheat, deck.refinement)
    for time, enthalpy in history:
        rows.append([time, *weights @ material.temperature(enthalpy)])
        if time >= deck.record:
            break
    return np.array(rows)


def write_table(path: Path, rows: Field, number_format: str) -> None:
    headings = ",".join(["time [s]", *(f"{name} [°C]" for name in PLACES)])
    np.savetxt(path, rows, number_format, ",", header=headings, comments="", encoding="utf-8")


def noisy_readings() -> Field:
    """The model's own readings with the true source, as a data logger would give them."""
    template = Path(__file__).with_name("calibration.deck").read_text(encoding="utf-8")
    deck = parse_deck(re.sub(r"\{\{(\w+)\}\}", lambda name: str(TRUE_SOURCE[name[1]]), template))
    steps, *curves = record(deck).T
    times = np.arange(0, deck.record + INTERVAL / 2, INTERVAL)
    noise = np.random.default_rng(1).normal(0, NOISE, (len(curves), len(times)))
    return np.column_stack([times, *([np.interp(times, steps, one) for one in curves] + noise)])


if __name__ == "__main__":
    write_table(Path(__file__).with_name("thermocouples.csv"), noisy_readings(), "%.2f")

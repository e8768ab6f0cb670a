"""The input deck: `name = value` lines, with `#` starting a comment."""

import math
from dataclasses import dataclass

from examples.welding.arc import GASES, Arc

# What the model is meant for: name -> (lowest, highest, unit).
RANGES = {
    "current": (50, 500, "A"),
    "voltage": (12, 45, "V"),
    "speed": (2, 30, "mm/s"),
    "preheat": (20, 300, "C"),
    "thickness": (6, 40, "mm"),
    "width": (200, 2000, "mm"),
    "refinement": (0.5, 8, "times the usual resolution"),
}
NAMES = [*RANGES, "gas"]


class DeckError(ValueError):
    """The deck cannot be run as it is."""


@dataclass(frozen=True)
class Deck:
    arc: Arc
    preheat: float
    thickness: float
    width: float
    refinement: float


def parse_deck(text: str) -> Deck:
    entries = _entries(text)
    if missing := [name for name in NAMES if name not in entries]:
        raise DeckError(f"add a line for {', '.join(missing)}")
    if entries["gas"] not in GASES:
        raise DeckError(f"gas is {entries['gas']!r}: choose from {', '.join(GASES)}")
    numbers = {name: _number(name, entries[name]) for name in RANGES}
    current, voltage, speed = (numbers.pop(name) for name in ("current", "voltage", "speed"))
    return Deck(Arc(current, voltage, speed, GASES[entries["gas"]]), **numbers)


def _entries(text: str) -> dict[str, str]:
    entries: dict[str, str] = {}
    for line_number, line in enumerate(text.splitlines(), start=1):
        statement = line.partition("#")[0].strip()
        if not statement:
            continue
        name, _, value = (part.strip() for part in statement.partition("="))
        if name not in NAMES:
            raise DeckError(f"line {line_number} sets {name!r}: choose from {', '.join(NAMES)}")
        if name in entries:
            raise DeckError(f"line {line_number} sets {name} again: remove one of the two")
        entries[name] = value
    return entries


def _number(name: str, text: str) -> float:
    low, high, unit = RANGES[name]
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise DeckError(f"{name} is {text!r}: give a number from {low} to {high} ({unit})")
    return value

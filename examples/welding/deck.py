"""The input deck: `name = value` lines, with `#` starting a comment."""

import math
from dataclasses import dataclass, replace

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
# These may be left out. The source's then follow from the gas.
OPTIONAL_RANGES = {
    "efficiency": (0.2, 1, "a share"),
    "source_half_width": (1, 15, "mm at 250 A"),
    "source_depth": (1, 15, "mm at 250 A"),
    "record": (0, 600, "s of thermocouple readings"),
}
NEEDED = [*RANGES, "gas"]
NAMES = [*NEEDED, *OPTIONAL_RANGES]


class DeckError(ValueError):
    """The deck cannot be run as it is."""


@dataclass(frozen=True)
class Deck:
    arc: Arc
    preheat: float
    thickness: float
    width: float
    refinement: float
    record: float = 0.0


def parse_deck(text: str) -> Deck:
    entries = _entries(text)
    if missing := [name for name in NEEDED if name not in entries]:
        raise DeckError(f"add a line for {', '.join(missing)}")
    if entries["gas"] not in GASES:
        raise DeckError(f"gas is {entries['gas']!r}: choose from {', '.join(GASES)}")
    numbers = {name: _number(name, entries[name]) for name in entries if name != "gas"}
    current, voltage, speed = (numbers.pop(name) for name in ("current", "voltage", "speed"))
    gas = GASES[entries["gas"]]
    gas = replace(
        gas,
        efficiency=numbers.pop("efficiency", gas.efficiency),
        half_width=numbers.pop("source_half_width", gas.half_width),
        depth=numbers.pop("source_depth", gas.depth),
    )
    return Deck(Arc(current, voltage, speed, gas), **numbers)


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
    low, high, unit = (RANGES | OPTIONAL_RANGES)[name]
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise DeckError(f"{name} is {text!r}: give a number from {low} to {high} ({unit})")
    return value

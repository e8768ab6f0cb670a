"""Points that the client chooses itself, to try a solver's set-up without a server."""

import math
from typing import Any

from .._json import Json


def start_or_centre(parameter: Json) -> Any:
    if parameter.get("start") is not None:
        return float(parameter["start"]) if parameter["type"] == "float" else parameter["start"]
    if choices := parameter.get("choices"):
        return choices[(len(choices) - 1) // 2 if parameter.get("ordered") else 0]
    low, high = parameter["low"], parameter["high"]
    centre = math.sqrt(low * high) if parameter.get("log") else (low + high) / 2
    if step := parameter.get("step") or (1 if parameter["type"] == "int" else None):
        centre = low + min(round((centre - low) / step), (high - low) // step) * step
    return int(centre) if parameter["type"] == "int" else _shortened(centre, low, high)


def telling_values(parameter: Json) -> list[Any]:
    """The values that are likeliest to break a format: every choice, or the ends and between."""
    if parameter.get("choices"):
        return list(parameter["choices"])
    kind = int if parameter["type"] == "int" else float
    low, high = kind(parameter["low"]), kind(parameter["high"])
    if kind is int or parameter.get("step"):
        step = kind(parameter.get("step") or 1)
        return [low, high, kind(round(min(low + step, high), 12))]
    return [low, high, _shortened(low + (high - low) * 0.5**0.5, low, high)]


def sample_point(parameters: list[Json]) -> Json:
    """One whose values use every digit that a suggestion would."""
    return {parameter["name"]: telling_values(parameter)[-1] for parameter in parameters}


def _shortened(value: float, low: float, high: float) -> float:
    short = float(f"{value:.10g}")
    return short if low < short < high else float(value)

"""Simulated curves, kept as told: bit for bit, whether finite or not."""

import json
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from askwell.problem.scales import Floats

_FLOAT = np.dtype("<f8")


@dataclass(frozen=True, eq=False)
class Curve:
    x: Floats
    y: Floats


Curves = Mapping[str, Curve]
CurveLists = dict[str, dict[str, list[float | str]]]
"""As strict JSON, in which what is not finite is text."""


def pack(curves: Curves) -> bytes | None:
    """A line of JSON with each curve's length, then each one's x and y. Equal for equal curves."""
    if not curves:
        return None
    ordered = sorted(curves.items())
    lengths = json.dumps({name: len(curve.x) for name, curve in ordered}).encode()
    numbers = np.concatenate([part for _, curve in ordered for part in (curve.x, curve.y)])
    return lengths + b"\n" + np.where(np.isnan(numbers), np.nan, numbers).astype(_FLOAT).tobytes()


def unpack(packed: bytes | None) -> Curves:
    if not packed:
        return {}
    end = packed.index(b"\n")
    numbers, curves = np.frombuffer(packed, _FLOAT, offset=end + 1), {}
    for name, length in json.loads(packed[:end]).items():
        curves[name] = Curve(numbers[:length], numbers[length : 2 * length])
        numbers = numbers[2 * length :]
    return curves


def as_lists(curves: Curves) -> CurveLists:
    return {name: {"x": _listed(c.x), "y": _listed(c.y)} for name, c in curves.items()}


def from_lists(lists: CurveLists) -> Curves:
    return {
        name: Curve(*(np.array(parts[axis], dtype=np.float64) for axis in "xy"))
        for name, parts in lists.items()
    }


def _listed(numbers: Floats) -> list[float | str]:
    values: list[float | str] = numbers.tolist()
    for index in np.flatnonzero(~np.isfinite(numbers)):
        values[index] = str(values[index])
    return values

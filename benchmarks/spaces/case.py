"""One problem, and the ways in which a user could state it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from scipy.optimize import minimize

from askwell.optimizers.domain import Floats

Point = Mapping[str, Any]


@dataclass(frozen=True)
class Encoding:
    fields: dict[str, Any]
    """Of a session's definition."""
    function: Callable[[Point], float]


@dataclass(frozen=True)
class Case:
    encodings: dict[str, Encoding]
    """`native`, and those by hand."""
    usual: float
    """Where the gap begins: the value at the centre, or that of a random sequence."""
    least: float

    def gap_left(self, value: float) -> float:
        return max(value - self.least, 0) / (self.usual - self.least)


def ranges(prefix: str, count: int, **fields: Any) -> list[dict[str, Any]]:
    return [{"name": f"{prefix}{i}", "low": 0, "high": 1, **fields} for i in range(count)]


def least_of(function: Callable[[Floats], float], starts: Floats, **options: Any) -> float:
    """Within the unit cube."""
    bounds = [(0, 1)] * starts.shape[1]
    found = (
        minimize(function, x, method="SLSQP", bounds=bounds, tol=1e-10, **options) for x in starts
    )
    return min(float(result.fun) for result in found if result.success)

"""A benchmark problem, described in the terms of a session and tied to no optimiser."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import moocore
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Point = Mapping[str, Any]
Metrics = dict[str, float]

GAP_SAMPLES = 5000


@dataclass(frozen=True)
class Range:
    name: str
    low: float
    high: float
    integer: bool = False
    step: float | None = None

    def from_unit(self, share: float) -> float:
        step = 1 if self.integer else self.step
        if step is None:
            return min(self.low + share * (self.high - self.low), self.high)
        count = round((self.high - self.low) / step) + 1
        value = round(self.low + step * min(int(share * count), count - 1), 12)
        return int(value) if self.integer else value

    def to_unit(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)

    def allows(self, value: float) -> bool:
        return self.low <= value <= self.high and (not self.integer or value == int(value))

    def definition(self) -> dict[str, Any]:
        kind = "int" if self.integer else "float"
        fields = {"name": self.name, "type": kind, "low": self.low, "high": self.high}
        return fields | {"step": self.step} if self.step else fields


@dataclass(frozen=True)
class Choice:
    name: str
    choices: tuple[str, ...]

    def from_unit(self, share: float) -> str:
        return self.choices[min(int(share * len(self.choices)), len(self.choices) - 1)]

    def to_unit(self, value: str) -> float:
        return self.choices.index(value) / len(self.choices)

    def allows(self, value: str) -> bool:
        return value in self.choices

    def definition(self) -> dict[str, Any]:
        return {"name": self.name, "type": "choice", "choices": list(self.choices)}


@dataclass(frozen=True)
class Limit:
    """An outcome constraint, such as `shear <= 1`."""

    metric: str
    relation: Literal["<=", ">="]
    bound: float

    def excess(self, metrics: Metrics) -> float:
        """Positive when the limit is broken."""
        above = metrics[self.metric] - self.bound
        return above if self.relation == "<=" else -above

    def __str__(self) -> str:
        return f"{self.metric} {self.relation} {self.bound}"


@dataclass(frozen=True)
class Problem:
    """Every objective is minimised.

    `simulate` is free of noise and serves the scoring; methods call `Run.evaluate`. `optimum` is
    the least value or, with several objectives, the greatest hypervolume up to `reference_point`.
    """

    parameters: Sequence[Range | Choice]
    simulate: Callable[[Point], Metrics]
    optimum: float
    objectives: Sequence[str] = ("value",)
    limits: Sequence[Limit] = ()
    reference_point: Sequence[float] = ()
    noise: float = 0.0  # standard deviation, added to each objective
    workers: int = 1
    start: Vector | None = None  # on the unit cube
    stated_gap: float | None = None

    @property
    def dim(self) -> int:
        return len(self.parameters)

    @property
    def centre(self) -> Point:
        return self.from_unit([0.5] * self.dim)

    @cached_property
    def gap(self) -> float:
        """The regret at the centre or, if that is infeasible, of a typical feasible point."""
        gap = self.stated_gap or self.regret([self.simulate(self.centre)])
        if math.isfinite(gap):
            return gap
        shares = np.random.default_rng(0).random((GAP_SAMPLES, self.dim))
        regrets = np.array([self.regret([self.simulate(self.from_unit(row))]) for row in shares])
        return float(np.median(regrets[np.isfinite(regrets)]))

    def from_unit(self, shares: Iterable[float]) -> Point:
        pairs = zip(self.parameters, shares, strict=True)
        return {parameter.name: parameter.from_unit(float(share)) for parameter, share in pairs}

    def is_feasible(self, metrics: Metrics) -> bool:
        return all(limit.excess(metrics) <= 0 for limit in self.limits)

    def regret(self, results: Iterable[Metrics]) -> float:
        """How far the feasible results fall short of the optimum; infinite if there are none."""
        values = [[m[name] for name in self.objectives] for m in results if self.is_feasible(m)]
        if not values:
            return math.inf
        if len(self.objectives) == 1:
            return min(values)[0] - self.optimum
        return self.optimum - float(moocore.hypervolume(values, ref=self.reference_point))

    def definition(self) -> dict[str, Any]:
        """The fields of a session definition that describe this problem."""
        return {
            "parameters": [parameter.definition() for parameter in self.parameters],
            "objectives": [{"name": name, "goal": "minimize"} for name in self.objectives],
            "outcome_constraints": [str(limit) for limit in self.limits],
            "noisy": self.noise > 0,
        }


def box(dim: int, low: float, high: float) -> list[Range]:
    return [Range(f"x{index}", low, high) for index in range(dim)]


def coordinates(point: Point) -> Vector:
    """The values of x0, x1, ... in order."""
    return np.array([point[f"x{index}"] for index in range(len(point))], dtype=float)


def single_objective(
    parameters: Sequence[Range], function: Callable[[Vector], float], optimum: float
) -> Problem:
    """The problem of minimising a function of the vector (x0, x1, ...)."""
    return Problem(
        parameters, lambda point: {"value": float(function(coordinates(point)))}, optimum
    )

"""What BBOB lacks and design work has: optima on the bounds, and parameters that hardly matter.

A function is a response in a situation, such as `cost-face`. Each response is zero at its optimum
and positive elsewhere, so the optimal value is known exactly. An instance draws the optimum's
place, the couplings between parameters, and which parameters matter.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from benchmarks.search.problem import Problem, Vector, box, single_objective
from benchmarks.search.suites.suite import Case, Suite

Response = Callable[[Vector], float]
MINOR_WEIGHT = 1e-3  # of a parameter that hardly matters; responses are of order 1


def cost(best: Vector, rng: Generator) -> Response:
    """Power laws that pull against each other, like material against losses in a sizing job."""
    exponents = _couplings(len(best), rng)

    def response(x: Vector) -> float:
        groups = np.exp(exponents @ np.log((1 + 4 * x) / (1 + 4 * best)))
        return float(np.mean(groups**2 + 2 / groups - 3))

    return response


def calibration(best: Vector, rng: Generator) -> Response:
    """The squared misfit between a saturating model and measurements of it."""
    sensitivities = rng.normal(size=(3 * len(best), len(best))) @ _couplings(len(best), rng)
    offsets = rng.normal(0, 0.5, 3 * len(best))

    def model(x: Vector) -> Vector:
        return np.tanh(sensitivities @ (x - 0.5) + offsets)

    measured = model(best)
    return lambda x: float(np.mean((model(x) - measured) ** 2))


def scrap(best: Vector, rng: Generator) -> Response:
    """The share of bad parts: a plateau with one process window, and a poorer one elsewhere."""
    decoy = rng.uniform(0.1, 0.9, len(best))
    shape, decoy_shape = (4 * _couplings(len(best), rng) for _ in range(2))

    def closeness(offset: Vector) -> float:
        return math.exp(-np.mean(offset**2))

    return lambda x: (
        (1 - closeness(shape @ (x - best))) * (1 - 0.6 * closeness(decoy_shape @ (x - decoy)))
    )


def stress(best: Vector, rng: Generator) -> Response:
    """The worst of three smooth load cases, which all govern at the optimum: a kink."""
    slopes = rng.normal(0, 0.3, (3, len(best)))
    slopes -= slopes.mean(axis=0)  # no direction relieves all three
    curvatures = np.array([_couplings(len(best), rng) for _ in slopes])

    def response(x: Vector) -> float:
        strains = 2 * curvatures @ (x - best)
        return float(np.max(slopes @ (x - best) + np.mean(np.expm1(strains) - strains, axis=1)))

    return response


def _couplings(dim: int, rng: Generator) -> Vector:
    """A matrix that mixes the parameters moderately and weighs them over a factor of five."""
    mixing = np.eye(dim) + rng.normal(0, 0.6 / math.sqrt(dim), (dim, dim))
    return np.asarray(mixing * rng.permutation(np.geomspace(0.3, 1.5, dim)))


class Situation(NamedTuple):
    important: float  # the share of parameters that matter
    on_bounds: float  # the share of those whose best value is a bound


RESPONSES = {response.__name__: response for response in (cost, calibration, scrap, stress)}
SITUATIONS = {
    "face": Situation(important=1, on_bounds=0.4),
    "corner": Situation(important=1, on_bounds=1),
    "sparse": Situation(important=0.4, on_bounds=0),
    "sparse-face": Situation(important=0.6, on_bounds=0.4),
}
# Corners are easy for any method that can reach a bound, so they get only two functions.
FUNCTIONS = [
    *(f"{name}-{where}" for name in RESPONSES for where in ("face", "sparse", "sparse-face")),
    "cost-corner",
    "scrap-corner",
]


def function_and_optimum(case: Case) -> tuple[Response, Vector]:
    response_name, situation_name = case.function.split("-", maxsplit=1)
    situation = SITUATIONS[situation_name]
    rng = np.random.default_rng([FUNCTIONS.index(case.function), case.dim, case.instance])
    important, minor = np.split(
        rng.permutation(case.dim), [math.ceil(situation.important * case.dim)]
    )
    on_bounds = important[: round(situation.on_bounds * len(important))]
    best = rng.uniform(0.1, 0.9, case.dim)
    best[on_bounds] = rng.integers(2, size=len(on_bounds))
    # The function still falls at these bounds: the box is what stops it.
    slopes = rng.uniform(0.1, 0.5, len(on_bounds)) / len(important)
    response = RESPONSES[response_name](best[important], rng)

    def function(x: Vector) -> float:
        offset = x - best
        at_bounds = slopes @ np.abs(offset[on_bounds])
        return float(response(x[important]) + at_bounds + MINOR_WEIGHT * np.sum(offset[minor] ** 2))

    return function, best


def build(case: Case) -> Problem:
    function, _ = function_and_optimum(case)
    return single_objective(box(case.dim, 0, 1), function, optimum=0.0)


SUITE = Suite(build, dict.fromkeys(FUNCTIONS, (5, 10)), instances=range(11, 14))

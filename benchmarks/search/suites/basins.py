"""Smooth landscapes with several basins, of which the best may lie anywhere in the box.

An instance draws the landscape, or for a textbook function the order and direction of its axes
and a slightly smaller window on it. The optimum is found by many local searches.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.random import Generator
from scipy.optimize import minimize

from benchmarks.search.problem import Problem, Vector, box, single_objective
from benchmarks.search.suites.suite import Case, Suite

Landscape = Callable[[Vector], Vector]
"""From (n, dim) points of the unit cube to (n,) values."""

WAVES = 300
SAMPLES = 6000


def _random_field(frequencies: Vector, rng: Generator) -> Landscape:
    """Lengths grow with the dimension, which keeps the number of basins within reach."""
    dim = frequencies.shape[1]
    scaled = frequencies / (0.12 * dim**0.8 * rng.lognormal(0, 0.25, dim))
    phases, weights = rng.uniform(0, 2 * np.pi, len(scaled)), rng.normal(size=len(scaled))
    return lambda x: np.cos(x @ scaled.T + phases) @ weights / np.sqrt(len(scaled) / 2)


def matern(dim: int, rng: Generator) -> Landscape:
    """A draw from a Matérn 5/2 process, whose spectrum is Student's t with 5 degrees of freedom."""
    spread = np.sqrt(5 / rng.chisquare(5, (WAVES, 1)))
    return _random_field(rng.normal(size=(WAVES, dim)) * spread, rng)


def waves(dim: int, rng: Generator) -> Landscape:
    """A few plane waves that interfere."""
    return _random_field(1.2 * rng.normal(size=(4 * dim, dim)), rng)


def _dips(dim: int, rng: Generator, profile: Landscape) -> Landscape:
    places, depths = rng.uniform(0.05, 0.95, (6, dim)), rng.permutation(np.linspace(0.45, 1, 6))
    widths = 0.1 * np.sqrt(dim) * rng.lognormal(0, 0.3, (6, dim))
    return lambda x: -(profile((((x[:, None] - places) / widths) ** 2).sum(2)) * depths).max(1)


def peaks(dim: int, rng: Generator) -> Landscape:
    """Six Gaussian dips."""
    return _dips(dim, rng, lambda squares: np.exp(-squares / 2))


def resonances(dim: int, rng: Generator) -> Landscape:
    """Six Lorentzian dips on a slope."""
    dips, slope = _dips(dim, rng, lambda squares: 1 / (1 + squares)), rng.normal(0, 0.1, dim)
    return lambda x: dips(x) + x @ slope


def ridge(dim: int, rng: Generator) -> Landscape:
    """One parameter has three narrow windows, and the others are easy."""
    places = (rng.permutation(3) + rng.uniform(0.2, 0.8, 3)) / 3
    widths, best = rng.uniform(0.05, 0.11, 3), rng.uniform(-0.3, 1.3, dim - 1)
    return lambda x: (
        ((x[:, 1:] - best) ** 2).sum(1) / dim
        - np.exp(-(((x[:, :1] - places) / widths) ** 2)) @ np.array([1, 0.65, 0.4])
    )


def _textbook(function: Landscape, low: float, high: float) -> Callable[..., Landscape]:
    def draw(dim: int, rng: Generator) -> Landscape:
        order, flipped, ends = rng.permutation(dim), rng.random(dim) < 0.5, rng.random((2, dim))
        start, end = 0.08 * ends[0], 1 - 0.08 * ends[1]

        def landscape(x: Vector) -> Vector:
            shares = start + (end - start) * np.where(flipped, 1 - x, x)[:, order]
            return function(low + (high - low) * shares)

        return landscape

    return draw


def _styblinski_tang(x: Vector) -> Vector:
    return np.asarray((x**4 - 16 * x**2 + 5 * x).sum(1))


def _michalewicz(x: Vector) -> Vector:
    """With m = 2: at the usual 10, the valleys are too narrow to call smooth."""
    return np.asarray(
        -(np.sin(x) * np.sin(np.arange(1, x.shape[1] + 1) * x**2 / np.pi) ** 4).sum(1)
    )


def _alpine(x: Vector) -> Vector:
    return np.asarray(-(np.sqrt(x) * np.sin(x)).prod(1))


def _schwefel(x: Vector) -> Vector:
    return np.asarray(-(x * np.sin(np.sqrt(np.abs(x)))).sum(1))


FAMILIES: dict[str, tuple[Callable[[int, Generator], Landscape], tuple[int, ...]]] = {
    "matern": (matern, (2, 3, 4, 6, 8)),
    "peaks": (peaks, (2, 4, 6)),
    "ridge": (ridge, (3, 5)),
    "styblinski-tang": (_textbook(_styblinski_tang, -5, 5), (4,)),
    "alpine": (_textbook(_alpine, 0, 10), (3,)),
    "waves": (waves, (2, 3, 4, 6, 8)),
    "resonances": (resonances, (2, 3, 4, 6)),
    "michalewicz": (_textbook(_michalewicz, 0, np.pi), (2, 4)),
    "schwefel": (_textbook(_schwefel, -500, 500), (2,)),
}


def least(landscape: Landscape, dim: int, climbs: int = 40) -> float:
    def with_slope(x: Vector) -> tuple[float, Vector]:
        steps = 1e-6 * np.eye(dim) * np.where(x > 0.5, -1, 1)
        values = landscape(np.vstack([x, x + steps]))
        return values[0], (values[1:] - values[0]) / steps.diagonal()

    points = np.random.default_rng(0).uniform(-0.1, 1.1, (SAMPLES, dim)).clip(0, 1)
    starts = points[np.argsort(landscape(points))[: 3 * climbs : 3]]
    return min(float(minimize(with_slope, x, jac=True, bounds=[(0, 1)] * dim).fun) for x in starts)


@cache
def build(case: Case) -> Problem:
    rng = np.random.default_rng([list(FAMILIES).index(case.function), case.dim, case.instance])
    landscape = FAMILIES[case.function][0](case.dim, rng)
    optimum = least(landscape, case.dim)
    return single_objective(box(case.dim, 0, 1), lambda x: landscape(x[None])[0], optimum)


SUITE = Suite(
    build,
    {name: dims for name, (_, dims) in FAMILIES.items()},
    instances=range(11, 15),
    held_out=("waves", "resonances", "michalewicz", "schwefel"),
)

"""One to three angles beside as many other parameters. The best angles lie near the seam.

A family is a function of the angles from the best ones, in radians, and of the others' offsets.
"""

from collections.abc import Callable

import numpy as np

from askwell.optimizers.domain import Floats
from benchmarks.spaces.case import Case, Encoding, Point, least_of, ranges

Response = Callable[[Floats, Floats], float]
Family = Callable[[int, np.random.Generator], Response]

NEAR_SEAM = 20
"""Degrees."""


def harmonics(size: int, rng: np.random.Generator) -> Response:
    weights, second, bowl = (
        rng.uniform(0.5, 2, size),
        rng.uniform(0, 0.25, size),
        rng.uniform(2, 8, size),
    )
    return lambda angles, x: float(
        bowl @ x**2 - weights @ (np.cos(angles) + second * np.cos(2 * angles + 0.5))
    )


def lobe(size: int, rng: np.random.Generator) -> Response:
    """One peak, whose direction shifts with the other parameters."""
    focus, drift = rng.uniform(0.5, 1.5, size) / size, rng.normal(0, 0.6, (size, size))
    return lambda angles, x: float(-np.exp(focus @ (np.cos(angles + drift @ x) - 1) - 2 * x @ x))


def balancing(size: int, rng: np.random.Generator) -> Response:
    """Weights on a rotor, by angle and mass: the vibration at several bearings."""
    influence = rng.normal(size=(size + 2, size)) + 1j * rng.normal(size=(size + 2, size))
    return lambda angles, x: float(
        np.sqrt(0.1 + (np.abs(influence @ ((1 + x) * np.exp(1j * angles) - 1)) ** 2).sum())
    )


def linkage(size: int, rng: np.random.Generator) -> Response:
    """An arm whose joints and tip should each lie at a given place."""
    lengths = rng.uniform(0.5, 1.5, size)

    def response(angles: Floats, x: Floats) -> float:
        joints = np.cumsum(lengths * (1 + x / 2) * np.exp(1j * np.cumsum(angles)))
        return float((np.abs(joints - np.cumsum(lengths)) ** 2).sum() + x @ x)

    return response


def skewed(size: int, rng: np.random.Generator) -> Response:
    """A cam: steep on one side of the best angle, and shallow on the other."""
    skew, weights = rng.uniform(-0.7, 0.7, size), rng.lognormal(0, 0.5, size)
    return lambda angles, x: float(
        (1 + 2 * x @ x) * (0.5 + weights @ (1 - np.cos(angles + skew * (1 - np.cos(angles)))))
    )


TUNING: list[Family] = [harmonics, lobe]
HELD_OUT: list[Family] = [balancing, linkage, skewed]
SIZES = (1, 2, 3)


def case(family: Family, size: int, rng: np.random.Generator) -> Case:
    response = family(size, rng)
    best = np.concatenate([rng.uniform(-1, 1, size) * NEAR_SEAM / 360, rng.uniform(0.2, 0.8, size)])

    def in_cube(units: Floats) -> float:
        return response(2 * np.pi * (units - best)[:size], (units - best)[size:])

    def function(point: Point) -> float:
        return in_cube(np.array(list(point.values())) / np.repeat([360, 1], size))

    encodings = {
        name: Encoding(
            {"parameters": ranges("angle", size, high=360, periodic=periodic) + ranges("x", size)},
            function,
        )
        for name, periodic in (("native", True), ("range", False))
    }
    starts = np.vstack([best % 1, rng.random((10, 2 * size))])
    return Case(encodings, in_cube(np.full(2 * size, 0.5)), least_of(in_cube, starts))

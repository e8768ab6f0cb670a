"""What a test problem is, and the functions that more than one paper uses."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from askwell.optimizers.domain import Box, Floats

Function = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Problem:
    function: Function
    box: Box
    minimiser: Floats
    minimum: float


def problem(
    function: Function,
    dimension: int,
    bounds: float | tuple[ArrayLike, ArrayLike],
    minimiser: ArrayLike = 0.0,
    minimum: float = 0.0,
) -> Problem:
    """`bounds` is (lower, upper), or b for [−b, b]. A single number holds for every coordinate."""
    lower, upper = bounds if isinstance(bounds, tuple) else (-bounds, bounds)
    lower, upper, best = (np.full(dimension, v, dtype=float) for v in (lower, upper, minimiser))
    return Problem(function, Box(lower, upper), best, minimum)


def total(terms: Floats) -> Floats:
    return np.asarray(terms.sum(axis=1))


def positions(x: Floats) -> Floats:
    """i = 1 … D"""
    return np.arange(1.0, x.shape[1] + 1)


def sphere(x: Floats) -> Floats:
    return total(x * x)


def rosenbrock(x: Floats) -> Floats:
    return total(100 * (x[:, 1:] - x[:, :-1] ** 2) ** 2 + (x[:, :-1] - 1) ** 2)


def rastrigin(x: Floats) -> Floats:
    return total(x * x - 10 * np.cos(2 * np.pi * x) + 10)


def ackley(x: Floats) -> Floats:
    squares, cosines = sphere(x) / x.shape[1], total(np.cos(2 * np.pi * x)) / x.shape[1]
    return np.asarray(20 + np.e - 20 * np.exp(-0.2 * np.sqrt(squares)) - np.exp(cosines))


def griewank_product(x: Floats) -> Floats:
    return np.asarray(np.cos(x / np.sqrt(positions(x))).prod(axis=1))


def griewank(x: Floats) -> Floats:
    return 1 + sphere(x) / 4000 - griewank_product(x)


def schwefel_2_22(x: Floats) -> Floats:
    return np.asarray(total(abs(x)) + abs(x).prod(axis=1))


def xin_she_yang(x: Floats) -> Floats:
    return total(abs(x)) * np.exp(-total(np.sin(x * x)))

"""Smooth responses from engineering formulas, each with one basin.

An instance draws the prices, loads or aims. The optimum is found by many local searches.
"""

from functools import cache

import numpy as np
from numpy.random import Generator

from benchmarks.search.problem import Problem, Vector, box, single_objective
from benchmarks.search.suites.basins import Landscape, least
from benchmarks.search.suites.suite import Case, Suite


def shaft(dim: int, rng: Generator) -> Landscape:
    """The mass of a stepped cantilever, plus a price on its deflection."""
    moments = np.diff(np.arange(dim + 1.0) ** 3) / dim**2 * rng.lognormal(0, 0.5, dim)
    price = rng.lognormal(1, 0.7)
    return lambda x: ((0.6 + 2 * x) ** 2 + price * moments / (0.6 + 2 * x) ** 4).mean(1)


def reactor(dim: int, rng: Generator) -> Landscape:
    """The yield of B in A → B → C, by the temperature of each zone of a tube."""
    forming, decaying = rng.lognormal(0.7, 0.4, dim) / dim, rng.lognormal(-0.3, 0.5, dim) / dim

    def response(x: Vector) -> Vector:
        a, b = np.ones(len(x)), np.zeros(len(x))
        for zone, heat in enumerate(x.T - 0.5):
            formed = a * -np.expm1(-forming[zone] * np.exp(2.5 * heat))
            a, b = a - formed, (b + formed) * np.exp(-decaying[zone] * np.exp(5 * heat))
        return -b

    return response


def cooling(dim: int, rng: Generator) -> Landscape:
    """A soft maximum of the temperatures of parts that share fans, plus the fans' power."""
    shares, loads = rng.dirichlet(np.full(dim, 0.5), 2 * dim), rng.uniform(0.6, 1.4, 2 * dim)
    prices = rng.lognormal(0.3, 0.6, dim)
    return lambda x: (
        ((loads / (0.2 + x @ shares.T) ** 0.8) ** 6).mean(1) ** (1 / 6) + x**3 @ prices / dim
    )


def tolerance(dim: int, rng: Generator) -> Landscape:
    """The squared relative misses of power-law characteristics, each with an aim."""
    exponents = rng.normal(0, 0.9 / np.sqrt(dim), (dim + 2, dim))
    aims = exponents @ np.log(0.5 + 1.5 * rng.uniform(0.1, 0.9, dim)) + rng.normal(0, 0.03, dim + 2)
    return lambda x: (np.expm1(np.log(0.5 + 1.5 * x) @ exponents.T - aims) ** 2).sum(1)


def chain(dim: int, rng: Generator) -> Landscape:
    """The energy of stiffening springs in a row, under loads."""
    stiffness, loads = rng.lognormal(0, 0.5, dim + 1), rng.normal(0, 0.5, dim)

    def response(x: Vector) -> Vector:
        stretches = np.diff(np.pad(2 * x - 1, ((0, 0), (1, 1))), axis=1)
        return np.asarray((stretches**2 + 2 * stretches**4) @ stiffness - (2 * x - 1) @ loads * 2)

    return response


def machining(dim: int, rng: Generator) -> Landscape:
    """Time, which falls with each rate, against wear, which grows with their products."""
    exponents = rng.dirichlet(np.full(dim, 0.4), dim) * rng.uniform(2, 4, (dim, 1))
    times, wear = rng.lognormal(0, 0.6, dim), rng.lognormal(-1, 0.8, dim)
    return lambda x: (
        1 / (0.3 + 1.7 * x) @ times + np.exp(np.log(0.3 + 1.7 * x) @ exponents.T) @ wear
    )


FAMILIES = {f.__name__: f for f in (shaft, reactor, tolerance, cooling, chain, machining)}


@cache
def build(case: Case) -> Problem:
    rng = np.random.default_rng([list(FAMILIES).index(case.function), case.dim, case.instance])
    response = FAMILIES[case.function](case.dim, rng)
    optimum = least(response, case.dim, climbs=4)
    return single_objective(box(case.dim, 0, 1), lambda x: response(x[None])[0], optimum)


SUITE = Suite(
    build,
    dict.fromkeys(FAMILIES, (3, 5, 8)),
    instances=range(11, 15),
    held_out=("cooling", "chain", "machining"),
)

"""The 30 functions of Abbas et al., in their standard forms where the paper has misprints."""

from functools import partial

import numpy as np

from askwell.optimizers.domain import Floats
from benchmarks.papers.functions import common
from benchmarks.papers.functions.common import Problem, positions, problem, sphere, total


def hyperellipsoid(x: Floats) -> Floats:
    return total(positions(x) * x * x)


def schwefel_1_2(x: Floats) -> Floats:
    return sphere(x.cumsum(axis=1))


def different_powers(x: Floats) -> Floats:
    return total(abs(x) ** (positions(x) + 1))


def levy_montalvo_2(x: Floats) -> Floats:
    waves = np.sin(3 * np.pi * x) ** 2
    last = (x[:, -1] - 1) ** 2 * (1 + np.sin(2 * np.pi * x[:, -1]) ** 2)
    return np.asarray(0.1 * (waves[:, 0] + total((x[:, :-1] - 1) ** 2 * (1 + waves[:, 1:])) + last))


def zakharov(x: Floats) -> Floats:
    square = total(0.5 * positions(x) * x) ** 2
    return sphere(x) + square + square * square


def step(x: Floats) -> Floats:
    return sphere(np.floor(x + 0.5))


def quartic(x: Floats) -> Floats:
    return hyperellipsoid(x * x)


def alpine(x: Floats) -> Floats:
    return total(abs(x * np.sin(x) + 0.1 * x))


def levy_montalvo_1(x: Floats) -> Floats:
    y = 1 + (x + 1) / 4
    waves = 10 * np.sin(np.pi * y) ** 2
    inner = total((y[:, :-1] - 1) ** 2 * (1 + waves[:, 1:]))
    return np.asarray(np.pi / x.shape[1] * (waves[:, 0] + inner + (y[:, -1] - 1) ** 2))


def trid(x: Floats) -> Floats:
    return sphere(x - 1) - total(x[:, 1:] * x[:, :-1])


def cosine_mixture(x: Floats) -> Floats:
    """Plus 0.1·D, as the tables show it."""
    return sphere(x) - 0.1 * total(np.cos(5 * np.pi * x) - 1)


def cigar(x: Floats) -> Floats:
    return x[:, 0] ** 2 + 1e5 * sphere(x[:, 1:])


def function_15(x: Floats) -> Floats:
    x = x[:, :-1]
    return total(x * x * (0.2 + 0.1 * np.sin(2 * x)))


def ellipse(x: Floats) -> Floats:
    return total(10 ** (6 * (positions(x) - 1) / (x.shape[1] - 1)) * x * x)


def tablet(x: Floats) -> Floats:
    return 1e4 * x[:, 0] ** 2 + sphere(x[:, 1:])


def schwefel(x: Floats) -> Floats:
    return sphere(x[:, :1] - x * x) + sphere(x - 1)


def corrugated_spring(x: Floats) -> Floats:
    squared = sphere(x - 5)
    return np.asarray(0.1 * squared - np.cos(5 * np.sqrt(squared)))


def mishra_1(x: Floats) -> Floats:
    """Less 2, as the tables show it."""
    g = x.shape[1] - total(x[:, :-1])
    return np.asarray((1 + g) ** g - 2)


def mishra_2(x: Floats) -> Floats:
    """Less 2, as the tables show it."""
    g = x.shape[1] - total(x[:, :-1] + x[:, 1:]) / 2
    return np.asarray((1 + g) ** g - 2)


def multimodal(x: Floats) -> Floats:
    return np.asarray(total(abs(x)) * abs(x).prod(axis=1))


def quintic(x: Floats) -> Floats:
    return total(abs(((((x - 3) * x + 4) * x + 2) * x - 10) * x - 4))


def stochastic(x: Floats, rng: np.random.Generator) -> Floats:
    return total(rng.random(x.shape) * abs(x - 1 / positions(x)))


def stretched_v(x: Floats) -> Floats:
    pairs = x[:, :-1] ** 2 + x[:, 1:] ** 2
    return total(pairs**0.25 * (np.sin(50 * pairs**0.1) + 1) ** 2)


def problems(dimension: int, noise_seed: int = 0) -> dict[str, Problem]:
    d, i = dimension, np.arange(1, dimension + 1)
    noise = np.random.default_rng(noise_seed)
    return {
        "f1": problem(sphere, d, 5.12),
        "f2": problem(hyperellipsoid, d, 5.12),
        "f3": problem(schwefel_1_2, d, 65),
        "f4": problem(common.rosenbrock, d, 30, 1),
        "f5": problem(common.rastrigin, d, 5.12),
        "f6": problem(common.griewank, d, 600),
        "f7": problem(different_powers, d, 1),
        "f8": problem(common.ackley, d, 32),
        "f9": problem(levy_montalvo_2, d, 10, 1),
        "f10": problem(zakharov, d, (-5, 10)),
        "f11": problem(common.schwefel_2_22, d, 10),
        "f12": problem(step, d, 100),
        "f13": problem(quartic, d, 1.28),
        "f14": problem(alpine, d, 10),
        "f15": problem(levy_montalvo_1, d, 10, -1),
        "f16": problem(trid, d, d * d, i * (d + 1 - i), -d * (d + 4) * (d - 1) / 6),
        "f17": problem(cosine_mixture, d, 1),
        "f18": problem(cigar, d, 10),
        "f19": problem(function_15, d, 10),
        "f20": problem(ellipse, d, 100),
        "f21": problem(tablet, d, 100),
        "f22": problem(schwefel, d, 32, 1),
        "f23": problem(corrugated_spring, d, (0, 10), 5, -1),
        "f24": problem(mishra_1, d, (0, 1), 1),
        "f25": problem(mishra_2, d, (0, 1), 1),
        "f26": problem(multimodal, d, 10),
        "f27": problem(quintic, d, 10, -1),
        "f28": problem(partial(stochastic, rng=noise), d, 5, 1 / i),
        "f29": problem(stretched_v, d, 10),
        "f30": problem(common.xin_she_yang, d, 2 * np.pi),
    }

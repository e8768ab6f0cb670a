"""The ten functions of Epitropakis et al., as errors: six of CEC 2008 and four SOCO hybrids.

The official shifts are data tables. Seeded draws from the central 80% of each box stand in.
"""

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from benchmarks.papers.functions import common
from benchmarks.papers.functions.common import Function, Problem, problem, total

LEAST_DIMENSION = 8


def schwefel_2_21(z: Floats) -> Floats:
    return np.asarray(abs(z).max(axis=1))


def centred_rosenbrock(z: Floats) -> Floats:
    return common.rosenbrock(z + 1)


def extended_f10(a: Floats) -> Floats:
    squares = a * a
    pairs = squares + np.concatenate([squares[:, 1:], squares[:, :1]], axis=1)
    return total(np.sqrt(np.sqrt(pairs)) * (np.sin(50 * pairs**0.1) ** 2 + 1))


def bohachevsky(a: Floats) -> Floats:
    x, y = a[:, :-1], a[:, 1:]
    waves = 0.3 * np.cos(3 * np.pi * x) + 0.4 * np.cos(4 * np.pi * y)
    return total(x * x + 2 * y * y - waves + 0.7)


def split(dimension: int, mixing: float) -> tuple[Ints, Ints]:
    """The coordinates of a hybrid's two parts: alternating at first, then the rest to one."""
    shared = 2 * int(dimension * min(mixing, 1 - mixing))
    a, b, rest = np.arange(0, shared, 2), np.arange(1, shared, 2), np.arange(shared, dimension)
    return (a, np.concatenate([b, rest])) if mixing <= 0.5 else (np.concatenate([a, rest]), b)


def _shifted(function: Function, bound: float, shift: Floats) -> Problem:
    return problem(lambda x: function(x - shift), len(shift), bound, shift)


def _hybrid(first: Function, second: Function, dimension: int, mixing: float) -> Function:
    a, b = split(dimension, mixing)
    return lambda z: first(z.take(a, axis=1)) + second(z.take(b, axis=1))


def _with_extended_f10(second: Function, mixing: float, bound: float, shift: Floats) -> Problem:
    """Only the second part is shifted, by the leading part of its own function's shift."""
    _, b = split(len(shift), mixing)
    placed = np.zeros(len(shift))
    placed[b] = shift[: len(b)]
    return _shifted(_hybrid(extended_f10, second, len(shift), mixing), bound, placed)


def problems(dimension: int) -> dict[str, Problem]:
    def shift(number: int, bound: float) -> Floats:
        return np.random.default_rng([2008, number]).uniform(-0.8 * bound, 0.8 * bound, dimension)

    last = _hybrid(bohachevsky, common.schwefel_2_22, dimension, 0.75)
    return {
        "f1": _shifted(common.sphere, 100, shift(1, 100)),
        "f2": _shifted(schwefel_2_21, 100, shift(2, 100)),
        "f3": _shifted(centred_rosenbrock, 100, shift(3, 100)),
        "f4": _shifted(common.rastrigin, 5, shift(4, 5)),
        "f5": _shifted(common.griewank, 600, shift(5, 600)),
        "f6": _shifted(common.ackley, 32, shift(6, 32)),
        "f7": _with_extended_f10(common.sphere, 0.5, 100, shift(1, 100)),
        "f8": _with_extended_f10(centred_rosenbrock, 0.75, 100, shift(3, 100)),
        "f9": _with_extended_f10(common.rastrigin, 0.75, 5, shift(4, 5)),
        "f10": _shifted(last, 10, shift(10, 10)),
    }

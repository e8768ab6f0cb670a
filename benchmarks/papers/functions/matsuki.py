"""The 16 functions of Matsuki et al. The paper only names them: these are the customary forms."""

import numpy as np

from askwell.optimizers.domain import Floats
from benchmarks.papers.functions import common
from benchmarks.papers.functions.common import Problem, problem, total

# Each well's x, y, depth and narrowness (Pavlyukevich 2007).
_WELLS = np.array(
    [(0, 10, 1, 0.05), (10, 0, 1, 0.05), (-10, 0, 1.5, 0.03), (5, -10, 2, 0.05), (-5, -10, 1, 0.1)]
)


def booth(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    return (x + 2 * y - 7) ** 2 + (2 * x + y - 5) ** 2


def matyas(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    return 0.26 * (x * x + y * y) - 0.48 * x * y


def easom(points: Floats) -> Floats:
    return np.asarray(-np.cos(points).prod(axis=1) * np.exp(-common.sphere(points - np.pi)))


def levi_13(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    return np.asarray(
        np.sin(3 * np.pi * x) ** 2
        + (x - 1) ** 2 * (1 + np.sin(3 * np.pi * y) ** 2)
        + (y - 1) ** 2 * (1 + np.sin(2 * np.pi * y) ** 2)
    )


def bukin_6(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    return np.asarray(100 * np.sqrt(abs(y - 0.01 * x * x)) + 0.01 * abs(x + 10))


def beale(points: Floats) -> Floats:
    x, y = points[:, :1], points[:, 1:]
    return total((np.array([1.5, 2.25, 2.625]) - x + x * y ** np.arange(1, 4)) ** 2)


def goldstein_price(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    first = 19 - 14 * x + 3 * x * x - 14 * y + 6 * x * y + 3 * y * y
    second = 18 - 32 * x + 12 * x * x + 48 * y - 36 * x * y + 27 * y * y
    return (1 + (x + y + 1) ** 2 * first) * (30 + (2 * x - 3 * y) ** 2 * second)


def schaffer_2(points: Floats) -> Floats:
    xx, yy = points[:, 0] ** 2, points[:, 1] ** 2
    return np.asarray(0.5 + (np.sin(xx - yy) ** 2 - 0.5) / (1 + 0.001 * (xx + yy)) ** 2)


def five_well(points: Floats) -> Floats:
    a, b, depth, narrowness = _WELLS.T
    wells = depth / (1 + narrowness * ((points[:, :1] - a) ** 2 + (points[:, 1:] - b) ** 2))
    return (1 - total(wells)) * (1 + 0.0001 * common.sphere(points) ** 1.2)


def misbracketed_griewank(x: Floats) -> Floats:
    """What the tables show: their 10-D means are 1 + 90 times the sphere's, to every digit."""
    return 1 + (common.sphere(x) - common.griewank_product(x)) / 4000


def styblinski_tang(x: Floats) -> Floats:
    squares = x * x
    return total(squares * squares - 16 * squares + 5 * x) / 2


def problems(dimension: int) -> dict[str, Problem]:
    """All 16 in two dimensions, and otherwise the seven that scale."""
    scalable = {
        "F1": problem(common.sphere, dimension, 1),
        "F2": problem(common.rosenbrock, dimension, 5, 1),
        "F6": problem(common.rastrigin, dimension, 5.12),
        "F7": problem(common.ackley, dimension, 32.768),
        "F14": problem(misbracketed_griewank, dimension, 600, 0, 0.99975),
        "F15": problem(common.xin_she_yang, dimension, 2 * np.pi),
        "F16": problem(styblinski_tang, dimension, 5, -2.903534, -39.1661657 * dimension),
    }
    planar = {
        "F3": problem(booth, 2, 10, (1, 3)),
        "F4": problem(matyas, 2, 10),
        "F5": problem(easom, 2, 100, np.pi, -1),
        "F8": problem(levi_13, 2, 10, 1),
        "F9": problem(bukin_6, 2, ((-15, -3), (-5, 3)), (-10, 1)),
        "F10": problem(beale, 2, 4.5, (3, 0.5)),
        "F11": problem(goldstein_price, 2, 2, (0, -1), 3),
        "F12": problem(schaffer_2, 2, 100),
        "F13": problem(five_well, 2, 20, (4.921253, -9.887276), -1.4616377),
    }
    chosen = scalable | planar if dimension == 2 else scalable
    return dict(sorted(chosen.items(), key=lambda item: int(item[0][1:])))

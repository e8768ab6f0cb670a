"""Problems with several objectives. Regret is the gap to the greatest hypervolume.

Reference points, and the hypervolumes of Branin-Currin and vehicle safety, are those that
BoTorch's test functions use, so the gaps can be set beside published ones. Those two come from
approximate fronts: Branin-Currin's can be beaten by 0.02, though not with a hundred points.
"""

import math

from benchmarks.search.problem import Metrics, Point, Problem, box, coordinates
from benchmarks.search.suites.suite import Suite


def branin_currin(point: Point) -> Metrics:
    x, y = coordinates(point).tolist()
    u, v = 15 * x - 5, 15 * y
    valley = v - 5.1 * (u / (2 * math.pi)) ** 2 + 5 * u / math.pi - 6
    decay = math.exp(-0.5 / y) if y else 0.0
    rational = (2300 * x**3 + 1900 * x**2 + 2092 * x + 60) / (100 * x**3 + 500 * x**2 + 4 * x + 20)
    return {
        "branin": valley**2 + 10 * (1 - 1 / (8 * math.pi)) * math.cos(u) + 10,
        "currin": (1 - decay) * rational,
    }


def zdt1(point: Point) -> Metrics:
    """Zitzler, Deb and Thiele (2000)."""
    position, *others = coordinates(point).tolist()
    distance = 1 + 9 * sum(others) / len(others)
    return {"f1": position, "f2": distance - math.sqrt(position * distance)}


def vehicle_safety(point: Point) -> Metrics:
    """A frontal crash, by the thickness of five members, as in Tanabe and Ishibuchi (2020)."""
    a, b, c, d, e = coordinates(point).tolist()
    mass = 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e
    acceleration = (
        6.5856
        + a * (1.15 - 0.1106 * a - 0.3695 * d + 0.0861 * e)
        + b * (-1.0427 + 0.3628 * d)
        + c * (0.9738 - 0.3437 * c)
        + d * (0.8364 + 0.1764 * d)
    )
    intrusion = (
        -0.0551
        + a * (0.0181 - 0.0073 * b)
        + b * (0.1024 - 0.0241 * b + 0.024 * c - 0.0118 * d)
        + c * (0.0421 - 0.0204 * d - 0.008 * e)
        + 0.0109 * d**2
    )
    return {"mass": mass, "acceleration": acceleration, "intrusion": intrusion}


PROBLEMS = {
    "branin-currin": Problem(
        box(2, 0, 1),
        branin_currin,
        optimum=59.36011874867746,
        objectives=["branin", "currin"],
        reference_point=[18, 6],
    ),
    "zdt1": Problem(
        box(5, 0, 1),
        zdt1,
        optimum=11 * 11 - 1 / 3,  # all but the area under the front, f2 = 1 - √f1
        objectives=["f1", "f2"],
        reference_point=[11, 11],
    ),
    "vehicle-safety": Problem(
        box(5, 1, 3),
        vehicle_safety,
        optimum=246.81607081187002,
        objectives=["mass", "acceleration", "intrusion"],
        reference_point=[1864.72022, 11.81993945, 0.2903999384],
    ),
}
SUITE = Suite.of_fixed_problems(PROBLEMS)

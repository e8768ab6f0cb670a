"""The cheapest cantilever, welded to a wall, that carries its load. Inches and pounds."""

import math

from benchmarks.search.problem import Limit, Metrics, Point, Problem, Range
from benchmarks.search.suites.suite import Suite

LOAD = 6000.0
OVERHANG = 14.0
YOUNGS_MODULUS = 30e6
SHEAR_MODULUS = 12e6
ALLOWED_SHEAR = 13_600.0
ALLOWED_BENDING = 30_000.0
ALLOWED_DEFLECTION = 0.25
BEST_KNOWN_COST = 1.724852


def simulate(point: Point) -> Metrics:
    """The cost, and five ratios to what is allowed."""
    weld_size, weld_length = point["weld_size"], point["weld_length"]
    depth, width = point["bar_depth"], point["bar_width"]
    inertia = width * depth**3 / 12
    weld_cost = 1.10471 * weld_size**2 * weld_length
    bar_cost = 0.04811 * depth * width * (OVERHANG + weld_length)
    return {
        "cost": weld_cost + bar_cost,
        "shear": _weld_shear(weld_size, weld_length, depth) / ALLOWED_SHEAR,
        "bending": LOAD * OVERHANG * (depth / 2) / inertia / ALLOWED_BENDING,
        "deflection": LOAD * OVERHANG**3 / (3 * YOUNGS_MODULUS * inertia) / ALLOWED_DEFLECTION,
        "buckling": LOAD / _buckling_load(depth, width),
        "fit": weld_size / width,
    }


def _weld_shear(size: float, length: float, depth: float) -> float:
    """Direct shear plus torsion, as vectors, at the far corner of the two fillets."""
    throat_area = math.sqrt(2) * size * length
    along, across = length / 2, (size + depth) / 2
    polar_moment = 2 * throat_area * (along**2 / 3 + across**2)
    torsion_per_inch = LOAD * (OVERHANG + along) / polar_moment
    return math.hypot(LOAD / throat_area + torsion_per_inch * along, torsion_per_inch * across)


def _buckling_load(depth: float, width: float) -> float:
    height_effect = depth / (4 * OVERHANG) * math.sqrt(YOUNGS_MODULUS / SHEAR_MODULUS)
    return 4.013 * YOUNGS_MODULUS * depth * width**3 / (6 * OVERHANG**2) * (1 - height_effect)


PROBLEM = Problem(
    parameters=[
        Range("weld_size", 0.125, 2.0),
        Range("weld_length", 0.1, 10.0),
        Range("bar_depth", 0.1, 10.0),
        Range("bar_width", 0.1, 2.0),
    ],
    simulate=simulate,
    optimum=BEST_KNOWN_COST,
    objectives=["cost"],
    limits=[Limit(name, "<=", 1) for name in ("shear", "bending", "deflection", "buckling", "fit")],
)
SUITE = Suite.of_fixed_problems({"welded-beam": PROBLEM})

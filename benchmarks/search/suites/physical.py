"""Shapes that physics gives: thresholds, saturation, cliffs, flat limits and a mesh's ripple.

Each is built around a drawn point, `best`, at which the value is 0 and the limit is just met.
"""

import math
import zlib
from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from benchmarks.search.problem import Limit, Metrics, Problem, Vector, box, coordinates
from benchmarks.search.suites.suite import Case, Suite

Shape = Callable[[Vector], Metrics]


class Drawn:
    """A bowl around `best`, and a drive (heat, say) that is 0 there and negative at the centre."""

    def __init__(self, dim: int, rng: Generator) -> None:
        signs = rng.choice([-1, 1], dim)
        self.best = 0.5 + signs * rng.uniform(0.1, 0.4, dim)
        self.mixing = (np.eye(dim) + rng.normal(0, 0.4 / dim**0.5, (dim, dim))) / dim**0.5
        weights = rng.uniform(0.2, 1, dim)
        self.direction = signs * weights / np.linalg.norm(weights)
        self.amplitude = 10 ** rng.uniform(-3, -2)
        self.drives = np.sort([self.drive(x) for x in rng.random((500, dim))])

    def bowl(self, x: Vector) -> float:
        strains = 3 * self.mixing @ (x - self.best)
        return float(np.sum(np.expm1(strains) - strains))

    def drive(self, x: Vector) -> float:
        return math.expm1(self.direction @ (x - self.best))

    def onset(self, share: float) -> float:
        """A negative drive that about this share of the box exceeds."""
        return min(float(np.quantile(self.drives, 1 - share)), -0.05)

    def ripple(self, x: Vector) -> float:
        """Between 0 and 0.1 to 1%: constant while the mesh stays, and unrelated between meshes."""
        return float(self.amplitude * zlib.crc32(np.floor(300 * x).tobytes()) / 2**32)


def melt(drawn: Drawn) -> Shape:
    """Cost rises with the heat, and the depth is 0 until something melts."""
    onset = drawn.onset(0.2)
    return lambda x: {
        "value": drawn.drive(x) + 0.3 * drawn.bowl(x),
        "margin": max(0.0, 1 - drawn.drive(x) / onset) - 1,
    }


def saturation(drawn: Drawn) -> Shape:
    """Nearly level everywhere but around the best."""
    return lambda x: {"value": math.tanh(6 * drawn.bowl(x))}


def cliff(drawn: Drawn) -> Shape:
    """It improves up to an edge, and is much worse beyond."""
    return lambda x: {
        "value": drawn.bowl(x) + (-0.3 * drawn.drive(x) if drawn.drive(x) <= 0 else 1.0)
    }


def ripple(drawn: Drawn) -> Shape:
    gap = drawn.bowl(np.full(len(drawn.best), 0.5))
    return lambda x: {"value": drawn.bowl(x) + gap * drawn.ripple(x)}


def ignition(drawn: Drawn) -> Shape:
    """Nothing at all happens in most of the box."""
    onset = drawn.onset(0.15)
    return lambda x: {
        "value": 1 - np.clip(2 - 2 * drawn.drive(x) / onset, 0, 1) * math.exp(-2 * drawn.bowl(x))
    }


def window(drawn: Drawn) -> Shape:
    """The limit is flat on both sides of a window: no fusion, and burning through."""
    onset = drawn.onset(0.25)
    return lambda x: {
        "value": drawn.drive(x) + 0.3 * drawn.bowl(x),
        "margin": max(-1.0, min(-drawn.drive(x) / onset, 2 + drawn.drive(x) / onset)),
    }


def collapse(drawn: Drawn) -> Shape:
    """Just beyond the best, the solver gives up and reports a penalty."""
    return lambda x: {
        "value": drawn.bowl(x) - 0.2 * min(drawn.drive(x), 0) if drawn.drive(x) < 0.03 else 1e10
    }


def remeshed(drawn: Drawn) -> Shape:
    """Least mass under a limit on stress, with ripple on both."""
    return lambda x: {
        "value": drawn.bowl(x) - drawn.drive(x) + 0.1 * drawn.ripple(x),
        "margin": -math.expm1(2 * drawn.drive(x)) - drawn.ripple(x),
    }


SHAPES = (melt, saturation, cliff, ripple, ignition, window, collapse, remeshed)
FAMILIES = {shape.__name__: shape for shape in SHAPES}


def build(case: Case) -> Problem:
    rng = np.random.default_rng([list(FAMILIES).index(case.function), case.dim, case.instance])
    drawn = Drawn(case.dim, rng)
    shape = FAMILIES[case.function](drawn)
    limits = [Limit("margin", ">=", 0)] if "margin" in shape(drawn.best) else []
    return Problem(box(case.dim, 0, 1), lambda p: shape(coordinates(p)), 0.0, limits=limits)


SUITE = Suite(
    build,
    dict.fromkeys(FAMILIES, (3, 6)),
    instances=range(11, 14),
    budget=60,
    held_out=("ignition", "window", "collapse", "remeshed"),
)

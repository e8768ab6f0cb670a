"""Made-up frames of seams, whose distortion depends on the order and direction of welding.

A family gives the distortion of many sequences at once, from each seam's place in the order and its
direction (1 or -1), both (n, seams).
"""

from collections.abc import Callable

import numpy as np

from askwell.optimizers.acquisition.order_moves import reordered
from askwell.optimizers.domain import Floats, Order
from benchmarks.spaces.case import Case, Encoding, Point, ranges

Distortion = Callable[[Floats, Floats], Floats]
Family = Callable[[int, np.random.Generator], Distortion]


def _distances(a: Floats, b: Floats) -> Floats:
    return np.asarray(np.linalg.norm(a[:, None] - b, axis=2))


def _from_earlier(places: Floats, weights: Floats) -> Floats:
    """For each seam i, the sum of weights[i, j] over the seams j that come before it."""
    return np.asarray(((places[:, None, :] < places[:, :, None]) * weights).sum(2))


def stiffening(size: int, rng: np.random.Generator) -> Distortion:
    """Each seam bends the frame in a few modes, the less the more its neighbours hold it."""
    middles = rng.random((size, 2))
    hold = rng.lognormal(0, 0.5, size) * np.exp(-_distances(middles, middles) / 0.4)
    shrinkage, twist = rng.normal(size=(2, size, 6)) * rng.lognormal(0, 0.5, (size, 1))

    def distortion(places: Floats, ways: Floats) -> Floats:
        freedom = 1 / (1 + _from_earlier(places, hold))
        return np.asarray(
            np.linalg.norm(freedom @ shrinkage + 0.3 * freedom * ways @ twist, axis=1)
        )

    return distortion


def pairwise(size: int, rng: np.random.Generator) -> Distortion:
    """Some pairs cost more one way round, and a wrong direction costs more early on."""
    costs = rng.lognormal(0, 1, (size, size)) * (rng.random((size, size)) < 0.4)
    turns = rng.normal(size=size)
    return lambda places, ways: (
        _from_earlier(places, costs).sum(1) + (ways * (1.3 - places / size)) @ turns
    )


def restraint(size: int, rng: np.random.Generator) -> Distortion:
    """The root mean square at twenty gauges. Each earlier seam takes a share off a later one."""
    middles, gauges = rng.random((size, 2)), rng.random((20, 2))
    held = np.log1p(-0.6 * rng.random((size, size)) * np.exp(-_distances(middles, middles) / 0.5))
    along = rng.normal(size=(size, 2))
    bend = rng.normal(0.5, 1, (size, 1)) * np.exp(-_distances(middles, gauges) / 0.5)
    tilt = 0.6 * bend * ((gauges - middles[:, None]) * along[:, None]).sum(2)

    def distortion(places: Floats, ways: Floats) -> Floats:
        freedom = np.exp(_from_earlier(places, held))
        return np.asarray(np.sqrt(((freedom @ bend + freedom * ways @ tilt) ** 2).mean(1)))

    return distortion


def preheat(size: int, rng: np.random.Generator) -> Distortion:
    """A seam shrinks more where recent ones have left heat, and less as the frame closes."""
    middles, halves = rng.random((size, 2)), rng.normal(0, 0.12, (size, 2))
    near = np.exp(-_distances(middles, middles) / 0.3)
    strengths, outwards = rng.lognormal(0, 0.6, size), (halves * (middles - 0.5)).sum(1)

    def distortion(places: Floats, ways: Floats) -> Floats:
        waits = np.abs(places[:, None, :] - places[:, :, None])
        heat = _from_earlier(places, near * np.exp(-waits / 2))
        freedom = 1 / (1 + 2 * places / size)
        return np.asarray(
            ((1 + heat) * freedom * (1 - 0.2 * np.tanh(30 * outwards) * ways)) @ strengths
        )

    return distortion


def worst_gauge(size: int, rng: np.random.Generator) -> Distortion:
    """The largest of eight deflections, which has kinks. Pairs of seams couple by direction."""
    own = rng.normal(0.4, 1, (size, 8)) * rng.lognormal(0, 0.4, (size, 1))
    coupling = rng.normal(0, 0.3, (size, size)) * (rng.random((size, size)) < 0.3)
    turns = rng.normal(0, 0.25, size)

    def distortion(places: Floats, ways: Floats) -> Floats:
        locked = _from_earlier(places, coupling * (1 + 0.5 * ways[:, None, :]))
        return np.asarray(np.abs((0.88**places * (1 + locked + turns * ways)) @ own).max(1))

    return distortion


TUNING: list[Family] = [stiffening, pairwise]
HELD_OUT: list[Family] = [restraint, preheat, worst_gauge]
SIZES = (6, 8, 12)


def case(family: Family, size: int, rng: np.random.Generator) -> Case:
    distortion, items = family(size, rng), [f"s{i}" for i in range(size)]

    def of_keys(points: Floats) -> Floats:
        places = np.argsort(np.argsort(points[:, :size]))
        return distortion(places.astype(float), np.where(points[:, size:] < 0.5, 1.0, -1.0))

    def native(point: Point) -> float:
        found = {entry[1:]: (i, entry[0] == "-") for i, entry in enumerate(point["sequence"])}
        return float(of_keys(np.array([found[item] for item in items]).T.reshape(1, -1))[0])

    def by_hand(point: Point) -> float:
        row = [point[f"{kind}{i}"] for kind in ("key", "turned") for i in range(size)]
        return float(of_keys(np.array([row]))[0])

    order = {"name": "sequence", "items": items, "reversible": True}
    turns = [{"name": f"turned{i}", "choices": [0, 1]} for i in range(size)]
    encodings = {
        "native": Encoding({"parameters": [order]}, native),
        "keys": Encoding({"parameters": ranges("key", size) + turns}, by_hand),
    }
    usual = float(of_keys(rng.random((2000, 2 * size))).mean())
    return Case(encodings, usual, _annealed(of_keys, size, rng))


def _annealed(function: Callable[[Floats], Floats], size: int, rng: np.random.Generator) -> float:
    """The least of many runs of simulated annealing, which stands in for the optimum."""
    points, order = rng.random((60, 2 * size)), Order(*np.arange(2 * size).reshape(2, -1))
    values = function(points)
    least = values.min()
    for temperature in values.std() * np.geomspace(0.3, 0.001, 120 * size):
        points[:, :size] = (np.argsort(np.argsort(points[:, :size])) + 0.5) / size
        moved = reordered(points, [order], rng)
        reached = function(moved)
        taken = reached < values + temperature * rng.exponential(size=len(values))
        points[taken], values[taken] = moved[taken], reached[taken]
        least = min(least, values.min())
    return float(least)

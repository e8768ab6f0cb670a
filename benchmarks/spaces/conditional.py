"""Two to four modes, each with parameters of its own, beside two that all of them share.

A family makes one mode's response to the shared parameters and then its own, as offsets from their
best values. In the last mode, a switch brings in one more parameter.
"""

from collections.abc import Callable

import numpy as np

from askwell.optimizers.domain import Floats
from benchmarks.spaces.case import Case, Encoding, Point, ranges

Response = Callable[[Floats], float]
Family = Callable[[int, np.random.Generator], Response]

SHARED, OWN = 2, 2


def bowls(size: int, rng: np.random.Generator) -> Response:
    weights = rng.lognormal(1, 0.6, size)
    return lambda x: float(weights @ x**2)


def valleys(size: int, rng: np.random.Generator) -> Response:
    lens = 1.5 * np.eye(size) + rng.normal(0, 0.5, (size, size))
    return lambda x: float(np.log1p(((lens @ x) ** 2).sum()))


def power_laws(size: int, rng: np.random.Generator) -> Response:
    """Each parameter trades a falling cost against a rising one."""
    rising, falling = rng.uniform(1, 4, (2, size))
    return lambda x: float(
        np.prod((falling * np.exp(rising * x) + rising * np.exp(-falling * x)) / (rising + falling))
        - 1
    )


def peaks(size: int, rng: np.random.Generator) -> Response:
    widths = rng.uniform(0.35, 0.8, size)
    return lambda x: float(1.5 * (1 - np.exp(-((x / widths) ** 2).sum())))


def bends(size: int, rng: np.random.Generator) -> Response:
    """Each parameter's best value depends on the one before."""
    weights, links = rng.uniform(1.5, 4, size), rng.normal(0, 1, size)
    return lambda x: float(weights @ (x + links * np.sin(2 * np.roll(x, 1)) ** 2 / 3) ** 2)


TUNING: list[Family] = [bowls, valleys]
HELD_OUT: list[Family] = [power_laws, peaks, bends]
SIZES = (2, 3, 4)


def case(family: Family, size: int, rng: np.random.Generator) -> Case:
    modes = [f"m{mode}" for mode in range(size)]
    responses = {mode: family(SHARED + OWN, rng) for mode in modes}
    shared = rng.uniform(0.2, 0.8, SHARED)
    best = {
        m: np.append(shared + rng.normal(0, 0.05, SHARED), rng.uniform(0.1, 0.9, OWN))
        for m in modes
    }
    floors = dict(zip(modes, rng.permutation(size) * 0.3 / (size - 1), strict=True))
    best_boost, worth = rng.uniform(0.1, 0.9), rng.choice([-0.08, 0.08])

    def function(point: Point) -> float:
        mode = point["mode"]
        names = [f"x{i}" for i in range(SHARED)] + [f"{mode}_{i}" for i in range(OWN)]
        value = floors[mode] + responses[mode](np.array([point[n] for n in names]) - best[mode])
        is_boosted = mode == modes[-1] and point["boost"] == "on"
        return float(value + ((point["boost0"] - best_boost) ** 2 - worth if is_boosted else 0))

    native = [{"name": "mode", "choices": modes}, *ranges("x", SHARED)]
    for mode in modes:
        native += ranges(f"{mode}_", OWN, when=f"mode == '{mode}'")
    native += [{"name": "boost", "choices": ["off", "on"], "when": f"mode == '{modes[-1]}'"}]
    native += ranges("boost", 1, when="boost == 'on'")
    flat = [parameter | {"when": None} for parameter in native]
    encodings = {
        "native": Encoding({"parameters": native}, function),
        "flat": Encoding({"parameters": flat}, function),
    }
    centre = {str(parameter["name"]): 0.5 for parameter in native}
    usual = np.mean([function({**centre, "mode": mode, "boost": "off"}) for mode in modes])
    return Case(encodings, float(usual), min(0, floors[modes[-1]] - max(worth, 0)))

"""Blends of 3 to 8 parts. The best ones usually leave some parts out."""

from collections.abc import Callable

import numpy as np

from askwell.optimizers.domain import Floats
from benchmarks.spaces.case import Case, Encoding, Point, least_of, ranges

Response = Callable[[Floats], float]
Family = Callable[[int, np.random.Generator], Response]


def blending(size: int, rng: np.random.Generator) -> Response:
    """Scheffé's quadratic, mostly with synergy."""
    pure, pairs = rng.normal(size=size), np.triu(rng.normal(-2, 2, (size, size)), 1)
    return lambda shares: float(pure @ shares + shares @ pairs @ shares)


def saturating(size: int, rng: np.random.Generator) -> Response:
    """Each part helps less and less, at its price."""
    gains, scales, prices = (
        rng.lognormal(0, 0.6, size),
        rng.uniform(0.1, 0.5, size),
        rng.uniform(0, 6, size),
    )
    return lambda shares: float(prices @ shares - gains @ (1 - np.exp(-shares / scales)))


def specification(size: int, rng: np.random.Generator) -> Response:
    """Three properties with different mixing rules should each meet a target, cheaply."""
    values, prices = rng.lognormal(0, 0.6, (3, size)), rng.random(size)

    def properties(shares: Floats) -> Floats:
        means = (
            values[0] @ shares,
            1 / (shares @ (1 / values[1])),
            np.exp(np.log(values[2]) @ shares),
        )
        return np.log(means)

    target = properties(rng.dirichlet(np.full(size, 0.5)))
    return lambda shares: float(((properties(shares) - target) ** 2).sum() + 0.1 * prices @ shares)


def alloy(size: int, rng: np.random.Generator) -> Response:
    """Strength by solid solution, less brittleness from pairs that form a compound."""
    hardening = rng.lognormal(0, 0.7, size)
    compounds = rng.exponential(4, (size, size)) * (rng.random((size, size)) < 0.35)
    np.fill_diagonal(compounds, 0)
    return lambda shares: float(
        -(hardening @ (shares + 0.02) ** (2 / 3)) / (1 + shares @ compounds @ shares)
    )


def window(size: int, rng: np.random.Generator) -> Response:
    """A yield that peaks at one recipe, and levels off far from it."""
    recipe = rng.dirichlet(np.full(size, 0.6))
    recipe = np.where(recipe < 0.05, -0.03, recipe)
    lens = np.diag(rng.uniform(1, 3, size)) + rng.normal(0, 0.4, (size, size))
    return lambda shares: float(-1 / (1 + (((shares - recipe) @ lens) ** 2).sum()))


TUNING: list[Family] = [blending, saturating]
HELD_OUT: list[Family] = [specification, alloy, window]
SIZES = (3, 5, 8)


def case(family: Family, size: int, rng: np.random.Generator) -> Case:
    response, names = family(size, rng), [f"x{i}" for i in range(size)]

    def weighed(point: Point) -> float:
        weights = np.array([point[name] for name in names]) + 1e-12
        return response(weights / weights.sum())

    def with_rest(point: Point) -> float:
        return weighed({**point, names[-1]: max(1 - sum(point.values()), 0)})

    def fields(count: int, *constraints: str) -> dict[str, object]:
        return {"parameters": ranges("x", count), "parameter_constraints": [*constraints]}

    encodings = {
        "native": Encoding(fields(size, " + ".join(names) + " == 1"), weighed),
        "rest": Encoding(fields(size - 1, " + ".join(names[:-1]) + " <= 1"), with_rest),
        "weights": Encoding(fields(size), weighed),
    }
    total = {"type": "eq", "fun": lambda shares: shares.sum() - 1}
    least = least_of(response, rng.dirichlet(np.full(size, 0.5), 20), constraints=total)
    return Case(encodings, response(np.full(size, 1 / size)), least)

"""A learned curve on each numeric parameter: x becomes (exp(b x) - 1) / b, from the model's centre.

Physics is full of power laws. A thickness matters more at the thin end of its range, so a response
that is lopsided in x is often close to a bowl in something like log x. b = -1.6 is about as curved
as the logarithm of a range from 1 to 5. The slope at the centre is always 1.
"""

import numpy as np

from askwell.optimizers.domain import Floats

USUAL, COMMON_SPREAD, OWN_SPREAD = -0.3, 0.9, 0.85
"""The prior of b: a mean, a departure that all parameters share, and each one's own."""

LARGEST, STRIDE = 4.0, 0.85

STRAIGHT = 1e-6
STEEPEST = 5.0
"""The largest exponent. Only a prediction far beyond all results gets there."""


def bent(offsets: Floats, bends: Floats) -> Floats:
    """(n, axes), of which the first len(bends) are bent."""
    if not len(bends):
        return offsets
    rates, curved = _rates(bends), offsets.copy()
    curved[:, : len(rates)] = (
        np.expm1(np.minimum(rates * offsets[:, : len(rates)], STEEPEST)) / rates
    )
    return curved


def by_bends(offsets: Floats, bends: Floats, by_bent: Floats) -> Floats:
    """The derivatives by the bends, given those by `bent(offsets, bends)`."""
    rates, count = _rates(bends), len(bends)
    exponents = rates * offsets[:, :count]
    grown = np.expm1(exponents)
    return np.asarray((by_bent[:, :count] * (exponents * (1 + grown) - grown)).sum(0) / rates**2)


def bend_penalty(bends: Floats) -> tuple[float, Floats]:
    """The negative log prior, and its gradient."""
    unusual = bends - USUAL
    shared = unusual.sum() / (len(bends) + (OWN_SPREAD / COMMON_SPREAD) ** 2)
    gradient = (unusual - shared) / OWN_SPREAD**2
    return float(unusual @ gradient) / 2, gradient


def _rates(bends: Floats) -> Floats:
    return np.where(np.abs(bends) < STRAIGHT, STRAIGHT, bends)

"""What a model believes about its hyperparameters before it has seen anything."""

from typing import Literal, NamedTuple

import numpy as np

from askwell.optimizers.domain import Floats

Shape = Literal["any", "one basin", "many basins", "sequence"]
"""What a metric is taken to look like where its results lie."""


class Prior(NamedTuple):
    """A normal distribution between bounds."""

    mean: float
    spread: float
    low: float
    high: float
    stride: float = 1.0
    """A sensible first step for the fit."""


# All but the power are logarithms. Lengths are in units of the data's root-mean-square distance
# from the centre, and variances in units of the warped values' mean square.
PRIORS = {
    "length": Prior(-0.5, 1.2, -4, 2.5, 0.4),
    "rough": Prior(-1.0, 3.0, -20, 6),
    "linear": Prior(-3.0, 3.0, -12, 8),
    "quadratic": Prior(-3.0, 3.0, -16, 8),
    "separable": Prior(-1.5, 3.0, -20, 8),
    "bowl": Prior(-5.0, 2.0, -20, 8),
    "additive": Prior(-2.0, 2.0, -20, 8),
    "additive length": Prior(0.3, 0.7, -3, 3, 0.4),
    "nugget": Prior(-20.0, 4.0, -28, 1, 2.0),
    "noise": Prior(-4.0, 3.0, -24, 4),
    "power": Prior(0.4, 0.6, -1, 2.5, 0.15),
    "offset": Prior(-1.0, 1.5, -9, 4),
}
"""Only noisy sessions have noise. There the nugget is the variance of the ripples."""

ONE_BASIN_PRIORS = {
    "length": Prior(0.6, 0.7, -4, 2.5, 0.4),
    "rough": Prior(-0.7, 2.0, -20, 6),
    "quadratic": Prior(-4.0, 2.0, -16, 8),
    "separable": Prior(-4.0, 2.0, -20, 8),
    "bowl": Prior(-1.5, 0.9, -20, 8),
    "additive": Prior(-0.3, 2.0, -20, 8),
    "additive length": Prior(1.0, 0.6, -3, 3, 0.4),
    "power": Prior(0.55, 0.3, -1, 2.5, 0.15),
    "offset": Prior(0.7, 1.2, -9, 4),
}
"""A smooth bowl, with each parameter's own departure from it."""

MANY_BASINS_PRIORS = {
    "length": Prior(-0.3, 0.4, -4, 2.5, 0.4),
    "rough": Prior(-0.3, 1.5, -20, 6),
    "linear": Prior(-4.0, 3.0, -12, 8),
    "quadratic": Prior(-5.0, 3.0, -16, 8),
    "separable": Prior(-4.0, 3.0, -20, 8),
    "additive": Prior(-2.0, 1.5, -20, 8),
    "power": Prior(0.7, 0.4, -1, 1.2, 0.15),
    "offset": Prior(0.3, 1.2, -9, 4),
}
"""Little trend and a firm length, so that what has not been seen stays in doubt."""

SEQUENCE_PRIORS = ONE_BASIN_PRIORS | {
    "linear": Prior(0.0, 1.0, -12, 8),
    "rough": Prior(-1.0, 1.0, -20, 6),
    "bowl": Prior(-3.0, 1.0, -20, 8),
}
"""Mostly a sum of what each precedence, place and direction does by itself."""

SHAPE_PRIORS: dict[Shape, dict[str, Prior]] = {
    "any": {},
    "one basin": ONE_BASIN_PRIORS,
    "many basins": MANY_BASINS_PRIORS,
    "sequence": SEQUENCE_PRIORS,
}

NOISY_PRIORS = {
    "nugget": Prior(-4.0, 3.0, -22, 4),
    "noise": Prior(-2.0, 3.0, -24, 4),
    "length": Prior(0.0, 0.7, -2, 2.5, 0.4),
    "rough": Prior(-0.5, 1.5, -20, 6),
    "quadratic": Prior(-1.5, 3.0, -16, 8),
    "power": Prior(0.8, 0.5, -1, 2.5, 0.15),
    "offset": Prior(0.0, 1.5, -4, 4),
}

AXIS_SPREAD = 1.4
"""Prior standard deviation of the log of each axis's squared scale, around their mean."""

FIRST_TILT_COST: dict[Shape, float] = {
    "any": 1.0,
    "one basin": 1.0,
    "sequence": 1.0,
    "many basins": 5.0,
}
LASTING_TILT_COST, TILT_PER_AXIS = 1.0, 0.1
"""The price of turning the frame away from the user's axes: see `frame_penalty`."""


def priors(noisy: bool, shape: Shape) -> Floats:
    """One row for each field of `Prior`, one column for each scalar."""
    special = NOISY_PRIORS if noisy else SHAPE_PRIORS[shape]
    return np.array(list((PRIORS | special).values())).T


def frame_penalty(frame: Floats, shape: Shape = "any") -> tuple[float, Floats]:
    """The negative log prior of a frame, and its gradient.

    With s_i = |F_i|² the squared scale of axis i, and k = TILT_PER_AXIS · a:

        tilt = Σ log s_i - 2 Σ log F_ii
        penalty = ½ Σ ((log s_i - mean log s) / AXIS_SPREAD)²
                  + LASTING_TILT_COST · tilt + FIRST_TILT_COST · a · k · log(1 + tilt / k)

    The tilt, -log det of the frame's correlation matrix, is dear at first and cheap later. So
    chance patterns in few results do not turn the frame, and a real valley turns it all the way.
    """
    scales = (frame * frame).sum(1)
    logs = np.log(scales)
    uneven = (logs - logs.sum() / len(logs)) / AXIS_SPREAD
    tilt, knee = logs.sum() - 2 * np.log(frame.diagonal()).sum(), TILT_PER_AXIS * len(logs)
    first = FIRST_TILT_COST[shape] * len(logs)  # more axes offer more chance patterns
    cost = LASTING_TILT_COST * tilt + first * knee * np.log1p(tilt / knee)
    price = LASTING_TILT_COST + first / (1 + tilt / knee)
    gradient = (2 * (uneven / AXIS_SPREAD + price) / scales)[:, None] * frame
    gradient -= np.diag(2 * price / frame.diagonal())
    return float(0.5 * uneven @ uneven + cost), gradient

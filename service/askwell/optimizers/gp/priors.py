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
    "additive_length": Prior(0.3, 0.7, -3, 3, 0.4),
    "nugget": Prior(-20.0, 4.0, -28, 1, 2.0),
    "noise": Prior(-4.0, 3.0, -24, 4),
    "power": Prior(0.4, 0.6, -1, 2.5, 0.15),
    "offset": Prior(-1.0, 1.5, -9, 4),
}
"""Only noisy sessions have noise. There the nugget is the variance of the ripples."""


def _revised(**changes: tuple[float, ...]) -> dict[str, Prior]:
    """`PRIORS`, with another mean and spread for some, and perhaps other bounds."""
    return PRIORS | {name: Prior(*new, *PRIORS[name][len(new) :]) for name, new in changes.items()}


SHAPE_PRIORS: dict[Shape, dict[str, Prior]] = {
    "any": PRIORS,
    # A smooth bowl, with each parameter's own departure from it.
    "one basin": _revised(
        length=(0.5, 0.7),
        rough=(-0.4, 1.8),
        quadratic=(-4.0, 2.0),
        separable=(-4.5, 2.0),
        bowl=(-1.5, 1.1),
        additive=(-0.5, 2.0),
        additive_length=(1.25, 0.7),
        power=(0.65, 0.3),
        offset=(1.15, 1.4),
    ),
    # Little trend and a firm length, so that what has not been seen stays in doubt.
    "many basins": _revised(
        length=(0.1, 0.45),
        rough=(0.2, 1.5),
        linear=(-5.0, 3.0),
        quadratic=(-6.0, 2.5),
        separable=(-4.5, 3.0),
        bowl=(-5.0, 1.2),
        additive=(-0.6, 1.7),
        additive_length=(0.3, 1.4),
        power=(0.7, 0.35, -1, 1.2),
        offset=(0.45, 1.2),
    ),
    # Mostly a sum of what each precedence, place and direction does by itself.
    "sequence": _revised(
        length=(0.6, 0.7),
        rough=(-1.0, 1.0),
        linear=(0.0, 1.0),
        quadratic=(-4.0, 2.0),
        separable=(-4.0, 2.0),
        bowl=(-3.0, 1.0),
        additive=(-0.3, 2.0),
        additive_length=(1.0, 0.6),
        power=(0.55, 0.3),
        offset=(0.7, 1.2),
    ),
}

NOISY_PRIORS = _revised(
    nugget=(-4.0, 3.0, -22, 4, 1.0),
    noise=(-2.0, 3.0),
    length=(0.0, 0.7, -2),
    rough=(-0.5, 1.5),
    quadratic=(-1.5, 3.0),
    power=(0.8, 0.5),
    offset=(0.0, 1.5, -4),
)


class FramePrior(NamedTuple):
    """See `frame_penalty`."""

    axis_spread: float = 1.4
    """The standard deviation of the log of each axis's squared scale, around their mean."""
    first_tilt_cost: float = 1.0
    lasting_tilt_cost: float = 1.0


FRAME_PRIORS: dict[Shape, FramePrior] = {
    "any": FramePrior(),
    "one basin": FramePrior(1.0, 1.7, 1.4),
    "many basins": FramePrior(1.1, 6.5, 1.4),
    "sequence": FramePrior(),
}
TILT_PER_AXIS = 0.1


def priors(noisy: bool, shape: Shape) -> Floats:
    """One row for each field of `Prior`, one column for each scalar."""
    return np.array(list((NOISY_PRIORS if noisy else SHAPE_PRIORS[shape]).values())).T


def frame_penalty(frame: Floats, shape: Shape = "any") -> tuple[float, Floats]:
    """The negative log prior of a frame, and its gradient.

    With s_i = |F_i|² the squared scale of axis i, and k = TILT_PER_AXIS · a:

        tilt = Σ log s_i - 2 Σ log F_ii
        penalty = ½ Σ ((log s_i - mean log s) / axis_spread)²
                  + lasting_tilt_cost · tilt + first_tilt_cost · a · k · log(1 + tilt / k)

    The tilt, -log det of the frame's correlation matrix, is dear at first and cheap later. So
    chance patterns in few results do not turn the frame, and a real valley turns it all the way.
    """
    axis_spread, first_tilt_cost, lasting_tilt_cost = FRAME_PRIORS[shape]
    scales = (frame * frame).sum(1)
    logs = np.log(scales)
    uneven = (logs - logs.sum() / len(logs)) / axis_spread
    tilt, knee = logs.sum() - 2 * np.log(frame.diagonal()).sum(), TILT_PER_AXIS * len(logs)
    first = first_tilt_cost * len(logs)  # more axes offer more chance patterns
    cost = lasting_tilt_cost * tilt + first * knee * np.log1p(tilt / knee)
    price = lasting_tilt_cost + first / (1 + tilt / knee)
    gradient = (2 * (uneven / axis_spread + price) / scales)[:, None] * frame
    gradient -= np.diag(2 * price / frame.diagonal())
    return float(0.5 * uneven @ uneven + cost), gradient

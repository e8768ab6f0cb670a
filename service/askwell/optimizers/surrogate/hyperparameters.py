"""What a model learns, and what it believes before it has seen anything."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from askwell.optimizers.arrays import pack, unpack
from askwell.optimizers.domain import Floats
from askwell.optimizers.protocol import State
from askwell.optimizers.surrogate.kernels import Kernel
from askwell.optimizers.surrogate.warps import Warp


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
    "length": Prior(0.0, 1.0, -4, 2.5, 0.4),
    "rough": Prior(-1.0, 3.0, -20, 6),
    "linear": Prior(-1.0, 3.0, -12, 8),
    "quadratic": Prior(-1.5, 3.0, -16, 8),
    "bowl": Prior(0.0, 1.0, -3, 1.0),
    "separable": Prior(-1.0, 3.0, -20, 8),
    "noise": Prior(-14.0, 4.0, -26, 1, 2.0),
    "misfit": Prior(-7.0, 3.0, -24, -2.5, 2.0),
    "power": Prior(0.8, 0.6, -1, 2.5, 0.15),
    "offset": Prior(-1.0, 1.5, -9, 4),
}
NOISY_PRIORS = {**PRIORS, "noise": Prior(-4.0, 3.0, -22, 4)}

KERNEL, NOISE, MISFIT, WARP = slice(0, 6), 6, 7, slice(8, 10)
"""Where things are in `Hyperparameters.scalars`."""

AXIS_SPREAD = 2.0
"""Prior standard deviation of the log of each axis's squared scale, around their mean."""

ALIGNMENT = 1.0
"""How strongly the frame is held to the user's axes: the weight of -log det(correlations)."""

MOST_ROTATED_AXES = 24
"""With more, a few hundred results cannot determine a rotation, and the frame only scales."""


def priors(noisy: bool) -> Floats:
    """One row for each field of `Prior`, one column for each scalar."""
    return np.array(list((NOISY_PRIORS if noisy else PRIORS).values())).T


@dataclass(frozen=True)
class Hyperparameters:
    scalars: Floats
    """In the order of `PRIORS`."""
    frame: Floats
    """Lower triangular. Only its shape matters, since the model sets the scale by its data."""

    @classmethod
    def initial(cls, axes: int, noisy: bool) -> "Hyperparameters":
        return cls(priors(noisy)[0], np.eye(axes))

    @property
    def kernel(self) -> Kernel:
        return Kernel(*np.exp(self.scalars[KERNEL]).tolist())

    @property
    def warp(self) -> Warp:
        power, log_offset = self.scalars[WARP].tolist()
        return Warp(power, float(np.exp(log_offset)))

    def dump(self) -> State:
        rotated = len(self.frame) <= MOST_ROTATED_AXES
        frame = self.frame if rotated else np.diag(self.frame)
        return {"scalars": pack(self.scalars), "frame": pack(frame)}

    @classmethod
    def load(cls, state: State) -> "Hyperparameters":
        frame = unpack(state["frame"])
        return cls(unpack(state["scalars"]), frame if frame.ndim == 2 else np.diag(frame))

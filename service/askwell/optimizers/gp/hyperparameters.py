"""What a model learns besides the values: its kernel, noise, frame, bends and warp."""

from dataclasses import dataclass, replace

import numpy as np

from askwell.optimizers.arrays import pack, unpack
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.bends import USUAL
from askwell.optimizers.gp.kernels import Kernel
from askwell.optimizers.gp.priors import Shape, priors
from askwell.optimizers.gp.warps import Warp
from askwell.optimizers.protocol import State

KERNEL, NUGGET, NOISE, WARP, OFFSET = slice(0, 8), 8, 9, slice(10, 12), 11
"""Where things are in `Hyperparameters.scalars`."""

MOST_ROTATED_AXES = 24
"""With more, a few hundred results cannot determine a rotation, and the frame only scales."""


@dataclass(frozen=True)
class Hyperparameters:
    scalars: Floats
    """In the order of `priors.PRIORS`."""
    frame: Floats
    """F, (a, a), lower triangular. Only its shape matters: the data set its scale."""
    bends: Floats
    """Of the first axes."""

    @classmethod
    def initial(
        cls, axes: int, noisy: bool, shape: Shape = "any", bendable: int = 0
    ) -> "Hyperparameters":
        return cls(priors(noisy, shape)[0], np.eye(axes), np.full(bendable, USUAL))

    def stretched(self, divisors: Floats) -> "Hyperparameters":
        """The same model, for points whose axes are divided by these."""
        return replace(self, frame=self.frame * divisors[:, None])

    def kernel(self, noisy: bool) -> Kernel:
        ripple = float(np.exp(self.scalars[NUGGET])) if noisy else 0.0
        kernel = Kernel(*np.append(np.exp(self.scalars[KERNEL]), ripple).tolist())
        return kernel if len(self.frame) <= MOST_ROTATED_AXES else replace(kernel, additive=0.0)

    @property
    def warp(self) -> Warp:
        power, log_offset = self.scalars[WARP].tolist()
        return Warp(power, float(np.exp(log_offset)))

    def dump(self) -> State:
        rotated = len(self.frame) <= MOST_ROTATED_AXES
        frame = self.frame if rotated else np.diag(self.frame)
        return {"scalars": pack(self.scalars), "frame": pack(frame), "bends": pack(self.bends)}

    @classmethod
    def load(cls, state: State) -> "Hyperparameters":
        scalars, frame, bends = (unpack(state[name]) for name in ("scalars", "frame", "bends"))
        return cls(scalars, frame if frame.ndim == 2 else np.diag(frame), bends)

"""What may be said of a metric at some points, with doubt enough for people to rely on.

A fitted model is too sure of itself, above all where a search never went. On its warped scale, with
u the `Coverage.remoteness` of a point, the variance is therefore

    (κ σ)² + (ERROR_FACTOR β u)² + (FAR_FACTOR range · max(u - VOUCHED, 0))²

σ is the model's own standard deviation. κ ≥ 1 is how far leaving one result out exceeds it, and β
is the size of those errors for each unit of remoteness. Both lean on the isolated results, as the
crowded ones are easy to predict. The last term owes nothing to the fit. The constants are set by
benchmarks/predictions, on its tuning families.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from askwell.optimizers.domain import Bools, Floats
from askwell.optimizers.gp.coverage import Coverage
from askwell.optimizers.gp.model import GaussianProcess
from askwell.optimizers.gp.warps import Warp

VOUCHED = 0.3
"""Beyond this remoteness a prediction is extrapolated: in 2-D, 13% of a range from a lone run."""
ERROR_FACTOR = 1.5
FAR_FACTOR = 2.0
GRID_ERROR = 0.1
"""The least β on a grid, of the range. A result left out there says nothing of what lies between
the levels, since others share each of its coordinates."""
LEAST_POWER = 0.5
"""Of the warp, above the highest result. Undoing a logarithm there could give any number at all."""

Z_95 = 1.96


@dataclass(frozen=True)
class Belief:
    """Normal on a warped scale. Each array is (n,), and what it gives is in the metric's units."""

    centre: Floats
    doubt: Floats
    unwarp: Callable[[Floats], Floats]
    shift: Floats
    """Moves it onto a measured value, at and beside that run."""
    extrapolated: Bools

    def at(self, scores: Floats | float) -> Floats:
        """The values at these standard normal scores, which are broadcast against (n,)."""
        return self.unwarp(self.centre + scores * self.doubt) + self.shift

    @property
    def mean(self) -> Floats:
        """The median, strictly: after a warp, the mean would follow the tail."""
        return self.at(0.0)

    @property
    def std(self) -> Floats:
        """Half of the central 68% interval."""
        return np.asarray(np.abs(self.at(1.0) / 2 - self.at(-1.0) / 2))

    @property
    def interval(self) -> Floats:
        """(2, n): the central 95%."""
        return np.sort([self.at(-Z_95), self.at(Z_95)], axis=0)


class Doubt:
    def __init__(self, model: GaussianProcess, noisy: bool, on_grid: bool) -> None:
        self.coverage = Coverage(model.points)
        targets, isolation = model.factors.targets, self.coverage.remoteness_of_runs() ** 2
        mean, std = model.leave_one_out()
        squares = (targets - mean) ** 2
        self._excess = max(float(np.average(squares / std**2, weights=isolation)), 1)
        if noisy:  # noise would pass for error, and most of all between crowded results
            signal = squares - model.factors.variance * model.factors.unexplained
            self._per_remoteness = max(float(signal @ isolation / (isolation @ isolation)), 0)
        else:
            self._per_remoteness = squares.sum() / isolation.sum()
        self._range = float(np.ptp(targets))
        if on_grid:
            self._per_remoteness = max(self._per_remoteness, (GRID_ERROR * self._range) ** 2)

    def widened(self, std: Floats, remoteness: Floats) -> Floats:
        seen = self._excess * std**2 + self._per_remoteness * (ERROR_FACTOR * remoteness) ** 2
        unseen = FAR_FACTOR * self._range * np.maximum(remoteness - VOUCHED, 0)
        return np.asarray(np.sqrt(seen + unseen**2))


def heights_of(model: GaussianProcess, warped: Floats) -> Floats:
    """Undo the model's warp. Above the highest result, growth is at most quadratic."""
    factors, highest = model.factors, model.factors.sample.heights.max(keepdims=True)
    above = np.maximum(warped - factors.targets.max(), 0)
    beyond = Warp(max(factors.warp.power, LEAST_POWER), float(highest[0] + factors.warp.offset))
    same_slope = np.exp(-factors.warp.log_slope(highest)) / beyond.offset
    within = factors.warp.invert((warped - above) * factors.size)
    within = np.where(above > 0, highest, within)
    return np.asarray(within + beyond.invert(above * factors.size * same_slope))

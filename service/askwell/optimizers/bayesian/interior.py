"""A preference for the inside of the box, for runs that look for another basin.

A model is least sure at the bounds, so it would send nearly all such runs there. But a run serves
to show what lies around it, and each bound that it touches cuts off half of that.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from askwell.optimizers.bayesian import tuning
from askwell.optimizers.bayesian.surrogate import Surrogate
from askwell.optimizers.domain import Floats


@dataclass
class InteriorScore:
    """A surrogate's score, discounted by how much of a point's surroundings is out of bounds."""

    surrogate: Surrogate

    def __post_init__(self) -> None:
        self.limit_count, self.model_count = self.surrogate.limit_count, self.surrogate.model_count
        features = self.surrogate.known.encode
        # A period has no bounds, and the ends of a few levels are as likely as the others.
        self._columns = np.flatnonzero(np.isin(features.ordered, features.fine))

    def score(self, points: Floats) -> Floats:
        return self.surrogate.score(points) + self._log_discount(points)

    def unlimited_score(self, points: Floats) -> Floats:
        return self.surrogate.unlimited_score(points) + self._log_discount(points)

    def cautious_excess(self, points: Floats) -> Floats:
        return self.surrogate.cautious_excess(points)

    def _log_discount(self, points: Floats) -> Floats:
        shares = points[:, self._columns]
        inside = log_ndtr(np.array([shares, 1 - shares]) / tuning.SURROUNDINGS)
        return np.asarray(tuning.BOUND_AVERSION * inside.sum((0, 2)))

"""Parents that were replaced, kept as donors: they show the direction of recent progress."""

import numpy as np

from askwell.optimizers.domain import Floats
from askwell.optimizers.evolution.schedules import nearest
from askwell.optimizers.evolution.state import Stateful
from askwell.optimizers.evolution.trials import Outcome


class Archive(Stateful):
    remembered = ("points",)

    def __init__(self, rate: float, dimension: int) -> None:
        self.rate = rate
        self.points: Floats = np.empty((0, dimension))

    def add(self, outcome: Outcome) -> None:
        if self.rate:
            self.points = np.concatenate([self.points, outcome.parent_points[outcome.improved]])

    def trimmed(self, population_size: int, rng: np.random.Generator) -> Floats:
        """The entries, after dropping random ones beyond what this population allows."""
        capacity = nearest(self.rate * population_size)
        if len(self.points) > capacity:
            self.points = self.points[rng.permutation(len(self.points))[:capacity]]
        return self.points

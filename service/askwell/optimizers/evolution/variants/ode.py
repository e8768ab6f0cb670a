"""ODE: classic differential evolution that now and then tries its members' opposites."""

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Floats
from askwell.optimizers.evolution.trials import EVOLVED, Trials
from askwell.optimizers.evolution.variants.de import De, DeOptions


class OdeOptions(DeOptions):
    jumping_rate: float = Field(
        default=0.3, ge=0, le=1, description="The chance that opposites follow a generation."
    )


class Ode(De):
    name = "ode"
    summary = "Differential evolution that also tries the mirror images of its members."
    citation = "Rahnamayan, Tizhoosh and Salama (2008), Opposition-based differential evolution"
    options_type = OdeOptions
    options: OdeOptions

    def published_population(self) -> int:
        return 100

    def breed(self) -> Trials:
        previous = self.queue.latest.origin if self.queue.broods else None
        points = self.population.points
        if previous == "initial":
            return self._opposites(self.domain.lower, self.domain.upper)
        if previous == EVOLVED and self.rng.random() < self.options.jumping_rate:
            return self._opposites(points.min(axis=0), points.max(axis=0))
        return super().breed()

    def _opposites(self, low: Floats, high: Floats) -> Trials:
        """Having no parents, they join the members, and the best N of both stay."""
        points = self.population.points
        mirrored = np.clip(low + high - points, low, high)  # rounding can overshoot
        if self.domain.unordered.any():  # a choice has no opposite: any other member's will do
            mirrored = np.where(self.domain.unordered, self.rng.permutation(points), mirrored)
        return Trials.without_parents(mirrored, "opposite")

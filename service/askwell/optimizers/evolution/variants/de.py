"""Classic differential evolution: one strategy, one F and one CR."""

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution import mutation
from askwell.optimizers.evolution.crossover import Crossover
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.options import DeletionOptions, RepairRule, ScaleFactor
from askwell.optimizers.evolution.trials import Settings
from askwell.optimizers.protocol import Adaptation


class DeOptions(DeletionOptions):
    repair: RepairRule = "resample"
    strategy: mutation.Strategy = Field(
        default="rand/1", description="The base vector, and the number of differences added to it."
    )
    crossover: Crossover = Field(
        default="bin",
        description="Binomial (coordinates independently) or exponential (a run of neighbours).",
    )
    scale_factor: ScaleFactor = 0.5
    crossover_rate: float | None = Field(
        default=None,
        ge=0,
        le=1,
        description="CR, the chance to take a coordinate from the mutant. By default 0.9, or 1 "
        "for current-to-rand/1.",
    )


class De(Evolution):
    name = "de"
    summary = "Classic differential evolution, with a choice of seven strategies."
    citation = (
        "Storn and Price (1997), Differential evolution: a simple and efficient heuristic for "
        "global optimization over continuous spaces"
    )
    options_type = DeOptions
    options: DeOptions

    def setup(self) -> None:
        options = self.options
        self.strategy = mutation.Strategies(options.strategy)
        self.crossover = options.crossover
        usual_cr = 1.0 if options.strategy == mutation.ROTATION_INVARIANT else 0.9
        self.cr = usual_cr if options.crossover_rate is None else options.crossover_rate

    def published_population(self) -> int:
        return 10 * self.domain.dimension

    def minimum_population(self) -> int:
        return mutation.minimum_population([self.options.strategy])

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        f, cr = np.full(len(members), self.options.scale_factor), np.full(len(members), self.cr)
        return self.strategy.mutate(self.population, members, f, self.rng), {"F": f, "CR": cr}

    def describe(self) -> Adaptation:
        return {"F": self.options.scale_factor, "CR": self.cr}

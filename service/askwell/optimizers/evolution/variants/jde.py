"""jDE: rand/1/bin in which good values of F and CR survive with the members that carry them."""

from typing import Literal

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution import mutation
from askwell.optimizers.evolution.adaptation import SelfAdaptation, mean_settings
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.options import DeletionOptions, RepairRule
from askwell.optimizers.evolution.population import Population
from askwell.optimizers.evolution.trials import Outcome, Settings
from askwell.optimizers.protocol import Adaptation

_STRATEGY = mutation.Strategies("rand/1")


class JdeOptions(DeletionOptions):
    repair: RepairRule = "clip"
    renewal_rate: float = Field(
        default=0.1, ge=0, le=1, description="τ, the chance that a trial draws a new F, or CR."
    )
    keep_settings: Literal["on-success", "always"] = Field(
        default="on-success",
        description="When a member keeps its trial's F and CR. 'always' weakens the search, but "
        "gives the jDE figures of Epitropakis et al.",
    )


class JdeOperator:
    """jDE apart from its population, so that MultiDE can share one with other operators."""

    def __init__(self, options: JdeOptions) -> None:
        self.adaptation = SelfAdaptation(options.renewal_rate, options.keep_settings == "always")

    def mutate(
        self, population: Population, members: Ints, rng: np.random.Generator
    ) -> tuple[Floats, Settings]:
        settings = self.adaptation.draw(population, members, rng)
        return _STRATEGY.mutate(population, members, settings["F"], rng), settings

    def learn(self, population: Population, outcome: Outcome) -> None:
        self.adaptation.learn(population, outcome)


class Jde(Evolution):
    name = "jde"
    summary = "Differential evolution in which each member evolves its own F and CR."
    citation = (
        "Brest, Greiner, Bošković, Mernik and Žumer (2006), Self-adapting control parameters in "
        "differential evolution"
    )
    options_type = JdeOptions
    options: JdeOptions

    def setup(self) -> None:
        self.operator = JdeOperator(self.options)

    def published_population(self) -> int:
        return 100

    def minimum_population(self) -> int:
        return mutation.minimum_population(["rand/1"])

    def initial_traits(self, size: int) -> Settings:
        return self.operator.adaptation.initial_traits(size)

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        return self.operator.mutate(self.population, members, self.rng)

    def learn(self, outcome: Outcome) -> None:
        self.operator.learn(self.population, outcome)

    def describe(self) -> Adaptation:
        return mean_settings(self.population.traits)

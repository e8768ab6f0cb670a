"""JADE: current-to-pbest/1/bin, with F and CR drawn around means that follow the successes."""

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution.adaptation import RunningMeans
from askwell.optimizers.evolution.archive import Archive
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.mutation import current_to_pbest
from askwell.optimizers.evolution.options import ArchiveRate, BestFraction, DeletionOptions
from askwell.optimizers.evolution.population import Population
from askwell.optimizers.evolution.schedules import nearest
from askwell.optimizers.evolution.state import Stateful
from askwell.optimizers.evolution.trials import Outcome, Settings
from askwell.optimizers.protocol import Adaptation


class JadeOptions(DeletionOptions):
    best_fraction: BestFraction = 0.05
    learning_rate: float = Field(
        default=0.1, ge=0, le=1, description="c, how fast the means of F and CR follow successes."
    )
    archive_rate: ArchiveRate = 0.0


class JadeOperator(Stateful):
    """JADE apart from its population, so that MultiDE can share one with other operators."""

    remembered = ("means", "archive")

    def __init__(self, options: JadeOptions, dimension: int) -> None:
        self.best_fraction = options.best_fraction
        self.means = RunningMeans(options.learning_rate)
        self.archive = Archive(options.archive_rate, dimension)

    def mutate(
        self, population: Population, members: Ints, rng: np.random.Generator
    ) -> tuple[Floats, Settings]:
        settings = self.means.draw(len(members), rng)
        elite = max(1, nearest(self.best_fraction * len(population)))
        archive = self.archive.trimmed(len(population), rng)
        return current_to_pbest(population, archive, members, settings["F"], elite, rng), settings

    def learn(self, population: Population, outcome: Outcome) -> None:
        self.archive.add(outcome)
        self.means.learn(outcome)


class Jade(Evolution):
    name = "jade"
    summary = "Differential evolution that moves towards its best members and learns F and CR."
    citation = (
        "Zhang and Sanderson (2009), JADE: adaptive differential evolution with optional external "
        "archive"
    )
    options_type = JadeOptions
    options: JadeOptions
    remembered = ("operator",)

    def setup(self) -> None:
        self.operator = JadeOperator(self.options, self.domain.dimension)

    def published_population(self) -> int:
        dimension = self.domain.dimension
        return 30 if dimension <= 10 else 100 if dimension < 100 else 400

    def minimum_population(self) -> int:
        return 3

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        return self.operator.mutate(self.population, members, self.rng)

    def ties_win(self, settings: Settings) -> bool:
        return False

    def learn(self, outcome: Outcome) -> None:
        self.operator.learn(self.population, outcome)

    def describe(self) -> Adaptation:
        return self.operator.means.describe()

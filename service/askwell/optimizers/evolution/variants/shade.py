"""SHADE: JADE with a history of successful F and CR in place of the two running means."""

from abc import abstractmethod

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution.adaptation import SuccessHistory
from askwell.optimizers.evolution.archive import Archive
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.mutation import current_to_pbest
from askwell.optimizers.evolution.options import MAX_POPULATION, ArchiveRate, DeletionOptions
from askwell.optimizers.evolution.trials import Outcome, Settings
from askwell.optimizers.protocol import Adaptation


class ShadeOptions(DeletionOptions):
    memory_size: int | None = Field(
        default=None,
        ge=1,
        le=MAX_POPULATION,
        description="H, the generations whose F and CR are remembered. By default the population.",
    )
    archive_rate: ArchiveRate = 1.0


class SuccessHistoryEvolution(Evolution):
    """What SHADE and L-SHADE have in common."""

    remembered = ("history", "archive")
    history: SuccessHistory
    archive: Archive

    @abstractmethod
    def best_fractions(self, count: int) -> Floats:
        """p for each of so many trials."""

    def minimum_population(self) -> int:
        return 4

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        population, size = self.population, len(self.population)
        settings = self.history.draw(len(members), self.rng)
        elite = np.maximum(2, self.best_fractions(len(members)) * size + 0.5).astype(np.int64)
        archive = self.archive.trimmed(size, self.rng)
        mutants = current_to_pbest(population, archive, members, settings["F"], elite, self.rng)
        return mutants, settings

    def learn(self, outcome: Outcome) -> None:
        self.archive.add(outcome)
        self.history.learn(outcome)

    def describe(self) -> Adaptation:
        return self.history.describe()


class Shade(SuccessHistoryEvolution):
    name = "shade"
    summary = "JADE with a memory of the F and CR that succeeded in past generations."
    citation = (
        "Tanabe and Fukunaga (2013), Success-history based parameter adaptation for differential "
        "evolution"
    )
    options_type = ShadeOptions
    options: ShadeOptions

    def setup(self) -> None:
        self.history = SuccessHistory(self.options.memory_size or self.initial_size)
        self.archive = Archive(self.options.archive_rate, self.domain.dimension)

    def published_population(self) -> int:
        return 100

    def best_fractions(self, count: int) -> Floats:
        least = 2 / len(self.population)
        return self.rng.uniform(least, max(least, 0.2), count)

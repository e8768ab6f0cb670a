"""L-SHADE: SHADE whose population shrinks linearly as the budget is spent."""

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Floats
from askwell.optimizers.evolution import sizing
from askwell.optimizers.evolution.adaptation import TerminalSuccessHistory
from askwell.optimizers.evolution.archive import Archive
from askwell.optimizers.evolution.options import (
    MAX_POPULATION,
    ArchiveRate,
    BestFraction,
    EvolutionOptions,
)
from askwell.optimizers.evolution.schedules import LinearReduction
from askwell.optimizers.evolution.variants.shade import SuccessHistoryEvolution


class LShadeOptions(EvolutionOptions):
    min_population: int = Field(
        default=4, ge=4, le=MAX_POPULATION, description="The size when the budget is spent."
    )
    memory_size: int = Field(
        default=6,
        ge=1,
        le=MAX_POPULATION,
        description="H, the generations whose F and CR are remembered.",
    )
    best_fraction: BestFraction = 0.11
    archive_rate: ArchiveRate = 2.6


class LShade(SuccessHistoryEvolution):
    name = "lshade"
    summary = "SHADE with a shrinking population: the strongest of the family on large budgets."
    citation = (
        "Tanabe and Fukunaga (2014), Improving the search performance of SHADE using linear "
        "population size reduction"
    )
    options_type = LShadeOptions
    options: LShadeOptions

    def setup(self) -> None:
        self.history = TerminalSuccessHistory(self.options.memory_size)
        self.archive = Archive(self.options.archive_rate, self.domain.dimension)

    def published_population(self) -> int:
        return 18 * self.domain.dimension

    def default_population(self) -> int:
        # Shrinking leaves room for more generations, so it can start larger than the others.
        affordable = max(8, self.task.budget // 50, sizing.affordable_population(self.task.budget))
        return min(self.published_population(), affordable)

    def population_schedule(self) -> LinearReduction:
        size, minimum = self.initial_size, self.minimum_population()
        floor = sizing.checked_floor(self.options.min_population, size, minimum)
        return LinearReduction(size, floor, self.task.budget)

    def best_fractions(self, count: int) -> Floats:
        return np.full(count, self.options.best_fraction)

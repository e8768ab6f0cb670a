"""EPSDE: each member keeps its strategy, F and CR for as long as they win."""

import math

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution import draws, mutation
from askwell.optimizers.evolution.adaptation import mean_settings
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.options import (
    CrossoverRate,
    DeletionOptions,
    RepairRule,
    ScaleFactor,
)
from askwell.optimizers.evolution.trials import Outcome, Settings
from askwell.optimizers.protocol import Adaptation

_MAX_POOL = 100


class EpsdeOptions(DeletionOptions):
    repair: RepairRule = "resample"
    strategies: list[mutation.Strategy] = Field(
        default=["best/2", "rand/1", "current-to-rand/1"],
        min_length=1,
        max_length=_MAX_POOL,
        description="The pool of strategies. All but current-to-rand/1 use binomial crossover.",
    )
    scale_factors: list[ScaleFactor] = Field(
        default=[0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
        min_length=1,
        max_length=_MAX_POOL,
        description="The pool of values for F.",
    )
    crossover_rates: list[CrossoverRate] = Field(
        default=[0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
        min_length=1,
        max_length=_MAX_POOL,
        description="The pool of values for CR.",
    )


class Epsde(Evolution):
    name = "epsde"
    summary = "Differential evolution with an ensemble of strategies and settings."
    citation = (
        "Mallipeddi, Suganthan, Pan and Tasgetiren (2011), Differential evolution algorithm with "
        "ensemble of parameters and mutation strategies"
    )
    options_type = EpsdeOptions
    options: EpsdeOptions
    remembered = ("winning_triples",)

    def setup(self) -> None:
        options = self.options
        self.strategies = mutation.Strategies(*options.strategies)
        self.f_pool = np.array(options.scale_factors)
        self.cr_pool = np.array(options.crossover_rates)
        self.pool_sizes = (len(options.strategies), len(self.f_pool), len(self.cr_pool))
        # A triple (strategy, F, CR) is held as its flat index into the three pools.
        self.winning_triples: Ints = np.empty(0, dtype=np.int64)

    def published_population(self) -> int:
        return 50

    def minimum_population(self) -> int:
        return mutation.minimum_population(self.options.strategies)

    def initial_traits(self, size: int) -> Settings:
        return {"triple": self._fresh_triples(size)}

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        triples = self.population.traits["triple"][members]
        chosen, f_index, cr_index = np.unravel_index(triples, self.pool_sizes)
        f = self.f_pool[f_index]
        cr = self.strategies.crossover_rates(chosen, self.cr_pool[cr_index])
        mutants = self.strategies.mutate(self.population, members, f, self.rng, chosen)
        return mutants, {"F": f, "CR": cr, "triple": triples}

    def learn(self, outcome: Outcome) -> None:
        """A loser takes a fresh triple or, as likely, one of the last N that won."""
        won, used, count = outcome.won, outcome.settings["triple"], len(outcome.won)
        winning = np.concatenate([self.winning_triples, used[won]])[-len(self.population) :]
        self.winning_triples = winning
        instead = self._fresh_triples(count)
        if len(winning):
            proven = winning[draws.uniform_indices(len(winning), count, self.rng)]
            instead = np.where(self.rng.random(count) < 0.5, instead, proven)
        self.population.traits["triple"][outcome.parents] = np.where(won, used, instead)

    def describe(self) -> Adaptation:
        return mean_settings(self.queue.latest.settings)

    def _fresh_triples(self, count: int) -> Ints:
        return draws.uniform_indices(math.prod(self.pool_sizes), count, self.rng)

"""CoDE: three trials for each member, by three strategies, of which the best challenges it."""

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution import draws, mutation
from askwell.optimizers.evolution.adaptation import mean_settings
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.options import DeletionOptions, RepairRule
from askwell.optimizers.evolution.trials import Settings, Trials
from askwell.optimizers.protocol import Adaptation

_STRATEGIES: tuple[mutation.Strategy, ...] = ("rand/1", "rand/2", "current-to-rand/1")
_POOL = mutation.Strategies(*_STRATEGIES)
_F_AND_CR = np.array([(1.0, 0.1), (1.0, 0.9), (0.8, 0.2)])


class CodeOptions(DeletionOptions):
    repair: RepairRule = "reflect"


class Code(Evolution):
    name = "code"
    summary = "Composite differential evolution: three different trials compete for each place."
    citation = (
        "Wang, Cai and Zhang (2011), Differential evolution with composite trial vector "
        "generation strategies and control parameters"
    )
    options_type = CodeOptions
    trials_per_member = len(_STRATEGIES)

    def published_population(self) -> int:
        return 30

    def minimum_population(self) -> int:
        return mutation.minimum_population(_STRATEGIES)

    def breed(self) -> Trials:
        return self.draw_trials(np.arange(len(self.population)).repeat(len(_STRATEGIES)))

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        chosen = np.arange(len(members)) % len(_STRATEGIES)
        f, cr = _F_AND_CR[draws.uniform_indices(len(_F_AND_CR), len(members), self.rng)].T
        mutants = _POOL.mutate(self.population, members, f, self.rng, chosen)
        return mutants, {"F": f, "CR": _POOL.crossover_rates(chosen, cr)}

    def describe(self) -> Adaptation:
        return mean_settings(self.queue.latest.settings)

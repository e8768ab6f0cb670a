"""SaDE: four strategies, each chosen as often as it has lately won, each with its own CR."""

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution import draws, mutation, sizing
from askwell.optimizers.evolution.adaptation import mean_settings
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.options import DeletionOptions, LearningPeriod, RepairRule
from askwell.optimizers.evolution.trials import Outcome, Settings
from askwell.optimizers.protocol import Adaptation

_STRATEGIES: tuple[mutation.Strategy, ...] = (
    "rand/1",
    "current-to-best/2",
    "rand/2",
    "current-to-rand/1",
)
_POOL = mutation.Strategies(*_STRATEGIES)
_COUNT = len(_STRATEGIES)
_LEAST_SUCCESS = 0.01  # ε, which keeps every strategy in use


class SadeOptions(DeletionOptions):
    repair: RepairRule = "resample"
    learning_period: LearningPeriod = None


class Sade(Evolution):
    name = "sade"
    summary = "Differential evolution that learns which of four strategies works, and with what CR."
    citation = (
        "Qin, Huang and Suganthan (2009), Differential evolution algorithm with strategy "
        "adaptation for global numerical optimization"
    )
    options_type = SadeOptions
    options: SadeOptions
    remembered = ("probabilities", "median_cr", "uses", "wins", "win_strategy", "win_cr")

    def setup(self) -> None:
        self.period = sizing.learning_period(self.options.learning_period, self.planned_generations)
        self.probabilities = np.full(_COUNT, 1 / _COUNT)
        self.median_cr = np.full(_COUNT, 0.5)
        # Over the last period: counts by generation and strategy, and each win, oldest first.
        self.uses: Ints = np.empty((0, _COUNT), dtype=np.int64)
        self.wins: Ints = np.empty((0, _COUNT), dtype=np.int64)
        self.win_strategy: Ints = np.empty(0, dtype=np.int64)
        self.win_cr: Floats = np.empty(0)

    def published_population(self) -> int:
        return 50

    def minimum_population(self) -> int:
        return mutation.minimum_population(_STRATEGIES)

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        chosen = draws.weighted_indices(self.probabilities, len(members), self.rng)
        f = self.rng.normal(0.5, 0.3, len(members))
        cr = self.rng.normal(self.median_cr[chosen], 0.1)
        while (outside := (cr < 0) | (cr > 1)).any():
            cr[outside] = self.rng.normal(self.median_cr[chosen[outside]], 0.1)
        mutants = _POOL.mutate(self.population, members, f, self.rng, chosen)
        cr = _POOL.crossover_rates(chosen, cr)
        return mutants, {"F": f, "CR": cr, "strategy": chosen}

    def learn(self, outcome: Outcome) -> None:
        self._remember(outcome)
        if len(self.uses) < self.period:
            return
        success = self.wins.sum(axis=0) / np.maximum(self.uses.sum(axis=0), 1) + _LEAST_SUCCESS
        self.probabilities = success / success.sum()
        for index in np.flatnonzero(self.wins.any(axis=0)):
            self.median_cr[index] = np.median(self.win_cr[self.win_strategy == index])

    def _remember(self, outcome: Outcome) -> None:
        chosen, won = outcome.settings["strategy"], outcome.won
        uses, wins = (
            np.bincount(chosen, minlength=_COUNT),
            np.bincount(chosen[won], minlength=_COUNT),
        )
        expired = self.wins[0].sum() if len(self.wins) == self.period else 0
        self.uses = np.vstack([self.uses, uses])[-self.period :]
        self.wins = np.vstack([self.wins, wins])[-self.period :]
        self.win_strategy = np.concatenate([self.win_strategy[expired:], chosen[won]])
        self.win_cr = np.concatenate([self.win_cr[expired:], outcome.settings["CR"][won]])

    def describe(self) -> Adaptation:
        shares = zip(_STRATEGIES, self.probabilities.tolist(), strict=True)
        return mean_settings(self.queue.latest.settings) | {f"p_{name}": p for name, p in shares}

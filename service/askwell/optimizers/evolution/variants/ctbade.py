"""CTbADE: best/1/bin whose F and CR drift towards a goal, and turn round when progress stalls."""

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution import mutation, sizing
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.options import DeletionOptions, LearningPeriod, RepairRule
from askwell.optimizers.evolution.scoring import Scores, gains
from askwell.optimizers.evolution.trials import Outcome, Settings, Trials
from askwell.optimizers.protocol import Adaptation, UnsuitableTaskError

_STRATEGY = mutation.Strategies("best/1")


class CtbadeOptions(DeletionOptions):
    repair: RepairRule = "resample"
    min_scale_factor: float = Field(default=0.5, gt=0, le=2, description="F at the start.")
    max_scale_factor: float = Field(default=0.7, gt=0, le=2, description="F's forward goal.")
    min_crossover_rate: float = Field(
        default=0.7,
        ge=0,
        le=1,
        description="CR's forward goal. 0.9, which holds CR constant, gives the paper's tables.",
    )
    max_crossover_rate: float = Field(default=0.9, ge=0, le=1, description="CR at the start.")
    learning_period: LearningPeriod = None
    progress_threshold: float = Field(
        default=0.0,
        ge=0,
        description="τ: the direction flips when the best value improves by no more than this a "
        "generation, over a learning period.",
    )


class Ctbade(Evolution):
    name = "ctbade"
    summary = "Greedy differential evolution that tracks its convergence: fast on one smooth basin."
    citation = (
        "Abbas et al. (2022), Convergence track based adaptive differential evolution algorithm "
        "(CTbADE)"
    )
    options_type = CtbadeOptions
    options: CtbadeOptions
    remembered = ("f", "cr", "forward", "bests")

    def setup(self) -> None:
        options = self.options
        _check_order("scale_factor", options.min_scale_factor, options.max_scale_factor)
        _check_order("crossover_rate", options.min_crossover_rate, options.max_crossover_rate)
        self.period = sizing.learning_period(options.learning_period, self.planned_generations)
        self.f, self.cr = options.min_scale_factor, options.max_crossover_rate
        self.forward = True
        self.bests: Scores = np.empty(0, dtype=np.complex128)
        """The best score by generation: since the last flip, and for one period at most."""

    def published_population(self) -> int:
        return 50

    def minimum_population(self) -> int:
        return mutation.minimum_population(["best/1"])

    def breed(self) -> Trials:
        """Close j / T of the gap to the goal, in the j-th of the T generations that evolve."""
        options = self.options
        if self.forward:
            f_goal, cr_goal = options.max_scale_factor, options.min_crossover_rate
        else:
            f_goal, cr_goal = options.min_scale_factor, options.max_crossover_rate
        step = min(1.0, (self.generation - 1) / (self.planned_generations - 1))
        self.f += (f_goal - self.f) * step
        self.cr += (cr_goal - self.cr) * step
        if not len(self.bests):
            self.bests = self.population.scores[[self.population.best]]
        return super().breed()

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        f, cr = np.full(len(members), self.f), np.full(len(members), self.cr)
        return _STRATEGY.mutate(self.population, members, f, self.rng), {"F": f, "CR": cr}

    def learn(self, outcome: Outcome) -> None:
        best = self.population.scores[[self.population.best]]
        self.bests = np.concatenate([self.bests[-self.period :], best])
        if len(self.bests) > self.period:
            progress = gains(self.bests[:1], best)[0]
            if progress <= self.options.progress_threshold * self.period:
                self.forward, self.bests = not self.forward, best

    def describe(self) -> Adaptation:
        return {"F": self.f, "CR": self.cr, "direction": "forward" if self.forward else "reverse"}


def _check_order(name: str, low: float, high: float) -> None:
    if low > high:
        raise UnsuitableTaskError(
            f"min_{name} is {low}, above max_{name}, which is {high}: lower the one or raise the "
            "other"
        )

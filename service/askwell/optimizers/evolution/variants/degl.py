"""DEGL: a blend of a donor from the member's neighbourhood on a ring and one from everywhere."""

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution.draws import distinct_donors
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.options import CrossoverRate, EvolutionOptions, ScaleFactor
from askwell.optimizers.evolution.population import Population
from askwell.optimizers.evolution.schedules import nearest
from askwell.optimizers.evolution.trials import Outcome, Settings, Trials
from askwell.optimizers.protocol import Adaptation, Results, Suggestions, UnsuitableTaskError

_LEAST_WEIGHT, _MOST_WEIGHT = 0.05, 0.95
_LOOKAHEAD = 12


class DeglOptions(EvolutionOptions):
    scale_factor: ScaleFactor = 0.8
    crossover_rate: CrossoverRate = 0.9
    radius: int | None = Field(
        default=None,
        ge=1,
        description="k, the neighbours on either side of a member. By default 5% of the "
        "population, and at least 1.",
    )


class DeglOperator:
    """DEGL apart from its population, so that MultiDE can share one with other operators."""

    def __init__(self, options: DeglOptions, size: int) -> None:
        self.f, self.cr = options.scale_factor, options.crossover_rate
        radius = options.radius or max(1, nearest(0.05 * size))
        if 2 * radius + 1 > size:
            raise UnsuitableTaskError(
                f"radius is {radius}, but a ring of {size} members has room for "
                f"{(size - 1) // 2} on either side: lower radius, or give a larger population"
            )
        self.offsets = np.array([0, *range(-radius, 0), *range(1, radius + 1)])

    def initial_traits(self, size: int, rng: np.random.Generator) -> Settings:
        return {"weight": rng.uniform(_LEAST_WEIGHT, _MOST_WEIGHT, size)}

    def mutate(
        self, population: Population, members: Ints, rng: np.random.Generator
    ) -> tuple[Floats, Settings]:
        x, w = population.points, population.traits["weight"]
        size, count = len(population), len(members)
        rows, best = np.arange(count), population.best
        ring = (members[:, None] + self.offsets) % size  # (n, 2k + 1), each member itself first
        nbest = ring[rows, population.scores[ring].argmin(axis=1)]
        p, q = ring[rows, distinct_donors(np.zeros_like(members), [len(self.offsets)] * 2, rng)]
        r1, r2 = distinct_donors(members, [size] * 2, rng)

        x_i, x_nbest, x_p, x_q, x_r1, x_r2 = x.take([members, nbest, p, q, r1, r2], axis=0)
        local = x_i + self.f * (x_nbest - x_i + x_p - x_q)
        overall = x_i + self.f * (x[best] - x_i + x_r1 - x_r2)
        weight = w[members] + self.f * (w[best] - w[members] + w[r1] - w[r2])
        weight = np.minimum(np.maximum(weight, _LEAST_WEIGHT), _MOST_WEIGHT)
        settings = {"F": np.full(count, self.f), "CR": np.full(count, self.cr), "weight": weight}
        return local + weight[:, None] * (overall - local), settings

    def learn(self, population: Population, outcome: Outcome) -> None:
        won = outcome.won
        population.traits["weight"][outcome.parents[won]] = outcome.settings["weight"][won]


class Degl(Evolution):
    name = "degl"
    summary = "Differential evolution that balances local and global moves, one trial at a time."
    citation = (
        "Das, Abraham, Chakraborty and Konar (2009), Differential evolution using a "
        "neighborhood-based mutation operator"
    )
    options_type = DeglOptions
    options: DeglOptions
    remembered = ("up_to_date",)

    def setup(self) -> None:
        self.operator = DeglOperator(self.options, self.initial_size)
        self.up_to_date = 0
        """How many of the next trials were drawn from the population as it now stands."""

    def published_population(self) -> int:
        return 10 * self.domain.dimension

    def minimum_population(self) -> int:
        return 3

    def initial_traits(self, size: int) -> Settings:
        return self.operator.initial_traits(size, self.rng)

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        return self.operator.mutate(self.population, members, self.rng)

    def learn(self, outcome: Outcome) -> None:
        self.operator.learn(self.population, outcome)

    def describe(self) -> Adaptation:
        weight = float(self.population.traits["weight"].mean())
        return {"F": self.operator.f, "CR": self.operator.cr, "weight": weight}

    def breed(self) -> Trials:
        self.up_to_date = len(self.population)
        return super().breed()

    def ask(self, count: int, pending: Floats) -> Suggestions:
        """Immediate updating: a winner takes its place before the next trial is built."""
        member = self.next_parent()
        if member is None:
            return super().ask(count, pending)
        if not self.up_to_date:
            self.absorb()
            # Most trials lose and change nothing, so several are drawn for the price of one.
            members = np.arange(member, min(member + _LOOKAHEAD, len(self.population)))
            self.ledger.replace_upcoming(self.draw_trials(members))
            self.up_to_date = len(members)
        self.up_to_date -= 1
        return self.ledger.hand_out(1)

    def tell(self, results: Results) -> None:
        if self.up_to_date and not self._latest_trial_lost(results):
            self.up_to_date = 0
        super().tell(results)

    def _latest_trial_lost(self, results: Results) -> bool:
        """Whether this is just the last trial handed out, and worse than its feasible parent."""
        if results.tickets.tolist() != [self.ledger.next_ticket - 1]:
            return False
        _, row = self.ledger.upcoming()
        parent = self.population.scores[row - 1]
        return bool(parent.real == 0 and results.objectives[0, 0] > parent.imag)

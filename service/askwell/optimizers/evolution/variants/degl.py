"""DEGL: a blend of a donor from the member's neighbourhood on a ring and one from everywhere."""

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.evolution.crossover import binomial
from askwell.optimizers.evolution.draws import distinct_donors
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.options import CrossoverRate, EvolutionOptions, ScaleFactor
from askwell.optimizers.evolution.population import Population
from askwell.optimizers.evolution.schedules import nearest
from askwell.optimizers.evolution.trials import Outcome, Settings, Trials
from askwell.optimizers.protocol import Adaptation, Suggestions, UnsuitableTaskError

_LEAST_WEIGHT, _MOST_WEIGHT = 0.05, 0.95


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

    def draw_donors(self, members: Ints, size: int, rng: np.random.Generator) -> Ints:
        """(4, n): the neighbours p and q, then r1 and r2 from the whole ring."""
        near = distinct_donors(np.zeros_like(members), [len(self.offsets)] * 2, rng)
        anywhere = distinct_donors(members, [size] * 2, rng)
        return np.concatenate([(members + self.offsets[near]) % size, anywhere])

    def blend(self, population: Population, i: Ints | int, donors: Ints) -> tuple[Floats, Floats]:
        """The mutant v = w′g + (1 − w′)ℓ and the weight w′, of one member or of several."""
        x, w, best = population.points, population.traits["weight"], population.best
        p, q, r1, r2 = donors[0], donors[1], donors[2], donors[3]
        neighbours = population.scores.take(np.add.outer(i, self.offsets), mode="wrap")
        nbest = (i + self.offsets[neighbours.argmin(axis=-1)]) % len(x)
        to_local = x[nbest] - x[i] + (x[p] - x[q])  # ℓ = x_i + F·to_local
        to_global = x[best] - x[i] + (x[r1] - x[r2])  # g = x_i + F·to_global
        weight = w[i] + self.f * (w[best] - w[i] + w[r1] - w[r2])
        weight = np.minimum(np.maximum(weight, _LEAST_WEIGHT), _MOST_WEIGHT)
        return x[i] + self.f * (to_local + weight[..., None] * (to_global - to_local)), weight

    def mutate(
        self, population: Population, members: Ints, rng: np.random.Generator
    ) -> tuple[Floats, Settings]:
        donors = self.draw_donors(members, len(population), rng)
        mutants, weight = self.blend(population, members, donors)
        f, cr = np.full(len(members), self.f), np.full(len(members), self.cr)
        return mutants, {"F": f, "CR": cr, "weight": weight}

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
    remembered = ("donors", "taken")

    def setup(self) -> None:
        self.operator = DeglOperator(self.options, self.initial_size)
        self.donors: Ints = np.empty((0, 0), dtype=np.int64)
        self.taken: Bools = np.empty((0, 0), dtype=np.bool_)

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
        """Draw the whole generation's chances now, which is far quicker than trial by trial."""
        trials = super().breed()
        self.donors = self.operator.draw_donors(trials.parents, len(trials), self.rng)
        self.taken = binomial(trials.settings["CR"], self.domain.dimension, self.rng)
        return trials

    def ask(self, count: int, pending: Floats) -> Suggestions:
        """Immediate updating: each trial is built anew, once earlier winners have their places."""
        member = self.next_parent()
        if member is None:
            return super().ask(count, pending)
        self.absorb()
        trials, _ = self.queue.upcoming()
        mutant, weight = self.operator.blend(self.population, member, self.donors[:, member])
        row = slice(member, member + 1)
        trials.points[row] = self.recombine(trials.parents[row], mutant[None], self.taken[row])
        trials.settings["weight"][member] = weight
        return self.queue.hand_out(1)

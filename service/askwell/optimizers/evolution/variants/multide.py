"""MultiDE: JADE, jDE and DEGL share one population, and the more successful is used more often."""

from typing import Literal, Protocol

import numpy as np
from pydantic import Field

from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.evolution.adaptation import mean_settings
from askwell.optimizers.evolution.engine import Evolution
from askwell.optimizers.evolution.options import EvolutionOptions
from askwell.optimizers.evolution.population import Population
from askwell.optimizers.evolution.tracker import MultinomialTracker, faithful_credit, safe_credit
from askwell.optimizers.evolution.trials import Outcome, Settings
from askwell.optimizers.evolution.variants.degl import DeglOperator, DeglOptions
from askwell.optimizers.evolution.variants.jade import JadeOperator, JadeOptions
from askwell.optimizers.evolution.variants.jde import JdeOperator, JdeOptions
from askwell.optimizers.protocol import Adaptation

_NAMES = ("jade", "jde", "degl")
_JADE = _NAMES.index("jade")


class Operator(Protocol):
    def mutate(
        self, population: Population, members: Ints, rng: np.random.Generator
    ) -> tuple[Floats, Settings]: ...

    def learn(self, population: Population, outcome: Outcome) -> None: ...


class MultiDeOptions(EvolutionOptions):
    forgetting_factor: float = Field(
        default=0.99,
        ge=0,
        le=1,
        description="λ: past credit is remembered for about 1 / (1 − λ) generations.",
    )
    credit: Literal["safe", "faithful"] = Field(
        default="safe",
        description="What a trial earns. 'safe' is its share of the generation's improvement, at "
        "any scale. 'faithful' is the paper's, and is meant for errors that fall towards 0.",
    )
    degl_crossover_rate: float = Field(
        default=0.5,
        ge=0,
        le=1,
        description="CR of the DEGL trials. 0.5 gives the paper's tables; DEGL's own is 0.9.",
    )


class MultiDe(Evolution):
    name = "multide"
    summary = "JADE, jDE and DEGL on one population, each used as often as it has been succeeding."
    citation = (
        "Epitropakis, Tasoulis, Pavlidis, Plagianakos and Vrahatis (2012), Tracking differential "
        "evolution algorithms: an adaptive approach through multinomial distribution tracking "
        "with exponential forgetting"
    )
    options_type = MultiDeOptions
    options: MultiDeOptions
    remembered = ("jade", "tracker")

    def setup(self) -> None:
        self.jade = JadeOperator(JadeOptions(), self.domain.dimension)
        self.jde = JdeOperator(JdeOptions())
        degl_options = DeglOptions(crossover_rate=self.options.degl_crossover_rate)
        self.degl = DeglOperator(degl_options, self.initial_size)
        self.operators: tuple[Operator, ...] = (self.jade, self.jde, self.degl)
        self.tracker = MultinomialTracker(len(self.operators), self.options.forgetting_factor)

    def published_population(self) -> int:
        return 100

    def minimum_population(self) -> int:
        return 4

    def initial_traits(self, size: int) -> Settings:
        return self.jde.adaptation.initial_traits(size) | self.degl.initial_traits(size, self.rng)

    def mutate(self, members: Ints) -> tuple[Floats, Settings]:
        chosen = self.tracker.draw(len(members), self.rng)
        mutants = np.empty((len(members), self.domain.dimension))
        settings: Settings = {name: np.zeros(len(members)) for name in ("F", "CR", "weight")}
        for index, operator in enumerate(self.operators):
            (rows,) = (chosen == index).nonzero()
            mutants[rows], own = operator.mutate(self.population, members[rows], self.rng)
            for name, column in own.items():
                settings[name][rows] = column
        return mutants, settings | {"operator": chosen}

    def ties_win(self, settings: Settings) -> Bools:
        return np.asarray(settings["operator"] != _JADE)

    def learn(self, outcome: Outcome) -> None:
        chosen = outcome.settings["operator"]
        for index, operator in enumerate(self.operators):
            operator.learn(self.population, outcome[chosen == index])
        if self.options.credit == "faithful":
            credit = faithful_credit(outcome, self.population.scores[self.population.best].imag)
        else:
            credit = safe_credit(outcome)
        self.tracker.update(chosen, credit)

    def describe(self) -> Adaptation:
        probabilities = self.tracker.probabilities.tolist()
        return {
            **mean_settings(self.queue.latest.settings),
            **{f"p_{name}": p for name, p in zip(_NAMES, probabilities, strict=True)},
        }

"""Ways to choose F and CR for each trial, and to learn from the trials that succeed."""

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.evolution.draws import uniform_indices
from askwell.optimizers.evolution.population import Population
from askwell.optimizers.evolution.scoring import shares
from askwell.optimizers.evolution.state import Stateful
from askwell.optimizers.evolution.trials import Outcome, Settings
from askwell.optimizers.protocol import Adaptation

_SPREAD = 0.1


def _draw_around(
    mean_f: float | Floats, mean_cr: float | Floats, count: int, rng: np.random.Generator
) -> Settings:
    """F is Cauchy, redrawn while not positive and capped at 1. CR is normal, clipped to [0, 1]."""
    # Drawing only from the angles that give a positive F is the same as redrawing.
    angle = np.pi / 2 - rng.random(count) * (np.pi / 2 + np.arctan(mean_f / _SPREAD))
    f = np.minimum(mean_f + _SPREAD * np.tan(angle), 1.0)
    cr = np.minimum(np.maximum(mean_cr + _SPREAD * rng.standard_normal(count), 0.0), 1.0)
    return {"F": f, "CR": cr}


def _lehmer_mean(values: Floats, weights: Floats | None = None) -> float:
    weighted = values if weights is None else weights * values
    return float(weighted.dot(values) / weighted.sum())


class RunningMeans(Stateful):
    """JADE: one μ_F and one μ_CR, each moved by c towards the mean of a generation's successes."""

    remembered = ("mean_f", "mean_cr")

    def __init__(self, learning_rate: float) -> None:
        self.learning_rate = learning_rate
        self.mean_f = self.mean_cr = 0.5

    def draw(self, count: int, rng: np.random.Generator) -> Settings:
        return _draw_around(self.mean_f, self.mean_cr, count, rng)

    def learn(self, outcome: Outcome) -> None:
        f, cr = outcome.settings["F"][outcome.improved], outcome.settings["CR"][outcome.improved]
        if len(f):
            self.mean_f += self.learning_rate * (_lehmer_mean(f) - self.mean_f)
            self.mean_cr += self.learning_rate * (float(cr.sum()) / len(cr) - self.mean_cr)

    def describe(self) -> Adaptation:
        return {"F": self.mean_f, "CR": self.mean_cr}


class SuccessHistory(Stateful):
    """SHADE: H cells, each with one generation's means of F and CR, weighted by improvement."""

    remembered = ("memory_f", "memory_cr", "terminal", "position")

    def __init__(self, cells: int) -> None:
        self.memory_f = np.full(cells, 0.5)
        self.memory_cr = np.full(cells, 0.5)
        self.terminal = np.zeros(cells, dtype=np.bool_)
        """Cells whose trials have CR = 0 for good."""
        self.position = 0

    def draw(self, count: int, rng: np.random.Generator) -> Settings:
        cells = uniform_indices(len(self.memory_f), count, rng)
        settings = _draw_around(self.memory_f[cells], self.memory_cr[cells], count, rng)
        settings["CR"][self.terminal[cells]] = 0.0
        return settings

    def learn(self, outcome: Outcome) -> None:
        improved = outcome.improved
        if improved.any():
            weights = shares(outcome.gains[improved])
            self.memory_f[self.position] = _lehmer_mean(outcome.settings["F"][improved], weights)
            self.store_cr(outcome.settings["CR"][improved], weights)
            self.position = (self.position + 1) % len(self.memory_f)

    def store_cr(self, cr: Floats, weights: Floats) -> None:
        self.memory_cr[self.position] = weights @ cr

    def describe(self) -> Adaptation:
        return {"F": float(self.memory_f.mean()), "CR": float(self.memory_cr.mean())}


class TerminalSuccessHistory(SuccessHistory):
    """L-SHADE: a Lehmer mean for CR too, and a cell whose successes all had CR = 0 stays at 0."""

    def store_cr(self, cr: Floats, weights: Floats) -> None:
        cell = self.position
        self.terminal[cell] |= weights @ cr == 0
        self.memory_cr[cell] = 0.0 if self.terminal[cell] else _lehmer_mean(cr, weights)


class SelfAdaptation:
    """jDE: each member carries its own F and CR, and now and then a trial tries new ones."""

    def __init__(self, renewal_rate: float = 0.1, keep_always: bool = False) -> None:
        self.renewal_rate = renewal_rate
        self.keep_always = keep_always

    def initial_traits(self, size: int) -> Settings:
        return {"F": np.full(size, 0.5), "CR": np.full(size, 0.9)}

    def draw(self, population: Population, members: Ints, rng: np.random.Generator) -> Settings:
        renew_f, renew_cr = rng.random((2, len(members))) < self.renewal_rate
        fresh_f, fresh_cr = rng.random((2, len(members)))
        return {
            "F": np.where(renew_f, 0.1 + 0.9 * fresh_f, population.traits["F"][members]),
            "CR": np.where(renew_cr, fresh_cr, population.traits["CR"][members]),
        }

    def learn(self, population: Population, outcome: Outcome) -> None:
        kept = outcome.won | self.keep_always
        for name in ("F", "CR"):
            population.traits[name][outcome.parents[kept]] = outcome.settings[name][kept]


def mean_settings(settings: Settings) -> Adaptation:
    return {name: float(settings[name].sum()) / len(settings[name]) for name in ("F", "CR")}

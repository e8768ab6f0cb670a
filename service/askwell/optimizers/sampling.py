"""Searches that learn nothing: baselines, and designs for exploring a space."""

import warnings
from abc import abstractmethod

import numpy as np

from askwell.optimizers.domain import Floats
from askwell.optimizers.protocol import Optimizer, Options, Results, State, Suggestions, Task


class Sampler(Optimizer):
    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        super().__init__(task, options, rng)
        self.drawn = 0

    @abstractmethod
    def draw(self, count: int) -> Floats: ...

    def ask(self, count: int, pending: Floats) -> Suggestions:
        points = self.draw(count)
        tickets = np.arange(self.drawn, self.drawn + count)
        self.drawn += count
        return Suggestions(points, tickets, [self.name] * count)

    def tell(self, results: Results) -> None:
        """Results do not change where a sampler looks."""

    def dump(self) -> State:
        return {"drawn": self.drawn}

    def load(self, state: State) -> None:
        self.drawn = state["drawn"]


class RandomSearch(Sampler):
    name = "random"
    summary = "Independent uniform points."
    citation = "Bergstra and Bengio (2012), Random search for hyper-parameter optimization"

    def draw(self, count: int) -> Floats:
        return self.task.domain.sample(count, self.rng)


class Sobol(Sampler):
    name = "sobol"
    summary = "A scrambled Sobol sequence: fills the space evenly, whenever it is stopped."
    citation = (
        "Sobol (1967), On the distribution of points in a cube and the approximate evaluation of "
        "integrals"
    )

    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        super().__init__(task, options, rng)
        self.scramble = int(rng.integers(2**32))

    def draw(self, count: int) -> Floats:
        from scipy.stats import qmc  # tens of megabytes, which most servers never need

        domain = self.task.domain
        engine = qmc.Sobol(domain.dimension, rng=self.scramble)
        if self.drawn:
            engine.fast_forward(self.drawn)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")  # asks come in any size
            points = domain.lower + engine.random(count) * (domain.upper - domain.lower)
        # Repairing would pile the design up on the constraints' boundaries.
        invalid = (domain.excess(points) > 0).any(axis=1)
        if invalid.any():
            points[invalid] = domain.sample(int(invalid.sum()), self.rng)
        return np.asarray(points)

    def dump(self) -> State:
        return {**super().dump(), "scramble": self.scramble}

    def load(self, state: State) -> None:
        super().load(state)
        self.scramble = state["scramble"]

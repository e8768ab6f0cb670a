"""How large the population is to be after a generation."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple, Protocol

Deletion = Literal["off", "below", "above"]


def nearest(value: float) -> int:
    """Rounding as the papers do it: halves go up."""
    return math.floor(value + 0.5)


class Progress(NamedTuple):
    generation: int
    """The initial population is generation 1."""
    evaluations: int
    size: int
    success_rate: float


class Schedule(Protocol):
    def size_after(self, progress: Progress) -> int: ...


class Constant:
    def size_after(self, progress: Progress) -> int:
        return progress.size


@dataclass(frozen=True)
class LinearReduction:
    """From the initial size to the floor, in step with the budget (Tanabe and Fukunaga 2014)."""

    initial: int
    floor: int
    budget: int

    def size_after(self, progress: Progress) -> int:
        spent = min(1.0, progress.evaluations / self.budget)
        return nearest(self.initial + (self.floor - self.initial) * spent)


def triggers(trigger: Deletion, success_rate: float, threshold: float) -> bool:
    return success_rate < threshold if trigger == "below" else success_rate > threshold


@dataclass(frozen=True)
class SigmoidDeletion:
    """Late in the run, one member fewer after each generation that meets the trigger (Matsuki)."""

    generations: int
    """M, the generations that the budget would last without deletion."""
    trigger: Deletion
    threshold: float
    floor: int

    def control(self, generation: int) -> float:
        """M·√(1 / (1 + e^(αγ))), where α = M / 10 and γ = (I − M) / M."""
        logistic = (1 - math.tanh((generation - self.generations) / 20)) / 2  # cannot overflow
        return self.generations * math.sqrt(logistic)

    def size_after(self, progress: Progress) -> int:
        triggered = triggers(self.trigger, progress.success_rate, self.threshold)
        late = progress.generation > self.control(progress.generation)
        return progress.size - (triggered and late and progress.size > self.floor)

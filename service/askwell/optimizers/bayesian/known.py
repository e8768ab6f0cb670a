"""The results that a model-based search keeps."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from askwell.optimizers.acquisition.hypervolume import non_dominated
from askwell.optimizers.arrays import pack, unpack
from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.gp.features import Features, spread_out
from askwell.optimizers.penalties import penalties
from askwell.optimizers.protocol import NO_TICKET, Results, State, Task

CAPACITY = 400
"""Beyond this, only the best, the latest and a spread of the others are kept."""

ARRAYS = ("points", "objectives", "constraints", "errors", "context", "inside")


@dataclass(frozen=True)
class KnownResults:
    """Rows are in the order told."""

    task: Task
    told: int
    """All results ever, forgotten ones included."""
    points: Floats
    objectives: Floats
    constraints: Floats
    errors: Floats
    context: Floats
    inside: Bools
    """Whether each point could be suggested today."""

    @classmethod
    def empty(cls, task: Task) -> "KnownResults":
        widths = (task.domain.dimension, task.objectives, task.constraints, task.objectives)
        points, objectives, limits, errors = (np.empty((0, width)) for width in widths)
        context, inside = np.empty((0, task.context)), np.empty(0, dtype=np.bool_)
        return cls(task, 0, points, objectives, limits, errors, context, inside)

    def __len__(self) -> int:
        return len(self.points)

    def extended(self, results: Results) -> "KnownResults":
        errors = results.std_errors
        if errors is None:
            errors = np.full_like(results.objectives, np.nan)
        context = results.context
        if context is None:
            context = np.zeros((len(results), self.task.context))
        inside = results.within(self.task.domain)
        new = (results.points, results.objectives, results.constraints, errors, context, inside)
        joined: list[Any] = [np.concatenate(pair) for pair in zip(self._arrays, new, strict=True)]
        known = KnownResults(self.task, self.told + len(results), *joined)
        return known if len(known) <= CAPACITY else known._pruned()

    @cached_property
    def encode(self) -> Features:
        return Features(self.task.domain, self.task.context)

    @cached_property
    def features(self) -> Floats:
        return self.encode(self.points, self.context)

    @cached_property
    def failed(self) -> Bools:
        """Told as failed, or with a value that can only be a penalty."""
        failed = np.asarray(np.isnan(self.objectives).all(1))
        for values in self.objectives.T:
            told = ~failed & ~np.isnan(values)
            failed[told] = penalties(self.features[told], values[told])
        return np.asarray(failed)

    @cached_property
    def feasible(self) -> Bools:
        complete = ~self.failed & ~np.isnan(self.objectives).any(1)
        return np.asarray(complete & self.inside & (self.constraints <= 0).all(1))

    @cached_property
    def on_front(self) -> Bools:
        on_front = self.feasible.copy()
        if on_front.any():
            on_front[self.feasible] = non_dominated(self.objectives[self.feasible])
        return on_front

    @cached_property
    def ranking(self) -> Ints:
        """All rows, best first: the feasible by value, the others by violation, then failures."""
        beyond = np.where(np.isnan(self.constraints), np.inf, np.maximum(self.constraints, 0))
        # In ranks, because constraints come in any units.
        violation = sum((np.searchsorted(np.sort(v), v) for v in beyond.T), np.zeros(len(self)))
        value = self.objectives[:, 0] if self.task.objectives == 1 else ~self.on_front
        return np.lexsort((value, violation, ~self.feasible, ~self.inside, self.failed))

    @cached_property
    def gained(self) -> float:
        """How far the best result lies below the first few: the scale of what a user cares about.

        Under limits the best can be the higher, so it is the distance that counts.
        """
        values = self.objectives[~self.failed, 0]
        first = values[~np.isnan(values)][: self.task.domain.dimension + 2]
        best = self.objectives[self.ranking[0], 0]
        distances = np.abs(first[first != best] - best)
        return float(np.median(distances)) if len(distances) else 0.0

    def dump(self) -> State:
        return {"told": self.told} | dict(zip(ARRAYS, map(pack, self._arrays), strict=True))

    @classmethod
    def load(cls, task: Task, state: State) -> "KnownResults":
        return cls(task, state["told"], *(unpack(state[name]) for name in ARRAYS))

    @classmethod
    def upgrade(cls, task: Task, state: State) -> State:
        """From version 1, which kept neither the context nor what was inside."""
        points, objectives, constraints, errors = (unpack(state[name]) for name in ARRAYS[:4])
        results = Results(np.full(len(points), NO_TICKET), points, objectives, constraints, errors)
        return replace(cls.empty(task).extended(results), told=state["told"]).dump()

    @property
    def _arrays(self) -> list[NDArray[Any]]:
        return [getattr(self, name) for name in ARRAYS]

    def _pruned(self) -> "KnownResults":
        latest = np.arange(len(self) - CAPACITY // 8, len(self))
        kept = np.union1d(self.ranking[: CAPACITY // 2], latest)
        others = np.setdiff1d(np.arange(len(self)), kept)
        spread = others[spread_out(self.features[others], CAPACITY // 4, self.features[kept])]
        rows = np.union1d(kept, spread)
        return replace(self, **{name: getattr(self, name)[rows] for name in ARRAYS})

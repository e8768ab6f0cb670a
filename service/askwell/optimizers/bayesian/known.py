"""The results that a model-based search keeps."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from askwell.optimizers.acquisition.hypervolume import non_dominated
from askwell.optimizers.arrays import pack, unpack
from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.gp.features import Features, spread_out
from askwell.optimizers.penalties import penalties
from askwell.optimizers.protocol import Results, State, Task

CAPACITY = 400
"""Beyond this, only the best, the latest and a spread of the others are kept."""

ARRAYS = ("points", "objectives", "constraints", "errors")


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

    @classmethod
    def empty(cls, task: Task) -> "KnownResults":
        widths = (task.domain.dimension, task.objectives, task.constraints, task.objectives)
        return cls(task, 0, *(np.empty((0, width)) for width in widths))

    def __len__(self) -> int:
        return len(self.points)

    def extended(self, results: Results) -> "KnownResults":
        errors = results.std_errors
        if errors is None:
            errors = np.full_like(results.objectives, np.nan)
        new = (results.points, results.objectives, results.constraints, errors)
        joined = map(np.concatenate, zip(self._arrays, new, strict=True))
        known = KnownResults(self.task, self.told + len(results), *joined)
        return known if len(known) <= CAPACITY else known._pruned()

    @cached_property
    def features(self) -> Floats:
        return Features(self.task.domain)(self.points)

    @cached_property
    def failed(self) -> Bools:
        """Told as failed, or with a value that can only be a penalty."""
        failed = np.isnan(self.objectives[:, 0])
        for values in self.objectives.T:
            failed[~failed] = penalties(self.features[~failed], values[~failed])
        return np.asarray(failed)

    @cached_property
    def inside(self) -> Bools:
        """Whether each point could be suggested today."""
        domain = self.task.domain
        inside = ((self.points >= domain.lower) & (self.points <= domain.upper)).all(1)
        if domain.constrained:
            inside &= (domain.excess(domain.snap(self.points)) <= 0).all(1)
        return np.asarray(inside)

    @cached_property
    def feasible(self) -> Bools:
        return np.asarray(~self.failed & self.inside & (self.constraints <= 0).all(1))

    @cached_property
    def ranking(self) -> Ints:
        """All rows, best first: the feasible by value, the others by violation, then failures."""
        beyond = np.where(np.isnan(self.constraints), np.inf, np.maximum(self.constraints, 0))
        # In ranks, because constraints come in any units.
        violation = sum((np.searchsorted(np.sort(v), v) for v in beyond.T), np.zeros(len(self)))
        value = self.objectives[:, 0] if self.task.objectives == 1 else self._behind_front()
        return np.lexsort((value, violation, ~self.feasible, ~self.inside, self.failed))

    def dump(self) -> State:
        return {"told": self.told} | dict(zip(ARRAYS, map(pack, self._arrays), strict=True))

    @classmethod
    def load(cls, task: Task, state: State) -> "KnownResults":
        return cls(task, state["told"], *(unpack(state[name]) for name in ARRAYS))

    @property
    def _arrays(self) -> tuple[Floats, ...]:
        return self.points, self.objectives, self.constraints, self.errors

    def _behind_front(self) -> Floats:
        behind = np.ones(len(self))
        if self.feasible.any():
            behind[self.feasible] = ~non_dominated(self.objectives[self.feasible])
        return behind

    def _pruned(self) -> "KnownResults":
        latest = np.arange(len(self) - CAPACITY // 8, len(self))
        kept = np.union1d(self.ranking[: CAPACITY // 2], latest)
        others = np.setdiff1d(np.arange(len(self)), kept)
        spread = others[spread_out(self.features[others], CAPACITY // 4, self.features[kept])]
        rows = np.union1d(kept, spread)
        return replace(self, **{name: getattr(self, name)[rows] for name in ARRAYS})

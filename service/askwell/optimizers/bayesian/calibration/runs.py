"""The results of a calibration, with their residuals."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from askwell.optimizers.arrays import pack, unpack
from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.gp.features import Features
from askwell.optimizers.gp.residuals import FINE, ROUGH, ResidualModel
from askwell.optimizers.protocol import Results, State, Task

SAVED = ("tickets", "points", "misfits", "constraints", "failed", "inside", "whole")

RUNS_PER_AXIS, LARGEST_MODEL = 4, 72

EXACT = 1e-5
"""Of the typical misfit: a fit this close needs no more digits."""

WILD = 1e4
"""A misfit this many times that of its neighbours is a blow-up, which no model can follow."""


@dataclass(frozen=True)
class Runs:
    """Rows are in the order told."""

    task: Task
    tickets: Ints
    points: Floats
    misfits: Floats
    """Over those outputs that the run has. NaN if it failed."""
    constraints: Floats
    failed: Bools
    inside: Bools
    """Whether the point could be suggested today."""
    whole: Bools
    """Whether it has every residual, at today's values of the held parameters."""
    residuals: Floats

    @classmethod
    def of(cls, task: Task, results: Results) -> "Runs":
        residuals = results.residuals
        if residuals is None:
            residuals = np.full((len(results), task.outputs), np.nan)
        misfits, present = results.objectives[:, 0].copy(), np.isfinite(residuals)
        partial = results.failed & present.any(1)
        misfits[partial] = np.sqrt(np.nanmean(residuals[partial] ** 2, axis=1))
        failed = ~(misfits < 1e100)  # or its square is about to overflow
        whole = present.all(1) & ~results.failed & ~failed
        if results.context is not None:
            whole &= ~results.context.any(1)
        told = results.tickets, results.points, misfits, results.constraints
        return cls(task, *told, failed, results.within(task.domain), whole, residuals)

    @classmethod
    def empty(cls, task: Task) -> "Runs":
        widths = task.domain.dimension, 1, task.constraints
        points, misfits, constraints = (np.empty((0, width)) for width in widths)
        return cls.of(task, Results(np.empty(0, dtype=np.int64), points, misfits, constraints))

    def __len__(self) -> int:
        return len(self.points)

    def extended(self, results: Results) -> "Runs":
        new = Runs.of(self.task, results)
        joined = {
            name: np.concatenate([getattr(self, name), getattr(new, name)])
            for name in (*SAVED, "residuals")
        }
        return Runs(self.task, **joined)

    @cached_property
    def encode(self) -> Features:
        domain, misfits = self.task.domain, np.nan_to_num(self.misfits, nan=np.inf)
        best = self.points[misfits.argmin()] if len(misfits) else domain.centre
        return Features(domain, around=best)

    @cached_property
    def features(self) -> Floats:
        return self.encode(self.points)

    @cached_property
    def feasible(self) -> Bools:
        return np.asarray(~self.failed & self.inside & (self.constraints <= 0).all(1))

    @cached_property
    def ranking(self) -> Ints:
        """The whole runs, best first: the feasible by misfit, then the others by violation."""
        beyond = np.nan_to_num(self.constraints.clip(0) / self.constraint_sizes, nan=np.inf)
        order = np.lexsort((self.misfits, beyond.sum(1), ~self.inside))
        return order[self.whole[order]]

    @cached_property
    def constraint_sizes(self) -> Floats:
        sizes = np.nan_to_num(np.abs(self.constraints)).sum(0) / max(len(self), 1)
        return np.where(sizes > 0, sizes, 1.0)

    def is_exact(self, row: int) -> bool:
        return bool(self.misfits[row] <= EXACT * np.median(self.misfits[self.whole]))

    def gaps(self, point: Floats) -> Floats:
        return np.asarray(np.linalg.norm(self.features - self.encode(point[None]), axis=1))

    def neighbours(self, row: int) -> Ints:
        """The rows of a local model, `row` first."""
        axes = self.features.shape[1]
        size = min(RUNS_PER_AXIS * (axes + 1) + 4, max(LARGEST_MODEL, 2 * axes))
        gaps = self.gaps(self.points[row])
        gaps[row] = -1
        order = np.argsort(gaps, kind="stable")
        rows = order[self.whole[order]]
        if self.task.noisy:
            size = max(size, LARGEST_MODEL)  # averaging takes many results
        return self.tame(rows[:size])

    def tame(self, rows: Ints) -> Ints:
        misfits = self.misfits[rows]
        usual = max(np.quantile(misfits, 0.75, method="lower"), misfits[0])
        tame = rows[misfits <= WILD * usual]
        return tame if len(tame) > self.task.domain.dimension else rows

    def model(self, rows: Ints, rough: bool) -> ResidualModel:
        task, detail = self.task, ROUGH if rough else FINE
        return ResidualModel(
            self.features[rows], self.residuals[rows], task.measured, task.noisy, detail
        )

    def dump(self) -> State:
        return {name: pack(getattr(self, name)) for name in SAVED}

    @classmethod
    def load(cls, task: Task, state: State) -> "Runs":
        """Without residuals, until they are recalled."""
        arrays = {name: unpack(state[name]) for name in SAVED}
        unknown = np.broadcast_to(np.nan, (len(arrays["points"]), task.outputs))
        return cls(task, **arrays, residuals=unknown)

    def recalled(self, residuals: Floats) -> "Runs":
        if residuals.shape != self.residuals.shape:
            raise ValueError(f"{self.residuals.shape} residuals were told, not {residuals.shape}")
        return replace(self, residuals=residuals, whole=self.whole & np.isfinite(residuals).all(1))

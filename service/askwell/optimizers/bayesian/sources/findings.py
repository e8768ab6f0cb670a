"""The results of one source, of one level or of the real problem, all in the same form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from askwell.optimizers.acquisition.hypervolume import non_dominated
from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.gp.features import Features, spread_out, thinned
from askwell.optimizers.penalties import penalties
from askwell.optimizers.protocol import Source, Task

MOST_COMPARED = 400
"""Results of a long session that are looked at: the best, and a sample of the others."""


@dataclass(frozen=True)
class Findings:
    """Rows are in the order told. A metric is an objective, a constraint, or all the residuals."""

    encode: Features
    points: Floats
    extras: Floats
    objectives: Floats
    constraints: Floats
    residuals: Floats | None
    inside: Bools

    @classmethod
    def of(cls, task: Task, told: Source, inside: Bools | None = None) -> "Findings":
        domain, encode = task.domain, Features(task.domain)
        absent = np.isnan(told.points)
        points = np.where(absent, domain.centre, told.points)
        # A value that cannot be written in today's terms is marked as one more parameter.
        extras = np.hstack([np.nan_to_num(told.extras, nan=0.5), absent[:, ~absent.all(0)] / 2])
        extras = extras[:, extras.any(0)]
        if inside is None:
            inside = np.asarray(((points >= domain.lower) & (points <= domain.upper)).all(1))
        objectives, residuals = told.objectives.copy(), told.residuals
        if not task.outputs:
            residuals = None
            for values in objectives.T:
                rows = np.flatnonzero(~np.isnan(values))
                values[rows[penalties(encode(points[rows]), values[rows])]] = np.nan
        elif residuals is None:
            residuals = np.broadcast_to(np.nan, (len(points), task.outputs))
        else:
            # An output that it never had is one that it cannot help with.
            never = np.isnan(residuals).all(0)
            residuals = np.where(never & ~never.all(), 0, residuals)
            misfits = np.sqrt((residuals.clip(-1e100, 1e100) ** 2).mean(1, keepdims=True))
            objectives = np.where(np.isnan(misfits), objectives, misfits)
        return cls(encode, points, extras, objectives, told.constraints, residuals, inside)

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def features(self) -> Floats:
        return self.encode(self.points)

    @cached_property
    def metrics(self) -> list[Floats]:
        """Each is (n, outputs), the objectives first."""
        aims = list(self.objectives.T[:, :, None]) if self.residuals is None else [self.residuals]
        return [*aims, *self.constraints.T[:, :, None]]

    @cached_property
    def failed(self) -> Bools:
        told = self.objectives if np.isfinite(self.objectives).any() else self.constraints
        return np.asarray(np.isnan(told).all(1))

    @cached_property
    def feasible(self) -> Bools:
        whole = np.isfinite(self.objectives).all(1)
        return np.asarray(whole & self.inside & (self.constraints <= 0).all(1))

    @cached_property
    def ranking(self) -> Ints:
        """All rows, best first: by violation, then by the first objective."""
        beyond = np.nan_to_num(self.constraints, nan=0).clip(0)
        violation = (beyond / beyond.mean(0).clip(1e-300)).sum(1) if len(self) else beyond.sum(1)
        return np.lexsort((self.objectives[:, 0], violation, ~self.inside, self.failed))

    @cached_property
    def leaders(self) -> Ints:
        """The feasible rows that no other beats."""
        rows = self.ranking[self.feasible[self.ranking]]
        if self.objectives.shape[1] == 1 or not len(rows):
            return rows[:1]
        return rows[non_dominated(self.objectives[rows])]

    def rows(self, metric: int, gap: float, most: int) -> Ints:
        """Rows that have a metric, best first. None is within `gap` of a better one."""
        told = np.asarray((np.abs(self.metrics[metric]) < 1e100).all(1))
        rows = self.ranking[told[self.ranking]]
        if len(rows) > MOST_COMPARED:
            best, others = np.split(rows, [MOST_COMPARED // 2])
            rows = np.concatenate([best, others[:: 2 * len(others) // MOST_COMPARED]])
        places = np.hstack([self.features, self.extras])
        rows = rows[thinned(places[rows], gap)]
        if len(rows) <= most:
            return rows
        best, others = np.split(rows, [2 * most // 3])
        spread = spread_out(places[others], most - len(best), places[best])
        return np.concatenate([best, others[np.sort(spread)]])

"""Models of everything that is measured, joined into one score for a candidate."""

from dataclasses import dataclass, field

import numpy as np

from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.protocol import State
from askwell.optimizers.surrogate.acquisition import log_expected_improvement, log_probability_below
from askwell.optimizers.surrogate.failures import FailureModel
from askwell.optimizers.surrogate.history import History
from askwell.optimizers.surrogate.hyperparameters import Hyperparameters
from askwell.optimizers.surrogate.hypervolume import HypervolumeGain
from askwell.optimizers.surrogate.model import WARM_STEPS, GaussianProcess

RETHINK_EVERY = 8
"""Fits continue from the last one, and this often also start afresh, to escape a bad habit."""


@dataclass
class Memory:
    """The hyperparameters of one view of the results, by metric: objectives, then constraints."""

    settings: dict[str, Hyperparameters] = field(default_factory=dict)
    fits: int = 0
    told: int = 0
    """How many results there were at the last fit."""

    def dump(self) -> State:
        settings = {metric: learned.dump() for metric, learned in self.settings.items()}
        return {"settings": settings, "fits": self.fits, "told": self.told}

    @classmethod
    def load(cls, state: State) -> "Memory":
        settings = {metric: Hyperparameters.load(s) for metric, s in state["settings"].items()}
        return cls(settings, state["fits"], state["told"])


class Forecast:
    """Fitted to some rows of the history. All points here are rows of features."""

    def __init__(self, history: History, rows: Ints, centre: Floats, memory: Memory) -> None:
        self.history, self.centre, self.memory = history, centre, memory
        self.rows = rows[~history.failed[rows]]
        self._stale = memory.told != history.told
        memory.fits += self._stale
        memory.told = history.told

        self.objectives = [
            self._fit(f"objective {j}", self.rows, values[self.rows], history.errors[self.rows, j])
            for j, values in enumerate(history.objectives.T)
        ]
        self.limits = [limit for j in range(history.task.constraints) if (limit := self._limit(j))]
        self.failures = None
        if len(self.rows) < len(rows):
            self.failures = FailureModel(history.features[rows], history.failed[rows], centre)
        self._reached = self._levels(history.features[self.rows[history.feasible[self.rows]]])
        self._aim()

    def expect(self, pending: Floats) -> None:
        """Discount what the pending points are about to find out, and to achieve."""
        if not len(pending):
            return
        likely = pending[self.log_feasible(pending) > np.log(0.5)]
        self._reached = np.concatenate([self._reached, self._levels(likely)])
        for model in self.objectives + [limit.model for limit in self.limits]:
            model.expect(pending)
        self._aim()

    def score(self, points: Floats) -> Floats:
        """The log of the expected gain, counting nothing for an infeasible or failed run."""
        return self.log_gain(points) + self.log_feasible(points)

    def log_gain(self, points: Floats) -> Floats:
        if not len(self._reached):
            return np.zeros(len(points))
        if self._hypervolume is None:
            return log_expected_improvement(*self.objectives[0].predict(points), self.target)
        means, stds = np.array([m.heights(*m.predict(points)) for m in self.objectives]).T.swapaxes(
            0, 1
        )
        return self._hypervolume.log_expected(means, stds)

    def log_feasible(self, points: Floats) -> Floats:
        total = np.zeros(len(points))
        for limit in self.limits:
            total += log_probability_below(*limit.predict(points), 0.0)
        return total if self.failures is None else total + self.failures.log_success(points)

    def _levels(self, points: Floats) -> Floats:
        """Predicted objectives, on the scale on which gains are counted."""
        if len(self.objectives) == 1:
            return self.objectives[0].predict(points)[0][:, None]
        return np.array([m.heights(*m.predict(points))[0] for m in self.objectives]).T

    def _aim(self) -> None:
        self.target = float(self._reached[:, 0].min(initial=np.inf))
        several = len(self.objectives) > 1 and len(self._reached)
        self._hypervolume = HypervolumeGain(self._reached) if several else None

    def _limit(self, index: int) -> "Limit | None":
        values = self.history.constraints[self.rows, index]
        rows, values = self.rows[np.isfinite(values)], values[np.isfinite(values)]
        if len(np.unique(values)) < 2:
            return None
        # The warp tames a long upper tail, so a metric with a long lower one is turned over.
        sign = 1 if np.median(values) <= values.min() / 2 + values.max() / 2 else -1
        model = self._fit(f"constraint {index} {sign:+}", rows, sign * values, None)
        return Limit(model, sign, float(model.warp(np.zeros(1))[0]))

    def _fit(self, name: str, rows: Ints, values: Floats, errors: Floats | None) -> GaussianProcess:
        model = GaussianProcess(
            self.history.features[rows],
            values,
            self.centre,
            errors=errors,
            noisy=self.history.task.noisy,
            start=self.memory.settings.get(name),
            steps=WARM_STEPS if self._stale else 0,
            rethink=self.memory.fits % RETHINK_EVERY == 0,
        )
        self.memory.settings[name] = model.settings
        return model


@dataclass(frozen=True)
class Limit:
    """An outcome constraint, and where its limit lies on its model's scale."""

    model: GaussianProcess
    sign: int
    threshold: float

    def predict(self, points: Floats) -> tuple[Floats, Floats]:
        """How far beyond the limit: mean and standard deviation."""
        mean, std = self.model.predict(points)
        return self.sign * (mean - self.threshold), std

"""What a point is worth, going by the sources that are trusted."""

from copy import copy

import numpy as np

from askwell.optimizers.acquisition import improvement
from askwell.optimizers.acquisition.failures import FailureModel
from askwell.optimizers.acquisition.hypervolume import HypervolumeGain
from askwell.optimizers.bayesian.sources import tuning
from askwell.optimizers.bayesian.sources.findings import Findings
from askwell.optimizers.bayesian.sources.trust import Trust, Verdict
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.relation import Relation

CAUTION = 0.5
"""In standard deviations, from a limit."""

ACCEPTABLE = 0.2
"""In typical variations: a first feasible result may lie this far above the source's best."""

MOST_FAILURE_ROWS = 60


class Promise:
    """An `Acquisition`. All points here are rows of features.

    A metric with no trusted source is modelled from the level's own results, and has no say until
    there are two. `aims` is empty if that holds for an objective.
    """

    def __init__(self, trust: Trust, target: int, leader: Verdict, pending: Floats) -> None:
        task, own = trust.task, trust.findings[target]
        self._curves = bool(task.outputs)
        relations = [_relation(trust, target, metric) for metric in range(len(own.metrics))]
        self.aims = [aim for aim in relations[: task.objectives] if aim]
        if len(self.aims) < task.objectives:
            self.aims = []
        self._limits = [limit for limit in relations[task.objectives :] if limit]
        self.limit_count = len(self._limits)
        self.model_count = len(self.aims) + self.limit_count
        source = trust.findings[leader.source]
        self._failures = _failure_model(own)
        self._warnings = _failure_model(source)

        reached = own.features[own.feasible if task.noisy else own.leaders]
        if len(pending):
            reached = np.concatenate([reached, pending[self._log_chance(pending) > np.log(0.5)]])
        for relation in (*self.aims, *self._limits):
            relation.expect(pending)
        # Each run that leaves the session without a feasible result makes the next more careful.
        self._urgency = 1 if own.feasible.any() else 1 + len(own)
        self._level: float | None = None
        favourite = source.features[source.ranking[:1]]
        self._acceptable = float(self._losses(favourite, caution=1)[0]) + ACCEPTABLE
        self._hypervolume: HypervolumeGain | None = None
        if len(reached) and len(self.aims) > 1:
            # A dominated point at the far corner of the source's front keeps its ends in view.
            ends = np.concatenate([reached, source.features[source.leaders]])
            corner = self._forecasts(ends)[0].max(0)
            values = np.vstack([self._forecasts(reached)[0], corner])
            self._hypervolume = HypervolumeGain(values, wide=True)
        elif len(reached) and self.aims:
            self._level = float(self._losses(reached, caution=0).min())

    def score(self, points: Floats) -> Floats:
        return self._log_gain(points) + self._urgency * self._log_chance(points)

    def unlimited_score(self, points: Floats) -> Floats:
        return self._log_gain(points) + self._log_success(points)

    def cautious_excess(self, points: Floats) -> Floats:
        forecasts = ((*limit.forecast(points), limit.unit) for limit in self._limits)
        columns = [(mean[:, 0] + CAUTION * std) / unit for mean, std, unit in forecasts]
        return np.reshape(columns, (self.limit_count, len(points))).T

    def is_worthwhile(self, point: Floats) -> bool:
        if self._level is None and not self._hypervolume:
            return True
        if self._curves and self._level is not None:
            loss = self._losses(point[None], caution=0)[0]
            return bool(loss < (1 - tuning.LEAST_CURVE_GAIN) * self._level)
        return bool(self.score(point[None])[0] > np.log(tuning.LEAST_GAIN))

    def residuals(self, points: Floats) -> Floats:
        """Of a calibration, with the model's error as one more."""
        mean, doubt = self.aims[0].predict(points)
        return np.column_stack([mean, tuning.CURVE_CAUTION * doubt])

    def _log_gain(self, points: Floats) -> Floats:
        """In the objectives' typical variations. Until a result is feasible, doubt is no virtue."""
        if not self.aims:
            return np.zeros(len(points))
        if self._curves:
            return -np.log(self._losses(points, tuning.CURVE_CAUTION) + 1e-300)
        if self._hypervolume:
            return self._hypervolume.log_expected(*self._forecasts(points))
        if self._level is None:
            losses, blur = self._losses(points, caution=1), np.full(len(points), ACCEPTABLE)
            return improvement.log_expected_improvement(losses, blur, self._acceptable)
        mean, std = self._forecasts(points)
        return improvement.log_expected_improvement(mean[:, 0], std[:, 0], self._level)

    def _losses(self, points: Floats, caution: float) -> Floats:
        losses = np.zeros(len(points))
        for aim in self.aims:
            mean, doubt = aim.predict(points)
            if self._curves:
                return np.asarray((mean * mean).sum(1) + (caution * doubt) ** 2)
            losses += (mean[:, 0] + caution * doubt) / aim.unit
        return losses

    def _forecasts(self, points: Floats) -> tuple[Floats, Floats]:
        means, stds = zip(*(aim.forecast(points) for aim in self.aims), strict=True)
        units = np.array([aim.unit for aim in self.aims])
        doubts = np.column_stack(stds) / units
        hopes = _hope(doubts)
        return np.hstack(means) / units + tuning.SKEW * (doubts - hopes), tuning.STD_FACTOR * hopes

    def _log_chance(self, points: Floats) -> Floats:
        chance = self._log_success(points)
        for limit in self._limits:
            mean, std = (values.ravel() / limit.unit for values in limit.forecast(points))
            chance += improvement.log_probability_negative(
                mean, np.where(mean > 0, _hope(std), std)
            )
        return chance

    def _log_success(self, points: Floats) -> Floats:
        chance = np.zeros(len(points))
        if self._failures:
            chance += 4 * self._failures.log_success(points)
        if self._warnings:
            floor = np.log(tuning.SOURCE_FAILURE_FLOOR)
            chance += np.logaddexp(self._warnings.log_success(points), floor)
        return chance


def _hope(doubts: Floats) -> Floats:
    """A wide forecast is skewed: it leaves room for a far worse value, not for a far better one."""
    return doubts / np.hypot(1, doubts / tuning.LARGEST_HOPE)


def _relation(trust: Trust, target: int, metric: int) -> Relation | None:
    if leader := trust.leader(target, metric):
        return copy(leader.relation)  # it is about to be told of the pending points
    _, values = trust.evidence(target, metric)
    return trust.relation(None, target, metric) if (values != values[:1]).any() else None


def _failure_model(findings: Findings) -> FailureModel | None:
    if findings.failed.all() or not findings.failed.any():
        return None
    groups = findings.ranking[~findings.failed[findings.ranking]], np.flatnonzero(findings.failed)
    rows = np.concatenate([rows[:: 1 + len(rows) // MOST_FAILURE_ROWS] for rows in groups])
    features = findings.features[rows]
    return FailureModel(features, findings.failed[rows], features[0])

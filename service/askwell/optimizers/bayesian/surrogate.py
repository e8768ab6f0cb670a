"""Models of everything that is measured, joined into one score for a candidate."""

from dataclasses import dataclass

import numpy as np

from askwell.optimizers.acquisition import improvement
from askwell.optimizers.acquisition.failures import FailureModel
from askwell.optimizers.acquisition.hypervolume import HypervolumeGain
from askwell.optimizers.bayesian import tuning
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.bayesian.last_fits import LastFits
from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.gp.likelihood import ModelError
from askwell.optimizers.gp.model import WARM_STEPS, GaussianProcess
from askwell.optimizers.gp.priors import Shape
from askwell.optimizers.gp.warps import long_tail


@dataclass(frozen=True)
class Limit:
    """An outcome constraint, and where its limit lies on its model's scale."""

    model: GaussianProcess
    sign: int
    threshold: float

    def excess(self, points: Floats) -> tuple[Floats, Floats]:
        """How far beyond the limit: mean and standard deviation."""
        mean, std = self.model.predict(points)
        return self.sign * (mean - self.threshold), std


class Surrogate:
    """Fitted to some rows of the run. All points here are rows of features.

    `std_factor` multiplies the objective's uncertainty: fitted hyperparameters make it too small.
    """

    def __init__(
        self,
        known: KnownResults,
        rows: Ints,
        centre: Floats,
        fits: LastFits,
        *,
        std_factor: float = 1.0,
        shape: Shape = "any",
    ) -> None:
        self.known, self.centre, self.fits, self.std_factor = known, centre, fits, std_factor
        self._shape, self._stale = shape, fits.catch_up(known.told)
        succeeded = rows[~known.failed[rows]]
        feasible = rows[known.feasible[rows]]

        # A metric that has not varied has no model, and no say.
        objectives, constraints = range(known.task.objectives), range(known.task.constraints)
        self.objectives = [model for j in objectives if (model := self._objective(j, succeeded))]
        self.limits = [limit for j in constraints if (limit := self._limit(j, rows))]
        self.models = self.objectives + [limit.model for limit in self.limits]
        self.model_count, self.limit_count = len(self.models), len(self.limits)
        if not self.objectives and (len(feasible) or not self.limits):
            raise ModelError("it takes at least two different results")
        self.failures = None
        if len(succeeded) < len(rows):
            self.failures = FailureModel(known.features[rows], known.failed[rows], centre)

        if known.task.noisy and self.limits:  # a run may have met them by luck
            feasible = feasible[self._log_within_limits(known.features[feasible]) > np.log(0.5)]
        self._feasible = feasible
        self._reached = np.empty((0, len(self.objectives)))
        self._hypervolume: HypervolumeGain | None = None
        if len(feasible):
            self._reach(known.features[feasible])
        elif self.objectives and not known.inside.any():
            # Any run in today's domain will be its best, so it is the predicted value that counts.
            self._reach(known.features[succeeded], worst=True)
        self._aversion, self._blur = self._back_off()

    @property
    def favourite(self) -> int | None:
        """The feasible row at which the first objective is expected to be lowest."""
        if not len(self._feasible):
            return None
        return int(self._feasible[self._reached[: len(self._feasible), 0].argmin()])

    def front_runner(self, pending: Floats) -> int | None:
        """The best of the pending points that are likely to beat every result."""
        if not (len(pending) and len(self._feasible)):
            return None
        mean, std = self.objectives[0].predict(pending)
        at_worst = np.where(self._likely_feasible(pending), mean + std, np.inf)
        return int(at_worst.argmin()) if at_worst.min() < self._reached.min() else None

    def expect(self, pending: Floats) -> None:
        """Discount what the pending points are about to find out, and to achieve."""
        if not len(pending):
            return
        likely = pending[self._likely_feasible(pending)]
        if len(likely) and self.objectives:
            self._reach(likely)
        for model in self.models:
            model.expect(pending)

    def score(self, points: Floats) -> Floats:
        """The log of the expected gain, counting nothing for an infeasible or failed run.

        Until something is feasible, it is the log of the chance of that alone.
        """
        return self.unlimited_score(points) + self._log_within_limits(points)

    def unlimited_score(self, points: Floats) -> Floats:
        """The score if there were no outcome constraints."""
        gain = self._log_gain(points)
        return gain + self._aversion * self.failures.log_success(points) if self.failures else gain

    def cautious_excess(self, points: Floats) -> Floats:
        """(n, limits): at most 0 where a limit is likely to be met."""
        predictions = (limit.excess(points) for limit in self.limits)
        return np.column_stack([mean + tuning.CAUTION * std for mean, std in predictions])

    def is_hopeless(self, points: Floats) -> Bools:
        """Whether a limit is all but sure to be broken."""
        return np.asarray(self._log_within_limits(points) < np.log(tuning.HOPELESS))

    def worth(self, score: float) -> float:
        """A score in the objective's own units, in which two surrogates can be compared."""
        return score + self.objectives[0].log_unit if len(self._reached) else score

    def _log_gain(self, points: Floats) -> Floats:
        if not len(self._reached):
            return np.zeros(len(points))
        if self._hypervolume:
            return self._hypervolume.log_expected(*self._heights(points))
        model = self.objectives[0]
        mean, std = model.predict(points)
        doubt = np.maximum(self.std_factor * std, self._blur)
        gain = improvement.log_expected_improvement(mean, doubt, self._reached.min())
        if self.known.task.noisy:
            gain += improvement.log_worth_repeating(std, model.noise)
        return gain

    def _log_within_limits(self, points: Floats) -> Floats:
        chances = (improvement.log_probability_negative(*x.excess(points)) for x in self.limits)
        return sum(chances, np.zeros(len(points)))

    def _likely_feasible(self, points: Floats) -> Bools:
        log_chance = self._log_within_limits(points)
        if self.failures:
            log_chance += self.failures.log_success(points)
        return np.exp(log_chance) > 0.5

    def _back_off(self) -> tuple[float, float]:
        """How much failure counts against a point, and the least doubt about the objective.

        A sure model sees no gain at all on the safe side of the best result, and would try the
        failing side for ever. So after failures, being about as good as the best few is enough.
        """
        recent = int(self.known.failed[-tuning.RECENT :].sum())
        if not (self.failures and recent and len(self._reached)):
            return 1.0, 0.0
        leaders = np.sort(self._reached[:, 0])[: 1 + 2 * recent]
        return tuning.FAILURE_AVERSION * tuning.AVERSION_GROWTH**recent, float(np.ptp(leaders))

    def _heights(self, points: Floats) -> tuple[Floats, Floats]:
        """Means and deviations, each (n, objectives). Hypervolume is not the same after a warp."""
        means, stds = zip(*(m.heights(*m.predict(points)) for m in self.objectives), strict=True)
        return np.column_stack(means), np.column_stack(stds)

    def _reach(self, points: Floats, worst: bool = False) -> None:
        """Gains count from what is predicted at these points, so a lucky result sets no target."""
        several = len(self.objectives) > 1
        levels = self._heights(points)[0] if several else self.objectives[0].predict(points)[0]
        levels = levels.reshape(len(points), -1)
        self._reached = np.vstack([self._reached, levels.max(0) if worst else levels])
        if several:
            self._hypervolume = HypervolumeGain(
                self._reached, self.known.told % tuning.WIDE_EVERY == 0
            )

    def _objective(self, index: int, rows: Ints) -> GaussianProcess | None:
        rows = rows[~np.isnan(self.known.objectives[rows, index])]
        values, errors = self.known.objectives[rows, index], self.known.errors[rows, index]
        return self._fit(f"objective {index}", rows, values, errors) if _varies(values) else None

    def _limit(self, index: int, rows: Ints) -> Limit | None:
        rows = rows[np.isfinite(self.known.constraints[rows, index])]
        values = self.known.constraints[rows, index]
        if not _varies(values):
            return None
        sign = long_tail(values)
        model = self._fit(f"constraint {index} {sign:+}", rows, sign * values, None)
        return Limit(model, sign, float(model.warp(np.zeros(1))[0]))

    def _fit(self, name: str, rows: Ints, values: Floats, errors: Floats | None) -> GaussianProcess:
        bends = self._shape == "one basin" and not self.known.task.noisy
        model = GaussianProcess(
            self.known.features[rows],
            values,
            self.centre,
            errors=errors,
            noisy=self.known.task.noisy,
            shape=self._shape,
            groups=self.known.encode.groups,
            bendable=len(self.known.encode.ordered) if bends else 0,
            start=self.fits.settings.get(name),
            steps=WARM_STEPS if self._stale else 0,
            thorough=self.fits.thorough,
            restart=self.fits.restart_due,
        )
        self.fits.settings[name] = model.settings
        return model


def _varies(values: Floats) -> bool:
    return bool((values != values[:1]).any())

"""The order of a calibration: open, descend, measure the slopes, then look for a better fit."""

import logging

import numpy as np

from askwell.optimizers.bayesian import design
from askwell.optimizers.bayesian.auto import AutoOptions
from askwell.optimizers.bayesian.calibration import probes
from askwell.optimizers.bayesian.calibration.descent import Descent
from askwell.optimizers.bayesian.calibration.exploration import Overview
from askwell.optimizers.bayesian.calibration.runs import Runs
from askwell.optimizers.bayesian.search import MOST_PENDING
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import distances
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.gp.slopes import is_noise
from askwell.optimizers.protocol import Optimizer, Options, Results, State, Suggestions, Task

logger = logging.getLogger(__name__)

Suggestion = tuple[Floats, str]

FINISHED = 0.05
"""A gain in chi-square. The parameters are then within a quarter of a standard deviation."""

CLOSE, ROUGHNESS = 0.025, 4.0
"""Many close runs that bring nothing show a rough solver: each raises that gain by this factor."""

WORTHWHILE = 0.02
"""Of the sum of squares. While the residuals are not noise, smaller gains share their turn."""

NEAR_REPEAT, LARGE_GAIN = 1e-4, 0.1
"""A step as short as the first must promise the second."""

SIDE_GAIN, SAME_FIT = 0.15, 0.08
"""Another descent goes on while it promises this share of its lag, and keeps this far from fits."""

LIKENESS, WANING = 0.3, 0.85
"""What a scouting run needs for a descent to begin there, and its factor for each idle ask."""

PATIENCE = 2
"""Misses in a row that such a descent may have. Each teaches the model some slopes."""

SECOND_LOOK = 8
"""In asks: how often a finished fit is looked at again, in the light of newer runs."""


class Calibration(Optimizer):
    name = "auto"
    summary = "Gauss-Newton steps on Gaussian processes of the residuals, from several starts."
    citation = "askwell's own method, described in docs/calibration.md"
    options_type = AutoOptions
    fits_models = learns_from_all = True

    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        super().__init__(task, options, rng)
        assert isinstance(options, AutoOptions)
        self.leniency = options.tolerance / AutoOptions().tolerance
        self.runs = Runs.empty(task)
        self.asked = 0
        self.finished: list[int] = []
        """The rows at which descents ended."""
        self.scouts: list[int] = []
        """The tickets of runs far afield, from which no descent has begun."""
        self.side: list[int] = []
        """The tickets of the descent that is under way away from the best fit."""

    def ask(self, count: int, pending: Floats) -> Suggestions:
        points, origins = pending, list[str]()
        while len(origins) < count and len(points) < MOST_PENDING:
            point, origin = self._next(points)
            points = np.concatenate([points, point[None]])
            origins.append(origin)
            self.asked += 1
        if rest := count - len(origins):
            points = np.concatenate([points, self._fill(points, rest)])
            origins += ["spread"] * rest
            self.asked += rest
        tickets = np.arange(self.asked - count, self.asked)
        return Suggestions(points[len(pending) :], tickets, origins)

    def tell(self, results: Results) -> None:
        self.runs = self.runs.extended(results)

    def recall(self, residuals: Floats) -> None:
        self.runs = self.runs.recalled(residuals)

    def dump(self) -> State:
        progress = {"asked": self.asked, "finished": self.finished, "side": self.side}
        return progress | {"scouts": self.scouts, "runs": self.runs.dump()}

    def load(self, state: State) -> None:
        self.asked, self.runs = state["asked"], Runs.load(self.task, state["runs"])
        self.finished, self.side = list(state["finished"]), list(state["side"])
        self.scouts = list(state["scouts"])

    @np.errstate(all="ignore")
    def _next(self, pending: Floats) -> Suggestion:
        if (point := probes.opening_point(self.runs, pending, self.rng)) is not None:
            return point, "initial"
        found = None
        try:
            if len(self.runs.ranking) > 1:
                found = self._improve_best(pending) or self._look_elsewhere(pending)
        except FIT_ERRORS as error:
            logger.warning("No model could be fitted (%s): suggesting an unexplored point", error)
        return found or (self._fill(pending, 1)[0], "spread")

    def _improve_best(self, pending: Floats) -> Suggestion | None:
        runs, task = self.runs, self.task
        best = int(runs.ranking[0])
        if best in self.finished and self.asked % (2 if task.noisy else SECOND_LOOK):
            return None
        descent = Descent(runs, runs.neighbours(best), self.rng)
        least = self.leniency * np.clip(FINISHED / task.outputs, 1e-5, WORTHWHILE / 4)
        crowd = runs.gaps(descent.centre) < CLOSE
        misses = np.count_nonzero(crowd[best + 1 :])
        least *= ROUGHNESS ** np.clip(misses - task.domain.dimension + 1, 0, 4)
        exact = self.leniency > 0 and runs.is_exact(best)
        noise = exact or is_noise(runs.residuals[best])
        if task.noisy and descent.gain <= least:
            self._finish(best)
            return self._step(descent, pending, repeats=True)
        if descent.gain > min(least, LARGE_GAIN) and not (exact and runs.feasible[best]):
            hurry = noise or len(runs) > 0.8 * task.budget
            if descent.gain < WORTHWHILE and not hurry and self.asked % 3:
                return None
            if step := self._step(descent, pending):
                return step
            if len(pending):
                return None
        due = crowd.sum() <= 4 * task.domain.dimension and (noise or self.asked % SECOND_LOOK == 0)
        if due and (probe := probes.slope_probe(descent, pending)) is not None:
            return probe, "slope"
        self._finish(best)
        return None

    def _look_elsewhere(self, pending: Floats) -> Suggestion | None:
        if found := self._continue_side(pending):
            return found
        runs, overview = self.runs, Overview(self.runs, self.rng)
        rows = np.flatnonzero(np.isin(runs.tickets, self.scouts) & runs.whole)
        if len(rows) and (not len(pending) or np.isin(self.side, runs.tickets).all()):
            likeness = overview.likeness(rows)
            idle = self.asked - max(self.side, default=self.scouts[0])
            if likeness.max() > LIKENESS * WANING**idle:
                self.side = [int(runs.tickets[rows[likeness.argmax()]])]
                self.scouts.remove(self.side[0])
                if found := self._continue_side(pending):
                    return found
        if (point := overview.scout(pending)) is None:
            return None
        self.scouts = [*self.scouts[-MOST_PENDING:], self.asked]
        return point, "global"

    def _continue_side(self, pending: Floats) -> Suggestion | None:
        runs = self.runs
        own = np.isin(runs.tickets, self.side)
        rows = runs.ranking[own[runs.ranking]]
        if not len(rows) or rows[0] == runs.ranking[0] or rows[0] in self.finished:
            return None
        row, best = int(rows[0]), int(runs.ranking[0])
        found = None
        if own[row + 1 :].sum() <= PATIENCE:
            descent = Descent(runs, runs.neighbours(row), self.rng, rough=True)
            lag = 1 - (runs.misfits[best] / runs.misfits[row]) ** 2 if runs.feasible[best] else 0
            known = runs.gaps(descent.point)[[best, *self.finished]].min() < SAME_FIT
            if descent.gain > max(SIDE_GAIN * lag, WORTHWHILE) and not known:
                found = self._step(descent, pending)
        if found:
            self.side.append(self.asked)
        elif not len(pending):
            self._finish(row)
        return found

    def _step(self, descent: Descent, pending: Floats, repeats: bool = False) -> Suggestion | None:
        runs, point = self.runs, descent.point
        length = runs.gaps(point)[descent.row]
        if distances(runs.encode(point[None]), runs.encode(pending)).min(initial=9) <= length / 2:
            beside = probes.companion(descent, pending)
            return None if beside is None else (beside, "slope")
        gap = 1e-8 if descent.gain > LARGE_GAIN and length < NEAR_REPEAT else NEAR_REPEAT
        return (point, "local") if repeats or runs.gaps(point).min() > gap else None

    def _finish(self, row: int) -> None:
        self.finished = sorted({row, *self.finished})

    def _fill(self, pending: Floats, count: int) -> Floats:
        taken = np.concatenate([self.runs.points, pending])
        return design.fill(self.runs.encode, taken, count, self.rng)

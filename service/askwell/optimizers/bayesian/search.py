"""What all model-based searches share: the known, the first points, batches and fallbacks."""

import logging
from abc import abstractmethod
from collections import defaultdict

import numpy as np

from askwell.optimizers.bayesian import design, tuning
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.bayesian.last_fits import LastFits
from askwell.optimizers.bayesian.steps import Situation, Suggestion
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import Features
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.protocol import Optimizer, Options, Results, State, Suggestions, Task

logger = logging.getLogger(__name__)

MOST_PENDING = 32
"""With more runs out than this, a model has little to add, and points are only spread out."""


class ModelSearch(Optimizer):
    fits_models = learns_from_all = True
    state_version = 2

    def __init__(self, task: Task, options: Options, rng: np.random.Generator) -> None:
        super().__init__(task, options, rng)
        self.features = Features(task.domain, task.context)
        self.known = KnownResults.empty(task)
        self.fits: defaultdict[str, LastFits] = defaultdict(LastFits)
        self.asked = 0

    @abstractmethod
    def suggest(self, situation: Situation) -> Suggestion | None:
        """One point chosen with a model, or None if no untried point was found."""

    def ask(self, count: int, pending: Floats) -> Suggestions:
        points, origins = pending, list[str]()
        while len(origins) < count and len(points) < MOST_PENDING:
            suggestion = self._next(Situation(self.known, points, self.features, self.rng))
            points = np.concatenate([points, suggestion.point[None]])
            origins.append(suggestion.origin)
            self.asked += 1
        if rest := count - len(origins):
            taken = np.concatenate([self.known.points, points])
            points = np.concatenate([points, design.fill(self.features, taken, rest, self.rng)])
            origins += ["spread"] * rest
            self.asked += rest
        return Suggestions(
            points[len(pending) :], np.arange(self.asked - count, self.asked), origins
        )

    def tell(self, results: Results) -> None:
        self.known = self.known.extended(results)

    def dump(self) -> State:
        fits = {view: fits.dump() for view, fits in self.fits.items()}
        return {"asked": self.asked, "known": self.known.dump(), "fits": fits}

    def load(self, state: State) -> None:
        self.asked = state["asked"]
        self.known = KnownResults.load(self.task, state["known"])
        self.fits.clear()
        self.fits.update({view: LastFits.load(s) for view, s in state["fits"].items()})

    def upgrade(self, state: State, version: int) -> State:
        """Version 1 had another kernel, so its fits start afresh."""
        return state | {"known": KnownResults.upgrade(self.task, state["history"]), "fits": {}}

    def _next(self, situation: Situation) -> Suggestion:
        known, taken = self.known, situation.taken
        if (opening := design.opening_point(situation, self.asked)) is not None:
            return Suggestion(opening, "initial")
        if design.is_featureless(known):
            return Suggestion(design.fill(self.features, taken, 1, self.rng)[0], "spread")
        if len(taken) and len(taken) % tuning.UNTRIED_EVERY == 0:
            best = known.points[known.ranking[0]]
            if (untried := design.untried_choice(self.features, taken, best)) is not None:
                return Suggestion(untried, "untried")
        try:
            with np.errstate(all="ignore"):
                suggestion = self.suggest(situation)
        except FIT_ERRORS as error:
            logger.warning("No model could be fitted (%s): suggesting an unexplored point", error)
            self.fits.clear()
            suggestion = None
        return suggestion or Suggestion(
            design.fill(self.features, taken, 1, self.rng)[0], "fallback"
        )

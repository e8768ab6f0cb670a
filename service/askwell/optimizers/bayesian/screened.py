"""Sigmoid JADE with a model that picks each trial vector from many."""

import logging

import numpy as np

from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.bayesian.last_fits import LastFits
from askwell.optimizers.bayesian.search import MOST_PENDING
from askwell.optimizers.bayesian.steps import SAME_POINT, local_surrogate
from askwell.optimizers.domain import Floats
from askwell.optimizers.evolution.variants.jade_sigmoid import SigmoidJade
from askwell.optimizers.gp.features import Features, distances
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.protocol import Results, State, Suggestions

logger = logging.getLogger(__name__)

CANDIDATES = 400


class ScreenedJade(SigmoidJade):
    name = "jade-screened"
    summary = "Sigmoid JADE that runs only the most promising of many trial vectors, by a model."
    citation = (
        "Screening as in Liu, Zhang and Gielen (2014), A Gaussian process surrogate model assisted "
        "evolutionary algorithm for medium scale expensive optimization problems"
    )
    fits_models = True
    state_version = 2

    def setup(self) -> None:
        super().setup()
        self.seen, self.fits = KnownResults.empty(self.task), LastFits()

    def ask(self, count: int, pending: Floats) -> Suggestions:
        if self.generation:  # before the first, results wait to found the population
            self.absorb()  # a trial that has won serves as a parent at once
        member = self.next_parent()
        if member is None or len(pending) >= MOST_PENDING:
            return super().ask(count, pending)
        candidates = self.draw_trials(np.full(CANDIDATES, member))
        try:
            scores = self._scores(candidates.points, pending)
        except FIT_ERRORS as error:
            logger.warning("No model could be fitted (%s): suggesting an unscreened trial", error)
            self.fits = LastFits()
        else:
            self.substitute(candidates, int(scores.argmax()))
        return super().ask(1, pending)

    def tell(self, results: Results) -> None:
        super().tell(results)
        self.seen = self.seen.extended(results)

    def dump(self) -> State:
        return super().dump() | {"seen": self.seen.dump(), "fits": self.fits.dump()}

    def load(self, state: State) -> None:
        super().load(state)
        self.seen = KnownResults.load(self.task, state["seen"])
        self.fits = LastFits.load(state["fits"])

    def upgrade(self, state: State, version: int) -> State:
        seen = KnownResults.upgrade(self.task, state["seen"])
        return state | {"seen": seen, "fits": LastFits().dump()}

    @np.errstate(all="ignore")
    def _scores(self, candidates: Floats, pending: Floats) -> Floats:
        features, snapped = Features(self.domain, self.task.context), self.domain.snap(candidates)
        surrogate = local_surrogate(self.seen, self.fits)
        surrogate.expect(features(pending))
        encoded = features(snapped)
        taken = np.concatenate([self.seen.features, features(pending)])
        valid = (self.domain.excess(snapped) <= 0).all(1)
        valid &= distances(encoded, taken).min(1) > SAME_POINT
        return np.where(valid, np.nan_to_num(surrogate.score(encoded), nan=-np.inf), -np.inf)

"""The members, and the ways in which they are replaced."""

import numpy as np

from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.evolution.scoring import VACANT, Scores, has_result
from askwell.optimizers.evolution.state import Stateful
from askwell.optimizers.evolution.trials import NO_PARENT, Outcome, Settings, Trials, rows_of


class Population(Stateful):
    remembered = ("points", "scores", "traits")

    def __init__(self, points: Floats, traits: Settings) -> None:
        self.points = points
        self.scores: Scores = np.full(len(points), VACANT)
        self.traits = traits
        """Settings that each member carries, such as jDE's F and CR."""

    def __len__(self) -> int:
        return len(self.scores)

    @property
    def best(self) -> int:
        return int(self.scores.argmin())

    @property
    def ranking(self) -> Ints:
        return self.scores.argsort(kind="stable")

    @property
    def vacant(self) -> Ints:
        return np.flatnonzero(~has_result(self.scores))

    def select(self, trials: Trials, scores: Scores, ties_win: bool | Bools) -> Outcome:
        """Let each trial challenge its parent. Of several with one parent, only the best does."""
        parents = trials.parents
        old_points, old_scores = self.points.take(parents, axis=0), self.scores[parents]
        won = improved = scores < old_scores
        if ties_win is not False:
            won = improved | ((scores == old_scores) & ties_win)
        if len(set(parents.tolist())) < len(parents):
            won = won & _best_of_siblings(parents, scores)
            improved = improved & won
        (winners,) = won.nonzero()
        if len(winners):
            places = parents[winners]
            self.points[places] = trials.points.take(winners, axis=0)
            self.scores[places] = scores[winners]
        return Outcome(parents, trials.settings, scores, old_points, old_scores, won, improved)

    def admit(self, points: Floats, scores: Scores) -> None:
        """Keep the best among members and newcomers. The members that stay keep their places."""
        newcomers = scores.argsort(kind="stable")[: len(self)]
        places = self.ranking[::-1][: len(newcomers)]
        better = scores[newcomers] < self.scores[places]
        self.points[places[better]] = points[newcomers[better]]
        self.scores[places[better]] = scores[newcomers[better]]

    def shrink(self, size: int) -> Ints:
        """Delete the worst members. Returns each old member's new place, or `NO_PARENT`."""
        kept = np.sort(self.ranking[:size])
        places = np.full(len(self), NO_PARENT)
        places[kept] = np.arange(size)
        self.points, self.scores = self.points[kept], self.scores[kept]
        self.traits = rows_of(self.traits, kept)
        return places


def _best_of_siblings(parents: Ints, scores: Scores) -> Bools:
    order = scores.argsort(kind="stable")
    _, first = np.unique(parents[order], return_index=True)
    best = np.zeros(len(parents), dtype=np.bool_)
    best[order[first]] = True
    return best

"""Trial vectors on their way out, and what became of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from askwell.optimizers.domain import Bools, Floats, Ints
from askwell.optimizers.evolution.scoring import Scores, gains

Settings = dict[str, NDArray[Any]]
"""What each trial was made with, by name: always "F" and "CR", and whatever a variant adds."""

NO_PARENT = -1
"""The parent of a point that challenges the worst member, whichever that is."""

EVOLVED = "evolved"


def rows_of(settings: Settings, rows: Ints | Bools | slice) -> Settings:
    return {name: column[rows] for name, column in settings.items()}


@dataclass(slots=True)
class Trials:
    parents: Ints
    """(n,), the place in the population that each trial challenges."""
    points: Floats
    """(n, d)"""
    settings: Settings
    """Empty unless the origin is `EVOLVED`."""
    origin: str = EVOLVED

    def __len__(self) -> int:
        return len(self.parents)

    def __getitem__(self, rows: Ints | Bools) -> "Trials":
        settings = rows_of(self.settings, rows)
        return Trials(self.parents[rows], self.points[rows], settings, self.origin)

    def run_at(self, rows: Ints | slice, points: Floats) -> "Trials":
        """Some of the trials, at the points that were really evaluated."""
        return Trials(self.parents[rows], points, rows_of(self.settings, rows), self.origin)

    @classmethod
    def without_parents(cls, points: Floats, origin: str) -> "Trials":
        return cls(np.full(len(points), NO_PARENT), points, {}, origin)

    @classmethod
    def join(cls, parts: Sequence["Trials"]) -> "Trials":
        """Concatenate trials of one origin."""
        first = parts[0]
        return cls(
            np.concatenate([part.parents for part in parts]),
            np.concatenate([part.points for part in parts]),
            {key: np.concatenate([part.settings[key] for part in parts]) for key in first.settings},
            first.origin,
        )


@dataclass(slots=True)
class Outcome:
    """Trials after selection, from which a variant learns. One row for each trial."""

    parents: Ints
    settings: Settings
    scores: Scores
    parent_points: Floats
    """The parents as they were before selection."""
    parent_scores: Scores
    won: Bools
    """The trial took its parent's place."""
    improved: Bools
    """It won, and not by a tie."""

    def __getitem__(self, rows: Ints | Bools) -> "Outcome":
        return Outcome(
            self.parents[rows],
            rows_of(self.settings, rows),
            self.scores[rows],
            self.parent_points[rows],
            self.parent_scores[rows],
            self.won[rows],
            self.improved[rows],
        )

    @property
    def gains(self) -> Floats:
        return gains(self.parent_scores, self.scores)

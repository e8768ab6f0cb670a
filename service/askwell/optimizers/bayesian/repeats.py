"""Running a point again, which is the only way to tell noise from a rugged landscape."""

import numpy as np

from askwell.optimizers.bayesian.history import History
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import distances

REPEAT_EVERY = 15
MOST_RUNS_AT_A_POINT = 3


def is_due(history: History, pending: Floats, row: int, same: float) -> bool:
    """Whether to run a row's point again. `pending` are features, and `same` is a distance.

    Repeats that users made themselves count, and told errors make them needless. Trade-offs have
    no single favourite to confirm.
    """
    task = history.task
    if not task.noisy or task.objectives > 1 or not np.isnan(history.errors[row, 0]):
        return False
    taken = np.concatenate([history.features, pending])
    together = distances(taken, taken) <= same
    repeats = np.asarray(np.tril(together, -1).any(1))
    owed = repeats.sum() < len(taken) // REPEAT_EVERY
    # After an import many are owed, and paying at once would eat a small budget.
    recent = repeats[1 - REPEAT_EVERY :].any()
    return bool(owed and not recent and together[row].sum() < MOST_RUNS_AT_A_POINT)

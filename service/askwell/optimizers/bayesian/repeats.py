"""Running a point again, which is the only way to tell noise from a rugged landscape."""

import numpy as np

from askwell.optimizers.bayesian import tuning
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.domain import Floats
from askwell.optimizers.gp.features import distances


def is_due(known: KnownResults, pending: Floats, row: int, same: float) -> bool:
    """Whether to run a row's point again. `pending` are features, and `same` is a distance.

    Repeats that users made themselves count, and told errors make them needless. Trade-offs have
    no single favourite to confirm.
    """
    task = known.task
    if not task.noisy or task.objectives > 1 or not np.isnan(known.errors[row, 0]):
        return False
    taken = np.concatenate([known.features, pending])
    together = distances(taken, taken) <= same
    repeats = np.asarray(np.tril(together, -1).any(1))
    owed = repeats.sum() < len(taken) // tuning.REPEAT_EVERY
    # After an import many are owed, and paying at once would eat a small budget.
    recent = repeats[1 - tuning.REPEAT_EVERY :].any()
    return bool(owed and not recent and together[row].sum() < tuning.MOST_RUNS_AT_A_POINT)

"""Where to look, and where to begin another descent, once the best fit is finished."""

import numpy as np

from askwell.optimizers.bayesian.calibration.descent import Descent
from askwell.optimizers.bayesian.calibration.runs import Runs
from askwell.optimizers.domain import Floats, Ints
from askwell.optimizers.gp.features import distances, spread_out

POOL, LARGEST_MODEL = 100, 48

GAP = 0.1
"""A scouting run keeps this far from every other."""

HOPEFUL_SHARE = 0.25
"""Of scouting runs go where the model hopes for most. The others go where it knows least."""

OPPOSITE = 0.5
"""What a shape counts for if it is upside down, as with a wrong phase."""


class Overview:
    """A rough model of the whole box."""

    def __init__(self, runs: Runs, rng: np.random.Generator) -> None:
        self.runs, self.rng = runs, rng
        best, others = np.split(runs.tame(runs.ranking), [1])
        spread = spread_out(runs.features[others], LARGEST_MODEL - 1, runs.features[best])
        self._wide = Descent(runs, np.concatenate([best, others[spread]]), rng, rough=True)

    def scout(self, pending: Floats) -> Floats | None:
        runs, rng, model = self.runs, self.rng, self._wide.model
        domain, encode = runs.task.domain, runs.encode
        pool = domain.sample(POOL, rng)
        # Often only a frequency or a position is wrong, and the other parameters are about right.
        kept = rng.random(pool.shape) < 0.5
        kept[::2] = False
        pool = domain.repair(np.where(kept, self._wide.centre, pool), rng)
        taken = np.concatenate([runs.features, encode(pending)])
        gaps = distances(encode(pool), taken).min(1)
        pool = pool[gaps > min(GAP, gaps.max() / 2)]
        if not len(pool):
            return None
        features = encode(pool)
        if rng.random() < HOPEFUL_SHARE:
            cost = np.sqrt(model.sum_of_squares(features)) - model.doubt(features)
        else:
            metric = model.scales**2
            cost = -distances(features * metric, taken * metric).min(1)
        return np.asarray(pool[np.lexsort((cost, self._wide.limits(pool).clip(0).sum(1)))[0]])

    def likeness(self, rows: Ints) -> Floats:
        """How much of the best fit's residuals has the shape of each run's difference from it.

        A run with the right frequency and the wrong size has a poor misfit, but a high likeness.
        What the best fit's own slopes could explain counts for nothing.
        """
        runs, model = self.runs, self._wide.model
        best = runs.residuals[self._wide.row]
        shapes = np.vstack([best, runs.residuals[rows] - best])
        if runs.task.outputs > 2 * len(model.anchor):
            slopes = np.linalg.qr(model.slopes(np.eye(len(model.anchor))).T)[0]
            shapes -= shapes @ slopes @ slopes.T
        shapes /= np.linalg.norm(shapes, axis=1, keepdims=True).clip(1e-150)
        cosines = -shapes[1:] @ shapes[0]
        return np.asarray(cosines**2 * np.where(cosines > 0, 1, OPPOSITE))

"""How much better the result may still get, whichever algorithm chose the points."""

import numpy as np

from askwell.optimizers.bayesian import tuning
from askwell.optimizers.bayesian.calibration.prospect import remaining_misfit
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.bayesian.last_fits import LastFits
from askwell.optimizers.bayesian.steps import Situation, global_step, local_step
from askwell.optimizers.gp.features import Features
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.other_basins import gain_in_other_basins
from askwell.optimizers.protocol import Results, Task


def remaining_gain(task: Task, results: Results) -> float:
    """A further gain in the first objective, in its units, that is unlikely to be exceeded.

    It is infinite while it is too early to say, and with several objectives.
    """
    if task.outputs and results.residuals is not None:
        return remaining_misfit(task, results)
    signs = signs_of_gain(task, results)
    if signs is None:
        return np.inf
    feasible = results.within(task.domain) & (results.constraints <= 0).all(1)
    best = int(np.nanargmin(np.where(feasible, results.objectives[:, 0], np.nan)))
    try:
        with np.errstate(all="ignore"):
            unseen = gain_in_other_basins(task, results, best)
    except FIT_ERRORS:
        return np.inf
    return max(float(np.dot(signs, tuning.GAIN_WEIGHTS)), unseen)


@np.errstate(all="ignore")
def signs_of_gain(task: Task, results: Results) -> tuple[float, float, float] | None:
    """What the latest runs gained, and what one more promises: beside the best, and elsewhere."""
    known = KnownResults.empty(task).extended(results)
    window = task.domain.dimension + tuning.GAIN_WINDOW
    losses = np.where(known.feasible, known.objectives[:, 0], np.inf)
    if task.objectives > 1 or len(losses) < 2 * window or not known.feasible[:-window].any():
        return None
    features = Features(task.domain, task.context)
    situation = Situation(known, known.points[:0], features, np.random.default_rng(0), False)
    gap = tuning.GLOBAL_GAP * situation.diagonal
    try:
        near = local_step(situation, LastFits(thorough=True))
    except FIT_ERRORS:  # a plateau around the best
        near = None
    try:
        far = global_step(
            situation,
            LastFits(thorough=True),
            gap=gap,
            std_factor=tuning.GLOBAL_STD_FACTOR,
            shape="many basins",
        )
    except FIT_ERRORS:
        return None
    beside, elsewhere = (float(np.exp(step.log_gain)) if step else 0.0 for step in (near, far))
    return losses[:-window].min() - losses.min(), beside, elsewhere

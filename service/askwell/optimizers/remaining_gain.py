"""How much better the result may still get, whichever algorithm chose the points."""

import numpy as np

from askwell.optimizers.bayesian import tuning
from askwell.optimizers.bayesian.calibration.prospect import remaining_misfit
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.bayesian.last_fits import LastFits
from askwell.optimizers.bayesian.steps import Situation, global_step, local_step
from askwell.optimizers.gp.features import Features
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.hills import has_hill
from askwell.optimizers.protocol import Results, Task


def remaining_gain(task: Task, results: Results) -> float:
    """A further gain in the first objective, in its units, that is unlikely to be exceeded.

    It cannot foresee a basin that no run has come near. It is infinite while it is too early to
    say, and with several objectives.
    """
    if task.outputs and results.residuals is not None:
        return remaining_misfit(task, results)
    try:
        with np.errstate(all="ignore"):
            signs = _signs_of_gain(task, results)
            if signs is None:
                return np.inf
            far = tuning.FAR_STEPS_AMONG_HILLS if has_hill(task, results) else tuning.FAR_STEPS
    except FIT_ERRORS:
        return np.inf
    return float(np.dot(signs, [1, tuning.NEAR_STEPS, far]))


def _signs_of_gain(task: Task, results: Results) -> tuple[float, float, float] | None:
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
    far = global_step(
        situation,
        LastFits(thorough=True),
        gap=gap,
        std_factor=tuning.GLOBAL_STD_FACTOR,
        shape="many basins",
    )
    beside, elsewhere = (float(np.exp(step.log_gain)) if step else 0.0 for step in (near, far))
    return losses[:-window].min() - losses.min(), beside, elsewhere

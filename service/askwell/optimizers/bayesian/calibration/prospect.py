"""How much lower a calibration's misfit may still get."""

import numpy as np

from askwell.optimizers.bayesian.calibration.descent import Descent
from askwell.optimizers.bayesian.calibration.runs import Runs
from askwell.optimizers.gp.likelihood import FIT_ERRORS
from askwell.optimizers.gp.slopes import is_noise, serial_correlation
from askwell.optimizers.protocol import Results, Task

FEWEST_FOR_NOISE = 30
"""With fewer residuals, a wrong fit can pass for noise."""

FRUITLESS_PER_AXIS = 12
"""After this many runs without a gain, residuals that are not noise are put down to the model."""

CAUTION = 3


@np.errstate(all="ignore")
def remaining_misfit(task: Task, results: Results) -> float:
    """A further fall of the misfit that is unlikely to be exceeded. Infinite if it is too early."""
    runs, size = Runs.of(task, results), task.domain.dimension + 1
    if len(runs.ranking) <= size or not runs.feasible[best := int(runs.ranking[0])]:
        return np.inf
    try:
        promised = Descent(runs, runs.neighbours(best), np.random.default_rng(0)).gain
    except FIT_ERRORS:
        return np.inf
    misfit, residuals = runs.misfits[best], runs.residuals[best]
    reached = np.flatnonzero(runs.feasible & (runs.misfits <= 1.02 * misfit))[0]
    if len(runs) - reached > FRUITLESS_PER_AXIS * size:
        hidden = 0.0
    elif task.outputs < FEWEST_FOR_NOISE:
        hidden = 1.0
    else:  # any fit might remove what neighbours have in common, but none can remove noise
        alike = max(serial_correlation(residuals), 0)
        hidden = min(alike, size / task.outputs) if is_noise(residuals) else alike
    return float(misfit * (1 - np.sqrt(1 - np.clip(max(CAUTION * promised, hidden), 0, 1))))

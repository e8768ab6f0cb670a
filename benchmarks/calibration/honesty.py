"""Whether the stated uncertainty is right: against certified values, and over fresh noise."""

import numpy as np

from askwell.optimizers.domain import Box
from askwell.optimizers.fit_uncertainty import Group, Uncertainty, uncertainty
from askwell.optimizers.protocol import NO_TICKET, Task
from benchmarks.calibration import methods
from benchmarks.calibration.case import Case, Runs
from benchmarks.calibration.nist import Dataset


def calibrated(case: Case, budget: int, seed: int) -> tuple[Runs, Uncertainty]:
    """`auto` spends the whole budget, and is told no sigma."""
    runs = methods.run("auto", Runs(case, budget, stop_when_fitted=False), seed)
    tickets, outputs = np.full(budget, NO_TICKET), len(case.measured)
    results = methods.results_of(tickets, np.array(runs.points), np.array(runs.residuals))
    task = Task(Box.unit(case.dimension), budget, outputs=outputs, measured=case.measured)
    best = int(np.nanargmin(results.objectives))
    return runs, uncertainty(task, results, best, [Group(outputs, has_sigma=False)])


def coverage(case: Case, budget: int, seed: int) -> dict[str, object]:
    runs, found = calibrated(case, budget, seed)
    holds = (found.low <= case.truth) & (case.truth <= found.high)
    return {
        "fitted": int(runs.needed is not None),
        "parameters": case.dimension,
        "held": int(holds.sum()),
        "determined": int(found.determined.sum()),
        "determined_held": int((holds & found.determined).sum()),
    }


def against_certified(dataset: Dataset, budget: int, instance: int) -> dict[str, object]:
    """`factor` is that of the parameter whose standard deviation is farthest off."""
    case = dataset.case(instance)
    runs, found = calibrated(case, budget, instance)
    ratios = found.deviations * [r.high - r.low for r in case.ranges] / dataset.deviations
    factor = float(np.exp(np.abs(np.log(ratios)).max()))
    return {"fitted": int(runs.needed is not None), "factor": factor}

"""The cost of an ask with 10,000 measured points, beside one that sees only the misfit."""

import json
import time
from dataclasses import replace

import numpy as np

from askwell.optimizers import registry
from askwell.optimizers.domain import Box, Floats
from askwell.optimizers.protocol import Task
from benchmarks.calibration.case import Family, Range
from benchmarks.calibration.methods import results_of

TIME = np.linspace(0, 1, 10_000)
RUNS = 60


def logged_cooling(first: float, fast: float, second: float, slow: float, level: float) -> Floats:
    return first * np.exp(-fast * TIME) + second / (1 + slow * TIME) + level


FAMILY = Family(logged_cooling, (Range(1, 5), Range(8, 40), Range(1, 5), Range(1, 8), Range(0, 1)))


def seconds_per_ask(instance: int) -> dict[str, object]:
    """Mean CPU time to restore, tell, ask and save, as the service does. The two take turns."""
    case = FAMILY.case(instance)
    scalar = Task(Box.unit(case.dimension), RUNS)
    tasks = {"scalar": scalar, "curves": replace(scalar, outputs=len(TIME), measured=case.measured)}
    searches = {name: registry.create("auto", task, {}, instance) for name, task in tasks.items()}
    residuals = {name: np.empty((RUNS, len(TIME))) for name in tasks}
    seconds = dict.fromkeys(tasks, 0.0)
    for run in range(RUNS):
        for name, task in tasks.items():
            began = time.process_time()
            state = json.loads(json.dumps(registry.save(searches[name])))
            searches[name] = search = registry.restore("auto", task, {}, state)
            search.recall(residuals[name][:run])
            asked = search.ask(1, np.empty((0, case.dimension)))
            residuals[name][run] = case.residuals(asked.points[0])
            search.tell(results_of(asked.tickets, asked.points, residuals[name][[run]]))
            seconds[name] += time.process_time() - began
    return {name: total / RUNS for name, total in seconds.items()}

"""CPU time per evaluation of `de` and `jade`, side by side with SciPy's differential evolution.

python -m benchmarks.evolution_speed
"""

import statistics
import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.optimize import differential_evolution

from askwell.optimizers import registry
from askwell.optimizers.domain import Box, Floats
from askwell.optimizers.protocol import Task
from benchmarks.papers.functions.common import sphere
from benchmarks.papers.running import evaluate

DIMENSION, POPULATION, GENERATIONS, ROUNDS = 50, 100, 200, 9
BOX = Box(np.full(DIMENSION, -100), np.full(DIMENSION, 100))
TARGETS = {"de": 1.0, "jade": 1.5}
"""The most that each may cost, as a multiple of SciPy's time."""


def run_askwell(name: str, seed: int) -> int:
    task = Task(BOX, POPULATION * GENERATIONS)
    optimizer = registry.create(name, task, {"population": POPULATION}, seed)
    return evaluate(optimizer, sphere, task.budget).evaluations


def run_scipy(seed: int) -> int:
    """With the settings of `de`: rand/1/bin, F = 0.5 and CR = 0.9."""
    evaluations = 0

    def counted(columns: Floats) -> Floats:
        nonlocal evaluations
        evaluations += columns.shape[1]
        return sphere(columns.T)

    differential_evolution(
        counted,
        list(zip(BOX.lower, BOX.upper, strict=True)),
        strategy="rand1bin",
        mutation=0.5,
        recombination=0.9,
        popsize=POPULATION // DIMENSION,
        maxiter=GENERATIONS - 1,
        init="random",
        tol=0,
        polish=False,
        vectorized=True,
        updating="deferred",
        rng=seed,
    )
    return evaluations


def microseconds_per_evaluation(run: Callable[[int], int], seed: int) -> float:
    start = time.process_time()
    evaluations = run(seed)
    return 1e6 * (time.process_time() - start) / evaluations


def main() -> int:
    runs: dict[str, Callable[[int], int]] = {"scipy": run_scipy}
    runs |= {name: partial(run_askwell, name) for name in TARGETS}
    # In turns, so that a busy machine slows all of them alike.
    rounds = [
        {name: microseconds_per_evaluation(run, seed) for name, run in runs.items()}
        for seed in range(ROUNDS)
    ]
    missed = False
    for name in runs:
        cost = statistics.median(times[name] for times in rounds)
        ratio = statistics.median(times[name] / times["scipy"] for times in rounds)
        target = f" (at most {TARGETS[name]})" if name in TARGETS else ""
        print(f"{name:6}{cost:6.2f} µs an evaluation, {ratio:.2f} times SciPy's{target}")
        missed |= ratio > TARGETS.get(name, ratio)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())

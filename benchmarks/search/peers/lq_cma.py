"""CMA-ES with a linear-quadratic surrogate (pycma), with restarts."""

import cma

from benchmarks.search.peers.baselines import starting_points
from benchmarks.search.run import Run

INITIAL_STEP = 0.2


def lq_cma(run: Run) -> None:
    run.evaluate(run.problem.centre)  # CMA-ES samples around its start, never at it
    for start in starting_points(run):
        options = {"seed": run.seed, "bounds": [0, 1], "verbose": -9}
        cma.fmin_lq_surr2(run.evaluate_unit, start, INITIAL_STEP, options)

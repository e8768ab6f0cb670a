"""Bayesian adaptive direct search (PyBADS), with restarts."""

import numpy as np
from pybads import BADS

from benchmarks.search.peers.baselines import starting_points
from benchmarks.search.run import Run


def bads(run: Run) -> None:
    hard_and_plausible_bounds = [np.full(run.problem.dim, edge) for edge in (0.0, 1.0, 0.05, 0.95)]
    for start in starting_points(run):
        options = {"random_seed": run.seed, "uncertainty_handling": False, "display": "off"}
        BADS(run.evaluate_unit, start, *hard_and_plausible_bounds, options=options).optimize()

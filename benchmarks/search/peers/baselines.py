"""The peers that need only numpy and scipy."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import differential_evolution, minimize

from benchmarks.search.problem import Vector
from benchmarks.search.run import Run


def starting_points(run: Run) -> Iterator[Vector]:
    """For local methods, which stop early: the centre, then random restarts without end."""
    yield np.full(run.problem.dim, 0.5)
    rng = np.random.default_rng(run.seed)
    while True:
        yield rng.uniform(0.1, 0.9, run.problem.dim)


def random_search(run: Run) -> None:
    run.evaluate(run.problem.centre)
    for shares in np.random.default_rng(run.seed).random((run.budget - 1, run.problem.dim)):
        run.evaluate_unit(shares)


def cobyqa(run: Run) -> None:
    cube = [(0, 1)] * run.problem.dim
    radii = {"initial_tr_radius": 0.2, "final_tr_radius": 1e-7}
    for start in starting_points(run):
        minimize(run.evaluate_unit, start, method="COBYQA", bounds=cube, options=radii)


def scipy_de(run: Run) -> None:
    dim = run.problem.dim
    differential_evolution(
        run.evaluate_unit,
        bounds=[(0, 1)] * dim,
        x0=np.full(dim, 0.5),
        popsize=5,  # per dimension: the default 15 leaves no budget for a second generation
        tol=0,
        polish=False,
        rng=run.seed,
    )

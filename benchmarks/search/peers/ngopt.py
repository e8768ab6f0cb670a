"""Nevergrad's NGOpt, which picks an optimiser for the budget and dimension."""

import nevergrad
import numpy as np

from benchmarks.search.run import Run


def ngopt(run: Run) -> None:
    centre = np.full(run.problem.dim, 0.5)
    run.evaluate_unit(centre)
    cube = nevergrad.p.Array(init=centre, lower=0, upper=1)
    cube.random_state.seed(run.seed)
    optimizer = nevergrad.optimizers.NGOpt(cube, budget=run.budget - 1)
    while optimizer.num_tell < optimizer.budget:
        candidate = optimizer.ask()
        optimizer.tell(candidate, run.evaluate_unit(candidate.value))

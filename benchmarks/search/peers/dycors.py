"""Dynamic coordinate search on a radial basis function surrogate (pySOT)."""

import numpy as np
from poap.controller import SerialController
from pySOT import experimental_design, optimization_problems, strategy, surrogate

from benchmarks.search.run import Run


def dycors(run: Run) -> None:
    np.random.seed(run.seed)  # noqa: NPY002 - pySOT draws from numpy's global generator
    dim = run.problem.dim
    cube = optimization_problems.OptimizationProblem()
    vars(cube).update(
        dim=dim, lb=np.zeros(dim), ub=np.ones(dim), cont_var=np.arange(dim), int_var=np.array([])
    )
    # A symmetric design of odd size contains the centre.
    design = experimental_design.SymmetricLatinHypercube(dim, num_pts=2 * dim + 1)
    model = surrogate.RBFInterpolant(dim, cube.lb, cube.ub)
    controller = SerialController(run.evaluate_unit)
    controller.strategy = strategy.DYCORSStrategy(run.budget, cube, design, model)
    controller.run()

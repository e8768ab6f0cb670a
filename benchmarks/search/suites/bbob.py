"""The 24 BBOB functions: plain, with noise, four at a time, and with integers."""

import contextlib
import tempfile
from dataclasses import replace

import cocoex
import ioh
import numpy as np

from benchmarks.search.problem import Problem, Range, box, single_objective
from benchmarks.search.suites.suite import Case, Suite

FUNCTIONS = [str(number) for number in range(1, 25)]


def plain(case: Case) -> Problem:
    function = ioh.get_problem(int(case.function), case.instance, case.dim)
    optimum = function.optimum.y
    return single_objective(box(case.dim, -5, 5), lambda x: function(x.tolist()), optimum)


def noisy(case: Case) -> Problem:
    """Gaussian noise of a tenth of the regret that one random point in ten reaches.

    The spread over the whole box would be a poor scale: on the ill-conditioned functions the
    worst corners dominate it, and such noise would drown every point of interest.
    """
    problem = plain(case)
    sample = np.random.default_rng(0).random((1000, case.dim))
    regrets = [problem.regret([problem.simulate(problem.from_unit(shares))]) for shares in sample]
    return replace(problem, noise=0.1 * float(np.quantile(regrets, 0.1)))


def parallel(case: Case) -> Problem:
    return replace(plain(case), workers=4)


def mixed_integer(case: Case) -> Problem:
    """COCO's bbob-mixint: four fifths of the parameters are integers with 2 to 16 values."""
    suite = cocoex.Suite("bbob-mixint", f"instances: {case.instance}", f"dimensions: {case.dim}")
    function = suite.get_problem_by_function_dimension_instance(
        int(case.function), case.dim, case.instance
    )
    integers = function.number_of_integer_variables
    bounds = np.column_stack([function.lower_bounds, function.upper_bounds]).tolist()
    parameters = [
        Range(f"x{index}", low, high, integer=index < integers)
        for index, (low, high) in enumerate(bounds)
    ]
    # COCO gives away a mixed problem's optimum only by writing it into the working directory.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        function._best_parameter("print")
        best = np.loadtxt("._bbob_problem_best_parameter.txt")
    return single_objective(parameters, function, float(function(best)))


# Instances below 11 are left for tuning.
PLAIN = Suite(plain, dict.fromkeys(FUNCTIONS, (2, 5, 10)), range(11, 14), held_out=FUNCTIONS[1::2])
NOISY = Suite(noisy, dict.fromkeys(FUNCTIONS, (5,)), instances=range(11, 16))
PARALLEL = replace(NOISY, build=parallel, beside="bbob")
MIXED_INTEGER = replace(NOISY, build=mixed_integer)

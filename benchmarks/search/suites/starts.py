"""The realistic suite again, from a good start and from a poor one."""

from dataclasses import replace

import numpy as np

from benchmarks.search.problem import Problem
from benchmarks.search.suites import realistic
from benchmarks.search.suites.suite import Case


def good(case: Case) -> Problem:
    """Within 5% of each range of the optimum."""
    _, best = realistic.function_and_optimum(case)
    start = best + np.random.default_rng(case.instance).uniform(-0.05, 0.05, case.dim)
    return replace(realistic.build(case), start=start.clip(0, 1))


def poor(case: Case) -> Problem:
    """The worst of five random points."""
    function, _ = realistic.function_and_optimum(case)
    points = np.random.default_rng([case.dim, case.instance]).random((5, case.dim))
    return replace(realistic.build(case), start=max(points, key=function))


GOOD = replace(realistic.SUITE, build=good, instances=[11], beside="realistic")
POOR = replace(GOOD, build=poor)

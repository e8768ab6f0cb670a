"""Seeded guards that fail if the search gets much worse. The real figures come from benchmarks."""

import numpy as np

from benchmarks.search.methods import find_method
from benchmarks.search.results import load
from benchmarks.search.run import Run
from benchmarks.search.suites import SUITES
from benchmarks.search.suites.suite import Case


def regret(algorithm, case, budget, suite="bbob"):
    run = Run(SUITES[suite].build(case), budget, SUITES[suite].seed(case))
    run.perform(find_method(algorithm))
    return run.regret(budget)


def mean_ratio(ours, theirs):
    ratios = np.maximum(ours, 1e-6) / np.maximum(theirs, 1e-6)
    return np.exp(np.log(ratios.clip(0.01, 100)).mean())


def test_auto_stays_well_ahead_of_cobyqa():
    functions = [("3", 2), ("10", 2), ("8", 5), ("10", 5), ("13", 5), ("17", 5), ("12", 10)]
    cases = [Case(function, dimension, 1) for function, dimension in functions]
    recorded = load("bbob")["cobyqa"]
    ours = [regret("auto", case, 100) for case in cases]
    assert mean_ratio(ours, [recorded[case].regrets[100] for case in cases]) < 0.2


def test_screening_cuts_the_regret_of_jade_to_a_third():
    cases = [Case(function, 5, 1) for function in ("2", "8", "14")]
    screened, plain = (
        [regret(name, case, 100) for case in cases] for name in ("jade-screened", "jade-sigmoid")
    )
    assert mean_ratio(screened, plain) < 1 / 3


def test_the_welded_beam_comes_within_one_percent_in_35_evaluations():
    assert regret("auto", Case("welded-beam", 4, 21), 35, "welded-beam") < 0.017

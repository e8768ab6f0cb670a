"""Seeded guards that fail if the search gets much worse. The real figures come from benchmarks."""

import numpy as np
import pytest

from benchmarks.search.methods import find_method
from benchmarks.search.run import Run
from benchmarks.search.suites import SUITES, realistic
from benchmarks.search.suites.suite import Case

pytestmark = pytest.mark.slow


def regret(algorithm, case, budget, suite="bbob"):
    run = Run(SUITES[suite].build(case), budget, SUITES[suite].seed(case))
    run.perform(find_method(algorithm))
    return run.regret(budget)


def mean_ratio(ours, theirs):
    ratios = np.maximum(ours, 1e-6) / np.maximum(theirs, 1e-6)
    return np.exp(np.log(ratios.clip(0.01, 100)).mean())


def test_auto_needs_fewer_runs_than_cobyqa():
    cases = SUITES["realistic"].cases(realistic.FUNCTIONS[:6], [6], [1])

    def runs_needed(algorithm, case):
        run = Run(realistic.build(case), 45, seed=1)
        run.perform(find_method(algorithm))
        return 1 + sum(run.regret(count) > 0.01 * run.problem.gap for count in run.checkpoints)

    assert mean_ratio(*([runs_needed(n, case) for case in cases] for n in ("auto", "cobyqa"))) < 1


def test_screening_cuts_the_regret_of_jade_to_a_third():
    cases = [Case(function, 5, 1) for function in ("2", "8", "14")]
    screened, plain = (
        [regret(name, case, 100) for case in cases] for name in ("jade-screened", "jade-sigmoid")
    )
    assert mean_ratio(screened, plain) < 1 / 3


def test_the_welded_beam_comes_within_one_percent_in_35_evaluations():
    assert regret("auto", Case("welded-beam", 4, 21), 35, "welded-beam") < 0.017

"""`auto` makes use of what a space's structure tells it."""

from itertools import islice

import numpy as np
import pytest

from benchmarks.spaces import angles, conditional, mixtures, sequences
from benchmarks.spaces.methods import METHODS


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suite", "size", "runs"),
    [(sequences, 6, 40), (mixtures, 5, 30), (angles, 2, 30), (conditional, 2, 45)],
    ids=["sequence", "mixture", "angles", "modes"],
)
def test_it_closes_the_gap_in_few_runs(suite, size, runs):
    case = suite.case(suite.TUNING[0], size, np.random.default_rng(3))
    values = islice(METHODS["auto"](case, 60, 1), runs)
    assert any(case.gap_left(value) < 0.03 for value in values)

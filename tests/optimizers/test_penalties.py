"""Telling a stand-in for a failure from a result that is merely bad."""

import numpy as np
import pytest

from askwell.optimizers.penalties import penalties

ORDINARY = np.linspace(0.1, 2.3, 12)
TINY = np.linspace(1e-6, 3e-6, 12)


def found(others, suspects, spread=1.0):
    losses = np.append(others, suspects)
    points = spread * np.random.default_rng(0).random((len(losses), 2))
    return losses[penalties(points, losses)].tolist()


@pytest.mark.parametrize(
    "suspects",
    [[1e30], [99999.0], [1e10 + 3, 1e10 + 7], [1e6, 1e20], [123456.0] * 2, [3.4e38, 1.7e308]],
)
def test_made_up_numbers_are_penalties(suspects):
    assert found(ORDINARY, suspects) == suspects


@pytest.mark.parametrize(
    ("others", "suspects"),
    [
        (TINY, [0.96]),
        (TINY, [1.0, 1.0]),
        (np.geomspace(1e-113, 1e-40, 12), [0.1, 0.37, 2371.0]),
        (ORDINARY, [234567.8]),
        (ORDINARY, [-1e30]),
    ],
)
def test_measured_numbers_are_not(others, suspects):
    assert found(others, suspects) == []


def test_a_converged_cluster_makes_no_penalty_of_the_rest():
    assert found(TINY, [5000.0], spread=0.01) == []

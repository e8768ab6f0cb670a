import numpy as np
import pytest

from askwell.optimizers.acquisition.least_squares import minimize_squares


def test_it_follows_a_curved_constraint_to_a_bound():
    found = minimize_squares(
        lambda x: x - 2,
        lambda x: (x * x).sum(1, keepdims=True) - 1,
        np.array([-0.5, 0.1]),
        np.array([-1.0, -1.0]),
        np.array([0.6, 1.0]),
    )
    assert found == pytest.approx([0.6, 0.8], abs=1e-3)

import numpy as np
import pytest

from askwell.optimizers.gp.residuals import FINE, ResidualModel
from tests.support.calibrating import cooling


@pytest.mark.parametrize("outputs", [50, 2000])
def test_it_reproduces_its_runs_and_its_doubt_matches_its_errors(outputs):
    time, points = np.linspace(0, 1, outputs), np.random.default_rng(0).random((40, 3))
    measured = cooling([0.7, 0.3, 0.6], time)
    residuals = np.array([cooling(point, time) - measured for point in points])
    model = ResidualModel(points[:15], residuals[:15], measured, False, FINE)
    lengths = np.linalg.norm(residuals, axis=1)
    errors, doubts = np.abs(np.sqrt(model.sum_of_squares(points)) - lengths), model.doubt(points)
    assert errors[:15].max() < 0.02 * lengths.max()
    assert doubts[:15].max() < np.median(doubts[15:]) / 3
    assert 0.1 < np.median(errors[15:] / doubts[15:]) < 2

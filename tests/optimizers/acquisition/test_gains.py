"""What a point is worth, against integrals and samples."""

import moocore
import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from askwell.optimizers.acquisition.hypervolume import HypervolumeGain
from askwell.optimizers.acquisition.improvement import log_expected_improvement


@pytest.mark.parametrize("mean", [-30, -1, 0, 2, 12])
def test_expected_improvement_matches_its_integral(mean):
    density = norm(mean, 2).pdf
    exact = quad(lambda y: -y * density(y), min(mean, 0) - 20, 0, epsabs=0)[0]
    found = log_expected_improvement(np.array([mean]), np.array([2.0]), 0.0)
    assert found == pytest.approx(np.log(exact))


def test_hopeless_points_still_differ_in_expected_improvement():
    scores = log_expected_improvement(np.geomspace(1, 1e12, 200), np.ones(200), 0.0)
    assert np.isfinite(scores).all()
    assert (np.diff(scores) < 0).all()


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_the_expected_hypervolume_gain_matches_sampling(objectives):
    rng = np.random.default_rng(objectives)
    reached = rng.dirichlet(np.ones(objectives), 12)
    gain = HypervolumeGain(reached, wide=False)
    mean, std = np.full(objectives, 0.2), np.linspace(0.05, 0.15, objectives)
    volumes = [
        moocore.hypervolume(np.vstack([reached, draw]), ref=gain.reference)
        for draw in rng.normal(mean, std, (4000, objectives))
    ]
    sampled = np.mean(volumes) - moocore.hypervolume(reached, ref=gain.reference)
    assert np.exp(gain.log_expected(mean[None], std[None])) == pytest.approx(sampled, rel=0.06)

"""The Gaussian process."""

import numpy as np
import pytest

from askwell.optimizers.gp.fitting import Posterior
from askwell.optimizers.gp.hyperparameters import Hyperparameters
from askwell.optimizers.gp.likelihood import Sample
from askwell.optimizers.gp.model import GaussianProcess
from askwell.optimizers.gp.warps import Warp


def sample_of(rng, axes, noisy=False, told=False):
    heights = rng.random(20)
    errors = np.where(rng.random(20) < 0.3, np.nan, 0.1 * rng.random(20)) if told else None
    return Sample(rng.uniform(-1, 1, (20, axes)), heights - heights.min(), errors, noisy)


def fitted(points, values):
    centre = points[values.argmin()]
    start = GaussianProcess(points, values, centre).settings
    return GaussianProcess(points, values, centre, start=start, steps=60)


@pytest.mark.parametrize("axes", [1, 4, 30])
@pytest.mark.parametrize(("noisy", "told"), [(False, False), (True, False), (True, True)])
def test_the_gradient_matches_finite_differences(axes, noisy, told):
    rng = np.random.default_rng(axes)
    frame = np.eye(axes) + 0.3 * np.tril(rng.random((axes, axes)))
    scalars = Hyperparameters.initial(axes, noisy=True).scalars
    start = Hyperparameters(scalars, frame, np.zeros(0 if noisy else min(axes, 3)))
    posterior = Posterior(sample_of(rng, axes, noisy, told), start)
    move = rng.normal(0, 0.3, len(posterior.bounds))
    steps = 1e-5 * np.eye(len(move))
    numerical = [(posterior(move + step)[0] - posterior(move - step)[0]) / 2e-5 for step in steps]
    assert posterior(move)[1] == pytest.approx(numerical, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("power", [-1, 0, 0.5, 1, 2])
def test_a_warp_rises_and_can_be_undone(power):
    heights, warp = np.linspace(-2, 20, 45), Warp(power, 0.3)
    assert (np.diff(warp.apply(heights)) > 0).all()
    assert warp.invert(warp.apply(heights)) == pytest.approx(heights)


def test_leaving_one_out_equals_predicting_from_the_others():
    sample = sample_of(np.random.default_rng(0), 3)
    model = GaussianProcess(sample.offsets, sample.heights, np.zeros(3))
    factors = model.factors
    # Ordinary kriging: the weights sum to 1.
    system = np.block([[factors.gram.matrix, np.ones((20, 1))], [np.ones(20), 0]])
    weights = np.linalg.solve(system[1:, 1:], system[1:, 0])
    mean, std = model.leave_one_out()
    assert mean[0] == pytest.approx(weights[:-1] @ factors.targets[1:])
    assert std[0] ** 2 == pytest.approx(factors.variance * (system[0, 0] - weights @ system[1:, 0]))


def test_the_frame_finds_a_ridge_that_follows_no_axis():
    points = np.random.default_rng(1).random((50, 4))
    across = np.array([1, -1, 1, 1]) / 2
    model = fitted(points, np.sin(5 * points @ across))
    directions, stiffness, _ = np.linalg.svd(model.settings.frame)
    assert abs(directions[:, 0] @ across) > 0.999
    assert stiffness[0] > 10 * stiffness[1]


@pytest.mark.parametrize("mirrored", [False, True])
def test_bends_predict_a_power_law_from_few_results(mirrored):
    points, probes = np.split(np.random.default_rng(4).random((230, 3)), [30])

    def response(x):
        logs = np.log(1 + 4 * (1 - x if mirrored else x)) - 1
        return ((logs @ [[1, 0.5, 0], [0.5, -1, 0.4], [0.3, 0.6, 1]]) ** 2).sum(1)

    def error(bendable):
        model = GaussianProcess(
            points, response(points), points.mean(0), bendable=bendable, thorough=True
        )
        predicted = model.scale.values(model.heights(*model.predict(probes))[0])
        return np.median(np.abs(predicted - response(probes)))

    assert error(bendable=3) < 0.5 * error(bendable=0)


def test_the_warp_turns_a_cone_into_a_bowl():
    points = np.random.default_rng(2).random((30, 3))
    model = fitted(points, np.linalg.norm(points - 0.4, axis=1))
    assert model.settings.warp.power == pytest.approx(2, abs=0.1)


def test_expecting_a_result_removes_the_doubt_there_and_keeps_the_mean():
    rng = np.random.default_rng(3)
    points, probes = rng.random((12, 2)), rng.random((5, 2))
    model = fitted(points, np.sin(7 * points).sum(1))
    mean, std = model.predict(probes)
    model.expect(probes[:2])
    later_mean, later_std = model.predict(probes)
    assert later_mean == pytest.approx(mean)
    assert (later_std[:2] < 0.01 * std[:2]).all()
    assert (later_std[2:] <= std[2:]).all()

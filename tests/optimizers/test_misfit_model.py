"""The misfit as predicted from the residuals, against the true one."""

import numpy as np
import pytest

from askwell.optimizers.domain import Box
from askwell.optimizers.importance import importance
from askwell.optimizers.metric_model import ModelError
from askwell.optimizers.misfit_model import MisfitModel
from tests.support.calibrating import TIME, TRUTH, Calibrating, cooling, with_noise

MEASURED = with_noise(cooling(TRUTH))
SLICES = np.array([np.where(axis, x, TRUTH) for axis in np.eye(3) for x in np.linspace(0, 1, 21)])
BESIDE = TRUTH + 0.03 * np.vstack([np.eye(3), -np.eye(3)])


def residuals_at(points):
    return np.array([cooling(point) for point in points]) - MEASURED


def misfits(residuals):
    return np.sqrt(np.mean(residuals**2, axis=1))


def modelled(points, residuals, curves=None, noisy=False, measured=MEASURED):
    """Only the first `curves` runs have any."""
    by_row = dict(enumerate(residuals[:curves]))
    return MisfitModel(Box.unit(3), points, misfits(residuals), by_row, measured, noisy)


def held(model, points, truth):
    low, high = model.belief(points).interval
    return np.mean((low <= truth) & (truth <= high))


@pytest.fixture(scope="module")
def runs():
    return Calibrating().run(16).points


def test_slices_through_the_best_fit_rise_as_the_misfit_does(runs):
    model, truth = modelled(runs, residuals_at(runs)), misfits(residuals_at(SLICES))
    assert np.median(np.abs(model.belief(SLICES).mean / truth - 1)) < 0.02
    assert held(model, SLICES, truth) >= 0.95
    beside = model.belief(BESIDE)
    assert beside.mean == pytest.approx(misfits(residuals_at(BESIDE)), rel=0.02)
    assert not beside.extrapolated.any()


def test_each_result_is_predicted_as_told_with_or_without_curves(runs):
    points = np.vstack([runs, np.random.default_rng(0).random((10, 3))])
    residuals = residuals_at(points)
    belief = modelled(points, residuals, curves=len(runs)).belief(points)
    assert belief.interval == pytest.approx(np.tile(misfits(residuals), (2, 1)), rel=1e-9)
    assert not belief.extrapolated.any()


@pytest.mark.parametrize("factor", [3e3, 1e30])
def test_a_blow_up_does_not_spoil_the_rest(runs, factor):
    points = np.vstack([runs, np.ones(3)])
    residuals = residuals_at(points)
    residuals[-1] *= factor
    expected = modelled(points, residuals).belief(BESIDE).mean
    assert expected == pytest.approx(misfits(residuals_at(BESIDE)), rel=0.02)


def test_a_solvers_noise_counts_in_the_misfit_as_it_does_in_every_run(runs):
    points = np.vstack([runs, runs])
    noise = 0.05 * np.random.default_rng(1).normal(size=(len(points), len(MEASURED)))
    model = modelled(points, residuals_at(points) + noise, noisy=True)
    truth = np.hypot(misfits(residuals_at(BESIDE)), 0.05)
    assert model.belief(BESIDE).mean == pytest.approx(truth, rel=0.2)
    assert model.belief(TRUTH[None]).mean > 2 * misfits(residuals_at(TRUTH[None]))
    assert held(model, SLICES, np.hypot(misfits(residuals_at(SLICES)), 0.05)) >= 0.95


def test_a_long_curve_is_predicted_as_well(runs):
    time = np.linspace(0, 1, 5000)
    measured = with_noise(cooling(TRUTH, time))
    told, true = (np.array([cooling(p, time) for p in some]) - measured for some in (runs, BESIDE))
    expected = modelled(runs, told, measured=measured).belief(BESIDE).mean
    assert expected == pytest.approx(misfits(true), rel=0.03)


def test_a_result_that_is_left_out_cannot_help_to_predict_itself(runs):
    points = np.vstack([runs, np.full(3, 0.9)])
    residuals = residuals_at(points)
    honest = misfits(residuals)[-1]
    residuals[-1] += 5
    rows, means, _ = modelled(points, residuals).leave_one_out()
    assert means[rows == len(runs)] == pytest.approx([honest], rel=0.3)


def test_importance_follows_the_residuals():
    points = np.random.default_rng(0).random((10, 3))
    residuals = (points - 0.5) @ [3 * np.sin(7 * TIME), np.cos(7 * TIME), 0 * TIME]
    first, second, idle = importance(modelled(points, residuals, measured=None)).expected
    assert first > 0.9 > second > 10 * idle


@pytest.mark.parametrize(("count", "curves"), [(8, 0), (8, 4), (40, 8)])
def test_too_few_curves_give_no_model(count, curves):
    points = np.random.default_rng(0).random((count, 3))
    with pytest.raises(ModelError, match="too few"):
        modelled(points, residuals_at(points), curves)


def test_curves_that_never_changed_give_no_model(runs):
    with pytest.raises(ModelError, match="different"):
        modelled(runs, np.ones((len(runs), len(MEASURED))))

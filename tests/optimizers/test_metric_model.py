"""Models of a metric, for people to look at."""

from itertools import product

import numpy as np
import pytest

from askwell.optimizers.domain import Box
from askwell.optimizers.importance import importance
from askwell.optimizers.metric_model import LARGEST_MODEL, MetricModel, ModelError
from tests.support.optimizing import MIXED, bowl, space_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def scattered(count, dimension, seed=0):
    return np.random.default_rng(seed).random((count, dimension))


@pytest.mark.parametrize("unit", [1e-18, 2e11, -1.0])
def test_predictions_are_in_the_metrics_own_units(unit):
    def stress(points):
        return unit * (5 + np.exp(3 * points[:, 0]) + points[:, 1])

    points, probes = scattered(30, 2), scattered(50, 2, seed=1)
    mean, std = MetricModel(Box.unit(2), points, stress(points)).predict(probes)
    assert mean / unit == pytest.approx(stress(probes) / unit, rel=0.01)
    assert np.mean(np.abs(mean - stress(probes)) < 3 * std) > 0.8


def test_doubt_grows_away_from_the_results():
    points = 0.5 * scattered(15, 2)
    model = MetricModel(Box.unit(2), points, np.sin(8 * points).sum(1))
    near, far = model.predict(np.array([points[0] + 0.001, [1, 1]]))[1]
    assert far > 20 * near


def test_importance_is_the_share_of_variance():
    points = scattered(30, 3)
    shares = importance(MetricModel(Box.unit(3), points, 2 * points[:, 0] + points[:, 1])).expected
    assert shares == pytest.approx([0.8, 0.2, 0], abs=0.03)


def test_a_choice_can_be_the_most_important():
    space = space_of(MIXED)
    points = space.sample(40, np.random.default_rng(0))
    helium = np.array([values["gas"] == "He" for values in space.decode(points)])
    assert importance(MetricModel(space, points, helium + 0.1 * points[:, 0])).expected[3] > 0.95


def test_leaving_one_out_tells_signal_from_noise():
    def explained(values):
        rows, mean, _ = MetricModel(Box.unit(3), points, values, noisy=True).leave_one_out()
        return 1 - np.mean((mean - values[rows]) ** 2) / values.var()

    points = scattered(50, 3)
    assert explained(bowl(points)) > 0.99
    assert explained(np.random.default_rng(1).normal(size=50)) < 0.25


def test_steady_results_are_recommended_over_a_lucky_one():
    points = np.repeat([[0.2], [0.7]], 3, axis=0)
    model = MetricModel(Box.unit(1), points, np.array([0.1, 2, 2.1, 1, 1.1, 0.9]), noisy=True)
    lucky, steady = model.predict(points[[0, 3]])[0]
    assert steady < lucky


def test_told_errors_decide_what_is_believed():
    points = np.linspace(0, 1, 9)[:, None]
    values = points[:, 0] + (points[:, 0] == 0.5)

    def middle(error):
        errors = np.where(points[:, 0] == 0.5, error, 0.01)
        return MetricModel(Box.unit(1), points, values, errors, noisy=True).predict(points)[0][4]

    assert middle(0.01) == pytest.approx(1.5, abs=0.05)
    assert middle(5.0) == pytest.approx(0.5, abs=0.05)


def test_a_penalty_does_not_spoil_the_other_predictions():
    points = scattered(30, 2)
    values = np.where(points[:, 0] > 0.85, 1e30, bowl(points))
    mean, _ = MetricModel(Box.unit(2), points, values).predict(np.array([[0.5, 0.5]]))
    assert mean == pytest.approx(0.08, abs=0.005)


def test_a_long_history_is_summarised_with_its_extremes():
    points = scattered(5000, 3)
    values = bowl(points)
    values[0] = np.nan
    rows, mean, _ = MetricModel(Box.unit(3), points, values).leave_one_out()
    assert len(rows) == LARGEST_MODEL
    assert np.nanargmin(values) in rows
    assert mean == pytest.approx(values[rows], abs=1e-3)


@pytest.mark.parametrize("values", [[], [1.0], [2.0, 2.0, 2.0], [1.0, np.nan]])
def test_too_little_to_model_is_a_named_error(values):
    with pytest.raises(ModelError, match="two different results"):
        MetricModel(Box.unit(2), scattered(len(values), 2), np.array(values))


def test_a_parameter_that_hardly_varied_is_not_vouched_for():
    """The stress is at the root until the middle gets thin, where no run has been."""

    def stress(points):
        return np.maximum(1 / (0.2 + points[:, 0]), 0.1 / (0.02 + points[:, 1]))

    points = scattered(40, 2) * [1, 0.3] + [0, 0.65]
    model = MetricModel(Box.unit(2), points, stress(points))
    belief = model.belief(np.array([[0.8, 0.8], [0.8, 0.0]]))
    assert belief.extrapolated.tolist() == [False, True]
    among, beyond = np.diff(belief.interval, axis=0)[0]
    assert among < 0.1 < 3 < beyond
    shares = importance(model)
    assert shares.expected[1] < 0.05 < shares.high[1]


def test_an_exact_result_is_never_contradicted():
    points = scattered(60, 2)
    values = bowl(points) * (1 + 0.05 * np.sin(1e4 * points.sum(1)))
    belief = MetricModel(Box.unit(2), points, values).belief(points)
    assert belief.mean == pytest.approx(values, rel=1e-6)
    assert not belief.extrapolated.any()


def test_undoing_a_warp_gives_nothing_absurd():
    points = 0.3 * scattered(20, 2)
    values = np.exp(40 * points[:, 0])
    (_,), (high,) = MetricModel(Box.unit(2), points, values).belief(np.ones((1, 2))).interval
    assert values.max() < high < 1e4 * values.max()


@pytest.mark.parametrize(("levels", "dimension", "widest"), [(3, 4, 0.5), (13, 2, 0.05)])
def test_a_factorial_design_leaves_doubt_between_its_levels(levels, dimension, widest):
    def stress(points):
        return (1 / (0.2 + points)).sum(1)

    points = np.array(list(product(np.linspace(0, 1, levels), repeat=dimension)))
    probes = scattered(100, dimension)
    low, high = MetricModel(Box.unit(dimension), points, stress(points)).belief(probes).interval
    assert np.mean((low <= stress(probes)) & (stress(probes) <= high)) > 0.85
    assert np.median(high - low) < widest * np.ptp(stress(points))

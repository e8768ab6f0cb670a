"""Noisy sessions: learning the noise, and telling it from a rugged landscape."""

import numpy as np
import pytest

from askwell.optimizers import registry
from askwell.optimizers.bayesian.tuning import REPEAT_EVERY
from askwell.optimizers.domain import Box
from askwell.optimizers.metric_model import MetricModel
from askwell.optimizers.protocol import NO_TICKET, Results, Task
from tests.support.optimizing import Driver, bowl

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def noisy_bowl(level):
    rng = np.random.default_rng(0)
    return lambda points: bowl(points) + rng.normal(0, level, len(points))


def told(points, values, errors=None):
    """`auto`, after these results."""
    count, dimension = points.shape
    optimizer = registry.create("auto", Task(Box.unit(dimension), 100, noisy=True), {}, seed=0)
    errors = None if errors is None else errors[:, None]
    tickets = np.full(count, NO_TICKET)
    optimizer.tell(Results(tickets, points, values[:, None], np.empty((count, 0)), errors))
    return optimizer


def test_amid_noise_the_search_settles_around_the_true_optimum():
    driver = Driver("auto", 2, 40, noisy=True).run(40, noisy_bowl(0.02))
    assert np.median(driver.points[-15:], axis=0) == pytest.approx([0.3, 0.3], abs=0.08)


def test_a_lucky_result_with_a_large_told_error_is_not_chased():
    points = np.vstack([np.random.default_rng(0).random((20, 2)), [0.9, 0.9]])
    values, errors = np.append(bowl(points[:-1]), -0.5), np.append(np.full(20, 0.001), 2.0)
    asked = told(points, values, errors).ask(1, np.empty((0, 2)))
    assert asked.points[0] == pytest.approx([0.3, 0.3], abs=0.05)


@pytest.mark.parametrize("name", ["auto", "gp"])
def test_a_few_runs_repeat_a_good_point(name):
    driver = Driver(name, 3, 50, noisy=True, restarts=True).run(50, noisy_bowl(0.02))
    repeats = np.flatnonzero(np.array(driver.origins) == "repeat")
    assert 1 <= len(repeats) <= 50 // REPEAT_EVERY
    for index in repeats:
        earlier = driver.points[:index]
        assert (earlier == driver.points[index]).all(1).any()
        assert bowl(driver.points[[index]]) < np.median(bowl(earlier))


@pytest.mark.parametrize("results", [REPEAT_EVERY, 6 * REPEAT_EVERY])
def test_a_batch_has_one_repeat_however_many_results_came_before(results):
    points = np.random.default_rng(0).random((results, 2))
    asked = told(points, noisy_bowl(0.02)(points)).ask(4, np.empty((0, 2)))
    assert asked.origins.count("repeat") == 1


@pytest.mark.parametrize("known_from", ["told errors", "the user's repeats"])
def test_no_run_is_spent_on_noise_that_is_known(known_from):
    points, errors = np.random.default_rng(0).random((REPEAT_EVERY, 2)), None
    if known_from == "told errors":
        errors = np.full(len(points), 0.02)
    else:
        points[-1] = points[0]
    asked = told(points, noisy_bowl(0.02)(points), errors).ask(4, np.empty((0, 2)))
    assert "repeat" not in asked.origins


def test_repeats_decide_whether_scatter_is_believed():
    rng = np.random.default_rng(0)
    points, scatter = rng.random((40, 3)), rng.normal(0, 1, 40)
    twice = np.vstack([points, points[:8]])

    def believed(second_results):
        values = np.append(scatter, second_results)
        mean, _ = MetricModel(Box.unit(3), twice, values, noisy=True).predict(points[8:])
        return np.polyfit(scatter[8:], mean, 1)[0]

    assert believed(scatter[:8] + rng.normal(0, 0.1, 8)) > 0.9
    assert believed(rng.normal(0, 1, 8)) < 0.4


@pytest.mark.parametrize("seed", range(3))
def test_results_crowded_at_the_optimum_give_the_true_noise_level_and_shape(seed):
    rng = np.random.default_rng(seed)
    points = np.vstack([rng.random((15, 4)), rng.normal(0.3, 0.04, (65, 4))])
    model = MetricModel(Box.unit(4), points, bowl(points) + rng.normal(0, 0.05, 80), noisy=True)
    crowd = points[15:]
    assert np.median(model.leave_one_out()[2][15:]) == pytest.approx(0.05, rel=0.2)
    assert model.predict(crowd)[0].mean() == pytest.approx(bowl(crowd).mean(), abs=0.012)

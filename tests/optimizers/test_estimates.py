"""The remaining gain, and the result to recommend."""

import numpy as np
import pytest

from askwell.optimizers.domain import Box
from askwell.optimizers.protocol import NO_TICKET, Task
from askwell.optimizers.recommend import recommended
from askwell.optimizers.remaining_gain import remaining_gain
from tests.support.optimizing import Driver, bowl, results_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TASK = Task(Box.unit(2), 50)


def told(points, measured):
    return results_of([NO_TICKET] * len(points), points, measured)


def test_after_a_few_runs_it_is_too_early_to_say():
    points = np.random.default_rng(0).random((6, 2))
    assert remaining_gain(TASK, told(points, bowl(points))) == np.inf


def test_little_is_left_once_a_bowl_has_been_searched():
    points = Driver("auto", 2, 50).run(30).points
    left = remaining_gain(TASK, told(points, bowl(points)))
    assert left < 1e-3
    assert remaining_gain(TASK, told(points, 1e6 * bowl(points))) == pytest.approx(1e6 * left)


def test_runs_that_never_came_near_the_optimum_leave_at_least_its_gain():
    points = np.random.default_rng(0).uniform(0.6, 1, (25, 2))
    assert remaining_gain(TASK, told(points, bowl(points))) > bowl(points).min()


def test_a_result_that_met_a_noisy_limit_by_luck_is_not_recommended():
    rng = np.random.default_rng(0)
    points = rng.random((60, 2))
    excess = 0.5 - points[:, 0] + rng.normal(0, 0.1, 60)
    lucky = np.abs(points[:, 0] - 0.3).argmin()
    excess[lucky] = -0.01
    task = Task(Box.unit(2), 60, constraints=1, noisy=True)
    choice = recommended(task, told(points, np.column_stack([points[:, 0], excess])))
    assert 0.48 <= points[choice.row, 0] < 0.65
    assert choice.expected == pytest.approx(points[choice.row, 0], abs=0.01)

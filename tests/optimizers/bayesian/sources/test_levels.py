"""`auto` with cheap levels to choose from."""

import numpy as np
import pytest

from tests.support.calibrating import TRUTH, cooling, with_noise
from tests.support.learning import Learner, relative, source_of, stranger, valley
from tests.support.optimizing import space_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FINISHED = 0.0022
COSTS = (1 / 16, 1)
MEASURED = with_noise(cooling(TRUTH))


@pytest.fixture(autouse=True)
def _no_fallbacks(caplog):
    yield
    assert not caplog.get_records("call")


def residuals(points, bias=0.0):
    return np.array([cooling(point + bias) * (1 + bias) for point in points]) - MEASURED


def test_the_cheap_level_does_most_of_the_search():
    learner = Learner(relative, valley, costs=COSTS).run(8)
    assert learner.best < FINISHED
    assert len(learner.real) < len(learner.results) / 3


@pytest.mark.parametrize(
    "cheap", [stranger, lambda x: np.zeros(len(x)), lambda x: np.full(len(x), np.nan)]
)
def test_a_useless_level_gets_little(cheap, caplog):
    caplog.set_level("ERROR")
    learner = Learner(cheap, valley, costs=COSTS).run(22)
    assert learner.spent - len(learner.real) < 2.5
    assert learner.best < FINISHED


@pytest.mark.parametrize("budget", [1, 2, 3, 6])
@pytest.mark.parametrize("workers", [1, 5])
def test_any_budget_is_kept_and_ends_with_a_real_run(budget, workers):
    learner = Learner(relative, valley, costs=COSTS, budget=budget).run(budget, workers)
    assert budget - 1 < learner.spent <= budget
    assert learner.results.levels[-1] == 1


def test_a_level_that_costs_next_to_nothing_is_not_run_for_ever():
    learner = Learner(relative, valley, costs=(1e-6, 1), budget=6).run(6)
    assert len(learner.results) < 100
    assert learner.best < FINISHED


def test_a_dear_level_gets_enough_runs_for_a_model_before_it_is_judged():
    levels = Learner(relative, valley, costs=(0.2, 1)).run(4).results.levels
    assert levels.argmax() >= 11


def test_a_middle_level_builds_on_the_cheapest():
    def middle(points):
        return 0.15 * relative(points) + 0.85 * valley(points)

    learner = Learner(relative, middle, valley, costs=(0.01, 0.1, 1)).run(7)
    cheapest, second, _ = np.bincount(learner.results.levels)
    assert 0 < second < cheapest
    assert learner.best < FINISHED


def test_a_good_middle_level_makes_up_for_a_useless_cheapest():
    assert Learner(stranger, relative, valley, costs=(0.01, 0.06, 1)).run(10).best < FINISHED


def test_an_earlier_session_guides_the_cheap_level():
    source = source_of(lambda points: relative(points + 0.02))
    learner = Learner(relative, valley, costs=(0.25, 1), sources=[source]).run(9)
    assert (learner.origins[0], learner.results.levels[0]) == ("guided", 0)
    assert learner.best < FINISHED


def test_the_start_is_run_at_the_real_level():
    start = np.array([0.1, 0.9, 0.2])
    learner = Learner(relative, valley, costs=COSTS, start=start).run(8)
    assert (learner.results.points[0] == start).all()
    assert learner.results.levels[0] == 1
    assert learner.best < FINISHED


def test_imported_cheap_results_are_used():
    points = np.random.default_rng(0).random((40, 3))
    learner = Learner(relative, valley, costs=COSTS).add(points, level=0).run(8.5)
    assert learner.origins[0] == "guided"
    assert learner.best < FINISHED


def test_limits_and_failures_carry_over_with_parallel_runs():
    def limited(function):
        def measure(points):
            measured = np.column_stack([function(points), points[:, 0] - 0.6])
            return np.where(points[:, 2:] < 0.4, np.nan, measured)

        return measure

    learner = Learner(limited(relative), limited(valley), costs=COSTS, constraints=1)
    assert learner.run(14, workers=3).best < 0.0305 + FINISHED


def test_a_calibration_is_fitted_on_the_coarse_mesh_and_corrected_on_the_fine():
    learner = Learner(lambda x: residuals(x, 0.05), residuals, costs=COSTS, outputs=50)
    assert learner.run(5).best < 0.0195


@pytest.mark.parametrize(
    ("functions", "task"),
    [((relative, valley), {}), ((lambda x: residuals(x, 0.05), residuals), {"outputs": 50})],
)
def test_restarts_change_no_point(functions, task):
    whole, restarted = (
        Learner(*functions, costs=(0.1, 1), restarts=restarts, **task).run(8, workers=2)
        for restarts in (False, True)
    )
    assert (whole.results.points == restarted.results.points).all()


def test_a_calibration_keeps_its_limit_with_failures_and_parallel_runs():
    def limited(bias):
        def measure(points):
            measured = np.column_stack([residuals(points, bias), points[:, 0] + bias - 0.65])
            return np.where(points[:, 2:] < 0.35, np.nan, measured)

        return measure

    learner = Learner(limited(0.03), limited(0), costs=COSTS, outputs=50, constraints=1)
    assert learner.run(8, workers=2).best < 0.053  # the least is 0.0526


def test_only_choices_are_searched_cheaply_too():
    choices = [{"name": name, "type": "choice", "choices": list("pqrs")} for name in "abc"]
    space = space_of(choices)
    least = valley(space.sample(2000, np.random.default_rng(0))).min()
    learner = Learner(lambda x: 2 * valley(x) + x[:, 0] / 50, valley, domain=space, costs=(0.03, 1))
    assert learner.run(6).best == least


def test_trade_offs_are_mapped_on_the_cheap_level():
    def both(function):
        return lambda points: np.column_stack([function(points), function(1 - points)])

    learner = Learner(both(relative), both(valley), costs=(0.1, 1), objectives=2, budget=9).run(9)
    assert (learner.real.objectives.min(0) < 0.12).all()

"""Awkward results, long histories and large asks."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from askwell.optimizers.bayesian import known
from askwell.optimizers.gp import likelihood, model
from tests.support.optimizing import Driver, bowl

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
every_algorithm = pytest.mark.parametrize("name", ["auto", "gp", "jade-screened"])


def wavy(points):
    return bowl(points) + 0.05 * np.sin(9 * points).sum(1)


@every_algorithm
def test_offset_and_scale_change_no_point(name):
    plain = Driver(name, 3, 60).run(15, wavy).points
    for scale, offset in [(1e-18, 0), (3e7, -1e8)]:
        moved = Driver(name, 3, 60).run(15, lambda x, a=scale, b=offset: a * wavy(x) + b).points
        assert moved == pytest.approx(plain, abs=1e-9)


@every_algorithm
def test_a_huge_penalty_does_not_hide_the_optimum(name):
    driver = Driver(name, 2, 30).run(30, lambda x: np.where(x[:, 0] > 0.55, 1e30, bowl(x)))
    assert max(driver.measured) == 1e30
    assert driver.best < 1e-3


@every_algorithm
def test_it_descends_a_staircase_of_plateaus(name):
    assert Driver(name, 2, 30).run(30, lambda x: np.floor(100 * bowl(x))).best == 0


@every_algorithm
def test_repeated_points_with_different_values_do_no_harm(name, caplog):
    driver = Driver(name, 2, 35)
    driver.add(np.random.default_rng(0).random((6, 2)))
    driver.add([[0.6, 0.6]] * 4, lambda x: bowl(x) + np.array([0, 0, 0.001, -0.001]))
    assert driver.run(20).best < 1e-3
    assert not caplog.records


@every_algorithm
def test_without_a_model_it_suggests_a_new_point_and_says_why(name, monkeypatch, caplog):
    def singular(covariance):
        raise likelihood.ModelError("the covariance matrix is not positive definite")

    driver = Driver(name, 2, 30).run(8)
    monkeypatch.setattr(likelihood, "whitener", singular)
    monkeypatch.setattr(model, "whitener", singular)
    assert pdist(driver.run(2).points).min() > 0
    assert "No model could be fitted (no hyperparameters explain the results)" in caplog.text
    monkeypatch.undo()
    assert driver.run(10).best < 1e-3


def test_a_warm_start_needs_no_initial_design_and_continues_at_its_own_scale():
    earlier = Driver("auto", 3, 40).run(12, wavy)
    driver = Driver("auto", 3, 40, seed=1)
    driver.add(earlier.points, wavy)
    assert driver.run(8, wavy).best < earlier.best
    assert set(driver.origins) <= {"local", "global"}


def test_results_outside_the_bounds_inform_but_do_not_count():
    driver = Driver("auto", 2, 30)
    driver.add(np.random.default_rng(0).uniform(-1, 0.1, (12, 2)), lambda x: bowl(x + 0.6))
    driver.run(4, lambda x: bowl(x + 0.6))
    assert np.abs(driver.points).max(1).min() < 1e-6


@every_algorithm
def test_the_state_stops_growing_and_keeps_the_best(name):
    points = np.random.default_rng(0).random((3000, 3))
    driver = Driver(name, 3, 3010)
    driver.add(points)
    before = driver.best
    assert driver.run(6).best < before
    assert "initial" not in driver.origins
    assert len(driver.state()) < 100 * known.CAPACITY


def test_a_thousand_points_at_once_are_all_different():
    driver = Driver("auto", 2, 500).run(8)
    driver.ask(1000)
    assert pdist(driver.points).min() > 0


def test_ten_model_steps_in_two_hundred_dimensions_make_progress():
    driver = Driver("auto", 200, 45).run(25)
    assert driver.best < 0.99 * bowl(driver.points[:15]).min()


def test_a_long_budget_goes_on_with_evolution_and_survives_restarts():
    points = np.random.default_rng(0).random((170, 2))
    plain, restarted = (Driver("auto", 2, 1000, restarts=restarts) for restarts in (False, True))
    for driver in (plain, restarted):
        driver.add(points, wavy)
        driver.run_out_of_order(50, wavy)
    assert np.array_equal(plain.points, restarted.points)
    assert plain.origins.count("evolved") == 45
    assert "local" in plain.origins


def test_importing_leaves_out_what_an_idle_server_does_not_need():
    check = (
        "import sys, askwell.optimizers.metric_model;"
        "sys.exit(bool({'scipy.stats', 'moocore'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0

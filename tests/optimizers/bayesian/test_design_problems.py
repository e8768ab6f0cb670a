"""Constraints, mixed parameters, parallel runs, crashes, noise and trade-offs."""

import moocore
import numpy as np
import pytest
from scipy.spatial.distance import pdist

from askwell.optimizers import registry
from askwell.optimizers.domain import Box
from askwell.optimizers.protocol import Results, Task
from tests.support.optimizing import MIXED, Driver, bowl, space_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
both = pytest.mark.parametrize("name", ["auto", "gp"])


def run(optimizer, count, measure):
    """For results that `Driver` cannot tell: several objectives."""
    points = []
    for _ in range(count):
        asked = optimizer.ask(1, np.empty((0, optimizer.task.domain.dimension)))
        optimizer.tell(
            Results(asked.tickets, asked.points, measure(asked.points), np.empty((1, 0)))
        )
        points.append(asked.points[0])
    return np.array(points)


@both
def test_the_optimum_where_two_outcome_constraints_meet(name):
    def measure(points):
        x, y, z = points.T
        return np.column_stack([x + y + (z - 0.5) ** 2, 0.14 - x * y, 1e6 * (0.7 - x)])

    measured = np.array(Driver(name, 3, 25, constraints=2).run(25, measure).measured)
    feasible = (measured[:, 1:] <= 0).all(1)
    assert measured[feasible, 0].min() == pytest.approx(0.9, abs=1e-3)


@both
def test_a_tiny_feasible_region_is_found_even_if_the_objective_is_flat(name):
    def measure(points):
        return np.column_stack([np.zeros(len(points)), bowl(points - 0.55) - 0.02**2])

    assert np.min(Driver(name, 3, 20, constraints=1).run(20, measure).measured) < 0


def test_the_optimum_on_a_parameter_constraint():
    space = space_of([{"name": n, "low": 0, "high": 1} for n in "abcd"], ["a + b + c + d <= 1"])
    driver = Driver("auto", space, 25).run(25)
    assert driver.best == pytest.approx(4 * 0.05**2, abs=1e-5)


@both
def test_steps_integers_and_choices_without_a_repeat(name):
    space = space_of(MIXED)
    gases = {"Ar": 1.0, "CO2": 0.5, "He": 0.0, "mix": 2.0}

    def distortion(current, speed, passes, gas):
        return (
            ((current - 171.5) / 50) ** 2 + np.log(speed / 4) ** 2 + (passes - 2) ** 2 + gases[gas]
        )

    driver = Driver(name, space, 35)
    driver.run(35, lambda points: np.array([distortion(**v) for v in space.decode(points)]))
    assert driver.best < 1e-3
    assert pdist(driver.points).min() > 0


def test_a_small_grid_is_walked_without_a_repeat():
    space = space_of([{"name": n, "type": "int", "low": 1, "high": 4} for n in "ab"])
    assert pdist(Driver("auto", space, 16).run_out_of_order(16, workers=3).points).min() > 0


def test_a_newly_added_choice_is_tried():
    space = space_of(MIXED)
    earlier = space.sample(40, np.random.default_rng(0))
    driver = Driver("auto", space, 60)
    driver.add(earlier[earlier[:, 3] > 0.25])
    assert "Ar" in [values["gas"] for values in space.decode(driver.run(3).points)]


@both
@pytest.mark.parametrize(("dimension", "told"), [(2, 15), (5, 30)])
def test_asks_without_tells_are_usefully_apart(name, dimension, told):
    driver = Driver(name, dimension, 60).run(told)
    driver.ask(8)
    assert pdist(driver.points[told:]).min() > 0.01


def test_an_optimum_on_the_edge_of_a_failing_region():
    def measure(points):
        return np.where(points.sum(1) < 0.8, np.nan, bowl(points))

    drivers = [Driver("auto", 2, 40, seed=seed).run(40, measure) for seed in range(3)]
    assert np.median([driver.best for driver in drivers]) == pytest.approx(0.02, rel=0.05)
    assert max(np.isnan(driver.measured).sum() for driver in drivers) <= 13


def test_failures_at_random_do_not_fence_the_search_in():
    rng = np.random.default_rng(0)
    driver = Driver("auto", 3, 35).run(35, lambda x: np.where(rng.random() < 0.25, np.nan, bowl(x)))
    assert driver.best < 1e-5


@pytest.mark.parametrize("objectives", [2, 4])
def test_trade_offs_beat_four_times_as_many_random_points(objectives):
    rng = np.random.default_rng(0)
    aims = rng.random((objectives, 4))

    def measure(points):
        return ((points[:, None] - aims) ** 2).sum(2)

    def volume(points):
        return moocore.hypervolume(measure(points), ref=measure(aims).max(0))

    optimizer = registry.create("auto", Task(Box.unit(4), 25, objectives), {}, seed=0)
    assert volume(run(optimizer, 25, measure)) > volume(rng.random((100, 4)))


def test_the_search_recovers_when_only_a_corner_works():
    driver = Driver("auto", 3, 45).run(
        45, lambda x: np.where(x.min(1) > 0.55, bowl(x - 0.5), np.nan)
    )
    assert driver.best < 1e-4

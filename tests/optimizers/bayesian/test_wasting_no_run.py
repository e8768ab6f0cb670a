"""Leaving a finished basin, starting from what is known, and learning from every number."""

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from askwell.optimizers import registry
from askwell.optimizers.bayesian.known import KnownResults
from askwell.optimizers.bayesian.last_fits import LastFits
from askwell.optimizers.bayesian.surrogate import Surrogate
from askwell.optimizers.domain import Box
from askwell.optimizers.protocol import NO_TICKET, Results, Task
from tests.support.optimizing import Driver, bowl, space_of

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def near_repeats(points):
    return np.tril(cdist(points, points, "chebyshev") <= 0.001, -1).any(1).sum()


def skewed(points):
    return (np.exp(3 * (points - 0.3)) - 3 * (points - 0.3) - 1).sum(1)


def next_point(task, points, objectives, constraints=None, **more):
    optimizer = registry.create("auto", task, {}, seed=0)
    limits = np.empty((len(points), 0)) if constraints is None else constraints
    optimizer.tell(Results(np.full(len(points), NO_TICKET), points, objectives, limits, **more))
    asked = optimizer.ask(1, points[:0])
    assert asked.origins[0] in ("local", "global")
    return asked.points[0]


def test_digits_are_polished_only_on_request():
    usual, exact = (
        Driver("auto", 2, 35, options=options).run(35, skewed) for options in ({}, {"tolerance": 0})
    )
    assert usual.best < 1e-4
    assert near_repeats(usual.points) <= 1
    assert exact.best < 1e-8


def test_results_that_crowd_the_poorer_basin_do_not_trap_the_search():
    def two_basins(points):
        return -0.6 * np.exp(-bowl(points + 0.15) / 0.03) - np.exp(-bowl(points - 0.5) / 0.05)

    driver = Driver("auto", 2, 70)
    driver.add(np.random.default_rng(0).uniform(0.05, 0.25, (30, 2)), two_basins)
    assert driver.run(30, two_basins).best < -0.98


def test_a_front_on_one_edge_does_not_hide_a_better_one():
    def two_fronts(points):
        x, y = points.T
        height = 1 - x - 2 * np.exp(-((x / 0.15) ** 2))
        return np.column_stack([height + y**2, height + (1 - y) ** 2])

    driver = Driver("auto", 2, 50, objectives=2)
    driver.add(np.random.default_rng(0).uniform([0.7, 0], 1, (12, 2)), two_fronts)
    assert np.array(driver.run(30, two_fronts).measured).sum(1).min() < -1


def test_leaving_a_basin_does_not_mean_leaving_a_small_feasible_region():
    def two_dips(points):
        near, far = (np.exp(-bowl(points + shift) / 0.001) for shift in (0.04, -0.04))
        return np.column_stack([-0.5 * near - far, bowl(points) - 0.09**2])

    driver = Driver("auto", 2, 60, constraints=1)
    driver.add(np.random.default_rng(0).uniform(0.24, 0.28, (12, 2)), two_dips)
    measured = np.array(driver.run(30, two_dips).measured)
    assert measured[measured[:, 1] <= 0, 0].min() < -0.95


def test_a_limit_that_is_flat_in_the_first_runs_is_searched_for():
    def measure(points):
        heat = points[:, 0] - points[:, 1]
        return np.column_stack([heat + bowl(points[:, 2:]), 0.1 - np.maximum(heat - 0.45, 0)])

    measured = np.array(Driver("auto", 3, 30, constraints=1).run(25, measure).measured)
    assert measured[measured[:, 1] <= 0, 0].min() == pytest.approx(0.55, abs=0.02)


@pytest.mark.parametrize(("start", "around"), [(0.27, 0.27), (0.95, 0.5)])
def test_the_start_runs_first_and_the_design_stays_near_it_unless_it_is_poor(start, around):
    driver = Driver("auto", 4, 40, start=np.full(4, start)).run(5)
    assert driver.points[0] == pytest.approx([start] * 4)
    assert np.linalg.norm(driver.points[2] - around) < 0.31


def ambient_results():
    """The best x follows a temperature, which was never today's: 0.7."""
    x, y, temperature = np.random.default_rng(0).random((3, 25))
    return np.column_stack([x, y]), temperature, ((x - temperature) ** 2 + (y - 0.3) ** 2)[:, None]


def test_results_at_other_values_of_a_held_parameter_lead_to_todays_optimum():
    points, temperature, values = ambient_results()
    context = 40 * (temperature[:, None] - 0.7)
    point = next_point(Task(Box.unit(2), 40, context=1), points, values, context=context)
    assert point == pytest.approx([0.7, 0.3], abs=0.05)


def test_results_far_outside_a_narrowed_range_lead_to_its_optimum():
    points, temperature, values = ambient_results()
    points = np.column_stack([points, 0.5 + (temperature - 0.7) / 0.002])
    point = next_point(Task(Box.unit(3), 40), points, values)
    assert point[:2] == pytest.approx([0.7, 0.3], abs=0.05)


def test_margins_told_with_failed_runs_teach_the_limit():
    points = np.random.default_rng(0).random((24, 2))
    excess = 0.6 - points[:, :1]
    values = np.where(excess > 0, np.nan, points[:, :1])
    excess[excess <= 0] = np.nan  # the pre-check gives a number only when it refuses
    known = KnownResults.empty(Task(Box.unit(2), 40, constraints=1)).extended(
        Results(np.full(24, NO_TICKET), points, values, excess)
    )
    (limit,) = Surrogate(known, np.arange(24), points.mean(0), LastFits()).limits
    before, beyond = limit.excess(np.array([[0.57, 0.5], [0.63, 0.5]]))[0]
    assert before > 0 > beyond


def test_results_with_one_of_two_objectives_teach_its_model():
    points = np.random.default_rng(0).random((20, 2))
    objectives = np.column_stack([bowl(points), bowl(points)])
    objectives[:10, 0], objectives[10:19, 1] = np.nan, np.nan
    point = next_point(Task(Box.unit(2), 40, objectives=2), points, objectives)
    assert point == pytest.approx([0.3, 0.3], abs=0.1)


def test_the_search_for_another_basin_does_not_cling_to_the_bounds():
    def dip(points):
        return -np.exp(-bowl(points - 0.1) / 0.1)

    later = Driver("auto", 4, 70).run(55, dip).points[-20:]
    assert np.ptp(later, axis=0).min() > 0.5
    assert np.mean(np.abs(later - 0.5) > 0.49) < 0.15


def test_hyperparameters_are_refitted_as_the_results_grow_by_a_share():
    fits = LastFits()
    refitted = [told for told in range(1, 1001) if fits.catch_up(told)]
    assert refitted[:15] == list(range(1, 16))
    assert 4 < np.diff(refitted).max() < 10


def test_one_design_with_integers_is_not_run_over_and_over():
    def cusp(points):
        return np.sqrt(np.abs(points[:, 0] - 0.3 + 0.2 * points[:, 1])) + bowl(points[:, 1:])

    integers = [{"name": name, "type": "int", "low": 0, "high": 7} for name in "abc"]
    space = space_of([{"name": "x", "low": 0, "high": 1}, *integers])
    assert near_repeats(Driver("auto", space, 60).run(60, cusp).points) <= 10

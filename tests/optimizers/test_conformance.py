"""What every algorithm in the registry must do.

`Driver` checks each ask: at least one point, all inside the box, under tickets never used before.
Budgets are small because some algorithms fit a model for every ask.
"""

import json

import numpy as np
import pytest
from pydantic import ValidationError

from askwell.optimizers import registry
from askwell.optimizers.domain import Box
from askwell.optimizers.protocol import Task, UnsuitableTaskError
from tests.support.optimizing import MIXED, Driver, bowl, space_of

pytestmark = [
    pytest.mark.parametrize("name", registry.ALGORITHMS),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]

BUDGET = 16


def failing(points):
    return np.full(len(points), np.nan)


def fails_on_the_right(points):
    return np.where(points[:, 0] > 0.6, np.nan, bowl(points))


def distinct(points):
    return len(np.unique(points, axis=0))


def test_it_describes_itself_and_every_option(name):
    algorithm = registry.ALGORITHMS[name]
    assert algorithm.summary
    assert algorithm.citation
    schema = algorithm.options_type.model_json_schema()
    for option in schema["properties"].values():
        assert option["description"]
        assert "default" in option
    defaults = json.loads(algorithm.options_type().model_dump_json())
    assert algorithm.options_type.model_validate(defaults) == algorithm.options_type()


def test_an_unknown_option_is_refused(name):
    with pytest.raises(ValidationError, match="temperature"):
        Driver(name, options={"temperature": 1})


def test_points_stay_in_bounds_when_the_optimum_is_a_corner(name):
    driver = Driver(name, 2, BUDGET).run(BUDGET, lambda points: points[:, 0] - points[:, 1])
    assert len(driver.points) == BUDGET
    assert all(origin.replace("-", "").isalpha() for origin in driver.origins)


def test_one_dimension(name):
    driver = Driver(name, 1, BUDGET).run(BUDGET)
    assert driver.best < 0.02


def test_mixed_types_under_a_parameter_constraint(name):
    space = space_of(MIXED, ["current / speed <= 40"])
    driver = Driver(name, space, BUDGET).run(BUDGET)
    settings = space.decode(driver.points)
    assert all(values["current"] / values["speed"] <= 40 for values in settings)
    assert all(len({values[p["name"]] for values in settings}) > 1 for p in MIXED)


def test_a_constant_objective_keeps_the_search_moving(name):
    driver = Driver(name, 2, BUDGET).run(BUDGET, lambda points: np.full(len(points), 7.0))
    assert distinct(driver.points) >= BUDGET - 2


def test_values_of_extreme_size(name):
    driver = Driver(name, 2, BUDGET).run(BUDGET, lambda x: np.where(x[:, 0] > 0.5, 1e300, -bowl(x)))
    assert driver.best < 0


def test_when_everything_fails_it_keeps_exploring(name):
    driver = Driver(name, 2, BUDGET).run(BUDGET, failing)
    assert distinct(driver.points) == BUDGET
    assert np.ptp(driver.points, axis=0).min() > 0.5


def test_a_straggler_holds_nothing_up_and_is_accepted_late(name):
    driver = Driver(name, 2, BUDGET)
    straggler = driver.ask()
    driver.run(BUDGET - 3)
    driver.tell(straggler)
    assert distinct(driver.run(2).points) >= BUDGET - 2


def test_many_asks_with_nothing_told(name):
    driver = Driver(name, 2, 30)
    tickets = driver.ask(24)
    assert distinct(driver.points) == 24
    driver.tell(tickets[::-1])
    assert len(driver.run(2).points) == 26


def test_asks_beyond_the_budget(name):
    assert distinct(Driver(name, 2, budget=1).run(10).points) >= 9


def test_results_that_were_not_asked_for(name):
    driver = Driver(name, 2, BUDGET)
    driver.add([[0.1, 0.9], [0.1, 0.9], [1.5, -0.5]])
    answered = driver.ask()
    driver.tell(answered)
    driver.run(7)
    driver.add([[0.4, 0.4]], tickets=answered)
    driver.add([[0.3, 1.2]])
    assert len(driver.run(3).points) == 11


def test_the_seed_decides_the_points(name):
    first, again, other = (Driver(name, 2, seed=seed).run(3).points for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_restarts_change_nothing_with_failures_constraints_and_results_out_of_order(name):
    def measure(points):
        limit = np.where(points[:, 1] > 0.9, np.nan, 0.4 - points[:, 1])
        return np.column_stack([fails_on_the_right(points), limit])

    plain, restarted = (
        Driver(name, space_of(MIXED), 20, constraints=1, restarts=restarts).run_out_of_order(
            20, measure, workers=3
        )
        for restarts in (False, True)
    )
    assert np.array_equal(plain.points, restarted.points)
    assert plain.records == restarted.records
    assert len(plain.told) == 20


def test_several_objectives_are_served_or_refused_with_a_remedy(name):
    try:
        optimizer = registry.create(name, Task(Box.unit(2), BUDGET, objectives=2), {}, seed=0)
    except UnsuitableTaskError as refusal:
        remedy = str(refusal)
    else:
        assert optimizer.ask(1, np.empty((0, 2))).points.shape == (1, 2)
        return
    assert "auto" in remedy

"""Constraints, failures, mixed spaces and warm starts."""

import numpy as np
import pytest

from askwell.optimizers import evolution
from askwell.optimizers.domain import Box
from askwell.optimizers.evolution.scoring import Scorer
from askwell.optimizers.protocol import Task
from tests.support.optimizing import Driver, bowl, results_of, space_of

pytestmark = pytest.mark.filterwarnings("error")

every_variant = pytest.mark.parametrize("name", [a.name for a in evolution.ALGORITHMS])

X, Y = ({"name": name, "low": 0, "high": 1} for name in "xy")


def order_of(measured):
    points = np.full((len(measured), 1), 0.5)
    scorer = Scorer(Task(Box.unit(1), 10, constraints=len(measured[0]) - 1))
    _, scores = scorer.score(results_of(range(len(points)), points, measured))
    return scores.argsort().tolist()


def test_feasible_beats_infeasible_beats_unknown_beats_failed():
    nan = np.nan
    measured = [(nan, nan), (-9, nan), (-5, 40), (7, 0.5), (3, -1), (2, 0)]
    assert order_of(measured) == [5, 4, 3, 2, 1, 0]


def test_violations_are_compared_relative_to_each_constraints_size():
    stress_and_gap = [(0, 1e5, -0.01), (0, -4e6, 0.03), (0, -5e6, -0.02)]
    assert order_of(stress_and_gap) == [2, 0, 1]


@every_variant
def test_it_finds_a_small_feasible_region_and_improves_inside_it(name):
    def measure(x):
        return np.column_stack([x.sum(axis=1), 1e6 * (0.85 - x[:, 0]), 1e-6 * (0.85 - x[:, 1])])

    options = {"population": 20}
    driver = Driver(name, 2, 1000, options=options, constraints=2).run(1000, measure, batch=50)
    measured = np.array(driver.measured)
    assert measured[(measured[:, 1:] <= 0).all(axis=1), 0].min() < 1.73


@every_variant
def test_it_approaches_an_optimum_at_the_edge_of_a_failing_region(name):
    def measure(x):
        return np.where(x[:, 0] < 0.3, np.nan, bowl(x))

    assert Driver(name, 2, 300).run(300, measure, batch=50).best < 2e-3


@pytest.mark.parametrize("name", ["jade-sigmoid", "lshade", "de", "multide"])
def test_it_finds_the_best_choice_and_integer(name):
    choices = {"name": "gas", "type": "choice", "choices": list("abcdefgh")}
    space = space_of([X, {"name": "n", "type": "int", "low": 1, "high": 9}, choices])
    penalty = dict(zip("abcdefgh", (1, 3, 2, 5, 4, 6, 0, 7), strict=True))

    def measure(points):
        settings = space.decode(points)
        return np.array(
            [(s["x"] - 0.3) ** 2 + abs(s["n"] - 8) + penalty[s["gas"]] for s in settings]
        )

    runs = [Driver(name, space, 400, seed=seed).run(400, measure, batch=50) for seed in range(5)]
    assert np.median([run.best for run in runs]) < 0.01


def test_a_level_that_all_members_share_can_be_left():
    choices = {"name": "gas", "type": "choice", "choices": list("abc")}
    space = space_of([X, {"name": "n", "type": "int", "low": 1, "high": 4}, choices])
    driver = Driver("jade", space).run(6)
    driver.optimizer.absorb()
    driver.optimizer.population.points[:, 1:] = space.encode([{"x": 0, "n": 4, "gas": "b"}])[0, 1:]
    trials = space.decode(driver.optimizer.draw_trials(np.zeros(500, dtype=int)).points)
    assert {trial["gas"] for trial in trials} == set("abc")
    assert {trial["n"] for trial in trials} >= {2, 3, 4}
    assert sum(trial["gas"] == "b" and trial["n"] == 4 for trial in trials) > 350


def history(count, dimension=2):
    return np.random.default_rng(3).random((count, dimension))


@every_variant
def test_a_warm_start_makes_the_best_points_the_population(name):
    driver, points = Driver(name, 2, 100), history(40)
    driver.add(points)
    driver.ask(6)
    population = driver.optimizer.population.points
    best = points[np.argsort(bowl(points))[: len(population)]]
    assert sorted(population.tolist()) == sorted(best.tolist())
    assert set(driver.origins) == {"evolved"}


def test_only_valid_distinct_results_are_founders_and_the_rest_is_sampled():
    driver = Driver("jade", space_of([X, Y], ["x + y <= 1"]))
    driver.add([[0.3, 0.3], [0.3, 0.3], [0.1, 0.2], [0.9, 0.9], [-0.2, 0.3]])
    driver.add([[0.2, 0.2]], lambda points: np.full(1, np.nan))
    assert len(driver.ask_once(10)) == 4
    assert driver.origins == ["initial"] * 4
    expected = [[0.3, 0.3], [0.1, 0.2], *driver.points.tolist()]
    assert sorted(driver.optimizer.population.points.tolist()) == sorted(expected)


def test_a_warm_start_counts_as_used_budget():
    driver = Driver("lshade", 2, 200, options={"population": 20})
    driver.add(history(100))
    assert len(driver.ask_once(100)) == 12

    options = {"population": 10, "deletion_threshold": 1}
    driver = Driver("jade-sigmoid", 2, 200, options=options)
    driver.add(history(160))
    first = driver.run(11).records[0]
    assert (first["generation"], first["evaluations"], first["population"]) == (17, 170, 9)


def test_a_new_choice_is_tried_at_once_after_a_warm_start():
    space = space_of([X, {"name": "gas", "type": "choice", "choices": ["Ar", "CO2", "He"]}])
    earlier = [{"x": x, "gas": gas} for x in np.linspace(0, 1, 11) for gas in ("Ar", "CO2")]
    driver = Driver("jade-sigmoid", space)
    driver.add(space.encode(earlier))
    driver.ask(2)
    assert driver.origins == ["scout", "evolved"]
    assert space.decode(driver.points)[0] == {"x": pytest.approx(0.3), "gas": "He"}


def test_a_widened_bound_is_reached_by_a_population_that_had_converged_on_the_old_one():
    def measure(x):
        return (x[:, 0] - 0.95) ** 2 + (x[:, 1] - 0.5) ** 2

    narrow = Driver("jade", Box([0, 0], [0.8, 1]), 300).run(300, measure, batch=50)
    widened = Driver("jade", 2, 330)
    widened.add(narrow.points, measure)
    assert widened.run(30, measure).best < narrow.best / 5

"""The engine, through every variant: generations, late results and state."""

import json

import numpy as np
import pytest

from askwell.optimizers import evolution, registry
from askwell.optimizers.domain import Box
from tests.support.optimizing import Driver, bowl

pytestmark = pytest.mark.filterwarnings("error")

NAMES = [algorithm.name for algorithm in evolution.ALGORITHMS]
every_variant = pytest.mark.parametrize("name", NAMES)


def members(driver):
    driver.optimizer.absorb()
    return driver.optimizer.population.points.tolist()


def superb(points):
    return np.full(len(points), -1.0)


@every_variant
def test_one_at_a_time_and_by_generations_give_the_same_points(name):
    singly, together = (Driver(name, 3, 150).run(150, batch=batch) for batch in (1, 150))
    assert np.array_equal(singly.points, together.points)
    assert singly.records == together.records


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"degl"}))
def test_the_order_of_telling_within_a_generation_changes_nothing(name):
    forwards, backwards = Driver(name, 3, 200), Driver(name, 3, 200)
    for _ in range(6):
        forwards.tell(forwards.ask_once(100))
        for ticket in reversed(backwards.ask_once(100)):
            backwards.tell([ticket])
    assert np.array_equal(forwards.points, backwards.points)


@every_variant
def test_restarts_change_nothing_over_a_whole_run(name):
    plain, restarted = (
        Driver(name, 3, 160, restarts=restarts).run(100, batch=5).run_out_of_order(70)
        for restarts in (False, True)
    )
    assert np.array_equal(plain.points, restarted.points)
    assert plain.records == restarted.records


@every_variant
def test_it_beats_random_search_also_with_results_out_of_order(name):
    def typical(algorithm):
        runs = (Driver(algorithm, 4, 300, seed=seed).run_out_of_order(300) for seed in range(3))
        return np.median([run.best for run in runs])

    assert typical(name) < typical("random") / 2


@every_variant
def test_a_small_budget_is_not_spent_on_the_first_population(name):
    driver = Driver(name, 10, 50).run(50, batch=50)
    assert driver.origins.count("initial") <= 8


@every_variant
def test_it_works_in_a_box_of_its_own(name):
    driver = Driver(name, Box([-500, 2], [-100, 3]), 400, options={"population": 20}).run(
        400, batch=200
    )
    assert driver.points[:, 0].max() > -110


@every_variant
def test_each_generation_is_recorded_once_and_so_is_the_last(name):
    records = Driver(name, 3, 125).run(125).records
    generations = [record["generation"] for record in records]
    assert generations == sorted(set(generations))
    assert records[-1]["evaluations"] > 125 - 2 * 7  # a last round of opposites has no record
    for record in json.loads(json.dumps(records, allow_nan=False)):
        assert record.keys() >= {"evaluations", "population", "F", "CR"}
        assert 0 <= record["success_rate"] <= 1


@every_variant
def test_state_stays_bounded_when_results_never_come(name):
    driver, sizes = Driver(name, 2, 100), []
    for _ in range(2):
        for _ in range(60):
            lost, *rest = driver.ask(6)
            del driver.pending[lost]
            driver.tell(rest)
        sizes.append(len(driver.state()))
    assert sizes[1] < 1.25 * sizes[0]


def test_an_ask_stops_at_the_end_of_a_generation():
    driver = Driver("jade", options={"population": 8})
    assert [len(driver.ask_once(5)) for _ in range(3)] == [5, 3, 5]


def test_the_next_generation_evolves_from_what_is_known():
    driver = Driver("jade", options={"population": 6})
    driver.tell(driver.ask(6)[:3])
    driver.ask(6)
    assert driver.origins == ["initial"] * 6 + ["evolved"] * 6


@every_variant
@pytest.mark.parametrize("wait", [10, 170])
def test_a_late_result_competes_whatever_became_of_its_parent(name, wait):
    driver = Driver(name, 3, 200).run(20)
    late = driver.ask(3)
    driver.run(wait, batch=10)
    driver.tell(late[:1], superb)
    assert driver.asked[late[0]].tolist() in members(driver)


def test_late_results_follow_their_parents_through_deletions():
    driver = Driver("lshade", 2, 100, options={"population": 12}).run(12, batch=12)
    late = driver.ask(12)
    driver.run(70, batch=12)
    driver.tell(late, superb)
    survivors = members(driver)
    assert len(survivors) < 7
    assert all(point in driver.points[late].tolist() for point in survivors)


def test_a_late_success_teaches_the_algorithm():
    driver = Driver("jade", options={"population": 6}).run(6)
    late = driver.ask(6)
    driver.run(7, lambda points: np.full(len(points), 9.0))
    assert driver.records[-1]["F"] == 0.5
    driver.tell(late, superb)
    driver.run(6, lambda points: np.full(len(points), 9.0))
    assert driver.records[-1]["F"] != 0.5


def test_the_told_point_replaces_the_suggested_one():
    driver = Driver("jade").run(6)
    driver.add([[0.3, 0.3, 0.3]], tickets=driver.ask())
    assert [0.3, 0.3, 0.3] in members(driver)


@pytest.mark.parametrize("point", [[1.5, 0.3, 0.3], [np.nan, 0.3, 0.3]])
def test_a_point_outside_the_box_never_becomes_a_member(point):
    driver = Driver("jade").run(6)
    before = members(driver)
    driver.add([point], superb, tickets=driver.ask())
    driver.add([point], superb)
    assert members(driver) == before


def test_an_added_result_takes_the_worst_members_place_if_it_is_better():
    driver = Driver("jade").run(6)
    before = members(driver)
    driver.add([[0.3, 0.3, 0.3], [1, 1, 1]])
    before[int(np.argmax(bowl(np.array(before))))] = [0.3, 0.3, 0.3]
    assert members(driver) == before


def test_a_chosen_candidate_is_handed_out_and_learned_from():
    driver = Driver("jade", options={"learning_rate": 1}).run(6)
    jade = driver.optimizer
    candidates = jade.draw_trials(np.full(50, jade.next_parent()))
    jade.substitute(candidates, 17)
    driver.run(1, superb).run(6, lambda points: np.full(len(points), 9.0))
    assert np.array_equal(driver.points[6], candidates.points[17])
    assert driver.records[0]["F"] == pytest.approx(candidates.settings["F"][17])


def test_damaged_state_is_reported():
    driver = Driver("shade").run(10)
    state = json.loads(driver.state())
    del state["search"]["history"]["memory_f"]
    with pytest.raises(registry.UnreadableStateError, match="memory_f"):
        registry.restore(*driver.setup, state)

"""What sets each variant apart, and its options."""

import json
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from pydantic import ValidationError

from askwell.optimizers import evolution, registry
from askwell.optimizers.evolution.mutation import Strategy
from askwell.optimizers.protocol import UnsuitableTaskError
from tests.support.optimizing import Driver, bowl

pytestmark = pytest.mark.filterwarnings("error")

NAMES = [algorithm.name for algorithm in evolution.ALGORITHMS]
FIRST_STATES = json.loads((Path(__file__).parent / "states_v1.json").read_text())


def flat(points):
    return np.zeros(len(points))


def losing(points):
    return np.full(len(points), 99.0)


def population(driver):
    driver.optimizer.absorb()
    return driver.optimizer.population


@pytest.mark.parametrize(
    ("name", "size"),
    {
        **dict.fromkeys(["jade", "multide", "jde", "ode", "shade"], 100),
        **dict.fromkeys(["ctbade", "sade", "epsde"], 50),
        **{"jade-sigmoid": 100, "de": 200, "degl": 200, "code": 30, "lshade": 360},
    }.items(),
)
def test_a_large_budget_gets_the_published_population(name, size):
    assert len(Driver(name, 20, 200_000).ask_once(1000)) == size


@pytest.mark.parametrize("name", NAMES)
def test_only_jade_keeps_a_parent_on_a_tie(name):
    driver = Driver(name, options={"population": 6}).run(6, flat)
    first = population(driver).points.copy()
    moved = not np.array_equal(population(driver.run(18, flat)).points, first)
    assert moved == (not name.startswith("jade"))


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"degl", "multide", "lshade"}))
def test_sigmoid_deletion_drops_the_worst_late_in_the_run(name):
    options = {"population": 10, "deletion": "below", "deletion_threshold": 1, "min_population": 8}
    driver = Driver(name, 3, 600, options=options).run(600, batch=50)
    assert {r["population"] for r in driver.records if r["evaluations"] < 400} == {10}
    assert driver.records[-1]["population"] == 8
    assert population(driver).scores.imag.min() == driver.best


@pytest.mark.parametrize("crossover", ["bin", "exp"])
@pytest.mark.parametrize("strategy", get_args(Strategy))
def test_every_classic_strategy_converges(strategy, crossover):
    options = {"strategy": strategy, "crossover": crossover, "population": 20, "scale_factor": 0.6}
    assert Driver("de", 3, 1000, options=options).run(1000, batch=20).best < 1e-4


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("de", {"strategy": "rand/2", "population": 5}, "population is 5.*at least 6"),
        ("sade", {"deletion": "above", "min_population": 4}, "min_population is 4.*at least 6"),
        ("jade-sigmoid", {"population": 8, "min_population": 9}, "lower min_population"),
        ("lshade", {"population": 3}, "at least 4"),
        ("degl", {"population": 8, "radius": 4}, "radius is 4.*room for 3"),
        ("ctbade", {"min_scale_factor": 0.8}, "min_scale_factor is 0.8, above max_scale_factor"),
        ("ctbade", {"max_crossover_rate": 0.5}, "min_crossover_rate"),
    ],
)
def test_options_that_do_not_fit_together_are_refused_with_a_remedy(name, options, message):
    with pytest.raises(UnsuitableTaskError, match=message):
        Driver(name, options=options)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("jade", {"population": "10"}),
        ("jade", {"best_fraction": 0}),
        ("de", {"strategy": "rand/3"}),
        ("epsde", {"scale_factors": []}),
        ("epsde", {"crossover_rates": [1.5]}),
        ("degl", {"deletion": "below"}),
    ],
)
def test_a_bad_option_is_named(name, options):
    with pytest.raises(ValidationError, match=next(iter(options))):
        Driver(name, options=options)


def test_jades_archive_holds_replaced_parents_up_to_its_capacity():
    driver = Driver("jade", 3, 200, options={"population": 8, "archive_rate": 1}).run(97)
    archive = driver.optimizer.operator.archive.points.tolist()
    assert len(archive) == 8
    assert all(point in driver.points.tolist() for point in archive)
    assert not any(point in population(driver).points.tolist() for point in archive)


@pytest.mark.parametrize(("keep", "changes"), [("on-success", False), ("always", True)])
def test_a_jde_member_keeps_a_losing_trials_settings_only_on_request(keep, changes):
    options = {"keep_settings": keep, "renewal_rate": 1}
    record = Driver("jde", options=options).run(6).run(7, losing).records[0]
    assert (record["F"] != 0.5) == changes


def test_degl_builds_each_trial_on_the_winners_before_it():
    def second_trial(first_value):
        driver = Driver("degl").run(6).run(1, lambda points: np.full(1, first_value))
        assert len(driver.ask_once(5)) == 1
        return driver.points[-1].tolist()

    assert second_trial(99.0) == second_trial(50.0) != second_trial(-1.0)


def test_ode_tries_opposites_in_the_box_and_then_in_the_populations_span():
    driver = Driver("ode", options={"jumping_rate": 1}).run(12)
    assert np.allclose(driver.points[6:], 1 - driver.points[:6])
    assert np.allclose(np.sort(population(driver).scores.imag), np.sort(bowl(driver.points))[:6])
    x = population(driver.run(6)).points.copy()
    assert np.allclose(driver.run(6).points[18:], x.min(axis=0) + x.max(axis=0) - x)
    assert driver.origins[::6] == ["initial", "opposite", "evolved", "opposite"]


def test_the_best_of_codes_three_trials_challenges_the_parent():
    driver = Driver("code").run(6, losing)
    driver.run(18, batch=18)
    triples = driver.points[6:].reshape(6, 3, 3)
    best = [triple[bowl(triple).argmin()].tolist() for triple in triples]
    assert population(driver).points.tolist() == best


def test_sade_learns_only_after_a_period_and_forgets_what_is_older():
    driver = Driver("sade", 3, 500, options={"population": 12, "learning_period": 3})
    driver.run(12 * 4, batch=12).run(12 * 3 + 1, losing, batch=12)
    uniform = [record["p_rand/1"] == pytest.approx(0.25) for record in driver.records]
    assert uniform == [True, True, False, False, False, True]


def test_epsde_uses_only_its_pools_and_keeps_winning_settings():
    options = {"strategies": ["best/1"], "scale_factors": [0.3, 1], "crossover_rates": [0.2]}
    driver = Driver("epsde", options=options).run(6, flat)
    records = driver.run(31, flat).records
    assert len({record["F"] for record in records}) == 1
    assert records[0]["CR"] == pytest.approx(0.2)
    assert len({record["F"] for record in driver.run(30, losing).records}) > 1


def test_ctbade_closes_the_gap_to_its_goal_and_turns_when_progress_stalls():
    driver = Driver("ctbade", 3, 66, options={"population": 6, "learning_period": 2})
    records = driver.run(66, flat, batch=6).records
    assert [record["F"] for record in records[:3]] == pytest.approx([0.52, 0.556, 0.5392])
    assert [record["CR"] for record in records[:3]] == pytest.approx([0.88, 0.844, 0.8608])
    directions = [record["direction"] for record in records[:5]]
    assert directions == ["forward", "reverse", "reverse", "forward", "forward"]


@pytest.mark.parametrize("credit", ["safe", "faithful"])
@pytest.mark.parametrize(("index", "key"), [(0, "p_jade"), (1, "p_jde"), (2, "p_degl")])
def test_multide_turns_to_the_operator_that_succeeds(credit, index, key):
    driver = Driver("multide", 3, 500, options={"population": 30, "credit": credit})
    driver.run(30, losing, batch=30)
    tickets = driver.ask(30)
    own = driver.optimizer.queue.latest.settings["operator"] == index
    driver.tell(tickets, lambda points: np.where(own, 1.0, 100.0))
    driver.ask()
    assert driver.records[0][key] >= 0.98
    assert (driver.optimizer.jade.means.mean_f != 0.5) == (key == "p_jade")
    assert (population(driver).traits["F"] != 0.5).sum() <= own.sum() * (key == "p_jde")


@pytest.mark.parametrize("name", FIRST_STATES)
def test_state_saved_by_the_first_release_carries_on(name):
    driver = Driver(name, 2, 60)
    driver.optimizer = registry.restore(*driver.setup, FIRST_STATES[name])
    assert driver.run(30).records[0]["evaluations"] > 26
    assert "initial" not in driver.origins


def test_the_manuals_variant_works_and_every_option_is_in_the_manual(monkeypatch):
    manual = Path(evolution.__file__).with_name("README.md").read_text(encoding="utf-8")
    for algorithm in evolution.ALGORITHMS:
        assert all(f"`{option}`" in manual for option in algorithm.options_type.model_fields)
    example = {}
    exec(manual.split("```python")[1].split("```")[0], example)
    monkeypatch.setitem(registry.ALGORITHMS, "dither", example["Dither"])
    assert Driver("dither", 2, 300, restarts=True).run(300, batch=10).best < 1e-4

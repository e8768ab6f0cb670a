"""Beginning with today's design, and ending before the budget does."""

import pytest

from tests.support.api import PLANE, bowl

FROM_TODAY = [{**PLANE[0], "start": 3.25}, PLANE[1]]


@pytest.mark.parametrize("algorithm", ["auto", "jade", "sobol"])
def test_the_first_trial_is_the_start_and_it_runs_once(sqlite_api, algorithm):
    session = sqlite_api.create(parameters=FROM_TODAY, algorithm=algorithm)
    first, *others = session.take(3) + session.take(2)
    assert (first["parameters"], first["origin"]) == ({"x": 3.25, "y": 0}, "start")
    assert first["parameters"] not in [trial["parameters"] for trial in others]
    assert session.tell(first, value=1) == session.get("/best")["start"]


def test_a_start_that_has_been_run_is_not_run_again(sqlite_api):
    session = sqlite_api.create(parameters=FROM_TODAY)
    session.add({"x": 3.25, "y": 0}, value=1)
    assert session.next()["origin"] != "start"


def test_the_other_parameters_make_way_for_the_start(sqlite_api):
    session = sqlite_api.create(parameters=FROM_TODAY, parameter_constraints="x + y <= 1")
    assert session.next()["parameters"] == {"x": 3.25, "y": pytest.approx(-2.25, abs=0.01)}


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"parameters": {**PLANE[0], "start": 6}}, "start (6) is outside"),
        ({"parameters": FROM_TODAY, "parameter_constraints": "x <= 1"}, "start: it does not obey"),
        ({"stop": {"gain": 0}}, "stop.gain"),
        ({"stop": {"target": 1}, "objectives": [{"name": "a"}, {"name": "b"}]}, "single objective"),
    ],
)
def test_a_bad_start_or_stop_is_refused(sqlite_api, fields, named):
    assert named in sqlite_api.refuse(**fields)


def test_a_target_stops_the_asks_and_a_higher_one_carries_on(api):
    session = api.create(
        objectives={"goal": "maximize"}, stop={"target": 5}, outcome_constraints="depth >= 1"
    )
    shallow, good, late = session.take(3)
    session.tell(shallow, value=9, metrics={"depth": 0})
    assert session.get()["status"] == "active"

    session.tell(good, value=5, metrics={"depth": 1})

    answer, shown = session.ask(), session.get()
    assert (answer["status"], shown["status"], shown["spent"]) == ("done", "done", 3)
    assert answer["message"] == shown["done_reason"] == "trial 2 reached the target of 5, with 5"
    assert session.tell(late, value=6, metrics={"depth": 1}) == session.best()
    assert session.edit(budget=60)["status"] == "done"
    assert session.edit(stop={"target": 7})["status"] == "active"
    assert session.ask()["status"] == "ok"
    session.edit(stop={"target": 6})
    session.retract(late)
    assert session.ask()["status"] == "ok"


@pytest.mark.slow
def test_a_search_stops_once_a_gain_is_unlikely_and_goes_on_without_the_rule(sqlite_api):
    session = sqlite_api.create(algorithm="auto", budget=60, stop={"gain": 0.1})
    while (answer := session.ask())["status"] == "ok":
        (trial,) = answer["trials"]
        session.tell(trial, value=bowl(trial["parameters"]))

    assert "gain of 0.1 is unlikely" in answer["message"]
    assert session.best()["metrics"]["value"] < 0.1
    assert session.get()["spent"] < 45
    session.edit(stop=None)
    assert session.ask()["status"] == "ok"

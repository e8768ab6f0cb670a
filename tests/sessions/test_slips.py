"""A slip of the user's must neither lose a result nor mislead the search."""

import json
import sqlite3
from contextlib import closing

import pytest

from tests.support.api import PLANE, Api
from tests.support.server import Server
from tests.support.transfer import download, upload

HERE = {"x": 1, "y": 1}


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"value": 1}, {"value": 2}),
        ({"value": 1}, {"value": 1, "parameters": {"x": 2, "y": 1}}),
        ({"value": 1}, {}),
        ({}, {"value": 1}),
        ({"failed": "diverged"}, {"failed": "melted"}),
    ],
)
def test_a_used_key_with_other_content_is_a_conflict(sqlite_api, first, second):
    session = sqlite_api.create()
    added = session.add(HERE, key="k", **first)
    assert session.add(HERE, key="k", **first) == added
    refusal = session.add(**{"parameters": HERE, **second}, key="k", expect=409)
    assert refusal["trial"] == added == session.trials()[-1]


def test_runs_at_other_values_of_a_removed_parameter_stay_out(api):
    session = api.create()
    session.add({"x": 1, "y": 4}, value=0.1)
    session.edit(parameters=[PLANE[0], {"name": "y", "low": 0, "high": 0}])
    session.edit(parameters=[PLANE[0]])
    assert session.best() is None
    session.add({"x": 2}, value=5)
    session.edit(budget=70)
    copy = api.session(f"{session.name}-copy")
    upload(copy, download(session, format="json"))

    for one in (session, copy):
        assert one.best()["metrics"] == {"value": 5}
        assert [trial["in_bounds"] for trial in one.trials()] == [False, True]


def test_a_mistyped_metric_pauses_the_session_and_is_named(api):
    session = api.create(outcome_constraints="penetraton >= 3")
    session.run(5, lambda point: {"value": 1, "penetration": 4})
    answer = session.ask()
    assert answer["status"] == "paused"
    assert "no value for 'penetraton'" in answer["message"]

    session.edit(outcome_constraints="penetration >= 3", paused=False)
    assert session.best()["id"] == 1


def test_a_run_that_measured_only_some_objectives_is_kept(sqlite_api):
    session = sqlite_api.create(objectives=[{"name": "cost"}, {"name": "life"}])
    assert session.tell(session.next(), metrics={"cost": 1})["state"] == "completed"
    assert session.get("/best")["pareto"] == []


def test_failures_of_the_set_up_can_be_run_again_at_no_cost(api):
    session = api.create()
    failed = [session.tell(session.next(), failed="no such file") for _ in range(5)]
    assert "rerun" in session.ask()["message"]
    assert session.get()["suspect_failures"] == [1, 2, 3, 4, 5]

    assert session.edit(paused=False, rerun=True)["spent"] == 0

    assert [t["parameters"] for t in session.take(5)] == [t["parameters"] for t in failed]


def test_failures_of_the_set_up_do_not_drive_the_search_from_the_centre(sqlite_api):
    session = sqlite_api.create(algorithm="auto")
    for _ in range(5):
        session.tell(session.next(), failed="no such file")
    session.edit(paused=False)
    assert max(map(abs, session.next()["parameters"].values())) < 0.5


def test_failures_after_a_success_are_not_suspect(sqlite_api):
    session = sqlite_api.create()
    for report in ({"failed": "no such file"}, {"value": 1}, {"failed": "diverged"}):
        session.tell(session.next(), **report)
    assert session.get()["suspect_failures"] == [1]


@pytest.mark.slow
def test_a_stored_definition_is_not_judged_by_newer_rules(tmp_path):
    with Server(tmp_path) as server:
        api = Api(server.url)
        healthy, outlawed, damaged = (api.create() for _ in range(3))
        trial = outlawed.next()
        with closing(sqlite3.connect(server.database)) as database, database:
            update = "UPDATE askwell_sessions SET definition = ? WHERE name = ?"
            stored = {**outlawed.get(), "parameters": [{**PLANE[0], "unit": "x" * 999}, PLANE[1]]}
            database.execute(update, (json.dumps(stored), outlawed.name))
            database.execute(update, ("{", damaged.name))

        listed = api.call("GET", "/sessions")["sessions"]

        assert [session["name"] for session in listed] == [healthy.name, outlawed.name]
        assert outlawed.tell(trial, value=1) == outlawed.best()
        assert outlawed.ask()["status"] == "ok"

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support.api import Api, bowl
from tests.support.server import Server


def test_a_session_runs_to_the_end_of_its_budget(api):
    session = api.create(budget=12, algorithm="jade-sigmoid")
    told = session.run(12)

    assert [trial["id"] for trial in told] == list(range(1, 13))
    assert session.ask()["status"] == "done"
    assert session.best() == min(told, key=lambda trial: trial["metrics"]["value"])
    summary = session.get()
    assert (summary["status"], summary["spent"], summary["counts"]["completed"]) == ("done", 12, 12)


def test_a_repeated_key_returns_the_same_trials_and_charges_once(api):
    session = api.create(budget=3)
    first = session.ask(count=3, key="job-1", worker="node-7")

    assert session.ask(count=3, key="job-1") == first
    assert first["trials"][0]["worker"] == "node-7"
    assert session.get()["spent"] == 3


def test_a_key_that_met_wait_can_be_used_again(api):
    session = api.create(budget=1)
    trial = session.next()
    waiting = session.ask(key=17)
    assert (waiting["status"], waiting["trials"]) == ("wait", [])
    assert waiting["retry_after"] > 0

    session.tell(trial, failed="licence server down", retry=True)
    assert session.ask(key=17)["status"] == "ok"


def test_a_batch_is_cut_to_the_budget(api):
    assert len(api.create(budget=4).ask(count=10)["trials"]) == 4


@pytest.mark.parametrize("body", [None, b"", b"\n", b"[]", b"{}"])
def test_an_ask_needs_no_body(api, body):
    form = {"content-type": "application/x-www-form-urlencoded"}
    assert api.create().call("POST", "/ask", body, headers=form)["status"] == "ok"


@pytest.mark.slow
def test_asks_on_two_servers_never_overspend(tmp_path, database):
    one, two = Server(tmp_path, database).launch(), Server(tmp_path, database).launch()
    try:  # both started at once, on an empty database
        apis = [Api(server.wait_until_ready().url) for server in (one, two)]
        for _ in range(3):
            session = apis[0].create(budget=10, algorithm="jade")
            session.run(8)
            handles = [apis[i % 2].session(session.name) for i in range(5)]
            with ThreadPoolExecutor(5) as pool:
                answers = list(pool.map(lambda handle: handle.ask(), handles))
            assert sorted(a["status"] for a in answers) == ["ok"] * 2 + ["wait"] * 3
            assert sorted(t["id"] for a in answers for t in a["trials"]) == [9, 10]
    finally:
        one.stop(), two.stop()


@pytest.mark.slow
def test_a_straggler_holds_up_no_generation(api):
    session = api.create(algorithm="jade", options={"population": 8})
    trials = session.take(8)
    for number in (7, 2, 5):
        session.tell(trials[number - 1], value=bowl(trials[number - 1]["parameters"]))

    later = session.run(20)

    for trial in session.trials(state="completed"):
        assert trial["metrics"]["value"] == bowl(trial["parameters"])
    assert session.get("/trials/1")["state"] == "running"
    assert later[-1]["origin"] == "evolved"


@pytest.mark.parametrize("algorithm", ["auto", "jade-sigmoid"])
def test_only_failures_and_pending_trials_still_give_a_new_point(api, algorithm):
    session = api.create(algorithm=algorithm)
    first = session.take(5)
    for trial in first[:3]:
        session.tell(trial, failed="diverged")

    trial = session.next()

    assert trial["parameters"] not in [earlier["parameters"] for earlier in first]
    assert trial["origin"] != "fallback"


def test_queued_points_come_first_and_cost_nothing_until_then(api):
    session = api.create(budget=2)
    queued = session.add({"x": 1, "y": 2}, key="once")
    assert session.add({"x": 1, "y": 2}, key="once") == queued
    assert (queued["state"], session.get()["spent"]) == ("queued", 0)

    first, second = session.take(2)

    assert (first["id"], first["state"], first["origin"]) == (1, "running", "queued")
    assert (second["id"], session.get()["spent"]) == (2, 2)


def test_a_queued_point_must_be_valid(api):
    session = api.create(parameter_constraints="x <= y")
    assert "x = 9.0" in session.add({"x": 9, "y": 2}, expect=422)["detail"]
    assert "x <= y" in session.add({"x": 3, "y": 2}, expect=422)["detail"]
    assert "'y'" in session.add({"x": 3}, expect=422)["detail"]
    assert session.trials() == []


def test_trials_come_in_pages(api):
    session = api.create(budget=1200)
    session.take(1000), session.take(5)
    session.tell({"id": 3}, value=1)

    page = session.get("/trials")
    rest = session.get("/trials", after=page["next"])

    assert (len(page["trials"]), page["next"]) == (1000, 1000)
    assert ([t["id"] for t in rest["trials"]], rest["next"]) == (
        [1001, 1002, 1003, 1004, 1005],
        None,
    )
    assert [t["id"] for t in session.trials(state="completed")] == [3]
    assert [t["id"] for t in session.trials(state="running", after=1, limit=2)] == [2, 4]


@pytest.mark.slow
def test_a_session_shows_how_its_algorithm_adapts(api):
    session = api.create(algorithm="jade", options={"population": 5}, budget=25)
    session.run(25)

    generations = session.get("/adaptation")["generations"]

    assert [generation["evaluations"] for generation in generations] == [10, 15, 20, 25]
    assert {"population", "success_rate", "F", "CR"} <= generations[-1].keys()
    assert session.get("/adaptation", after=1, limit=1) == {
        "generations": [generations[1]],
        "next": 2,
    }


@pytest.mark.slow
def test_the_last_generation_is_listed_once_on_any_page_and_after_the_budget_grows(api):
    session = api.create(algorithm="jade", options={"population": 5}, budget=20)
    session.run(20)
    *_, last = ended = session.get("/adaptation")["generations"]

    assert last["evaluations"] == 20
    assert session.get("/adaptation", limit=2) == {"generations": ended[:2], "next": 2}
    assert session.get("/adaptation", after=2) == {"generations": [last], "next": None}
    assert session.get("/adaptation", after=3) == {"generations": [], "next": None}

    session.edit(budget=30)
    assert session.get("/adaptation")["generations"] == ended
    session.run(10)
    counts = [record["evaluations"] for record in session.get("/adaptation")["generations"]]
    assert counts == [10, 15, 20, 25, 30]

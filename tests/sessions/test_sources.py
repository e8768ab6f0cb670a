"""Learning from earlier sessions, and from cheap levels."""

import json

import pytest

from tests.support.api import PLANE, Api, bowl, definition
from tests.support.server import Server, run_command
from tests.support.transfer import download, upload

MESH = {"name": "mesh", "type": "fidelity", "levels": [4, 1], "costs": [2, 20]}


def earlier(api, **fields):
    session = api.create(algorithm="sobol", **fields)
    for trial in session.take(15):
        session.tell(trial, value=2 * bowl(trial["parameters"]) + 7.654321)
    return session


@pytest.mark.slow
def test_a_deleted_source_still_guides_and_its_results_never_count(api):
    old = earlier(api)
    session = api.create(algorithm="auto", learn_from=old.name)
    old.call("DELETE", expect=204)
    assert (session.trials(), session.best()) == ([], None)

    session.edit(budget=60, learn_from=[old.name])

    assert session.run(1)[0]["metrics"]["value"] < 0.5
    (source,) = session.get("/sources")["sources"]
    assert (source["name"], source["results"], source["agreement"]) == (old.name, 15, None)


@pytest.mark.slow
def test_a_source_with_nothing_in_common_is_refused_saying_why(sqlite_api):
    def refusal(old, **fields):
        return sqlite_api.refuse(**{"algorithm": "auto", "learn_from": old, **fields})

    timed = earlier(sqlite_api, parameters=[{**axis, "unit": "s"} for axis in PLANE]).name
    assert "no session 'nowhere'" in refusal("nowhere")
    assert "no results yet" in refusal(sqlite_api.create().name)
    assert "'x [s]'" in refusal(timed, parameters=[{**axis, "unit": "mm"} for axis in PLANE])
    assert "no result for 'mass'" in refusal(timed, objectives={"name": "mass"})
    assert "choose 'auto'" in refusal(timed, algorithm="jade")


@pytest.mark.slow
def test_a_token_for_the_new_session_reveals_nothing_of_its_source(tmp_path):
    with Server(tmp_path) as server:

        def holder(*scope):
            words = "token", "create", f"t{len(scope)}", "--role", "admin", *scope
            return Api(
                server.url, run_command(*words, "--database", server.database).stdout.strip()
            )

        admin, limited = holder(), holder("--session", "new")
        old = earlier(admin)
        fields = definition(name="new", algorithm="auto", learn_from=old.name)
        limited.call("POST", "/sessions", fields, expect=403)
        admin.create(**fields).run(2)
        limited.session("new").edit(learn_from=old.name, expect=403)

        whole, censored = (download(one.session("new"), format="json") for one in (admin, limited))

        secret = json.dumps(old.trials()[0]["metrics"]["value"]).encode()
        assert (secret in whole, secret in censored) == (True, False)
        assert "lacks the results" in upload(admin.session("bare"), censored)["notes"][-1]
        upload(admin.session("copy"), whole)
        assert (
            admin.session("copy").next()["parameters"] == admin.session("new").next()["parameters"]
        )


def test_only_the_real_level_can_be_best_and_the_budget_counts_cost(api):
    session = api.create(algorithm="auto", parameters=[*PLANE, MESH], stop={"target": 0})
    for x in range(3):
        session.add({"x": x, "y": 0, "mesh": 4})
        session.tell(session.next(), value=-1)
    shown = session.get()
    assert (shown["spent"], shown["cost_spent"], shown["status"]) == (1, 0.3, "active")
    assert session.best() is None

    real = session.add({"x": 0, "y": 0, "mesh": 1}, value=5)

    assert session.best() == real
    assert session.edit(parameters=[*PLANE, {**MESH, "costs": [1, 2]}])["cost_spent"] == 1.5


@pytest.mark.slow
def test_a_search_uses_the_cheap_level_and_ends_at_the_real_one(sqlite_api):
    session = sqlite_api.create(algorithm="auto", budget=6, parameters=[*PLANE, MESH])
    while (answer := session.ask(count=2))["status"] == "ok":
        for trial in answer["trials"]:
            session.tell(trial, value=bowl(trial["parameters"]) + trial["parameters"]["mesh"])
    shown = session.get()
    assert 5 < shown["cost_spent"] <= shown["spent"] == 6 < len(session.trials())
    assert session.best()["metrics"]["value"] == pytest.approx(1, abs=0.05)
    assert session.get("/sources")["sources"][0]["name"] == "mesh = 4"


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        ({"parameters": [*PLANE, {**MESH, "costs": None}]}, "costs must say"),
        ({"parameters": [*PLANE, {**MESH, "costs": [2, 1]}]}, "real level last"),
        ({"parameters": [*PLANE, {**MESH, "levels": [1]}]}, "2 to 4 levels"),
        ({"parameters": [*PLANE, MESH, {**MESH, "name": "dt"}]}, "only one"),
        ({"parameters": [*PLANE, MESH], "parameter_constraints": "x <= mesh"}, "every level"),
        ({"parameters": [*PLANE, MESH], "algorithm": "sobol"}, "choose 'auto'"),
    ],
)
def test_a_bad_fidelity_is_refused_by_name(sqlite_api, fields, named):
    assert named in sqlite_api.refuse(**fields)

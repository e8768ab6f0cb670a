import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from askwell.problem.definition import EXAMPLE
from tests.support.api import PLANE, definition


def test_sessions_are_created_listed_read_and_deleted(api):
    created = api.call("POST", "/sessions", {**EXAMPLE, "name": "溶接 no. 1"}, expect=201)
    session = api.session("溶接 no. 1")

    assert session.get() == created
    assert created in api.call("GET", "/sessions")["sessions"]
    assert (created["algorithm"], created["parameters"][0]["unit"]) == ("auto", "A")
    session.call("DELETE", expect=204)
    assert "溶接 no. 1" in session.get(expect=404)["detail"]


@pytest.mark.parametrize("seed", [None, 3])
def test_a_script_can_be_rerun_even_after_an_edit(api, seed):
    sent = definition(seed=seed)
    api.call("POST", "/sessions", sent, expect=201)
    api.session(sent["name"]).edit(budget=80)

    assert api.call("POST", "/sessions", sent)["budget"] == 80
    assert api.call("POST", "/sessions", {**sent, "budget": 80})["budget"] == 80


def test_another_definition_is_refused_with_what_differs(api):
    sent = definition()
    api.call("POST", "/sessions", sent, expect=201)
    changed = {**sent, "budget": 9, "parameters": [PLANE[0], {**PLANE[1], "high": 6}]}

    detail = api.call("POST", "/sessions", changed, expect=409)["detail"]

    assert "budget is 50, not 9" in detail
    assert "parameters[y].high is 5, not 6" in detail


def test_jobs_that_start_together_share_one_session(api):
    sent = definition(seed=None)
    with ThreadPoolExecutor(6) as pool:
        answers = list(pool.map(lambda _: api.http.post("/v1/sessions", json=sent), range(6)))
    assert sorted(answer.status_code for answer in answers) == [200] * 5 + [201]
    assert len({answer.json()["uid"] for answer in answers}) == 1


def test_a_definition_as_matlab_writes_it(sqlite_api):
    session = sqlite_api.create(
        budget=1.0e1,
        parameters={"name": "x", "low": 0, "high": 1, "step": [], "choices": [], "unit": []},
        objectives={"name": "cost"},
        parameter_constraints="x <= 0.5",
        options=[],
        lease_seconds=[],
    )
    assert 0 <= session.next()["parameters"]["x"] <= 0.5


def one(**fields):
    return {"parameters": [{"name": "x", **fields}]}


@pytest.mark.parametrize(
    ("fields", "named"),
    [
        (one(low=0, high=1, log=True), "'x': a log range needs low above 0"),
        (one(low=2, high=1), "low (2) is above high (1)"),
        (one(low=0), "high is missing"),
        (one(low=0, high=float("inf")), "parameters[0].high: inf"),
        (one(low="0", high=1), "parameters[0].low: '0' is not a number"),
        (one(low=0, high=1, step=0), "step (0)"),
        (one(low=0, high=1, step=1e-20), "too fine"),
        (one(low=0, hihg=1), "did you mean 'high'"),
        (one(type="int", low=0.5, high=3), "low (0.5) must be a whole number"),
        (one(type="integer", low=0, high=3), "parameters[0].type"),
        (one(type="choice", choices=["a", "a"]), "twice"),
        (one(type="choice", choices=[1, "1"]), "twice"),
        (one(type="choice", choices=["a\0"]), "control character"),
        (one(type="choice", choices=list(range(1001))), "at most 1000"),
        ({"parameters": PLANE + PLANE[:1]}, "'x' is given to two"),
        ({"parameters": []}, "parameters"),
        ({"parameters": [{"name": f"x{i}", "low": 0, "high": 1} for i in range(201)]}, "200"),
        ({"objectives": [{"name": name} for name in "abcde"]}, "at most 4"),
        ({"objectives": [{"goal": "minimise"}]}, "'minimize' or 'maximize'"),
        ({"budget": 0}, "budget"),
        ({"budget": True}, "budget: True"),
        ({"budget": 10**7}, "1000000"),
        ({"name": "a/b"}, "cannot be part of an address"),
        ({"algorithm": "jaed"}, "did you mean 'jade'"),
        ({"algorithm": "jade", "options": {"populaton": 8}}, "did you mean 'population'"),
        ({"algorithm": "jade", "options": {"population": "8"}}, "options.population"),
        ({"algorithm": "jade", "objectives": [{"name": "a"}, {"name": "b"}]}, "auto"),
        ({"parameter_constraints": ["x * y == 1"]}, "only a linear equality"),
        ({"parameter_constraints": ["x + z <= 1"]}, "'z', which is no parameter"),
        ({"parameter_constraints": ["x + y >= 3", "x + y <= 2"]}, "contradict"),
        ({"outcome_constraints": ["x <= 1"]}, "move it to parameter_constraints"),
        ({**one(choices=["a", "b"]), "parameter_constraints": "x < 1"}, "choices are text"),
    ],
)
def test_a_bad_definition_is_refused_by_name(sqlite_api, fields, named):
    assert named in sqlite_api.refuse(**fields)


@pytest.mark.parametrize(
    ("body", "status", "named"),
    [
        (b"", 422, "the JSON body is missing"),
        (b"{name: 1}", 400, "line 1 column 2"),
        (b'{"name": "\xff"}', 400, "UTF-8"),
        (b"3", 422, "JSON object"),
        (b'{"budget": 1, "budget": 2}', 422, "'budget' is given twice"),
        (b"[" * 40 + b"]" * 40, 422, "nests deeper"),
        (b"[" * 200_000, 422, "nests deeper"),
        (json.dumps("x" * 3_000_000).encode(), 413, "2 MiB"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else None,
)
def test_a_bad_body_is_refused_by_name(sqlite_api, body, status, named):
    assert named in sqlite_api.call("POST", "/sessions", body, expect=status)["detail"]


def test_a_body_of_unstated_length_is_limited_too(sqlite_api):
    chunks = (b" " * 2**20 for _ in range(3))
    assert sqlite_api.http.post("/v1/sessions", content=chunks).status_code == 413


def test_unknown_addresses_are_problem_json(api):
    api.call("GET", "/nothing", expect=404)
    api.call("PUT", "/sessions", expect=405)
    api.call("GET", "/sessions/a%00b", expect=404)
    assert "state" in api.create().get("/trials", state="finished", expect=422)["detail"]


def test_every_algorithm_is_listed_with_its_options(sqlite_api):
    listed = {a["name"]: a for a in sqlite_api.call("GET", "/algorithms")["algorithms"]}

    names = "auto jade-sigmoid jade jade-screened multide ctbade de jde degl ode sade code epsde"
    assert listed.keys() == {*names.split(), "shade", "lshade", "gp", "sobol", "random"}
    for name, algorithm in listed.items():
        assert algorithm["citation"]
        assert all(option["description"] for option in algorithm["options"].values())
        defaults = {option: facts["default"] for option, facts in algorithm["options"].items()}
        sqlite_api.create(algorithm=name, options=defaults)

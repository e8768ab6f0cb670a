import json
import struct

import pytest

WELD = {
    "objectives": {"name": "distortion"},
    "outcome_constraints": ["penetration >= 3"],
}


def test_a_repeated_tell_is_accepted_and_a_different_one_refused(api):
    session = api.create()
    trial = session.next()

    first = session.tell(trial, value=1.5)
    assert session.tell(trial, metrics={"value": "1.5"}) == first
    conflict = session.tell(trial, value=1.7, expect=409)

    assert "1.5" in conflict["detail"]
    assert conflict["trial"] == first
    assert session.trials() == [first]


@pytest.mark.parametrize(
    "value", ["NaN", "-nan", "Inf", '"nan"', "-Infinity", "1e999", '"-Inf"', "9" * 400]
)
def test_a_value_that_is_not_finite_fails_the_trial(api, value):
    session = api.create()
    good, bad = session.take(2)
    session.tell(good, value=3)

    for _ in range(2):
        told = session.call("POST", "/trials/2/tell", f'{{"value": {value}}}'.encode())

    assert (told["state"], told["metrics"], list(told["non_finite"])) == ("failed", {}, ["value"])
    assert session.trials()[1] == told
    assert session.best()["id"] == good["id"] != bad["id"]


@pytest.mark.parametrize(
    ("body", "named"),
    [
        ({}, "objective 'value'"),
        ({"value": None}, "objective 'value'"),
        ({"value": ""}, "objective 'value'"),
        ({"value": []}, "objective 'value'"),
        ({"metrics": {"valeu": 1}}, "'valeu'"),
        ({"value": "1,5"}, "'1,5' is not a number"),
        ({"value": True}, "True is not a number"),
        ({"valeu": 1}, "did you mean 'value'"),
        ({"value": 1, "metrics": {"value": 2}}, "send one"),
        ({"value": 1, "retry": True}, "retry goes with a failure"),
        ({"value": 1, "parameters": {"z": 1}}, "no parameter 'z'"),
        ({"value": 1, "parameters": {"x": "far"}}, "takes a number"),
        ({"value": 1, "std_errors": {"value": -1}}, "negative"),
        ({"value": 1, "std_errors": {"other": 1}}, "'other'"),
        ({"value": 1, "metadata": {"log": "x" * 70_000}}, "65536 bytes"),
    ],
)
def test_a_bad_tell_is_named_and_leaves_the_trial_running(sqlite_api, body, named):
    session = sqlite_api.create()
    trial = session.next()
    assert named in session.tell(trial, expect=422, **body)["detail"]
    assert session.trials() == [trial]


def test_there_is_no_best_without_a_result(api):
    session = api.create()
    nothing = {"best": None, "pareto": [], "recommended": None}
    assert session.get("/best") == nothing
    session.tell(session.next(), failed="diverged")
    assert session.get("/best") == nothing


def test_numbers_survive_bit_for_bit(api):
    numbers = [0.12345678901234568, 1e-300, 2.1e11, 5e-324, -0.0, 1.7976931348623157e308]
    session = api.create()
    for trial, number in zip(session.take(len(numbers)), numbers, strict=True):
        session.tell(trial, value=number)

    stored = [trial["metrics"]["value"] for trial in session.trials()]

    assert struct.pack("6d", *stored) == struct.pack("6d", *numbers)


@pytest.mark.parametrize(("goal", "winner"), [("minimize", 2), ("maximize", 1)])
def test_tiny_differences_decide_the_best(api, goal, winner):
    session = api.create(objectives=[{"name": "value", "goal": goal}])
    for trial, value in zip(session.take(2), (2e-18, 1e-18), strict=True):
        session.tell(trial, value=value)
    assert session.best()["id"] == winner


def test_the_best_meets_the_outcome_constraints(api):
    session = api.create(**WELD)
    shallow, deep, unmeasured = session.take(3)

    shallow = session.tell(shallow, metrics={"distortion": 0.1, "penetration": 2.0})
    assert session.best() is None
    deep = session.tell(deep, metrics={"distortion": 0.4, "penetration": 3.5})
    unmeasured = session.tell(unmeasured, value=0.05)

    assert session.get("/best") == {"best": deep, "pareto": [deep], "recommended": deep}
    assert (shallow["feasible"], shallow["violations"]) == (False, ["penetration >= 3"])
    assert (unmeasured["state"], unmeasured["feasible"]) == ("completed", False)
    assert "no value for penetration" in unmeasured["violations"][0]


def test_what_was_really_run_is_stored_beside_what_was_suggested(api):
    session = api.create()
    trial = session.next()

    told = session.tell(trial, value=1, parameters={"x": 1.85})

    assert told["parameters"] == {"x": 1.85, "y": trial["parameters"]["y"]}
    assert told["suggested_parameters"] == trial["parameters"]
    assert session.tell(trial, value=1, parameters={"x": 1.85}) == told


def test_raw_solver_output_does_not_cost_the_result(api):
    session = api.create()
    session.take(2)
    garbage = "nul \0 half \ud800 tab \t" + "x" * 10_000

    failed = session.tell({"id": 1}, failed=garbage)
    body = json.dumps(
        {"value": 1, "metrics": {"t85": None}, "metadata": {"a": [float("nan"), garbage]}}
    )
    completed = session.call("POST", "/trials/2/tell", body.encode("utf-16"))

    assert failed["reason"].startswith("nul \ufffd half \ufffd tab \t")
    assert completed["metadata"]["a"][0] == "NaN"
    assert (completed["state"], completed["non_finite"]) == ("completed", {"t85": "nan"})
    assert session.trials() == [failed, completed]


def test_an_added_result_is_free_even_outside_the_bounds(api):
    session = api.create(budget=1)
    outside = session.add({"x": 7, "y": 0}, value=0.1)
    assert (outside["state"], outside["in_bounds"]) == ("completed", False)
    assert session.best() == outside

    inside = session.tell(session.next(), value=5)

    assert session.best() == inside
    assert session.get()["spent"] == 1


def test_a_result_never_lands_in_a_namesake_session(api):
    old = api.create()
    answer = old.ask()
    old.call("DELETE", expect=204)
    new = api.create(name=old.name)
    trial = new.next()

    refused = new.tell(trial, value=1, session_uid=answer["session_uid"], expect=409)

    assert "earlier session" in refused["detail"]
    assert new.trials() == [trial]


@pytest.mark.parametrize("number", [0, 2, 10**30])
def test_an_unknown_trial_is_404(api, number):
    session = api.create()
    session.next()
    assert "1 to 1" in session.tell({"id": number}, value=1, expect=404)["detail"]


def test_numbers_are_read_as_bc_and_fortran_print_them(sqlite_api):
    session = sqlite_api.create()
    session.next()
    body = b'{"value": -.42, "metrics": {"a": 1., "b": +2.E3}, "metadata": {"nan \\" .5": 7}}'
    told = session.call("POST", "/trials/1/tell", body)
    assert told["metrics"] == {"value": -0.42, "a": 1, "b": 2000}
    assert told["metadata"] == {'nan " .5': 7}
